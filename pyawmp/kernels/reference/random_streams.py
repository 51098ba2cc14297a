"""The IWC trials' random numbers: Knuth's subtractive generator (The Art of Computer
Programming, volume 2, section 3.6), x(n) = x(n - 55) - x(n - 24) modulo 4,000,000.

A stream is its last 55 values, oldest first. Drawing updates it in place.
"""

import numpy as np

from pyawmp.kernels.types import Floats, Integers

_LONG_LAG, _SHORT_LAG = 55, 24
_MODULUS = 4_000_000
_GOLDEN_SEED = 1_618_033


def seed_streams(seeds: Integers) -> Integers:
    terms = [(_GOLDEN_SEED - seeds) % _MODULUS, np.ones_like(seeds)]
    while len(terms) < _LONG_LAG:
        terms.append((terms[-2] - terms[-1]) % _MODULUS)
    streams = np.empty((len(seeds), _LONG_LAG), dtype=np.int32)
    streams[:, (21 * np.arange(_LONG_LAG) - 1) % _LONG_LAG] = np.stack(terms, axis=1)
    draw_uniforms(streams, 4 * _LONG_LAG)
    return streams


def draw_uniforms(streams: Integers, count: int) -> Floats:
    values = np.concatenate(
        [streams, np.empty((len(streams), count), dtype=np.int32)], axis=1
    )
    for first in range(0, count, _SHORT_LAG):
        older = np.arange(first, min(first + _SHORT_LAG, count))
        newest = older + _LONG_LAG
        values[:, newest] = (
            values[:, older] - values[:, newest - _SHORT_LAG]
        ) % _MODULUS
    streams[:] = values[:, count:]
    return values[:, _LONG_LAG:] * (1 / _MODULUS)


def draw_survey_noise(
    streams: Integers, years: int, full_turn: float
) -> tuple[Floats, Floats]:
    """For each year, Box and Muller's sine deviate and then a uniform.

    `full_turn` is two pi, or the legacy misprint of it.
    """
    draws = draw_uniforms(streams, 3 * years)
    # A radius of zero has no logarithm, so it is drawn again and the rest move up.
    while len(zeros := np.argwhere(draws[:, 1::3] == 0)):
        row, year = zeros[0]
        draws[row] = np.append(
            np.delete(draws[row], 3 * year + 1),
            draw_uniforms(streams[row : row + 1], 1),
        )
    return np.sin(full_turn * draws[:, 0::3]) * np.sqrt(
        -2 * np.log(draws[:, 1::3])
    ), draws[:, 2::3]

"""The IWC trials' random numbers, from Knuth's subtractive generator.

It is x(n) = x(n - 55) - x(n - 24), modulo 4,000,000 (The Art of Computer Programming,
volume 2, section 3.6).

A stream is its last 55 values, oldest first. Drawing updates it in place.
"""

import numpy as np

from pyawmp.kernels.types import Floats, Integers

_LONG_LAG = 55
_SHORT_LAG = 24
_MODULUS = 4_000_000
_GOLDEN_SEED = 1_618_033


def seed_streams(seeds: Integers) -> Integers:
    """Streams of the shape (replicates, 55), from seeds of the shape (replicates,).

    Knuth's seeding spreads a Fibonacci-like sequence over the table in steps of 21, and
    then discards four tables.
    """
    terms = [(_GOLDEN_SEED - seeds) % _MODULUS, np.ones_like(seeds)]
    while len(terms) < _LONG_LAG:
        terms.append((terms[-2] - terms[-1]) % _MODULUS)
    places = (21 * np.arange(_LONG_LAG) - 1) % _LONG_LAG
    streams = np.empty((len(seeds), _LONG_LAG), dtype=np.int32)
    streams[:, places] = np.stack(terms, axis=1)
    draw_uniforms(streams, 4 * _LONG_LAG)
    return streams


def draw_uniforms(streams: Integers, count: int) -> Floats:
    """The next values of each stream, in [0, 1) and of the shape (replicates, count).

    `streams` has the shape (replicates, 55).
    """
    values = np.empty((len(streams), _LONG_LAG + count), dtype=np.int32)
    values[:, :_LONG_LAG] = streams
    # No value depends on the 23 before it, so they can be found 24 at a time.
    for first in range(0, count, _SHORT_LAG):
        older = np.arange(first, min(first + _SHORT_LAG, count))
        newest = older + _LONG_LAG
        difference = values[:, older] - values[:, newest - _SHORT_LAG]
        values[:, newest] = difference % _MODULUS
    streams[:] = values[:, count:]
    return values[:, _LONG_LAG:].astype(float) * (1 / _MODULUS)


def draw_survey_noise(
    streams: Integers, years: int, full_turn: float
) -> tuple[Floats, Floats]:
    """For each year, the sine deviate of Box and Muller (1958) and then a uniform.

    Parameters
    ----------
    streams : array, shape (replicates, 55)
    years : int
    full_turn : float
        Two pi, or the legacy misprint of it.

    Returns
    -------
    normals, uniforms : arrays, shape (replicates, years)
    """
    draws = draw_uniforms(streams, 3 * years)
    # These are views of `draws`, so they follow any change to it.
    angles = draws[:, 0::3]
    radii = draws[:, 1::3]
    uniforms = draws[:, 2::3]
    # A radius of zero has no logarithm, so it is drawn again and the rest move up.
    while not radii.all():
        row, year = np.argwhere(radii == 0)[0]
        kept = np.delete(draws[row], 3 * year + 1)
        draws[row] = np.append(kept, draw_uniforms(streams[row : row + 1], 1))
    normals = np.sin(full_turn * angles) * np.sqrt(-2 * np.log(radii))
    return normals, uniforms

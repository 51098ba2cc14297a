"""Deviates that take a varying number of uniforms from one of the IWC's streams."""

import math
from collections.abc import Iterator

import numpy as np

from pyawmp.kernels import Kernels

Uniforms = Iterator[float]

_CHUNK = 96
_GREATEST_LOG = 89.0


def uniforms_from(seed: int, core: Kernels) -> Uniforms:
    stream = core.seed_streams(np.array([seed], dtype=np.int32))
    while True:
        yield from core.draw_uniforms(stream, _CHUNK)[0].tolist()


def positive(uniforms: Uniforms) -> float:
    return next(each for each in uniforms if each > 0)


def normal(uniforms: Uniforms, full_turn: float) -> float:
    """By the method of Box and Muller."""
    angle = full_turn * next(uniforms)
    return math.sin(angle) * math.sqrt(-2 * math.log(positive(uniforms)))


def beta(uniforms: Uniforms, first: float, second: float) -> float:
    """By rejection from a log-logistic envelope (Cheng 1978, algorithms BB and BC)."""
    least, most = sorted((first, second))
    total = first + second
    if least > 1:
        leading = least
        spread = math.sqrt((total - 2) / (2 * first * second - total))
    else:
        leading = most
        spread = 1 / least
    other = total - leading

    while True:
        place = next(uniforms)
        height = next(uniforms)
        if place == 0:
            continue
        log_odds = spread * math.log(place / (1 - place))
        weight = leading * math.exp(min(log_odds, _GREATEST_LOG))
        log_density = total * math.log(total / (other + weight))
        log_density += (leading + 1 / spread) * log_odds
        if height == 0 or log_density >= math.log(4 * place**2 * height):
            return (weight if leading == first else other) / (other + weight)

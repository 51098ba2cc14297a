"""When future die-offs come, and the rise in survival that makes up for them."""

from collections.abc import Callable, Iterator

import numpy as np

from pyawmp.kernels import Kernels
from pyawmp.kernels.types import Flags, Floats, Integers
from pyawmp.models.awmp.linked.spec import LARGE, FutureDieOffs

LONG_RUN_YEARS = 1100  # of the unhunted run that must end at K
SETTLED_YEARS = range(1050, 1100)  # those whose sizes are averaged
_LONG_RUN_INTERVAL = 25  # years between the die-offs that follow random ones
_HALVINGS = 30
_MOST_DRAWS = 200


def killed_by_year(
    spec: FutureDieOffs, years: int, seeds: Integers, core: Kernels
) -> Floats:
    """By replicate, year from the first of management through the long run, and stock.

    `years` are those of management.
    """
    is_struck = np.zeros((len(seeds), LONG_RUN_YEARS + 1, len(spec.killed)), dtype=bool)
    if spec.interval:
        is_struck[:, spec.interval :: spec.interval] = True
    elif spec.within_years:
        uniforms = core.draw_uniforms(core.seed_streams(seeds), _MOST_DRAWS)
        for row, own in enumerate(uniforms):
            _strike_at_random(spec, iter(own), is_struck[row])
        is_struck[:, years + 1 :: _LONG_RUN_INTERVAL] = True
    return is_struck * np.array(spec.killed)


def _strike_at_random(
    spec: FutureDieOffs, uniforms: Iterator[float], is_struck: Flags
) -> None:
    """A stock's losses each have a year of their own, but its gains need not."""

    def draw_year(span: int) -> int:
        return max(int(next(uniforms) * span + 0.99999), 1)

    for stock in range(len(spec.killed)):
        if spec.strike_together and stock != LARGE:
            is_struck[:, stock] = is_struck[:, LARGE]
            continue
        must_differ = spec.strike_together or spec.killed[stock] > 0
        for span in spec.within_years:
            year = draw_year(span)
            while must_differ and is_struck[year, stock]:
                year = draw_year(span)
            is_struck[year, stock] = True


def balancing_survival(depletion: Callable[[Floats], Floats], usual: Floats) -> Floats:
    """The least survival, from the usual one up, at which `depletion` reaches 1.

    It is the last midpoint of a bisection, as in the IWC's program.
    """
    low = usual
    high = np.ones_like(usual)
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        falls_short = depletion(middle) < 1
        low = np.where(falls_short, middle, low)
        high = np.where(falls_short, high, middle)
    return middle

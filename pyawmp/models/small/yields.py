"""Yield curves, as in Punt and Breiwick's figure 1."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from pyawmp import kernels
from pyawmp.kernels import Backend
from pyawmp.kernels.types import Floats
from pyawmp.models.small.conditioning import chance_of, whole_animals
from pyawmp.models.small.life_history import BURN_IN, YIELD_YEARS, parameters_of
from pyawmp.models.small.spec import IndividualStock

_PURPOSE = 1
_REPLICATES_AT_ONCE = 10


class YieldCurve(NamedTuple):
    """For each harvest rate: the mean catch and 1+ size over years 400 to 800, and the share extinct by then."""

    rates: Floats
    catches: Floats
    sizes: Floats
    extinct: Floats


def simulated_yields(
    stock: IndividualStock,
    rates: Sequence[float],
    replicates: int,
    seed: int,
    backend: Backend | None,
    threads: int,
) -> YieldCurve:
    core, parameters = kernels.load(backend), parameters_of(stock)

    def totals(first: int) -> Floats:
        some = range(first, min(first + _REPLICATES_AT_ONCE, replicates))
        streams, fortunes = chance_of(
            stock, parameters, seed, _PURPOSE, some, YIELD_YEARS
        )
        rows = []
        for rate in rates:
            counts, harvests = (
                whole_animals(parameters, len(some)),
                np.full((len(some), YIELD_YEARS), rate),
            )
            run = core.project_individuals(
                parameters.life, True, counts, streams.copy(), harvests, fortunes
            )
            late = [
                series[:, BURN_IN:].mean(axis=1).sum()
                for series in (run.catches, run.one_plus)
            ]
            rows.append([*late, (run.one_plus[:, -1] == 0).sum()])
        return np.transpose(rows)

    with ThreadPoolExecutor(threads) as pool:
        means = (
            np.sum(
                list(pool.map(totals, range(0, replicates, _REPLICATES_AT_ONCE))),
                axis=0,
            )
            / replicates
        )
    return YieldCurve(np.array(rates, dtype=float), *means)

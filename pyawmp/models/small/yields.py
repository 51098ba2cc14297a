"""Yield curves, as in Punt and Breiwick's figure 1."""

from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from pyawmp import kernels
from pyawmp.kernels import Backend
from pyawmp.kernels.types import Floats, SexedProjection
from pyawmp.models.parts.arrays import in_batches
from pyawmp.models.small.life_history import parameters_of
from pyawmp.models.small.resilience import BURN_IN_YEARS, YIELD_YEARS
from pyawmp.models.small.spec import IndividualStock
from pyawmp.models.small.variation import chance_of

_PURPOSE = 1  # of the random streams
_REPLICATES_AT_ONCE = 10


class YieldCurve(NamedTuple):
    """What constant harvest rates yield in the long run.

    Each replicate is harvested from K for 800 years (Punt and Breiwick, appendix C).
    Every rate meets the same environments.

    Attributes
    ----------
    rates : array (rate,)
        Each recruited animal's yearly chance of being taken.
    catches : array (rate,)
        Animals a year: the mean over the replicates and the last 400 years.
    sizes : array (rate,)
        The same mean of the animals aged 1+.
    extinct : array (rate,)
        The share of replicates with no animal left at the end.

    Examples
    --------
    >>> import pyawmp
    >>> curve = pyawmp.yield_curve("small-1b", [0, 0.025, 0.1], replicates=2)
    >>> curve.extinct
    array([0., 0., 1.])
    >>> float(curve.rates[curve.catches.argmax()])
    0.025
    """

    rates: Floats
    catches: Floats
    sizes: Floats
    extinct: Floats


def steady_harvests(
    stock: IndividualStock,
    rates: Sequence[float],
    replicates: range,
    seed: int,
    backend: Backend | None,
) -> Iterator[SexedProjection]:
    """For each rate, 800 years from K, in the same environments."""
    core = kernels.load(backend)
    parameters = parameters_of(stock)
    chance = chance_of(
        stock,
        parameters.birth_spread,
        seed=seed,
        purpose=_PURPOSE,
        replicates=replicates,
        years=YIELD_YEARS,
    )
    for rate in rates:
        yield core.project_individuals(
            parameters.life,
            by_rate=True,
            counts=parameters.pristine.whole_animals(len(replicates)),
            streams=chance.streams.copy(),
            harvests=np.full((len(replicates), YIELD_YEARS), rate),
            anomalies=chance.anomalies,
        )


def simulated_yields(
    stock: IndividualStock,
    rates: Sequence[float],
    replicates: int,
    seed: int,
    backend: Backend | None,
    threads: int,
) -> YieldCurve:

    def totals_of(batch: range) -> Floats:
        """Catches, sizes and extinctions, each by rate and summed over the batch."""
        by_rate = []
        for run in steady_harvests(stock, rates, batch, seed, backend):
            catches = run.catches[:, BURN_IN_YEARS:].mean(axis=1)
            sizes = run.one_plus[:, BURN_IN_YEARS:].mean(axis=1)
            is_extinct = run.one_plus[:, -1] == 0
            by_rate.append([catches.sum(), sizes.sum(), is_extinct.sum()])
        return np.transpose(by_rate)

    with ThreadPoolExecutor(threads) as pool:
        batches = in_batches(range(replicates), _REPLICATES_AT_ONCE)
        totals = list(pool.map(totals_of, batches))
    catches, sizes, extinct = np.sum(totals, axis=0) / replicates
    return YieldCurve(np.array(rates, dtype=float), catches, sizes, extinct)

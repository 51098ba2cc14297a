"""Fitting AWMP-Lite's carrying capacities (Punt, AWMP-Lite, eq. 3).

The second stock's size is met exactly, which is the limit of the paper's heavy weight on it.
"""

from functools import lru_cache

import numpy as np

from pyawmp import kernels
from pyawmp.errors import InputError
from pyawmp.kernels import Backend, Kernels
from pyawmp.kernels.types import Floats, Mixing
from pyawmp.models.awmp.lite.spec import LiteStock
from pyawmp.models.awmp.past import Past

_GRID_POINTS, _REFINEMENTS = 41, 7


def mixing_of(stock: LiteStock, years: range) -> Mixing:
    tables = stock.exposure_in(np.array(years)), stock.allocation_in(np.array(years))
    return Mixing(stock.msyr * (1 + stock.exponent), stock.exponent, *tables)


def past_sizes(
    core: Kernels, stock: LiteStock, past: Past, capacities: Floats
) -> Floats:
    """By candidate, year and stock, from the start year to the first of management."""
    environment, shape = past.environment(), (len(capacities), len(past.years))
    catches = np.broadcast_to(past.data.catches_by_sex(past.years).sum(axis=1), shape)
    yearly = capacities[:, None] * environment.capacity[..., None]
    spared = np.broadcast_to(environment.spared, shape)
    sizes, _ = core.project_mixed(
        mixing_of(stock, past.years), capacities, yearly, spared, catches
    )
    return np.concatenate([capacities[:, None], sizes], axis=1)


@lru_cache(maxsize=32)
def fit_capacities(stock: LiteStock, past: Past, backend: Backend) -> tuple[float, ...]:
    """By ever finer grids, since the objective is flat wherever a stock dies out."""
    for name in ("size_prior", "second_stock"):
        if (
            given := getattr(stock, name)
        ) and not past.years.start <= given.year <= past.years.stop:
            raise InputError(
                f"stock.{name}.year must be from stock.start_year to hunt.first_year"
            )
    core, (_, log_estimates, _) = kernels.load(backend), past.surveys()
    caught = past.data.catches_by_sex(past.years).sum()
    ends = np.log(
        [
            np.exp(log_estimates.min()) / 1e3,
            1e3 * (np.exp(log_estimates.max()) + caught),
        ]
    )
    for refinement in range(_REFINEMENTS):
        grid = np.linspace(ends[0], ends[1], _GRID_POINTS)
        capacities = _with_second_stock(core, stock, past, np.exp(grid), caught)
        objective = _objective(stock, past, past_sizes(core, stock, past, capacities))
        best = int(objective.argmin())
        if not np.isfinite(objective[best]) or (
            refinement == 0 and best in (0, _GRID_POINTS - 1)
        ):
            raise InputError(
                "no carrying capacities fit these catches, surveys and stock sizes"
            )
        ends = grid[[max(best - 1, 0), min(best + 1, _GRID_POINTS - 1)]]
    return tuple(capacities[best].tolist())


def _with_second_stock(
    core: Kernels, stock: LiteStock, past: Past, first: Floats, caught: float
) -> Floats:
    from scipy.optimize.elementwise import find_root

    if not (second := stock.second_stock):
        return first[:, None]

    def miss(log_capacity: Floats, first: Floats) -> Floats:
        sizes = past_sizes(
            core, stock, past, np.column_stack([first, np.exp(log_capacity)])
        )
        return sizes[:, second.year - past.years.start, 1] / second.size - 1

    bracket = np.log(second.size / 1e3), np.log(1e3 * (second.size + caught))
    found = find_root(miss, bracket, args=(first,), tolerances={"fatol": 1e-11})
    return np.column_stack([first, np.where(found.success, np.exp(found.x), np.nan)])


def _objective(stock: LiteStock, past: Past, sizes: Floats) -> Floats:
    steps, log_estimates, covariance = past.surveys()
    covered = (
        sizes * stock.coverage_in(past.years.start + np.arange(sizes.shape[1]))
    ).sum(axis=2)
    residuals = log_estimates - np.log(np.fmax(covered[:, steps], 1e-9))
    objective = (residuals * np.linalg.solve(covariance, residuals.T).T).sum(axis=1) / 2
    if prior := stock.size_prior:
        objective += (
            (covered[:, prior.year - past.years.start] - prior.mean) / prior.sd
        ) ** 2 / 2
    return np.where((sizes[:, -1] > 0).all(axis=1), objective, np.inf)

"""Fitting AWMP-Lite's carrying capacities (Punt, AWMP-Lite, eq. 3).

The second stock's size is met exactly, which is the limit of the paper's heavy weight
on it. That leaves one unknown, the first stock's K.
"""

from functools import lru_cache

import numpy as np

from pyawmp import kernels
from pyawmp.errors import InputError
from pyawmp.kernels import Backend, Kernels
from pyawmp.kernels.types import Floats, Mixing
from pyawmp.models.awmp.data import FEWEST_ANIMALS
from pyawmp.models.awmp.lite.past import Past
from pyawmp.models.awmp.lite.spec import LiteStock

# Each grid spans two steps of the last, so seven find log K to about 1e-8.
_GRID_POINTS = 41
_GRIDS = 7
_SEARCH_FACTOR = 1e3  # how far below and above the data a K is sought
_SECOND_STOCK_MISS = 1e-11  # as a share of its stated size


def mixing_of(stock: LiteStock, years: range) -> Mixing:
    return Mixing(
        growth_rate=stock.msyr * (1 + stock.exponent),  # r in eq. 1
        exponent=stock.exponent,
        exposure=stock.exposure_in(np.array(years)),
        allocation=stock.allocation_in(np.array(years)),
    )


def past_sizes(
    core: Kernels, stock: LiteStock, past: Past, capacities: Floats
) -> Floats:
    """Animals by candidate, year and stock, up to the first year of management.

    `capacities` are by candidate and stock.
    """
    environment = past.environment()
    shape = (len(capacities), len(past.years))
    catches = np.broadcast_to(past.catches_by_sex().sum(axis=1), shape)
    spared = np.broadcast_to(environment.spared, shape)
    first_sizes = capacities[:, None]
    yearly_capacities = first_sizes * environment.capacity[..., None]
    later_sizes, _ = core.project_mixed(
        mixing_of(stock, past.years), capacities, yearly_capacities, spared, catches
    )
    return np.concatenate([first_sizes, later_sizes], axis=1)


@lru_cache(maxsize=32)
def fit_capacities(stock: LiteStock, past: Past, backend: Backend) -> tuple[float, ...]:
    """Each stock's K.

    The search is by ever finer grids. The objective is infinite wherever a stock dies
    out, and its least may lie at that edge, which defeats a line search.
    """
    _check_years(stock, past)
    core = kernels.load(backend)
    log_estimates = past.surveys().log_estimates
    least = np.exp(log_estimates.min()) / _SEARCH_FACTOR
    greatest = _SEARCH_FACTOR * (np.exp(log_estimates.max()) + past.total_catch())
    low, high = np.log([least, greatest])

    last_point = _GRID_POINTS - 1
    for refinement in range(_GRIDS):
        grid = np.linspace(low, high, _GRID_POINTS)
        capacities = _with_second_stock(core, stock, past, np.exp(grid))
        objective = _objective(stock, past, past_sizes(core, stock, past, capacities))
        best = int(objective.argmin())
        is_unbounded = refinement == 0 and best in (0, last_point)
        if is_unbounded or not np.isfinite(objective[best]):
            raise InputError(
                "no carrying capacities fit these catches, surveys and stock sizes"
            )
        low = grid[max(best - 1, 0)]
        high = grid[min(best + 1, last_point)]
    return tuple(capacities[best].tolist())


def _check_years(stock: LiteStock, past: Past) -> None:
    dated = {"size_prior": stock.size_prior, "second_stock": stock.second_stock}
    for name, setting in dated.items():
        if setting and not past.years.start <= setting.year <= past.years.stop:
            raise InputError(
                f"stock.{name}.year must be from stock.start_year to hunt.first_year"
            )


def _with_second_stock(
    core: Kernels, stock: LiteStock, past: Past, first_capacities: Floats
) -> Floats:
    """K by candidate and stock. The second's is NaN if none gives its stated size."""
    second = stock.second_stock
    if second is None:
        return first_capacities[:, None]

    from scipy.optimize.elementwise import find_root

    step = second.year - past.years.start

    def miss(log_capacities: Floats, first_capacities: Floats) -> Floats:
        capacities = np.column_stack([first_capacities, np.exp(log_capacities)])
        second_sizes = past_sizes(core, stock, past, capacities)[:, step, 1]
        return second_sizes / second.size - 1

    least = second.size / _SEARCH_FACTOR
    greatest = _SEARCH_FACTOR * (second.size + past.total_catch())
    root = find_root(
        miss,
        (np.log(least), np.log(greatest)),
        args=(first_capacities,),
        tolerances={"fatol": _SECOND_STOCK_MISS},
    )
    second_capacities = np.where(root.success, np.exp(root.x), np.nan)
    return np.column_stack([first_capacities, second_capacities])


def _objective(stock: LiteStock, past: Past, sizes: Floats) -> Floats:
    """Eq. 3 by candidate, whose first term is printed with the wrong sign."""
    years = np.arange(past.years.start, past.years.stop + 1)
    covered = (sizes * stock.coverage_in(years)).sum(axis=2)  # by candidate and year

    surveys = past.surveys()
    expected = np.fmax(covered[:, surveys.steps], FEWEST_ANIMALS)
    residuals = surveys.log_estimates - np.log(expected)
    weighted = np.linalg.solve(surveys.covariance, residuals.T).T
    objective = (residuals * weighted).sum(axis=1) / 2

    prior = stock.size_prior
    if prior:
        scores = (covered[:, prior.year - past.years.start] - prior.mean) / prior.sd
        objective += scores**2 / 2

    all_survive = (sizes[:, -1] > 0).all(axis=1)
    return np.where(all_survive, objective, np.inf)

"""Drawn stocks set against the past: their start, their path and their likelihood."""

from typing import NamedTuple

import numpy as np

from pyawmp.bounds import MOST_ANIMALS
from pyawmp.kernels import Kernels
from pyawmp.kernels.types import Floats, SexedLife, SexedProjection
from pyawmp.models.awmp.age_sex.life_history import life_of, starting_numbers
from pyawmp.models.awmp.age_sex.spec import AgeSexStock, ParameterDraws
from pyawmp.models.awmp.past import FEWEST_ANIMALS, Past
from pyawmp.models.parts.arrays import selected
from pyawmp.models.parts.sightings import PROCESS_ERROR

_LEAST_START_DEPLETION = 1e-7
_GREATEST_REFERENCE_DEPLETION = 100  # a rise in K may carry a stock far above the first
# As shares of the reference size.
_SOUGHT_MISS = 1e-7
_ACCEPTED_MISS = 1e-4
_MOST_ITERATIONS = 100
_ROUNDING = 1e-9  # as a share of all the catches


class PastRun(NamedTuple):
    numbers: Floats  # animals at the end, by draw, age and sex
    years: SexedProjection  # those that led there


def project_past(
    core: Kernels,
    stock: AgeSexStock,
    past: Past,
    life: SexedLife,
    start_depletion: Floats,
    steps: int | None = None,
) -> PastRun:
    """For so many years from the stock's start, or else up to management."""
    numbers = starting_numbers(life, start_depletion, stock.plus_group_age)
    catches = past.catches_by_sex(steps)[None]
    years = core.project_sexes(
        life, stock.recruitment_age, numbers, catches, past.environment(steps)
    )
    return PastRun(numbers, years)


def sizes_through(draws: ParameterDraws, years: SexedProjection) -> Floats:
    """1+ animals by draw, at the start of each of these years and of the next."""
    first_sizes = draws.start_depletion * draws.capacity
    return np.column_stack([first_sizes, years.one_plus])


def with_solved_start(
    core: Kernels, stock: AgeSexStock, past: Past, draws: ParameterDraws
) -> ParameterDraws:
    """The draws that can pass through their reference size, each made to do so.

    The unknown is the first depletion for a stable start, and K at equilibrium.
    """
    from scipy.optimize.elementwise import find_root

    lives = life_of(draws)
    is_stable = stock.start == "stable"

    def miss(unknown: Floats, rows: np.ndarray) -> Floats:
        """SciPy passes only the rows that are still unsolved."""
        life = selected(lives, rows)
        if is_stable:
            depletion = unknown
        else:
            depletion = np.ones_like(unknown)
            life = life._replace(capacity=unknown)
        run = project_past(core, stock, past, life, depletion, stock.years_to_reference)
        return run.years.one_plus[:, -1] / draws.reference_size[rows] - 1

    if is_stable:
        bracket = (np.full(draws.size, _LEAST_START_DEPLETION), np.ones(draws.size))
    else:
        bracket = _capacity_bracket(past, draws.reference_size)
    root = find_root(
        miss,
        bracket,
        args=(np.arange(draws.size),),
        tolerances={"fatol": _SOUGHT_MISS},
        maxiter=_MOST_ITERATIONS,
    )
    unknown = "start_depletion" if is_stable else "capacity"
    solved = draws._replace(**{unknown: root.x})
    return selected(solved, root.success & (np.abs(root.f_x) < _ACCEPTED_MISS))


def _capacity_bracket(past: Past, reference_size: Floats) -> tuple[Floats, Floats]:
    """A K that is surely too small, and one that is surely ample."""
    environment = past.environment()
    # Roughly the least share of K that conditions alone could leave.
    hardship = min(
        environment.capacity.min(),
        environment.spared.prod(),
        1 / environment.mortality.max() ** 2,
        1,
    )
    ample = 2 * (reference_size + past.total_catch()) / max(hardship, 1e-6)
    too_small = reference_size / _GREATEST_REFERENCE_DEPLETION
    return too_small, np.minimum(ample, MOST_ANIMALS)


def log_likelihoods(
    core: Kernels, stock: AgeSexStock, past: Past, draws: ParameterDraws
) -> Floats:
    """Of the surveys, by draw, up to a constant. Their errors are lognormal.

    It is minus infinity for a stock that cannot supply its catches, or dies out.
    """
    run = project_past(core, stock, past, life_of(draws), draws.start_depletion)
    surveys = past.surveys()

    # By draw and survey.
    sizes = sizes_through(draws, run.years)[:, surveys.steps]
    sizes = np.maximum(sizes, FEWEST_ANIMALS)
    residuals = surveys.log_estimates - np.log(sizes)
    added_variances = _added_variances(draws, sizes)
    if past.data.log_covariance is None:
        variances = surveys.covariance.diagonal() + added_variances
        deviances = (residuals**2 / variances + np.log(variances)).sum(axis=1)
    else:
        identity = np.eye(len(surveys.steps))
        covariances = surveys.covariance + added_variances[:, :, None] * identity
        weighted = np.linalg.solve(covariances, residuals[:, :, None])[:, :, 0]
        log_determinants = np.linalg.slogdet(covariances).logabsdet
        deviances = (residuals * weighted).sum(axis=1) + log_determinants

    taken = run.years.catches.sum(axis=1)
    supplies_catches = taken >= past.total_catch() * (1 - _ROUNDING)
    survives = run.years.mature[:, -1] > 0
    return np.where(supplies_catches & survives, -deviances / 2, -np.inf)


def _added_variances(draws: ParameterDraws, sizes: Floats) -> Floats:
    """They grow as the stock falls, as in future surveys (Punt, AWMP-Lite, eq. 9)."""
    eta = draws.added_cv**2 / PROCESS_ERROR.at(draws.reference_depletion)
    depletions = sizes / draws.capacity[:, None]
    return eta[:, None] * PROCESS_ERROR.at(depletions)

"""The starts that bring drawn stocks to their reference sizes."""

from typing import NamedTuple

import numpy as np

from pyawmp.bounds import MOST_ANIMALS
from pyawmp.kernels.types import Flags, Floats
from pyawmp.models.awmp.age_sex.conditioning.past import Past, Rows
from pyawmp.models.awmp.environment import fixed_environment

_LEAST_START_DEPLETION = 1e-7
_LEAST_HARVESTED_START = 1e-4  # animals; migrants alone may found a stock
_GREATEST_REFERENCE_DEPLETION = 100  # a rise in K may carry a stock far above the first
# As shares of the reference size.
_SOUGHT_MISS = 1e-7
_QUICK_MISS = 1e-8
_CLOSED_BRACKET = 1e-12  # as a share of the unknown
_MOST_ITERATIONS = 100
_SECANT_STEPS = 12  # a search that needs more is closing on a jump


class Aim(NamedTuple):
    """One stock's, by draw."""

    unknowns: Floats
    references: Floats
    misses: Floats  # as shares of those; far from 0 if no start will do


def _sizes(past: Past, rows: Rows, unknowns: Floats) -> Floats:
    """Countable animals in the reference year, by draw and stock."""
    steps = past.course.trial.stock.years_to_reference
    if steps == 0:
        return past.path(rows, unknowns, 1).countable[:, 0]
    return past.path(rows, unknowns, steps, keeps_all=False).countable


def quickly_aimed(past: Past, depletions: Floats) -> Flags:
    """Solve all the stocks' first depletions at once, in place, and say where it did.

    These are secant steps with no bracket, on the logarithm of the depletion.
    """
    references = past.draws.reference_size
    last = np.empty_like(references)
    last_miss = np.empty_like(references)
    is_found = np.zeros(len(references), dtype=bool)
    rows = np.arange(len(references))
    for step in range(_SECANT_STEPS):
        tried = depletions[rows]
        miss = _sizes(past, rows, tried) / references[rows] - 1
        is_met = abs(miss) <= _QUICK_MISS
        is_found[rows] = is_met.all(axis=1)
        with np.errstate(all="ignore"):
            slope = (miss - last_miss[rows]) / np.log(tried / last[rows]) if step else 1
            slope = np.where(slope > 0, slope, 1)
        change = np.where(is_met, 0, np.clip(-miss / slope, -1, 1))
        depletions[rows] = np.minimum(tried * np.exp(change), 1)
        last[rows] = tried
        last_miss[rows] = miss
        is_hopeless = ((tried == 1) & (miss < 0)).any(axis=1)
        rows = rows[~(is_found[rows] | is_hopeless)]
        if not len(rows):
            break
    return is_found


def aimed(past: Past, unknowns: Floats, rows: Rows, stock: int) -> Aim:
    """One stock's unknown in these draws, with the others' as they stand.

    Where the size jumps past its reference, this is the start just above the jump.
    """
    from scipy.optimize.elementwise import find_root

    references = past.draws.reference_size[rows, stock]
    step = past.course.trial.stock.years_to_reference

    def miss(tried: Floats, places: Rows) -> Floats:
        """SciPy passes only the places that are still unsolved."""
        all_stocks = unknowns[rows[places]]
        all_stocks[:, stock] = tried
        if past.course.conventions.searches_loosely:
            # That search may settle for the least stock that outlives the whole past.
            path = past.path(rows[places], all_stocks)
            sizes = np.where(path.survives, path.countable[:, step], 0)
        else:
            sizes = _sizes(past, rows[places], all_stocks)
        return sizes[:, stock] / references[places] - 1

    root = find_root(
        miss,
        _bracket(past, rows, stock),
        args=(np.arange(len(rows)),),
        tolerances={"fatol": _SOUGHT_MISS, "xrtol": _CLOSED_BRACKET},
        maxiter=_MOST_ITERATIONS,
    )
    low, high = root.bracket
    low_miss, high_miss = root.f_bracket
    is_met = abs(root.f_x) <= _SOUGHT_MISS
    ends = np.where(low_miss > 0, low, high)
    end_misses = np.where(low_miss > 0, low_miss, high_miss)
    if past.course.trial.stock.start != "harvested":
        # With no root between them, neither end will do, however near it comes.
        end_misses = np.where(root.success, end_misses, np.sign(end_misses))
    found = np.where(is_met, root.x, ends)
    return Aim(found, references, np.where(is_met, root.f_x, end_misses))


def _bracket(past: Past, rows: Rows, stock: int) -> tuple[Floats, Floats]:
    """An unknown that is surely too small, and one that is large enough."""
    course = past.course
    trial = course.trial
    draws = past.draws
    ones = np.ones(len(rows))
    if trial.stock.start == "stable":
        return _LEAST_START_DEPLETION * ones, ones
    if trial.stock.start == "harvested":
        return _LEAST_HARVESTED_START / draws.capacity[rows, stock], ones

    conditions = trial.each_stock[stock].conditions
    environment = fixed_environment(conditions, trial.past_years)
    # Roughly the least share of K that conditions alone could leave.
    hardship = min(
        environment.capacity.min(),
        environment.spared.prod(),
        1 / environment.mortality.max() ** 2,
        np.mean(trial.surveys.selectivity),
        1,
    )
    drawn = trial.conditions.drawn_die_offs
    spared = (1 - draws.die_off_share[rows]) ** len(drawn.years if drawn else ())
    references = draws.reference_size[rows, stock]
    caught = sum(each[:, stock].sum() for each in course.removals)
    caught *= np.maximum(draws.catch_factor[rows], 1)
    ample = 2 * (references + caught) / np.clip(hardship * spared, 1e-6, 1)
    return references / _GREATEST_REFERENCE_DEPLETION, np.minimum(ample, MOST_ANIMALS)

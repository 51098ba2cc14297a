"""Conditioning a deck: by the program's own rounds, or adaptively."""

from typing import NamedTuple

import numpy as np

from pyawmp import spelling
from pyawmp.account import counted
from pyawmp.errors import InputError
from pyawmp.kernels.types import Floats, Integers
from pyawmp.legacy.control import file_names
from pyawmp.legacy.control.conditioning.conditioner import Conditioner, LowPeakError
from pyawmp.legacy.control.decks.deck import ControlDeck
from pyawmp.legacy.control.decks.layout import DECK
from pyawmp.legacy.control.decks.priors import heading_name
from pyawmp.legacy.shared.program import RunOptions
from pyawmp.models.parts.sampling import Sample, Stage, sample_cube

# Both are the programs' own. The shift keeps usual likelihoods within range.
_RESAMPLING_SEED = 8989
_LOG_WEIGHT_SHIFT = 40.0
_PARTICLES = 3000


class Conditioned(NamedTuple):
    """What came of conditioning a deck.

    Attributes
    ----------
    files
        The text of each output, by name.
    summary
        A sentence of diagnostics.
    is_complete
        Whether the draws are fit to use: the program would have stopped, or under
        converged numerics none repeats and the effective sample is as large.
    sample
        The adaptive sampler's, under converged numerics.
    """

    files: dict[str, str]
    summary: str
    is_complete: bool
    sample: Sample | None = None


def condition(
    deck: ControlDeck,
    conditioner: Conditioner,
    options: RunOptions,
    particles: int = _PARTICLES,
) -> Conditioned:
    """Make the deck's NTRIAL draws, or `options.replicates` if that is fewer."""
    if options.procedure:
        raise InputError(f"{deck.path}: conditioning uses no procedure")
    count = min(options.replicates or deck.values["NTRIAL"], deck.values["NTRIAL"])
    try:
        if options.numerics == "legacy":
            return _by_rounds(conditioner, options, count)
        return _adaptively(conditioner, options, count, max(particles, count))
    except LowPeakError as error:
        names = [name for name in deck.priors if name.startswith("MSYL")]
        lowest = min(names, key=lambda name: deck.priors[name].support)
        place = deck.sheets[DECK].place(heading_name(lowest))
        raise InputError(f"{place}: {error}, which pyawmp does not condition") from None
    except InputError as error:
        raise InputError(f"{deck.path}: {error}") from None


def _adaptively(
    conditioner: Conditioner, options: RunOptions, count: int, particles: int
) -> Conditioned:
    if not conditioner.dimensions:
        raise InputError("every prior is fixed, so there is nothing to condition")

    def report(stage: Stage) -> None:
        if options.progress:
            options.progress(stage.power)

    seed = 1
    sample = sample_cube(
        conditioner.log_likelihoods, conditioner.dimensions, particles, seed, report
    )
    rows = conditioner.rows(sample.points[:count], np.random.default_rng([seed, 1]))
    distinct = len(np.unique(sample.points[:count], axis=0))
    rates = [stage.acceptance_rate for stage in sample.stages]
    accepted = " to ".join(dict.fromkeys([f"{min(rates):.0%}", f"{max(rates):.0%}"]))
    summary = (
        f"{count} draws ({distinct} distinct) from {particles:,} particles with an "
        f"effective sample size of {sample.effective_size:,.0f}, after "
        f"{counted(len(rates), 'stage')} that accepted {accepted} of moves; "
        f"the log evidence is {sample.log_evidence:.2f}."
    )
    layout = conditioner.layout
    text = layout.draws_text(" ".join(layout.columns), rows, [f" {summary}"])
    is_complete = distinct == count <= sample.effective_size
    return Conditioned({file_names.CHOSEN_DRAWS: text}, summary, is_complete, sample)


def _by_rounds(
    conditioner: Conditioner, options: RunOptions, count: int
) -> Conditioned:
    core = conditioner.fitter.core
    resampling = core.seed_streams(np.array([_RESAMPLING_SEED], dtype=np.int32))
    marks = np.sort(core.draw_uniforms(resampling, count)[0])
    most_rounds = options.rounds or conditioner.usual_rounds
    kept = []
    misfits = np.empty(0)
    for rows in conditioner.rounds():
        kept.append(rows)
        misfits = np.append(misfits, rows[:, -1])
        if options.progress:
            options.progress(len(kept) / most_rounds)
        distinct = len(set(_resampled(misfits, marks))) if len(misfits) else 0
        if conditioner.is_enough(distinct, count) or len(kept) == most_rounds:
            break
    drawn = len(kept) * conditioner.round_draws
    if not len(misfits):
        raise InputError(
            f"none of {drawn:,} draws fits as well as the program demands; use "
            f"{spelling.converged()}, or check that the priors suit the data"
        )

    rows = np.concatenate(kept)
    chosen = _resampled(misfits, marks)
    weights = _weights(misfits)
    shares = weights / weights.sum()
    summary = (
        f"{count} draws ({distinct} distinct) from the {len(rows):,} kept of "
        f"{drawn:,}, with an effective sample size of {1 / (shares**2).sum():,.0f}"
    )
    is_complete = conditioner.is_enough(distinct, count)
    summary += "." if is_complete else "; the program would go on until fewer repeat."
    notes = [_diagnostics(weights, chosen), *conditioner.closing_lines(len(rows))]
    layout = conditioner.layout
    files = {
        file_names.CHOSEN_DRAWS: layout.draws_text(layout.heading, rows[chosen], notes),
        file_names.KEPT_DRAWS: layout.kept_text(rows),
    }
    return Conditioned(files, summary + conditioner.remarks(rows), is_complete)


def _weights(misfits: Floats) -> Floats:
    with np.errstate(over="ignore"):
        return np.exp(_LOG_WEIGHT_SHIFT - misfits)


def _resampled(misfits: Floats, marks: Floats) -> Integers:
    """The program reads each likelihood back as printed, but not their total."""
    total = _weights(misfits).sum()
    if not 0 < total < np.inf:
        raise InputError(
            f"the best draw's negative log-likelihood is {misfits.min():.0f}, whose "
            f"weight is beyond the program's arithmetic; use {spelling.converged()}"
        )
    shares = _weights(misfits.round(5)).cumsum() / total
    chosen = np.searchsorted(shares, marks, side="right")
    return np.minimum(chosen, len(misfits) - 1).astype(np.int32)


def _diagnostics(weights: Floats, chosen: Integers) -> str:
    repeats = np.unique(chosen, return_counts=True)[1]
    total = weights.sum()
    figures = (total, weights.max(), weights.max() / total)
    reals = "".join(f"{figure:26.16E}" for figure in figures)
    return f"  COND2{repeats.max():12}{len(weights):12}{reals}{len(repeats):12}"

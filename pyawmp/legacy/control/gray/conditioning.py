"""Conditioning a gray whale deck: by the program's own rounds, or adaptively."""

from typing import NamedTuple

import numpy as np

from pyawmp.errors import InputError
from pyawmp.kernels.types import Floats, Integers
from pyawmp.legacy.control.decks.gray import GrayDeck
from pyawmp.legacy.control.gray import conditioning_files as files
from pyawmp.legacy.control.gray import conditioning_inputs as inputs
from pyawmp.legacy.shared.program import RunOptions
from pyawmp.models.awmp.age_sex.conditioning.fit import Fits, Fitter, Flaw
from pyawmp.models.awmp.age_sex.draws import Draws
from pyawmp.models.parts.sampling import Sample, Stage, sample_cube

ROUND_DRAWS = 100_000
_PRIOR_SEED = 45645
_RESAMPLING_SEED = 8989
_WORST_KEPT = -30.0  # negative log-likelihood
_LOG_WEIGHT_SHIFT = 40.0
_SLIGHT_START = 1.0  # animals; below it, the program's searches end in rounding noise
_FLAW_KINDS = 6  # that the program counts for each stock
_SEEDS = (-1_000_000, -1)  # the ends of their prior
# What each of a draw's uniforms is spent on.
_STREAM_ORDER = (
    *("ISEED", "MSYL1", "MSYR1", "MSYL2", "MSYR2", "TRANSA", "JUVS", "ADULTS"),
    *("INTERVAL", "MATURITY", "CVADD1", "TARGET1", "CVADD2", "TARGET2", "K1", "K2"),
    *("CVADDC", "EXTRAS"),
)
# The likelihood depends on neither of these.
_BYSTANDERS = [_STREAM_ORDER.index("ISEED"), _STREAM_ORDER.index("CVADDC")]


class _LowPeakError(InputError):
    """Yield is to peak so far below K that births would have no greatest rate."""


class Conditioned(NamedTuple):
    """What came of conditioning a deck.

    Attributes
    ----------
    files
        The text of each output, by name.
    summary
        A sentence of diagnostics.
    is_complete
        Whether the draws are fit to use: none repeats, and under converged numerics
        the effective sample is at least as large as their number.
    sample
        The adaptive sampler's, under converged numerics.
    """

    files: dict[str, str]
    summary: str
    is_complete: bool
    sample: Sample | None = None


def condition(
    deck: GrayDeck,
    options: RunOptions,
    most_rounds: int = 1,
    particles: int = 3000,
    seed: int = 1,
    round_draws: int = ROUND_DRAWS,
) -> Conditioned:
    """Make the deck's NTRIAL draws, or `options.replicates` if that is fewer.

    Parameters
    ----------
    deck : GrayDeck
    options : RunOptions
    most_rounds, round_draws : int
        Under legacy numerics. The program goes on until no row repeats.
    particles, seed : int
        Under converged numerics.
    """
    inputs.refuse_unconditionable(deck)
    if options.procedure:
        raise InputError(f"{deck.path}: conditioning uses no procedure")
    count = min(options.replicates or deck.values["NTRIAL"], deck.values["NTRIAL"])
    if min(most_rounds, round_draws) < 1 or particles < count or seed < 0:
        raise InputError(
            f"conditioning needs a round of draws or more, at least {count} particles, "
            "and a seed that is not negative"
        )
    model = inputs.fitter_of(deck, options)
    try:
        if options.numerics == "legacy":
            return _by_rounds(deck, model, options, count, most_rounds, round_draws)
        return _adaptively(deck, model, options, count, particles, seed)
    except _LowPeakError as error:
        name = min("MSYL1", "MSYL2", key=lambda each: deck.priors[each].support)
        place = inputs.place_of_prior(deck, name)
        raise InputError(f"{place}: {error}, which pyawmp does not condition") from None
    except InputError as error:
        raise InputError(f"{deck.path}: {error}") from None


def _fit(model: Fitter, drawn: Draws) -> Fits:
    fits = model.fit(drawn)
    if (is_low := fits.flaws == Flaw.LOW_MSYL).any():
        msyl = drawn.msyl[is_low].max()
        raise _LowPeakError(f"an MSYL of {msyl:.3g} needs an exponent below 0")
    return fits


def _adaptively(
    deck: GrayDeck,
    model: Fitter,
    options: RunOptions,
    count: int,
    particles: int,
    seed: int,
) -> Conditioned:
    free = inputs.free_priors(deck)
    if not free:
        raise InputError("every prior is fixed, so there is nothing to condition")

    def candidates(points: Floats) -> Draws:
        return inputs.draws_of(
            deck, model.course, dict(zip(free, points.T, strict=True))
        )

    def log_likelihood(points: Floats) -> Floats:
        return _fit(model, candidates(points)).log_likelihood

    def report(stage: Stage) -> None:
        if options.progress:
            options.progress(stage.power)

    sample = sample_cube(log_likelihood, len(free), particles, seed, report)
    drawn = candidates(sample.points[:count])
    bystanders = np.random.default_rng([seed, 1]).random((count, len(_BYSTANDERS)))
    rows = _rows(deck, drawn, _fit(model, drawn), bystanders)
    distinct = len(np.unique(sample.points[:count], axis=0))
    rates = [stage.acceptance_rate for stage in sample.stages]
    summary = (
        f"{count} draws ({distinct} distinct) from {particles:,} particles with an "
        f"effective sample size of {sample.effective_size:,.0f}, after {len(rates)} "
        f"stages that accepted {min(rates):.0%} to {max(rates):.0%} of moves; "
        f"the log evidence is {sample.log_evidence:.2f}."
    )
    notes = [f" Seed {seed}: {summary}"]
    text = files.draws_text(files.TRUE_HEADING, rows, notes, deck.values["FILNAM"])
    is_complete = distinct == count <= sample.effective_size
    return Conditioned({files.DRAWS_FILE: text}, summary, is_complete, sample)


def _by_rounds(
    deck: GrayDeck,
    model: Fitter,
    options: RunOptions,
    count: int,
    most_rounds: int,
    round_draws: int,
) -> Conditioned:
    core = model.core
    stream = core.seed_streams(np.array([_PRIOR_SEED], dtype=np.int32))
    resampling = core.seed_streams(np.array([_RESAMPLING_SEED], dtype=np.int32))
    marks = np.sort(core.draw_uniforms(resampling, count)[0])
    kept = []
    misfits = np.empty(0)
    tallies = []
    for rounds in range(1, most_rounds + 1):
        uniforms = core.draw_uniforms(stream, round_draws * len(_STREAM_ORDER))
        rows, tally = _round(deck, model, uniforms.reshape(round_draws, -1))
        kept.append(rows)
        tallies.append(tally)
        misfits = np.append(misfits, rows[:, -1])
        if options.progress:
            options.progress(rounds / most_rounds)
        if len(misfits) and len(set(_resampled(misfits, marks))) == count:
            break
    if not len(misfits):
        raise InputError(
            f"none of {rounds * round_draws:,} draws has a negative log-likelihood "
            f"below {_WORST_KEPT:g}, as the program demands; use --numerics converged"
        )

    chosen = _resampled(misfits, marks)
    repeats = np.unique(chosen, return_counts=True)[1].astype(np.int32)
    weights = _weights(misfits)
    summary = (
        f"{count} draws ({len(repeats)} distinct) from the {len(misfits):,} kept of "
        f"{rounds * round_draws:,}, with an effective sample size of "
        f"{weights.sum() ** 2 / (weights**2).sum():,.0f}"
    )
    is_complete = len(repeats) == count
    summary += "." if is_complete else "; the program would go on until none repeats."
    notes = _program_notes(weights, repeats, np.sum(tallies, axis=0))
    rows = np.concatenate(kept)
    if slight := (rows[:, files.COLUMNS.index("PINIT2")] < _SLIGHT_START).sum():
        summary += (
            f" In {slight:,} of those kept the PCFG starts below {_SLIGHT_START:g} "
            "animal, where its first size may differ from the program's."
        )
    name = deck.values["FILNAM"]
    text = files.draws_text(files.PROGRAM_HEADING, rows[chosen], notes, name)
    texts = {files.DRAWS_FILE: text, files.KEPT_FILE: files.kept_text(rows)}
    return Conditioned(texts, summary, is_complete)


def _round(deck: GrayDeck, model: Fitter, uniforms: Floats) -> tuple[Floats, Integers]:
    """The rows that are kept, and counts of each flaw, of poor fits and of those."""
    by_prior = dict(zip(_STREAM_ORDER, uniforms.T, strict=True))
    drawn = inputs.draws_of(deck, model.course, by_prior)
    fits = _fit(model, drawn)
    is_kept = -fits.log_likelihood <= _WORST_KEPT
    flaws = [np.bincount(own, minlength=_FLAW_KINDS + 1)[1:] for own in fits.flaws.T]
    poor = np.isfinite(fits.log_likelihood) & ~is_kept
    tally = np.concatenate([*flaws, [poor.sum(), is_kept.sum()]])
    return _rows(deck, drawn, fits, uniforms[:, _BYSTANDERS])[is_kept], tally


def _weights(misfits: Floats) -> Floats:
    return np.exp(_LOG_WEIGHT_SHIFT - misfits)


def _resampled(misfits: Floats, marks: Floats) -> Integers:
    """The program reads each likelihood back as printed, but not their total."""
    shares = _weights(misfits.round(5)).cumsum() / _weights(misfits).sum()
    chosen = np.searchsorted(shares, marks, side="right")
    return np.minimum(chosen, len(misfits) - 1).astype(np.int32)


def _program_notes(weights: Floats, repeats: Integers, tally: Integers) -> list[str]:
    total = weights.sum()
    figures = (total, weights.max(), weights.max() / total)
    reals = "".join(f"{figure:26.16E}" for figure in figures)
    return [
        f"  COND2{repeats.max():12}{len(weights):12}{reals}{len(repeats):12}",
        "".join(f" {number:9}" for number in (len(weights), *tally)),
    ]


def _rows(deck: GrayDeck, drawn: Draws, fits: Fits, bystanders: Floats) -> Floats:
    """By draw, with the files' columns. `bystanders` are uniforms."""
    columns = {
        "AGEJ": np.zeros(len(bystanders)),
        "MAT50": drawn.age_at_first_birth,
        "SURA": drawn.adult_survival,
        "ISEED": np.ceil(_SEEDS[0] + bystanders[:, 0] * (_SEEDS[1] - _SEEDS[0]) - 0.5),
        "CVADDC": inputs.quantiles(deck, "CVADDC", bystanders[:, 1]),
        "EXTRAS": 1 - drawn.die_off_share,
        "SSTILDA": fits.survival_offset[:, -1],
        "LIKEL": -fits.log_likelihood,
    }
    by_stock = {
        "MSYL": drawn.msyl,
        "MSYR": drawn.msyr,
        "SURJ": fits.juvenile_survival,
        "K": drawn.capacity,
        "PINIT": fits.start_depletion * fits.capacity,
        "PTARG": drawn.reference_size,
        "PREG": np.column_stack(2 * [1 / drawn.shortest_calving_interval]),
        "CVADD": drawn.added_cv,
        "PLAST": fits.last_size,
    }
    for name, values in by_stock.items():
        columns[f"{name}1"], columns[f"{name}2"] = values.T
    return np.column_stack([columns[name] for name in files.COLUMNS])

"""The decks that the gray whale program runs and pyawmp does not.

None of the IWC's own trials is among them.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from pyawmp import kernels, spelling
from pyawmp.errors import AccuracyWarning, InputError
from pyawmp.kernels import Numerics
from pyawmp.legacy.control.decks.gray import GrayDeck
from pyawmp.legacy.control.decks.layout import DECK, MANAGEMENT
from pyawmp.legacy.control.decks.tuning import TUNING_FILE
from pyawmp.legacy.control.gray.paths import BYCATCH_REFERENCE_YEARS
from pyawmp.legacy.control.translation.to_trial import (
    RANDOM_DIE_OFF_SPANS,
    RANDOM_DIE_OFFS,
    SLA,
)
from pyawmp.legacy.control.trends import (
    MORTALITY_TRENDS,
    RESILIENCE_TRENDS,
    SMOOTH_TRENDS,
)
from pyawmp.legacy.shared.refusals import RefusalError, refusal
from pyawmp.models.awmp.age_sex.biology.bycatch import DiedOutError
from pyawmp.models.awmp.age_sex.biology.episodes import killed_by
from pyawmp.models.awmp.age_sex.biology.stocks import AgeSexStocks
from pyawmp.models.awmp.age_sex.conventions import Conventions
from pyawmp.models.awmp.age_sex.model import AgeSexModel
from pyawmp.models.awmp.age_sex.streams.programs import struck_years
from pyawmp.records import BLOCK_YEARS
from pyawmp.running import notify

_LEAST_POWER = 0.5  # below it, our search for survival can part from the program's
_FEW_ANIMALS = 0.5
_DIE_OFF_STREAM = 2  # its place in a row of seeds
_LATER_INTERVAL = 25  # years between the die-offs that follow the trial
_START_TOLERANCE = 1e-6  # relative
_YEARS_WITH_A_KNEE = 27  # the bias changes course in year 25
# By stock, the settings that raise what it lost in the past.
_PAST_REMOVALS = (
    "INCC(1), INCC(2), INCC(4)",
    "INCC(2), INCC(3), INCC(4), HPCFG1, HPCFG2",
)


class Unsupported(NamedTuple):
    name: str
    what: str
    file: str = DECK


def refuse_unsupported(deck: GrayDeck, numerics: Numerics, uses_gup: bool) -> None:
    first = next(unsupported(deck, numerics, uses_gup), None)
    if first:
        place = deck.sheets[first.file].place(first.name)
        raise InputError(f"{place}: pyawmp does not run {first.what}")


def refuse_unconvertible(deck: GrayDeck) -> None:
    as_a_run = replace(deck, management=deck.management | {"DOCON": 0})
    uses_gup = bool(deck.tuning) and deck.management["MANAGE"] == SLA
    refuse_unsupported(as_a_run, "converged", uses_gup)


def refuse_leaking_die_offs(deck: GrayDeck, model: AgeSexModel) -> None:
    """The program clears only the trial's own years between replicates."""
    trial = model.trial
    if abs(deck.values["NEVENT"]) != RANDOM_DIE_OFFS or not deck.values["EVENTS"]:
        return
    seeds = np.array(deck.seeds, dtype=np.int32)[:, _DIE_OFF_STREAM].copy()
    is_struck = struck_years(trial, seeds, kernels.load(model.backend))
    killed = killed_by(trial, is_struck, Conventions())
    is_late = abs(killed[:, trial.years :]).sum(axis=2) > 0
    # The last replicate leaves nothing behind, but must redraw a year already struck.
    redraws = len(is_late) > 1 and is_late[-1, ::_LATER_INTERVAL].any()
    if is_late[:-1].any() or redraws:
        raise InputError(
            f"{deck.sheets[DECK].place('NYEAR')}: a die-off falls after the trial, and "
            "the program would keep it for later replicates, which pyawmp does not; "
            f"set NYEAR to {max(RANDOM_DIE_OFF_SPANS)}, or use {spelling.converged()}"
        )


def refusal_of_extinction(deck: GrayDeck, error: DiedOutError) -> RefusalError:
    remedy = (
        f"lower {_PAST_REMOVALS[error.stock]} or the catches in {deck.catch_file}, or "
        "condition the deck again"
    )
    refused = RefusalError(f"{deck.path}: {error.cause}; {remedy}")
    cause = f"{error.cause}, so its past removals are too large for these draws"
    refused.finding = refusal(deck.path, 0, "", cause, remedy).finding
    return refused


def refuse_missed_starts(stocks: AgeSexStocks, replicates: range) -> None:
    """With a steep enough exponent, no harvest rate in double precision leaves them."""
    asked = np.minimum(stocks.draws.start_depletion, 1) * stocks.draws.capacity
    is_missed = ~np.isclose(stocks.one_plus[:, 0], asked, rtol=_START_TOLERANCE)
    if is_missed.any():
        row, stock = np.argwhere(is_missed)[0]
        raise InputError(
            f"replicate {replicates[row] + 1}: no steady harvest leaves "
            f"{asked[row, stock]:g} animals in the {stocks.names[stock]} stock at its "
            "start, and the program would go on from another size; lower its MSYL"
        )


def refuse_spared_calves(stocks: AgeSexStocks) -> None:
    """The program sizes a youngest-first die-off by another run's calves."""
    trial = stocks.course.trial
    if trial.conditions.youngest_first_from is None:
        return
    managed = np.s_[:, -trial.years :]
    if ((stocks.killed[managed] != 0) & (stocks.calves[managed] != 0)).any():
        raise InputError(
            "a youngest-first die-off leaves some calves, and pyawmp does not follow "
            f"the program there; raise EVENTS, or use {spelling.converged()}"
        )


def warn_of_exhaustion(stocks: AgeSexStocks) -> None:
    """The program then keeps stale counts, and its SLAs turn on rounding."""
    removals = stocks.taken.sum(axis=3)
    if (stocks.exposed <= removals + _FEW_ANIMALS).any():
        notify(
            "a stock is hunted out in some replicates, and from there on the program's "
            "catches and limits can differ from these",
            AccuracyWarning,
        )


def unsupported(
    deck: GrayDeck, numerics: Numerics, uses_gup: bool
) -> Iterator[Unsupported]:
    values = deck.values
    if deck.management["DOCON"]:
        what = "trials with the program's extra printing"
        yield Unsupported("DOCON", what, MANAGEMENT)
        return
    if values["NY"]:
        what = (
            "a least interval between calvings, for which the program starts the "
            "stocks as if no female were resting"
        )
        yield Unsupported("NY", what)
    if not 0.5 <= values["AREC"] < 1.5:
        what = (
            "a hunt that starts at any age but 1, for which the program counts even "
            "the youngest migrants as recruited"
        )
        yield Unsupported("AREC", what)
    if values["NYEAR"] < 2:
        yield Unsupported("NYEAR", "fewer than two years")
    if values["IGSURV"] < values["IYRMAN"] - 1:
        yield Unsupported(
            "IGSURV", "a future survey from over a year before management"
        )
    reference = BYCATCH_REFERENCE_YEARS
    if not values["IYRPRJ"] <= reference.start < reference.stop <= values["IYRMAN"]:
        what = (
            f"a past that lacks {reference[0]}-{reference[-1]}, which set the bycatch"
        )
        yield Unsupported("IYRMAN", what)
    for name in ("HPCFG1", "HPCFG2", "FNORTH"):
        if not 0 < values[name] <= 1:
            yield Unsupported(name, "a share that is not above 0 and at most 1")
    if values["OPTA"] not in RESILIENCE_TRENDS:
        yield Unsupported("OPTA", "this trend in resilience")
    for stock in "12":
        yield from _of_a_stock(deck, stock, numerics)
    if values["NEVENT"] and values["IMMIPOW"] < _LEAST_POWER and numerics == "legacy":
        what = (
            f"die-offs with a power of migration below {_LEAST_POWER} as the program "
            f"does; use {spelling.converged()}"
        )
        yield Unsupported("IMMIPOW", what)
    if uses_gup:
        yield from _of_gup(deck)


def _of_a_stock(
    deck: GrayDeck, stock: str, numerics: Numerics
) -> Iterator[Unsupported]:
    values = deck.values
    if values[f"OPTK{stock}"] not in SMOOTH_TRENDS:
        what = (
            "steps or a tent in K; the program's steps go down to a K of 0, and its "
            "tent depends on how it was compiled"
        )
        yield Unsupported(f"OPTK{stock}", what)
    mortality = f"OPTM{stock}"
    if values[mortality] not in MORTALITY_TRENDS:
        yield Unsupported(mortality, "this trend in M")
    if values[mortality] and values["NEVENT"] and numerics == "legacy":
        what = (
            "a trend in M with die-offs as the program does, since its search for "
            f"survival runs the trend on for 33,000 years; use {spelling.converged()}"
        )
        yield Unsupported(mortality, what)
    for name in (f"NEED0{stock}", f"NEEDF{stock}"):
        if values[name] <= 0:
            what = "a need of 0 or less, with which the program keeps an earlier limit"
            yield Unsupported(name, what)
    has_knee = values[f"BIAS25{stock}"] != values[f"BIASH2{stock}"]
    if has_knee and not values["OPTB"] and values["NYEAR"] < _YEARS_WITH_A_KNEE:
        yield Unsupported(f"BIAS25{stock}", "a bias for year 25 in so short a trial")


def _of_gup(deck: GrayDeck) -> Iterator[Unsupported]:
    if deck.values["IQUOTA1"] != BLOCK_YEARS:
        what = f"GUP with blocks other than {BLOCK_YEARS} years, and the program stops"
        yield Unsupported("IQUOTA1", what)
    if deck.tuning["Q"] != deck.tuning["QHIST"]:
        what = "the Kalman filter with one variance for the past and another after"
        yield Unsupported("QHIST", what, TUNING_FILE)

"""The decks that pyawmp does not run as the West Greenland program would."""

from collections.abc import Iterator

import numpy as np

from pyawmp import spelling
from pyawmp.errors import InputError
from pyawmp.legacy.control.decks.greenland import GreenlandDeck
from pyawmp.legacy.control.decks.layout import DECK, MANAGEMENT
from pyawmp.legacy.control.decks.priors import heading_name
from pyawmp.legacy.control.greenland import history, paths, to_trial
from pyawmp.legacy.control.translation.to_trial import (
    RANDOM_DIE_OFF_SPANS,
    RANDOM_DIE_OFFS,
    SLA,
)
from pyawmp.legacy.control.trends import MORTALITY_TRENDS, STEPS
from pyawmp.legacy.shared.program import RunOptions
from pyawmp.legacy.shared.refusals import refusal
from pyawmp.models.awmp.age_sex.biology.stocks import AgeSexStocks
from pyawmp.models.awmp.age_sex.conventions import Conventions
from pyawmp.procedures.fixed import Zero

OUTSIDE_SLA = 4  # by SLAOPT

# A setting of COPY.DAT or MANAGE.DAT, and what it asks for.
Unsupported = Iterator[tuple[str, str]]

_YEARS_WITH_A_KNEE = 27  # the bias changes course in year 25
_LEAST_ENVIRONMENT_SD = 0.01  # the step of the grid on which its mean is found
_SHORTEST_OUTSIDE_BLOCK = 3
_GREATEST_MISS = 10.0  # animals
_POSITIVE = ("BETA1", "BETA2", "CV1EST", "DOF", "BIASH2", "BIAS25", "BIASF")
_NOT_NEGATIVE = ("SELSUVM", "SELSUVF", "CANADA1", "CANADAF", "BIASC", "ILAG")


def refuse_unsupported(
    deck: GreenlandDeck, options: RunOptions, conventions: Conventions
) -> None:
    _refuse_the_first(deck, "run", _unsupported(deck, options, conventions))
    _refuse_odd_draws(deck)


def _refuse_the_first(deck: GreenlandDeck, verb: str, causes: Unsupported) -> None:
    for name, what in causes:
        file = MANAGEMENT if name in deck.management else DECK
        place = deck.sheets[file].place(name)
        raise InputError(f"{place}: pyawmp does not {verb} {what}")


def refuse_unconditionable(deck: GreenlandDeck) -> None:
    _refuse_the_first(deck, "condition", _unconditionable(deck))


def _unconditionable(deck: GreenlandDeck) -> Unsupported:
    values = deck.values
    if deck.management["DOCON"] != 1:
        yield "DOCON", "unless this line holds a 1"
    if values["ISTOCH"] > 0:
        yield "ISTOCH", "with binomial births and deaths"
    yield from _of_the_stock(deck, Conventions())
    for name in ("BETA1", "BETA2", "BIASH1", "BIASH2"):
        if values[name] <= 0:
            yield name, "with a value that is not above 0"
    for name, prior in deck.priors.items():
        if prior.kind == "G" or (name == "TARGET" and prior.kind not in "NU"):
            yield heading_name(name), "with this kind of prior here"
    yield from _of_the_catches(deck)


def refuse_unconvertible(deck: GreenlandDeck) -> None:
    """A trial names no procedure, so any will do for an outside one."""
    if deck.conditions:
        raise InputError(
            f"{deck.sheets[MANAGEMENT].place('DOCON')}: a trial file has neither this "
            "program's prior on the target size nor its indices; run the deck to make "
            "its draws, and convert it with those"
        )
    is_outside = (
        deck.management["MANAGE"] == SLA and deck.management["SLAOPT"] == OUTSIDE_SLA
    )
    options = RunOptions(Zero() if is_outside else None)
    refuse_unsupported(deck, options, Conventions())


def _unsupported(
    deck: GreenlandDeck, options: RunOptions, conventions: Conventions
) -> Unsupported:
    if deck.management["DOCON"]:
        yield "DOCON", "a deck that conditions as a trial"
    yield from _of_the_stock(deck, conventions)
    yield from _of_chance(deck)
    yield from _of_the_data(deck)
    yield from _of_the_hunt(deck, options)


def _of_the_stock(deck: GreenlandDeck, conventions: Conventions) -> Unsupported:
    values = deck.values
    if values["ISTOCH"] < 0:
        yield "ISTOCH", "the inertia and gamma models, whose draws the program misreads"
    if values["AREC"] < 0.5:
        yield "AREC", "a hunt that takes calves"
    if values["NYEAR"] < 2:
        yield "NYEAR", "fewer than two years"
    if values["IYRPRJ"] > values["IYRMAN"] + to_trial.BYCATCH_YEARS.start:
        yield "IYRPRJ", "a past that lacks the years that set the bycatch"
    if not values["IYRPRJ"] <= values["IYRTAR"] < values["IYRMAN"]:
        yield "IYRTAR", "a target year outside the projected past"
    if values["OPTK"] not in paths.CAPACITY_TRENDS:
        yield "OPTK", "this trend in K"
    if values["OPTA"] not in (*paths.CAPACITY_TRENDS, STEPS):
        yield "OPTA", "this trend in resilience"
    if values["OPTM"] not in MORTALITY_TRENDS:
        yield "OPTM", "this trend in M"
    if values["SIGFEC"] and abs(values["PROWFEC"]) > 1:
        yield "PROWFEC", "a correlation beyond -1 or 1"
    if values["EVENT1"] >= 100:
        yield "EVENT1", "a die-off of the whole stock"
    if values["OPTI"] > 0 and values["BIASC"] <= 0:
        yield "BIASC", "an integrated trial that divides by a catch bias of 0"
    if values["OPTI"] > 0 and min(deck.priors["ILAG"].parameters[:2]) < 0:
        yield "OPTI", "a prior that allows a negative lag"
    if values["NEVENT"]:
        yield from _of_die_offs(deck, conventions)


def _of_die_offs(deck: GreenlandDeck, conventions: Conventions) -> Unsupported:
    values = deck.values
    if not 0 <= values["EVENTS"] < 100:
        yield "EVENTS", "a die-off that is not from 0 to 99 per cent"
    if values["OPTM"] and conventions.balances_die_offs_roughly:
        what = (
            "a trend in M with die-offs as the program does, since its search for "
            f"survival runs the trend on for 15,000 years; use {spelling.converged()}"
        )
        yield "OPTM", what
    span = max(RANDOM_DIE_OFF_SPANS)
    if values["NEVENT"] == RANDOM_DIE_OFFS and values["NYEAR"] < span:
        yield "NYEAR", f"random die-offs in a trial of under {span} years"


def _of_chance(deck: GreenlandDeck) -> Unsupported:
    values = deck.values
    if values["ISTOCH"] <= 0:
        return
    for name in ("NEVENT", "EVENT1"):
        if values[name]:
            yield name, "die-offs with binomial births and deaths"
    is_slight = to_trial.environment_sd(values) < _LEAST_ENVIRONMENT_SD
    if values["ISTOCH"] == to_trial.ENVIRONMENTAL and is_slight:
        yield "SIGE2", "an environment that varies so little; set ISTOCH to 1"
    if deck.management["MANAGE"] == "H":
        yield (
            "MANAGE",
            "the ideal limit with binomial deaths, which the program makes -1",
        )


def _of_the_data(deck: GreenlandDeck) -> Unsupported:
    values = deck.values
    if values["OPTCV"] == 1:
        yield "OPTCV", "a true CV that is read in, for which the program gives NaN"
    for name in _POSITIVE:
        if values[name] <= 0:
            yield name, "a value that is not above 0"
    for name in _NOT_NEGATIVE:
        if values[name] < 0:
            yield name, "a negative value"
    has_knee = values["BIAS25"] != values["BIASH2"]
    if has_knee and not values["OPTB"] and values["NYEAR"] < _YEARS_WITH_A_KNEE:
        yield "BIAS25", "a bias for year 25 in so short a trial"
    if values["IGSURV"] < values["IYRMAN"] - 1:
        yield "IGSURV", "a future survey from over a year before management"
    if values["ISUR1"] < values["IYRPRJ"]:
        yield "ISUR1", "surveys from before the projection"
    for year, estimate, cv in deck.surveys[0].rows:
        is_blank = estimate == cv == -1
        if year >= values["IYRMAN"] or not (is_blank or (estimate >= 0 and cv > 0)):
            what = "must precede management, with an estimate and a CV above 0"
            yield "ISUR1", f"the survey of {year:g} in {deck.catch_file}, which {what}"
    yield from _of_the_catches(deck)


def _of_the_catches(deck: GreenlandDeck) -> Unsupported:
    past = range(deck.values["IYRPRJ"], deck.values["IYRMAN"])
    if (history.reported_catches(deck, past, Conventions()) < 0).any():
        yield "IYRPRJ", f"a projection through negative catches in {deck.catch_file}"


def _of_the_hunt(deck: GreenlandDeck, options: RunOptions) -> Unsupported:
    values = deck.values
    management = deck.management
    block_years = values["IQUOTA"]
    if block_years < 2:
        yield "IQUOTA", "blocks of one year, whose first takes the second's need"
    if paths.block_starts(values)[-1] + block_years > len(deck.need):
        yield "IQUOTA", "a last block that runs past the need that is read"
    if (paths.block_need(deck) <= 0).any():
        yield "NEEDI", "a block with no need, in which the program sets no limit"
    if management["MANAGE"] == "C" and management["CCONST"] < 0:
        yield "CCONST", "a negative limit"
    if management["MANAGE"] == "H" and options.numerics != "legacy":
        what = "the ideal limit under converged numerics: no deck gives its constants"
        yield "MANAGE", what

    uses_sla = management["MANAGE"] == " "
    if options.procedure and not uses_sla:
        yield "MANAGE", "a procedure where the limit is fixed; start with a blank"
    if options.procedure and block_years < _SHORTEST_OUTSIDE_BLOCK:
        yield "IQUOTA", "an outside SLA with blocks of two years"
    if uses_sla and management["SLAOPT"] == OUTSIDE_SLA and not options.procedure:
        yield "SLAOPT", "SLAUSE.EXE unasked; name the outside SLA with -p"


def _refuse_odd_draws(deck: GreenlandDeck) -> None:
    values = deck.values
    path = deck.sheets[values["FILNAM"]].path
    uses_seed = values["ISTOCH"] > 0 or values["OPTI"] > 0
    for line, row in deck.draws.numbered():
        faults = {
            "ISEED": uses_seed and row["ISEED"] >= 0,
            "AGEJ": row["AGEJ"] >= values["MAXAGE"],
            "MAT50": row["MAT50"] < 0.5,
            "SURA": row["SURA"] >= 1,
            "SURJ": values["ISTOCH"] > 0 and row["SURJ"] >= 1,
        }
        for name in filter(faults.get, faults):
            cause = f"pyawmp does not run a draw with {row[name]:g} here"
            raise refusal(path, line, name, cause, "condition the deck again")


def refuse_missed_sizes(
    deck: GreenlandDeck, stock: AgeSexStocks, replicates: range
) -> None:
    """The program stops unless each draw gives the sizes that it was conditioned to."""
    values = deck.values
    lines = [line for line, _ in deck.draws.numbered()]
    for name, year in (("PTARG", values["IYRTAR"]), ("PLAST", values["IYRMAN"] - 1)):
        found = stock.surveyed(year)[:, 0]
        wanted = deck.draws[name][replicates]
        for row in np.flatnonzero(~(abs(found - wanted) <= _GREATEST_MISS)):
            cause = (
                f"this draw gives {found[row]:.0f} animals in {year}, not "
                f"{wanted[row]:.0f}, so the program stops"
            )
            path = deck.sheets[values["FILNAM"]].path
            remedy = "name the draws that were made for this deck"
            raise refusal(path, lines[replicates[row]], name, cause, remedy)

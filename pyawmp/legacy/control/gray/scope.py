"""The decks that the gray whale program runs and pyawmp does not.

None of the IWC's own trials is among them.
"""

from collections.abc import Iterator
from typing import NamedTuple

from pyawmp.errors import InputError
from pyawmp.kernels import Numerics
from pyawmp.legacy.control.decks.gray import GrayDeck
from pyawmp.legacy.control.decks.layout import DECK, MANAGEMENT
from pyawmp.legacy.control.decks.tuning import TUNING_FILE
from pyawmp.legacy.control.gray.paths import BYCATCH_REFERENCE_YEARS, STEPS
from pyawmp.records import BLOCK_YEARS

_SMOOTH_TRENDS = (0, 1, 2, 3)  # none, doubling, halving and a cycle
_MORTALITY_TRENDS = (0, 1, 2, STEPS, 5, 6)
_YEARS_WITH_A_KNEE = 27  # the bias changes course in year 25


class Unsupported(NamedTuple):
    name: str
    what: str
    file: str = DECK


def refuse_unsupported(deck: GrayDeck, numerics: Numerics, uses_gup: bool) -> None:
    first = next(unsupported(deck, numerics, uses_gup), None)
    if first:
        place = deck.sheets[first.file].place(first.name)
        raise InputError(f"{place}: pyawmp does not run {first.what}")


def unsupported(
    deck: GrayDeck, numerics: Numerics, uses_gup: bool
) -> Iterator[Unsupported]:
    values = deck.values
    if deck.management["DOCON"]:
        what = "the gray whale program's conditioning, or its extra printing"
        yield Unsupported("DOCON", what, MANAGEMENT)
        return
    if values["NY"]:
        yield Unsupported("NY", "a least interval between calvings")
    if round(values["AREC"]) != 1:
        yield Unsupported("AREC", "a hunt that starts at any age but 1")
    if values["NYEAR"] < 2:
        yield Unsupported("NYEAR", "fewer than two years")
    reference = BYCATCH_REFERENCE_YEARS
    if not values["IYRPRJ"] <= reference.start < reference.stop <= values["IYRMAN"]:
        what = (
            f"a past that lacks {reference[0]}-{reference[-1]}, which set the bycatch"
        )
        yield Unsupported("IYRMAN", what)
    for name in ("HPCFG1", "HPCFG2", "FNORTH"):
        if not 0 < values[name] <= 1:
            yield Unsupported(name, "a share that is not above 0 and at most 1")
    if values["OPTA"] not in (*_SMOOTH_TRENDS, STEPS):
        yield Unsupported("OPTA", "this trend in resilience")
    for stock in "12":
        yield from _of_a_stock(deck, stock, numerics)
    if uses_gup:
        yield from _of_gup(deck)


def _of_a_stock(
    deck: GrayDeck, stock: str, numerics: Numerics
) -> Iterator[Unsupported]:
    values = deck.values
    if values[f"OPTK{stock}"] not in _SMOOTH_TRENDS:
        yield Unsupported(f"OPTK{stock}", "steps or a tent in K")
    mortality = f"OPTM{stock}"
    if values[mortality] not in _MORTALITY_TRENDS:
        yield Unsupported(mortality, "this trend in M")
    if values[mortality] and values["NEVENT"] and numerics == "legacy":
        what = (
            "a trend in M with die-offs as the program does, since its search for "
            "survival runs the trend on for 33,000 years; use --numerics converged"
        )
        yield Unsupported(mortality, what)
    for name in (f"NEED0{stock}", f"NEEDF{stock}"):
        if values[name] <= 0:
            what = "a need of 0, with which the program keeps an earlier limit"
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

"""The years and lengths that a program stops on, or has no room for."""

import math

from pyawmp.legacy.control.decks.layout import MOST_YEARS, Layout
from pyawmp.legacy.shared.refusals import refusal_of
from pyawmp.legacy.shared.settings import in_words
from pyawmp.legacy.shared.sheet import Sheet

_TENT = 5  # the trend in K or resilience that needs a long past
_EVEN_SEXES_UNTIL = 1964  # with OPTHC 1
BIASED_FROM = 1940  # with OPTHC 2


def require_range(sheet: Sheet, name: str, least: float, most: float, why: str) -> None:
    value = sheet.values[name]
    if not least <= value <= most:
        span = in_words((least, most))
        cause = f"{value} is out of range: {why}, so it needs a value {span}"
        raise refusal_of(sheet, name, cause, f"set {name} to a value {span}")


def check_limits(sheet: Sheet, layout: Layout) -> None:
    values = sheet.values
    if not values["CASE"][:1].isalnum():
        cause = "column 37 must start the case's name, whose letter picks the catches"
        raise refusal_of(sheet, "CASE", cause, "start the name in column 37")
    _check_past(sheet, layout)

    start = values["IYRMAN"]
    why = f"surveys start at most {layout.longest_survey_past} years before IYRMAN"
    require_range(sheet, "ISUR1", start - layout.longest_survey_past, start - 1, why)
    why = "future surveys start no more than a year before IYRMAN"
    latest = start + MOST_YEARS if layout.name == "gray" else math.inf
    require_range(sheet, "IGSURV", start - 1, latest, why)
    for name in ("IQUOTA", "IQUOTA1", "IQUOTA2"):
        if name in values:
            _check_blocks(sheet, name, layout)


def _check_past(sheet: Sheet, layout: Layout) -> None:
    values = sheet.values
    start = values["IYRMAN"]
    earliest = start - layout.longest_past
    room = f"there is room for {layout.longest_past} years before IYRMAN"
    trends = (values.get("OPTK"), values.get("OPTK1"), values["OPTA"])
    shortest = 52 if _TENT in trends else 3
    why = f"{room}, and {shortest} are needed"
    require_range(sheet, "IYRPRJ", earliest, start - shortest, why)
    projected = values["IYRPRJ"]
    why = f"{room}, and the stock is pristine no later than IYRPRJ"
    require_range(sheet, "ISTART", earliest, projected, why)
    require_range(sheet, "ICAT1", earliest, start - 1, room)
    why = "the lag cannot reach back before IYRPRJ"
    require_range(sheet, "ILAG", 0, start - projected, why)
    why = "the target lies between IYRPRJ and management"
    require_range(sheet, "IYRTAR", projected, start - 1, why)

    if values["OPTHC"] == 2 or values.get("OPTI", 0) > 0:
        why = "catches are biased up to this year, and the record must hold it"
        require_range(sheet, "ICATB", 0, start + MOST_YEARS, why)
    if values["OPTHC"] == 1:
        why = f"OPTHC 1 evens the sexes until {_EVEN_SEXES_UNTIL}"
        require_range(sheet, "IYRMAN", _EVEN_SEXES_UNTIL - MOST_YEARS, math.inf, why)
    if values["OPTHC"] == 2 and values["ICATB"] >= BIASED_FROM:
        why = f"OPTHC 2 biases catches from {BIASED_FROM}"
        require_range(sheet, "IYRMAN", 0, BIASED_FROM + layout.longest_past, why)


def _check_blocks(sheet: Sheet, name: str, layout: Layout) -> None:
    length = sheet.values[name]
    years = sheet.values["NYEAR"]
    last = math.ceil(years / length) * length - 1
    if last > layout.last_need_year:
        cause = (
            f"the last block would end in year {last}, "
            f"and there is room for need only up to year {layout.last_need_year}"
        )
        remedy = f"set NYEAR to a multiple of {name}"
        raise refusal_of(sheet, name, cause, remedy)

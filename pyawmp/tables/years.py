"""Years as people type them."""

import re

from pyawmp.tables.cells import Cell
from pyawmp.tables.numbers import tidy

_PLAIN = re.compile(r"(-?\d{1,4})(?:[.,]0*)?", re.ASCII)
_WITH_THOUSANDS_MARK = re.compile(r"([12])[.,](\d{3})", re.ASCII)
_SEASON = re.compile(r"(\d{4}) ?[-/_\u2013\u2014] ?(\d{1,4})", re.ASCII)
_YEAR_FIRST = re.compile(r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)([ T][\d:.+Z]+)?", re.ASCII)
_YEAR_LAST = re.compile(r"\d\d?[-/.]\d\d?[-/.](\d{4})( [\d:]+)?", re.ASCII)
_FIRST_CALENDAR_YEAR = 1500
_LAST_CALENDAR_YEAR = 2999


def year_in(text: str) -> int | None:
    """A season such as 1997/98 belongs to the year in which it ends."""
    text = tidy(text)
    if match := _WITH_THOUSANDS_MARK.fullmatch(text):
        return int(match[1] + match[2])
    if match := _SEASON.fullmatch(text):
        end = int(match[1]) + 1
        return end if str(end).endswith(match[2]) else None
    for pattern in (_PLAIN, _YEAR_FIRST, _YEAR_LAST):
        if match := pattern.fullmatch(text):
            return int(match[1])
    return None


def is_calendar_year(text: str) -> bool:
    """Whether this is surely a year, and not a row's number."""
    year = year_in(text)
    return year is not None and _FIRST_CALENDAR_YEAR <= year <= _LAST_CALENDAR_YEAR


def read_year(cell: Cell) -> int:
    year = year_in(cell.text)
    if year is not None:
        return year
    if cell.fault:
        raise cell.error(f"the year is {cell.fault}")
    if not cell.text:
        raise cell.error("this row holds numbers, but its year is missing")
    if _SEASON.fullmatch(tidy(cell.text)):
        raise cell.error(f"{cell.text!r} is neither one year nor one season")
    raise cell.error(
        f"{cell.text[:40]!r} is not a year; write a year as 2005, or a season as "
        "2004/05"
    )


def may_be_a_mangled_season(text: str) -> bool:
    """A spreadsheet turns the season 2004/05 into the first of May 2004."""
    date = _YEAR_FIRST.fullmatch(text)
    if date is None:
        return False
    year, month, day = map(int, date.groups()[:3])
    return day == 1 and month == (year + 1) % 100

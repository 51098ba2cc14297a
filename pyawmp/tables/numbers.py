"""Numbers and years as people type them. What could be read in two ways is an error."""

import math
import re
import unicodedata
from typing import Literal

from pyawmp.tables.cells import Cell, Grid

DecimalMark = Literal["point", "comma"]

_MISSING = {"", "na", "n/a", "n.a.", "#n/a", "nan", "none", "null", "nd", "-", "--", "\u2013", "\u2014", "."}
_MARKS = {"point": ".", "comma": ","}
_PLAIN = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", re.ASCII)


def is_missing(cell: Cell) -> bool:
    return cell.text.lower() in _MISSING


def _tidy(cell: Cell) -> str:
    text = unicodedata.normalize("NFKC", cell.text[:100]).replace("\u2212", "-").lstrip("'=").strip('"')
    grouped = re.fullmatch(r"[-+]?\d{1,3}([ '\u2019]\d{3})+([.,]\d+)?", text)
    return re.sub("[ '\u2019]", "", text) if grouped else text


def _could_be_thousands(text: str, mark: str) -> bool:
    return bool(re.fullmatch(rf"[-+]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+", text))


class NumberReader:
    def __init__(self, grid: Grid, decimal: DecimalMark | None) -> None:
        self._mark = _MARKS[decimal] if decimal else None
        texts = [_tidy(cell).rstrip("% ") for row in grid.rows for cell in row if cell.typed]
        seen = {
            mark
            for mark in ".,"
            for text in texts
            if re.fullmatch(rf"[-+]?\d*\{mark}\d+", text) and not _could_be_thousands(text, mark)
        }
        # A point is taken for a decimal one unless the file looks to be from where it is not.
        self._doubts_points = "," in seen or (grid.delimiter == ";" and "." not in seen)

    def number(self, cell: Cell, what: str, small: bool = False) -> float:
        """`small` is for quantities that never reach a thousand."""
        text = _tidy(cell)
        if cell.typed:
            text = self._with_point(cell, text, small)
        if not _PLAIN.fullmatch(text) or not math.isfinite(float(text)):
            raise cell.error(f"the {what} {f'{cell.text[:40]!r} is not a number' if cell.text else 'is missing'}")
        return float(text)

    def _with_point(self, cell: Cell, text: str, small: bool) -> str:
        for group, mark in (",.", ".,"):
            whole, _, fraction = text.partition(mark)
            if not _could_be_thousands(whole, group):
                continue
            if fraction or whole.count(group) > 1 or self._mark == mark:
                return f"{whole.replace(group, '')}.{fraction}"
            if not small and self._mark is None and (group == "," or self._doubts_points):
                raise cell.error(
                    f"{text!r} is ambiguous: is it {text.replace(group, '')}, with a thousands separator, or "
                    f"{text.replace(group, '.')}? Write it plainly, or say which the decimal mark is with --decimal"
                )
        return text.replace(",", ".")


def read_year(cell: Cell) -> int | None:
    """A season such as 1997/98 belongs to the year in which it ends. None if this is no year."""
    text = _tidy(cell)
    if plain := re.fullmatch(r"(-?\d{1,4})(?:[.,]0*)?", text, re.ASCII):
        return int(plain[1])
    if day := re.fullmatch(r"(\d{4})-\d\d-\d\d", text, re.ASCII):
        return int(day[1])
    if season := re.fullmatch(r"(\d{4}) ?[-/\u2013] ?(\d{1,4})", text, re.ASCII):
        if not str(end := int(season[1]) + 1).endswith(season[2]):
            raise cell.error(f"{text!r} is neither one year nor one season")
        return end
    return None

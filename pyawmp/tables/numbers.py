"""Numbers as people type them. What could be read in two ways is an error."""

import math
import re
from collections.abc import Iterable
from functools import lru_cache
from typing import Literal

from pyawmp.tables.cells import Cell, quoted

DecimalMark = Literal["point", "comma"]

DASHES = {"-", "--", "\u2013", "\u2014"}
_MISSING = {"", ".", "na", "<na>", "n/a", "n.a.", "nan", "none", "null", "nd", *DASHES}
_MARKS = {"point": ".", "comma": ","}
_OTHER_MARK = {".": ",", ",": "."}
_LONGEST_NUMBER = 100  # characters
_PLAIN = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eEdD][-+]?\d+)?", re.ASCII)
_NUMERIC = re.compile(r"[-+~<>(]?[.,]?\d[\d.,]*([eEdD][-+]?\d+)?[ %?)+]{0,2}")
_GROUPED = re.compile(r"[-+]?\d{1,3}([ ']\d{3})+([.,]\d+)?")
_RAISED = "\u00aa\u00b2\u00b3\u00b9\u00ba\u02b0-\u02b8\u1d2c-\u1dbf\u2070-\u207f"
_FOOTNOTE = re.compile(rf"(?<=[\d%]) ?([*\u2020\u2021\u00a7{_RAISED}]|\[[^\]]+\])+$")
# Only these are folded. Unicode's own folding would make a footnote's 2 a digit.
_PLAIN_FORMS = str.maketrans(
    {
        **{chr(0xFF10 + digit): str(digit) for digit in range(10)},
        **dict.fromkeys("\u00a0\u2007\u2009\u202f\u3000", " "),
        "\uff0c": ",",
        "\uff0d": "-",
        "\uff0e": ".",
        "\u2212": "-",
        "\u2019": "'",
    }
)


def is_missing(cell: Cell) -> bool:
    return cell.text.lower() in _MISSING


def has_footnote(text: str) -> bool:
    return len(text) <= _LONGEST_NUMBER and bool(_FOOTNOTE.search(text))


@lru_cache(maxsize=4096)
def tidy(text: str) -> str:
    """Without footnote marks, spaces between thousands, or the marks that keep text."""
    if len(text) > _LONGEST_NUMBER:
        return "..."
    text = text.translate(_PLAIN_FORMS).lstrip("'=").strip('"')
    text = _FOOTNOTE.sub("", text)
    return re.sub("[ ']", "", text) if _GROUPED.fullmatch(text) else text


@lru_cache(maxsize=4096)
def looks_numeric(text: str) -> bool:
    """Whether this was meant as a number, even if it cannot be read as one."""
    return bool(_NUMERIC.fullmatch(tidy(text)))


def holds_number(cell: Cell) -> bool:
    return bool(cell.fault) or looks_numeric(cell.text)


class NumberReader:
    """Reads 1,250 or 1.250 only where the user or the table shows what is meant."""

    def __init__(self, cells: Iterable[Cell], decimal: DecimalMark | None) -> None:
        self._stated_mark = _MARKS[decimal] if decimal else None
        # The columns in which each mark is plainly a decimal one.
        self._decimal_in: dict[str, set[int]] = {".": set(), ",": set()}
        for cell in cells:
            mark = None if cell.is_stored_number else _plain_decimal_mark(cell.text)
            if mark:
                self._decimal_in[mark].add(cell.column)

    def number(self, cell: Cell, what: str, is_small: bool = False) -> float:
        """`is_small` is for quantities that never reach a thousand."""
        if cell.fault:
            raise cell.error(f"the {what} is {cell.fault}")
        if not cell.text:
            raise cell.error(f"the {what} is missing")
        text = tidy(cell.text)
        if not cell.is_stored_number:
            text = self._with_point(cell, text, is_small)
        # Fortran writes 1.5D+03.
        value = (
            float(text.lower().replace("d", "e")) if _PLAIN.fullmatch(text) else None
        )
        if value is None or not math.isfinite(value):
            raise cell.error(f"the {what} {quoted(cell.text)} is not a number")
        return value

    def _with_point(self, cell: Cell, text: str, is_small: bool) -> str:
        for group, decimal in _OTHER_MARK.items():
            whole, _, fraction = text.partition(decimal)
            if not _could_be_thousands(whole, group):
                continue
            is_plain = bool(fraction) or whole.count(group) > 1
            if is_plain or self._groups_thousands(cell, text, group, is_small):
                return f"{whole.replace(group, '')}.{fraction}"
        return text.replace(",", ".")

    def _groups_thousands(
        self, cell: Cell, text: str, mark: str, is_small: bool
    ) -> bool:
        if self._stated_mark:
            return mark != self._stated_mark
        if is_small:
            return False
        columns = self._decimal_in[mark]
        other_columns = self._decimal_in[_OTHER_MARK[mark]]
        if other_columns and not columns:
            return True
        # A CV of 0.2 does not show that an estimate of 9.000 is nine animals.
        if cell.column in columns and not other_columns:
            return False
        raise cell.error(
            f"{text!r} is ambiguous: is it {text.replace(mark, '')}, with a thousands "
            f"mark, or {float(text.replace(mark, '.')):g}? Write it plainly, or name "
            "the decimal mark with --decimal point or --decimal comma"
        )


def _could_be_thousands(text: str, mark: str) -> bool:
    return bool(re.fullmatch(rf"[-+]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+", text))


def _plain_decimal_mark(text: str) -> str | None:
    """The mark in a number such as 0.25 or 1.250,5, where it cannot group thousands."""
    text = tidy(text).rstrip("% ")
    for mark, group in _OTHER_MARK.items():
        is_decimal = re.fullmatch(rf"[-+]?[\d{group}]*\{mark}\d+([eE][-+]?\d+)?", text)
        if is_decimal and not _could_be_thousands(text, mark):
            return mark
    return None

"""Telling a table's data from its titles, notes and totals."""

import re
from enum import Enum

from pyawmp.tables.blocks import Block
from pyawmp.tables.cells import Row
from pyawmp.tables.numbers import holds_number, looks_numeric
from pyawmp.tables.years import is_calendar_year, year_in

_TOTAL = re.compile(r"\W*(grand |sub-? ?)?(totals?|sum|all)\b", re.IGNORECASE)
_SUMMARY = re.compile(r"\W*(mean|average|median|min|max)(imum)?\b", re.IGNORECASE)
_NOTE = re.compile(
    r"[*\u2020\u2021\u00a7\u00b9\u00b2\u00b3\u2070-\u2079]|\W*(sources?|notes?|nb|page)\b"
    r"|[\[(]?(\d{1,2}|[a-z])[\])]|\[\d+ rows x"
    r"|(table \w+|\D*)\W*\b(cont|contd|continued)\b|name: ",
    re.IGNORECASE,
)
_YEAR = r"(?<![\d.])(1[5-9]|2\d)\d\d(?!\d)"
_BESIDE_A_YEAR = re.compile(rf'{_YEAR}[\s,;|"]+-?\d|(?<![a-z] )\b\d+[\s,;|"]+{_YEAR}')
_TRUNCATION = re.compile(
    r"\d more rows|omitted \d+ rows|^(\.{2,3}|\u2026)( (\.{2,3}|\u2026))+$"
)
_DELIMITER = re.compile(r"[;|\t]|,(?! )")
_TWO_NUMBERS = re.compile(r"\w{0,2}\W?\d{4}\W{1,3}\d[\W\d]*")


class RowKind(Enum):
    """What a row is. The values are for the account."""

    DATA = "data"
    TOTAL = "a total"
    SUMMARY = "a summary of the rows"
    NOTE = "a note"
    COMMENT = "a comment"
    TITLE = "a title"
    ELSEWHERE = "outside this table's columns"


def kind_of_row(row: Row, block: Block) -> RowKind:
    """What may be damaged data counts as data, so that it is refused by its cell."""
    if row.is_comment:
        return RowKind.COMMENT
    is_alone = len(block.own) == len(block.columns)
    cells = [cell for cell in row.filled if is_alone or cell.column in block.own]
    if not cells:
        return RowKind.ELSEWHERE
    year_text = row.at(block.year_column).text
    numbers = [cell for cell in cells if holds_number(cell)]
    text = " ".join(cell.text for cell in cells)

    if year_in(year_text) is not None:
        is_footnote = len(year_text) < 3 and len(numbers) == 1 and len(text.split()) > 2
        return RowKind.NOTE if is_footnote else RowKind.DATA
    if re.match(_YEAR, year_text) and numbers:
        return RowKind.DATA
    if _TOTAL.match(text) or _TOTAL.match(year_text):
        return RowKind.TOTAL if numbers else RowKind.TITLE
    if _SUMMARY.match(text) or _SUMMARY.match(year_text):
        return RowKind.SUMMARY
    if any(_TWO_NUMBERS.fullmatch(cell.text[:200]) for cell in cells):
        return RowKind.DATA
    if _is_mistyped_year(year_text):
        return RowKind.DATA
    if _NOTE.match(text[:200]):
        return RowKind.NOTE
    if (
        block.grid.delimiter == " "
        and _is_sentence(text)
        and cells[0].text[0].isalpha()
    ):
        return RowKind.TITLE
    if any(cell.column in block.own for cell in numbers):
        return RowKind.DATA
    has_year = any(is_calendar_year(cell.text) for cell in cells)
    if has_year and len(numbers) > 1:
        return RowKind.DATA
    if cells[0].column > block.own[-1]:
        return RowKind.ELSEWHERE
    return RowKind.NOTE if cells[0].column > block.year_column else RowKind.TITLE


def would_be_data(row: Row, block: Block) -> bool:
    """Of a row in a comment, or above the heading."""
    has_year = is_calendar_year(row.at(block.year_column).text)
    is_sentence = block.grid.delimiter == " " and _is_sentence(row.text)
    numbers = sum(map(holds_number, row.cells))
    return has_year and 2 * numbers > max(len(row.filled), 2) and not is_sentence


def marks_truncation(row: Row) -> bool:
    """As R and pandas do where they print only some of a table's rows."""
    return bool(_TRUNCATION.search(row.text[:500]))


def years_named(row: Row, block: Block) -> set[int]:
    """In the label of a total or an average."""
    label = f"{row.filled[0].text} {row.at(block.year_column).text}"
    return {int(match[0]) for match in re.finditer(_YEAR, label[:500])}


def resembles_data(row: Row) -> bool:
    """Whether a line of text may be a row that is split in some other way."""
    text = row.text[:500]
    if _NOTE.match(text) or not re.search(_YEAR, text):
        return False
    return bool(_BESIDE_A_YEAR.search(text)) or len(_DELIMITER.findall(text)) > 1


def _is_mistyped_year(text: str) -> bool:
    """Such as 2OO1, 19990 or 1990s."""
    digits = sum(map(str.isdigit, text))
    letters = sum(map(str.isalpha, text))
    return digits >= 2 and letters <= 2


def _is_sentence(text: str) -> bool:
    words = text.split()
    numbers = sum(map(looks_numeric, words))
    return len(words) - numbers >= max(3, numbers + 1)

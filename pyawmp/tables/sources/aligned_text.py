"""Text whose columns are lined up with spaces, as R, pandas and Fortran print them.

Such a table is split by position, so an empty cell leaves its neighbours in place.
"""

import re
from typing import NamedTuple

from pyawmp.tables.headings import is_remark, names_years
from pyawmp.tables.numbers import looks_numeric
from pyawmp.tables.years import is_calendar_year

# Spaces that do not break, which group a number's thousands, part no cells.
WORD = re.compile(r'"[^"]*"|[^ \t]+')
PHRASE = re.compile(r"[^ \t]+(?: [^ \t]+)*")
_HEADING_WORDS = re.compile(r"(?:survey |calendar )?\S+", re.IGNORECASE)
_LONGEST_TITLE = 200  # lines
_TALLEST_HEADING = 4  # lines, with any rule
_WIDEST_LINE = 2000


class _Span(NamedTuple):
    start: int
    stop: int

    def gap_to(self, other: "_Span") -> int:
        """The spaces between the two, which is negative if they overlap."""
        return max(self.start, other.start) - min(self.stop, other.stop)


def aligned_columns(lines: list[str], comments: set[int]) -> list[list[str]] | None:
    """Each line's cells, or None unless the rows plainly line up beneath a heading."""
    if any("\t" in line or len(line) > _WIDEST_LINE for line in lines):
        return None
    # Comments and rules have no say in where the columns are.
    shaping = {
        index: line
        for index, line in enumerate(lines)
        if index + 1 not in comments and re.search(r"[^\W_]", line)
    }
    found = _year_column(shaping)
    if found is None:
        return None
    top, year_span = found
    below = {index: line for index, line in shaping.items() if index > top}
    data = [index for index, line in below.items() if _has_year(line, year_span)]
    stray = [below[index] for index in below.keys() - data]
    if any(_is_all_numbers(line) for line in stray):
        return None
    if not any("  " in lines[index].rstrip() for index in (top, *data)):
        return None

    headings = [
        line
        for index, line in shaping.items()
        if top - 2 <= index < data[0] and (index == top or _is_laid_out(line))
    ]
    lowest = next(
        (each for each in headings[::-1] if len(each.split()) > 1), headings[0]
    )
    columns = _columns(lowest, [lines[index] for index in data])
    placed = {top, *data}
    split = [
        _place(line, columns)
        if index in placed or _is_laid_out(line) or line == lines[top]
        else [line]
        for index, line in enumerate(lines)
    ]

    heading_cells = zip(*(_place(line, columns) for line in headings), strict=True)
    is_headed = [any(cells) for cells in heading_cells]
    is_filled = [
        any(cells) for cells in zip(*(split[index] for index in data), strict=True)
    ]
    # Figures beside their headings, and not beneath them, leave both kinds of gap.
    if not all(is_headed[1:]) and not all(is_filled):
        return None
    if any("  " in cell for cell in _place(lowest, columns)):
        return None
    if any(_holds_two_cells(cell) for index in data for cell in split[index]):
        return None
    return split


def _words(line: str) -> list[_Span]:
    return [_Span(*word.span()) for word in WORD.finditer(line)]


def _year_column(lines: dict[int, str]) -> tuple[int, _Span] | None:
    """The line and place of the last heading for years that stands over the first."""
    found = None
    for index, line in list(lines.items())[:_LONGEST_TITLE]:
        if found and _has_year(line, found[1]) and index - found[0] <= _TALLEST_HEADING:
            return found
        for words in _HEADING_WORDS.finditer(line):
            if names_years(words[0]):
                found = (index, _Span(*words.span()))
                break
    return None


def _has_year(line: str, year_span: _Span) -> bool:
    return any(
        word.gap_to(year_span) < 0 and is_calendar_year(line[word.start : word.stop])
        for word in _words(line)
    )


def _is_all_numbers(line: str) -> bool:
    words = WORD.findall(line)
    return len(words) > 1 and all(map(looks_numeric, words))


def _is_laid_out(line: str) -> bool:
    """Titles and notes are prose, which begins at the margin and has single spaces."""
    return "  " in line.rstrip()


def _columns(heading: str, rows: list[str]) -> list[_Span]:
    """The stretches between gutters, which are blank in the heading and every row."""
    heading_words = _words(heading)
    row_words = {word for row in rows for word in _words(row)}
    pieces: list[_Span] = []
    for word in sorted({*heading_words, *row_words}):
        if pieces and word.start <= pieces[-1].stop:
            pieces[-1] = _Span(pieces[-1].start, max(pieces[-1].stop, word.stop))
        else:
            pieces.append(word)

    def is_headed(piece: _Span) -> bool:
        is_row_names = piece.stop <= heading_words[0].start
        return is_row_names or any(piece.gap_to(word) < 0 for word in heading_words)

    def is_filled(piece: _Span) -> bool:
        return any(piece.gap_to(word) < 0 for word in row_words)

    # A single space may lie within a heading or a note, where it leaves a piece that
    # lacks rows or lacks a heading. Such a piece joins its neighbour: a word of a
    # heading joins the next if it can, since numbers are set to the right.
    columns = pieces[:1]
    for index, piece in enumerate(pieces[1:], 1):
        last = columns[-1]
        touches_next = any(piece.gap_to(each) == 1 for each in pieces[index + 1 :])
        last_is_whole = is_headed(last) and is_filled(last)
        ends_last = not is_headed(piece) or not (is_filled(piece) or touches_next)
        # But pandas heads an empty column of notes one space after the last figures.
        is_flush_right = any(word.stop == last.stop for word in row_words)
        if is_flush_right and is_remark(heading[slice(*piece)]):
            ends_last = False
        if last.gap_to(piece) == 1 and (ends_last or not last_is_whole):
            columns[-1] = _Span(last.start, piece.stop)
        else:
            columns.append(piece)
    return columns


def _place(line: str, columns: list[_Span]) -> list[str]:
    """Each word goes to the column that it overlaps most, or else to the nearest."""
    extents: dict[_Span, _Span] = {}
    for word in _words(line):
        column = min(columns, key=word.gap_to)
        extents[column] = _Span(extents.get(column, word).start, word.stop)
    return [line[slice(*extents.get(column, (0, 0)))] for column in columns]


def _holds_two_cells(text: str) -> bool:
    words = WORD.findall(text)
    if len(words) < 2 or not looks_numeric(words[0]):
        return False
    has_grouped_thousands = re.fullmatch(r"\d{1,3}( \d{3})+([.,]\d+)?", text)
    return "  " in text or (looks_numeric(words[1]) and not has_grouped_thousands)

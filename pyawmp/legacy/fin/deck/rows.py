"""Single rows in free format, which are kept among a sheet's values."""

from collections.abc import Collection, Iterable, Sequence
from typing import Any

from pyawmp.legacy.shared.free_format import read_table, skip_line
from pyawmp.legacy.shared.refusals import refusal_of
from pyawmp.legacy.shared.sheet import Sheet


def skip_lines(sheet: Sheet, count: int, what: str) -> None:
    for _ in range(count):
        skip_line(sheet, what)


def take_row(sheet: Sheet, names: Sequence[str], whole: Collection[str] = ()) -> None:
    """Each number under its own name."""
    table = read_table(sheet, names, 1, f"lines for {names[0]}", whole)
    sheet.values |= table.row(0)
    sheet.line_of |= dict.fromkeys(names, table.lines[0])


def take_list(sheet: Sheet, name: str, count: int, is_whole: bool = False) -> list[Any]:
    """So many numbers under one name."""
    columns = [f"{name}({number})" for number in range(1, count + 1)]
    whole = columns if is_whole else ()
    table = read_table(sheet, columns, 1, f"lines for {name}", whole)
    sheet.values[name] = list(table.rows[0])
    sheet.line_of[name] = table.lines[0]
    return list(table.rows[0])


def take_counted(sheet: Sheet, names: Sequence[str], most: int) -> list[float]:
    """Whole numbers under `names`, of which the last counts the others, given back."""
    start = sheet.lines_read
    take_row(sheet, names, names)
    count = sheet.values[names[-1]]
    if not 0 <= count <= most:
        cause = f"{count} is out of range; it must be from 0 to {most}"
        raise refusal_of(sheet, names[-1], cause, "correct the count")

    sheet.lines_read = start
    columns = [*names, *(f"value {number}" for number in range(1, count + 1))]
    table = read_table(sheet, columns, 1, f"lines for {names[0]}", names)
    return list(table.rows[0][len(names) :])


def take_word(sheet: Sheet, name: str) -> str:
    """The first on the next line that has any, without quotation marks."""
    words: list[str] = []
    while not words:
        skip_line(sheet, f"line for {name}")
        words = sheet.lines[sheet.lines_read - 1].replace(",", " ").split()
    sheet.values[name] = words[0].strip("'\"")
    sheet.line_of[name] = sheet.lines_read
    return str(sheet.values[name])


def row_text(numbers: Iterable[float], label: str = "") -> str:
    """With every digit that is needed to read it back."""
    words = (repr(x if isinstance(x, int) else float(x)) for x in numbers)
    text = " ".join(words)
    return f"{text:43} = {label}" if label else text


def text_of(lines: Iterable[str]) -> str:
    return "".join(line.rstrip() + "\n" for line in lines)

"""CATCHG.DAT: the past catches, and then the surveys that the SLA sees."""

from pyawmp.errors import InputError
from pyawmp.legacy.control.decks.layout import Layout
from pyawmp.legacy.shared.fixed_format import read_integer
from pyawmp.legacy.shared.free_format import (
    Table,
    leading_numbers,
    read_table,
    refusal_here,
    skip_line,
)
from pyawmp.legacy.shared.sheet import Sheet, Values, legible

# Males and females, commercial and then aboriginal. The areas are the north, the
# PCFG's from December to May and from June to November, and the south.
GRAY_CATCHES = (
    "YEAR",
    *(f"{kind}{area}" for area in "1234" for kind in ("CM", "CF", "CABOM", "CABOF")),
)
# The hunt, bycatch and Canada's catch. The program holds the last four, and the
# surveys, in single precision.
GREENLAND_CATCHES = ("YEAR", "CM", "CF", "CMBY", "CFBY", "CMCAN", "CFCAN")
SURVEYS = ("YEAR", "SIGHT", "CV")
_LAST_SURVEY_YEAR = 99  # counted from the start of management
_MOST_SURVEYS = 99  # that two columns can count


def read_catches(sheet: Sheet, columns: tuple[str, ...], values: Values) -> Table:
    """A row for each year from ICAT1 until management."""

    def inspect(index: int, row: dict[str, float]) -> None:
        _require_year(sheet, row["YEAR"], values["ICAT1"] + index, "ICAT1")

    skip_line(sheet, "catches")
    count = values["IYRMAN"] - values["ICAT1"]
    return read_table(sheet, columns, count, "years of catches", inspect=inspect)


def read_surveys(sheet: Sheet, layout: Layout, values: Values) -> Table:
    """One stock's. The gray whales' have a row for each year from ISUR1."""
    start = values["IYRMAN"]
    earliest = start - layout.longest_survey_past
    count = _read_count(sheet)

    def inspect(index: int, row: dict[str, float]) -> None:
        year = row["YEAR"]
        if layout.name == "gray":
            _require_year(sheet, year, values["ISUR1"] + index, "ISUR1")
        if not earliest <= year <= start + _LAST_SURVEY_YEAR:
            cause = f"there is no room for a survey in {year}"
            remedy = f"keep only surveys from {earliest} to {start - 1}, and count them"
            raise refusal_here(sheet, "YEAR", cause, remedy)
        if index == count - 1 and year >= values["IGSURV"]:
            cause = f"past surveys must end before IGSURV, {values['IGSURV']}"
            raise refusal_here(sheet, "YEAR", cause, f"set IGSURV to {year + 1}")

    return read_table(sheet, SURVEYS, count, "surveys", inspect=inspect)


def _require_year(sheet: Sheet, year: float, wanted: int, first: str) -> None:
    if year != wanted:
        cause = f"the row for {wanted} belongs here, and this is for {year}"
        remedy = f"give one row for each year from {first}, in order, below the heading"
        raise refusal_here(sheet, "YEAR", cause, remedy)


def _read_count(sheet: Sheet) -> int:
    """It stands on the third line, with two more between it and the rows."""
    for _ in range(3):
        skip_line(sheet, "surveys")
    line = sheet.lines[sheet.lines_read - 1]
    count = read_integer(line[:2])
    if count is None or count < 0 or leading_numbers(line)[:1] != [count]:
        cause = f"columns 1-2 must count the surveys, and hold {legible(line[:2])}"
        if count is not None and count >= 0:
            cause += f", but the line goes on with {legible(line[2:8])}"
        remedy = (
            "write the count in columns 1-2, with two lines between it and "
            "the table above, and two between it and its own rows"
        )
        raise refusal_here(sheet, "NSURV", cause, remedy)
    for _ in range(2):
        skip_line(sheet, "surveys")
        if len(leading_numbers(sheet.lines[sheet.lines_read - 1])) >= len(SURVEYS):
            cause = "this survey is skipped, as are both lines below the count"
            remedy = f"insert a blank line above line {sheet.lines_read}"
            raise refusal_here(sheet, "NSURV", cause, remedy)
    return count


def catches_text(catches: Table, surveys: tuple[Table, ...]) -> str:
    lines = [" ".join(catches.columns), *catches.text()]
    for table in surveys:
        if len(table) > _MOST_SURVEYS:
            raise InputError(f"there is room for only {_MOST_SURVEYS} past surveys")
        lines += ["", "", f"{len(table):<2} rows of surveys", "", " ".join(SURVEYS)]
        lines += table.text()
    return "\n".join([*lines, ""])

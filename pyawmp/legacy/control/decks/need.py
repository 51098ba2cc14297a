"""NEED.CSV, which has West Greenland's need in each year under four envelopes."""

from pyawmp.legacy.shared.free_format import Table, read_table, skip_line
from pyawmp.legacy.shared.sheet import Sheet, Values

NEED_FILE = "NEED.CSV"
NEED = ("YEAR", "NEED1", "NEED2", "NEED3", "NEED4")
HEADINGS = 3
SPARE_YEARS = 11


def read_need(sheet: Sheet, values: Values) -> Table:
    """The first row is for the first year of management, whatever year it bears."""
    for _ in range(HEADINGS):
        skip_line(sheet, "years of need")
    return read_table(sheet, NEED, values["NYEAR"] + SPARE_YEARS, "years of need")


def need_text(need: Table) -> str:
    headings = ["Strikes needed in each year", "NEEDI picks a column", ",".join(NEED)]
    return "\n".join([*headings, *need.text(gap=","), ""])

"""copyna.dat, which describes the stocks and their surveys."""

from pyawmp.legacy.fin.deck import layout
from pyawmp.legacy.fin.deck.rows import (
    row_text,
    skip_lines,
    take_counted,
    take_list,
    take_row,
    text_of,
)
from pyawmp.legacy.shared.free_format import read_table
from pyawmp.legacy.shared.refusals import refusal_of
from pyawmp.legacy.shared.settings import Setting, take, written
from pyawmp.legacy.shared.sheet import Sheet, Values

CASE_WIDTH = 9
DESCRIPTION_WIDTH = 50
MOST_FACTORS = 10
TAG_PARAMETERS = 3


def read_main_file(sheet: Sheet) -> None:
    """Fill the sheet's values. `MIXING` has each stock's rows, and their lines."""
    skip_lines(sheet, 2, "settings")
    title = sheet.lines[0]
    sheet.values["REF"] = title[:CASE_WIDTH].rstrip()
    sheet.values["DESC"] = title[CASE_WIDTH + 1 :][:DESCRIPTION_WIDTH].rstrip()
    sheet.line_of["REF"] = 1

    _read_by_column(sheet)
    _read_catch_options(sheet)
    _read_survey_options(sheet)
    _read_first_guesses(sheet)
    _read_mixing(sheet)


def _read_by_column(sheet: Sheet) -> None:
    count, *_ = layout.before_added_cvs(0)
    take(sheet, count)
    for setting in layout.before_added_cvs(sheet.values["NSTK"])[1:]:
        take(sheet, setting)
    for place, setting in enumerate(layout.ADDED_CVS):
        take(sheet, setting, same_line=place > 0)
    for setting in layout.AFTER_ADDED_CVS:
        take(sheet, setting)


def _read_catch_options(sheet: Sheet) -> None:
    skip_lines(sheet, 2, "letter of the catch series")
    sheet.values["CTYPE"] = sheet.lines[sheet.lines_read - 1][:1]
    sheet.line_of["CTYPE"] = sheet.lines_read
    if not sheet.values["CTYPE"].isalnum():
        cause = "column 1 does not name a series of catches"
        raise refusal_of(sheet, "CTYPE", cause, "write its letter there, such as B")

    take(sheet, layout.CATCH_COLUMNS)
    for number in take_list(sheet, "NREG", sheet.values["NCOL"], is_whole=True):
        if not 0 <= number <= len(layout.SUB_AREAS):
            cause = f"there is no sub-area {number}"
            remedy = "give each column a sub-area from 1 to 7, or 0 to leave it out"
            raise refusal_of(sheet, "NREG", cause, remedy)
    skip_lines(sheet, 2, "line for CMULT")
    take(sheet, layout.CATCH_FACTOR)
    take(sheet, layout.PRO_RATED)


def _read_survey_options(sheet: Sheet) -> None:
    take_row(sheet, ("EGWIP", "EGWIV"))
    take_row(sheet, ("ICBYA1", "ICBYA2"), whole=("ICBYA1", "ICBYA2"))
    take_row(sheet, ("TAGEXC1",))
    take_row(sheet, ("DISPB",))
    skip_lines(sheet, 2, "line for SRATIO")
    take_list(sheet, "SRATIO", len(layout.SUB_AREAS))
    take_list(sheet, "VRATIO", len(layout.SUB_AREAS))


def _read_first_guesses(sheet: Sheet) -> None:
    stocks = sheet.values["NSTK"]
    take_row(sheet, ("OPTPSI",), whole=("OPTPSI",))
    sheet.values["GAMMA"] = take_counted(sheet, ("NGAMMA",), MOST_FACTORS)
    sheet.values["DELTA"] = take_counted(sheet, ("NDELTA",), stocks - 1)
    take_list(sheet, "PSI", TAG_PARAMETERS)
    take_list(sheet, "KMAT", stocks)
    take_list(sheet, "INITDEP", stocks)
    take_list(sheet, "OPTDSP", stocks, is_whole=True)
    take_list(sheet, "AVDISP", stocks)


def _read_mixing(sheet: Sheet) -> None:
    counts = take_list(sheet, "NMIX", sheet.values["NSTK"], is_whole=True)
    if not set(counts) <= {1, 2}:
        cause = "each stock has one or two rows of mixing"
        raise refusal_of(sheet, "NMIX", cause, "write 1 or 2 for each")

    skip_lines(sheet, 4, "mixing matrices")
    grounds = range(1, sheet.values["NSUBA"] + 1)
    factors = [f"factor {number}" for number in grounds]
    columns = ["stock", "matrix", *(f"weight {number}" for number in grounds), *factors]
    whole = ("stock", "matrix", *factors)
    sheet.values["MIXING"] = [
        read_table(sheet, columns, count, "rows of mixing", whole) for count in counts
    ]


def main_file_text(values: Values) -> str:
    lines = [f"{values['REF']:{CASE_WIDTH}} {values['DESC']}", ""]
    lines += [_line(each, values) for each in layout.before_added_cvs(values["NSTK"])]
    first, *others = layout.ADDED_CVS
    added = "".join(written(each, values[each.name]) for each in others)
    lines.append(_line(first, values) + added)
    lines += [_line(each, values) for each in layout.AFTER_ADDED_CVS]

    def pair(first: str, second: str, label: str) -> str:
        return row_text([values[first], values[second]], f"{first}, {second}: {label}")

    def leading(setting: Setting) -> str:
        text = written(setting, values[setting.name])
        return f"{text:43} = {setting.name}: {setting.label}"

    lines += [
        "",
        f"{values['CTYPE']:43} = CTYPE: the series of true catches",
        leading(layout.CATCH_COLUMNS),
        row_text(values["NREG"], "NREG: the sub-area of each"),
        *["", ""],
        leading(layout.CATCH_FACTOR),
        leading(layout.PRO_RATED),
        pair("EGWIP", "EGWIV", "mean and variance of EG's share"),
        pair("ICBYA1", "ICBYA2", "years of ages"),
        row_text([values["TAGEXC1"]], "TAGEXC1: 1 to fit only early tag returns"),
        row_text([values["DISPB"]], "DISPB: the greatest rate of dispersal"),
        *["", ""],
        row_text(values["SRATIO"], "SRATIO: the share that is surveyed"),
        row_text(values["VRATIO"], "VRATIO: its standard error"),
        "",
        row_text([values["OPTPSI"]], "OPTPSI: the reporting of tags"),
        row_text([values["NGAMMA"], *values["GAMMA"]], "NGAMMA, and first guesses"),
        row_text([values["NDELTA"], *values["DELTA"]], "NDELTA, and first guesses"),
        row_text(values["PSI"], "first guesses for tags"),
        row_text(values["KMAT"], "first guesses of pristine mature females"),
        row_text(values["INITDEP"], "first guesses of depletion at the start"),
        row_text(values["OPTDSP"], "OPTDSP: 1 if dispersal to the next is fitted"),
        row_text(values["AVDISP"], "AVDISP: its rate, if not"),
        row_text(values["NMIX"], "NMIX: rows of mixing for each stock"),
        *["", "", ""],
        "Stock, matrix, weights by sub-area, and the factor on each (0 for none)",
    ]
    lines += [row_text(row) for table in values["MIXING"] for row in table.rows]
    return text_of(lines)


def _line(setting: Setting, values: Values) -> str:
    name = "CVADD" if setting.alias == "CVADD" else setting.name
    label = f"{setting.label:36}{name}".ljust(setting.columns[0] - 1)
    return label + written(setting, values[setting.name])

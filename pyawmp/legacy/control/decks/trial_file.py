"""COPY.DAT, which names a trial and holds its settings and priors."""

from collections.abc import Mapping

from pyawmp.errors import InputError
from pyawmp.legacy.control.decks import priors
from pyawmp.legacy.control.decks.layout import PRIORS_HEADING, Layout
from pyawmp.legacy.control.decks.priors import Prior
from pyawmp.legacy.shared.free_format import skip_line
from pyawmp.legacy.shared.refusals import refusal_of
from pyawmp.legacy.shared.settings import take, written
from pyawmp.legacy.shared.sheet import Sheet, Values

CASE_COLUMNS = slice(36, 46)
NAME_COLUMNS = slice(45, 57)
FILE_NAMES = {"FILNAM": "File of draws", "MATNAM": "File of data to condition on"}
_LABEL_WIDTH = 37


def read_trial(sheet: Sheet, layout: Layout) -> dict[str, Prior]:
    """Fill the sheet's values, and give the priors."""
    _take_text(sheet, "CASE", CASE_COLUMNS)
    _take_text(sheet, "TITLE", slice(layout.title_width))
    skip_line(sheet, "names of the files")
    for name in FILE_NAMES:
        _take_text(sheet, name, NAME_COLUMNS)
    for setting in layout.settings:
        take(sheet, setting)
    return priors.read_priors(sheet, layout)


def _take_text(sheet: Sheet, name: str, columns: slice) -> None:
    skip_line(sheet, f"line for {name}")
    sheet.line_of[name] = sheet.lines_read
    sheet.values[name] = sheet.lines[sheet.lines_read - 1][columns].rstrip()


def named_file(sheet: Sheet, option: str) -> str:
    """The name of the file of draws, or of data."""
    name: str = sheet.values[option]
    if not is_file_name(name):
        cause = f"columns 46-57 hold {name!r}, which names no file beside the deck"
        remedy = "start the file's name in column 46, without a folder"
        raise refusal_of(sheet, option, cause, remedy)
    return name


def is_file_name(name: str) -> bool:
    is_plain = name.isprintable() and not set(name) & set("/\\:")
    return is_plain and name == name.strip() and bool(name.strip("."))


def catch_file_name(case: str) -> str:
    """The case's first letter picks the catches."""
    return f"CATCH{case[:1]}.DAT"


def trial_text(layout: Layout, values: Values, prior_of: Mapping[str, Prior]) -> str:
    lines = [
        "F2TST 9 trial".ljust(CASE_COLUMNS.start - 6) + "CASE  ",
        _text(values, "TITLE", layout.title_width),
        "",
    ]
    lines[0] += _text(values, "CASE", CASE_COLUMNS.stop - CASE_COLUMNS.start)
    for name, label in FILE_NAMES.items():
        start = (label.ljust(_LABEL_WIDTH) + name).ljust(NAME_COLUMNS.start)
        lines.append(start + _text(values, name, NAME_COLUMNS.stop - len(start)))
    for setting in layout.settings:
        if setting.skipped_before is not None:
            lines.append(setting.skipped_before)
        start = setting.label.ljust(_LABEL_WIDTH) + setting.name
        value = written(setting, values[setting.name])
        lines.append(start.ljust(setting.columns[0] - 1) + value)
    if layout.has_priors_heading_apart:
        lines.append(PRIORS_HEADING)
    for place in priors.places_in(layout, values):
        lines += priors.prior_lines(place, prior_of[place.name], layout)
    return "".join(line.rstrip() + "\n" for line in lines)


def _text(values: Values, name: str, width: int) -> str:
    text: str = values[name]
    if len(text) > width or not text.isprintable():
        raise InputError(f"{name} must be a line of at most {width} characters")
    if name != "TITLE" and not (text.isascii() and is_file_name(text)):
        raise InputError(f"{name} must be a plain name, not {text!r}")
    return text

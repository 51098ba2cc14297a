"""MANAGE.DAT, which picks the hunt and says whether to condition."""

from pyawmp.errors import InputError
from pyawmp.legacy.control.decks.layout import Layout
from pyawmp.legacy.shared.free_format import skip_line
from pyawmp.legacy.shared.refusals import refusal_of
from pyawmp.legacy.shared.settings import take, written
from pyawmp.legacy.shared.sheet import Sheet, Values


def read_management(sheet: Sheet, layout: Layout) -> None:
    """Fill the sheet's values. `MANAGE` is the hunt's letter, or a blank."""
    skip_line(sheet, "hunt's letter")
    hunt = sheet.lines[0][:1] or " "
    sheet.values["MANAGE"] = hunt
    sheet.line_of["MANAGE"] = 1
    for setting in layout.management:
        take(sheet, setting)
    if hunt not in layout.hunts and not sheet.values["DOCON"]:
        cause = f"column 1 holds {hunt!r}, which is not a hunt"
        remedy = f"write one of these there: {_choices(layout)}"
        if hunt.upper() in layout.hunts:
            remedy = f"write {hunt.upper()} in column 1"
        raise refusal_of(sheet, "MANAGE", cause, remedy)


def _choices(layout: Layout) -> str:
    return ", ".join(
        f"{letter.strip() or 'a blank'} for {meaning}"
        for letter, meaning in layout.hunts.items()
    )


def management_text(layout: Layout, values: Values) -> str:
    hunt = values["MANAGE"]
    if hunt not in layout.hunts:
        raise InputError(f"the hunt cannot be {hunt!r}; give {_choices(layout)}")
    lines = [f"{hunt}     MANAGE: {_choices(layout)}"]
    for setting in layout.management:
        value = written(setting, values[setting.name])
        lines.append(f"{value:6}{setting.name}: {setting.label}")
    # The gray whale program passes over a sixth line.
    return "\n".join([*lines, "      End", ""])

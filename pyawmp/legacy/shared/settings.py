"""Values that a program reads by line and column."""

import math
from dataclasses import dataclass

import numpy as np

from pyawmp.errors import InputError
from pyawmp.legacy.shared.refusals import refusal
from pyawmp.legacy.shared.sheet import Field, Sheet, Values

Range = tuple[float, float]

ANY = (-math.inf, math.inf)
NOT_NEGATIVE = (0, math.inf)
SHARE = (0, 1)
SWITCH = (0, 1)


@dataclass(frozen=True)
class Setting(Field):
    """A line of a deck.

    Attributes
    ----------
    alias
        Its label in the IWC's decks, where two lines may have the same one.
    hint
        A pattern for the words that tell it from the other line with that label.
    sensible
        The values that mean something. The program runs on others too.
    """

    alias: str
    hint: str
    sensible: Range


def _always(values: Values) -> bool:
    return True


def whole(
    name: str,
    label: str,
    bounds: Range = ANY,
    *,
    columns: tuple[int, int] = (45, 48),
    alias: str = "",
    hint: str = "",
    sensible: Range = ANY,
    after: str | None = None,
) -> Setting:
    field = (name, label, "", columns, None, bounds, _always, after)
    return Setting(*field, alias or name, hint, sensible)


def real(
    name: str,
    label: str,
    sensible: Range = NOT_NEGATIVE,
    *,
    form: tuple[int, int] = (9, 2),
    start: int = 46,
    alias: str = "",
    hint: str = "",
    after: str | None = None,
) -> Setting:
    """`form` is the width, and the decimals implied where there is no point."""
    width, decimals = form
    columns = (start, start + width - 1)
    field = (name, label, "", columns, decimals, ANY, _always, after)
    return Setting(*field, alias or name, hint, sensible)


def take(sheet: Sheet, setting: Setting, same_line: bool = False) -> None:
    """Read the next value. An error has a remedy."""
    name = setting.name
    try:
        sheet.take(setting, same_line)
    except InputError as error:
        cause = str(error).removeprefix(f"{sheet.place(name)}: ")
        line = sheet.line_of.get(name, max(len(sheet.lines), 1))
        remedy = f"write {name} within {setting.span}"
        if name in sheet.values:
            remedy = f"set {name} to a value {in_words(setting.bounds)}"
        elif name not in sheet.line_of:
            remedy = f"add the lines from {name} on"
        raise refusal(sheet.path, line, name, cause, remedy) from None


def in_words(span: Range) -> str:
    least, most = span
    return f"of at least {least}" if most == math.inf else f"from {least} to {most}"


def written(setting: Setting, value: float) -> str:
    """The text that fills a setting's columns and reads back as exactly this value."""
    first, last = setting.columns
    width = last - first + 1
    texts = []
    if math.isfinite(value) and setting.implied_decimals is None:
        texts = [str(int(value)).rjust(width)] if value == int(value) else []
    elif math.isfinite(value):
        plain = np.format_float_positional(float(value), trim="0")
        bare = plain.removesuffix("0")
        if abs(value) < 1 and value:
            bare = bare.replace("0.", ".", 1)
        texts = [plain, bare, np.format_float_scientific(float(value), exp_digits=1)]
        if setting.implied_decimals == 0:
            texts.append(bare.removesuffix("."))
    for text in texts:
        if len(text) <= width:
            return text.ljust(width)
    raise InputError(
        f"{setting.name} = {value} cannot be written exactly in {setting.span}; "
        "round it"
    )

"""The priors with which COPY.DAT ends."""

import math
from collections.abc import Mapping
from typing import NamedTuple

from pyawmp.errors import InputError
from pyawmp.legacy.control.decks.layout import Layout, PriorPlace
from pyawmp.legacy.shared.free_format import skip_line
from pyawmp.legacy.shared.refusals import refusal_of
from pyawmp.legacy.shared.settings import ANY, Setting, real, take, written
from pyawmp.legacy.shared.sheet import Sheet, Values

KIND_COLUMN = 46
_FARTHEST_DEVIATE = 6
_ENDS = ("minimum", "maximum")
_MOMENTS = ("mean", "standard deviation")
# By first letter: the name, and what each of the lines below it holds.
DISTRIBUTIONS = {
    "U": ("UNIFORM", _ENDS),
    "L": ("LOGUNIFORM", _ENDS),
    "D": ("DISCRETE", _ENDS),
    "B": ("BETA", ("first shape", "second shape")),
    "N": ("NORMAL", _MOMENTS + _ENDS),
    "I": ("INTEGER NORMAL", _MOMENTS + _ENDS),
    "G": ("GAMMA", (*_MOMENTS, "offset")),
}


class Prior(NamedTuple):
    """`kind` is a key of `DISTRIBUTIONS`, which says what the parameters are."""

    kind: str
    parameters: tuple[float, ...]

    @property
    def support(self) -> tuple[float, float]:
        """The least and greatest values that can be drawn."""
        if self.kind == "B":
            return 0, 1
        if self.kind == "G":
            return self.parameters[2], math.inf
        ends = self.parameters[-2:]
        return min(ends), max(ends)


def places_in(layout: Layout, values: Values) -> list[PriorPlace]:
    """The priors that a deck with these values has."""
    return [each for each in layout.priors if not each.needs or values.get(each.needs)]


def heading_name(name: str) -> str:
    """What a prior's first line is called in messages."""
    return f"the prior of {name}"


def parameter_settings(name: str, kind: str) -> list[Setting]:
    roles = DISTRIBUTIONS[kind][1]
    return [real(f"the {role} of {name}", role, ANY, form=(10, 0)) for role in roles]


def read_priors(sheet: Sheet, layout: Layout) -> dict[str, Prior]:
    if layout.has_priors_heading_apart:
        skip_line(sheet, "priors")
    return {
        place.name: _read_prior(sheet, layout, place.name)
        for place in places_in(layout, sheet.values)
    }


def _read_prior(sheet: Sheet, layout: Layout, name: str) -> Prior:
    heading = heading_name(name)
    skip_line(sheet, f"prior of {name}")
    sheet.line_of[heading] = sheet.lines_read
    kind = sheet.lines[sheet.lines_read - 1][KIND_COLUMN - 1 : KIND_COLUMN].upper()
    if kind not in list(layout.distributions):
        names = ", ".join(DISTRIBUTIONS[each][0] for each in layout.distributions)
        cause = f"column {KIND_COLUMN} holds {kind!r}, which starts none of {names}"
        remedy = f"start the distribution's name in column {KIND_COLUMN}"
        raise refusal_of(sheet, heading, cause, remedy)
    sheet.values[heading] = kind
    settings = parameter_settings(name, kind)
    for setting in settings:
        take(sheet, setting)
    return Prior(kind, tuple(sheet.values[each.name] for each in settings))


def require_drawable(sheet: Sheet, priors: Mapping[str, Prior]) -> None:
    """Refuse a prior from which conditioning would draw for ever, or draw NaN."""
    for name, prior in priors.items():
        if needed := _needed_to_draw(name, prior):
            cause = f"nothing can be drawn from it: it needs {needed}"
            raise refusal_of(sheet, heading_name(name), cause, f"give it {needed}")


def _needed_to_draw(name: str, prior: Prior) -> str | None:
    first, second = prior.parameters[:2]
    least, most = prior.support
    if name in ("JUVS", "ADULTS") and (most <= 0 or least >= 1):
        return "values between 0 and 1"
    if prior.kind in "LBG" and min(first, second) <= 0:
        return "its first two values above 0"
    # West Greenland's target takes only its mean and standard deviation from here.
    if prior.kind in "NI" and name != "TARGET":
        least, most = prior.parameters[2:]
        reach = _FARTHEST_DEVIATE * abs(second)
        is_empty = least >= most if prior.kind == "N" else least > most
        if is_empty or first + reach < least or first - reach > most:
            return "a range within reach of its mean"
    return None


def prior_lines(place: PriorPlace, prior: Prior, layout: Layout) -> list[str]:
    is_known = prior.kind in list(layout.distributions)
    if not is_known or len(prior.parameters) != len(DISTRIBUTIONS[prior.kind][1]):
        raise InputError(f"{heading_name(place.name)} cannot be {prior}")
    width = KIND_COLUMN - 1
    heading = f"Prior of {place.name}: {place.label}"
    lines = [heading.ljust(width) + DISTRIBUTIONS[prior.kind][0]]
    settings = parameter_settings(place.name, prior.kind)
    for setting, value in zip(settings, prior.parameters, strict=True):
        lines.append(f"  {setting.label}".ljust(width) + written(setting, value))
    return lines

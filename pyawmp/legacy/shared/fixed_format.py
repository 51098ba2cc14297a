"""Fortran's fixed-column numbers, read and written as gfortran does."""

import math
import re
from collections.abc import Iterable

_UNNUMBERED = {math.inf: "Infinity", -math.inf: "-Infinity"}
_REAL = re.compile(r"([+-]?)(\d*)(\.\d*)?(?:[EeDdQq]([+-]?\d+)|([+-]\d+))?", re.ASCII)


def read_integer(field: str) -> int | None:
    """None if it is unreadable.

    Blanks are dropped, an empty field is 0, and a comma ends the field.
    """
    text = _significant(field)
    return int(text or 0) if re.fullmatch(r"([+-]?\d+)?", text, re.ASCII) else None


def read_real(field: str, implied_decimals: int) -> float | None:
    """Without a decimal point, the last `implied_decimals` digits are decimals."""
    match = _REAL.fullmatch(_significant(field))
    if not match:
        return None
    sign, whole, fraction, exponent, bare_exponent = match.groups()
    power = int(exponent or bare_exponent or 0) - (0 if fraction else implied_decimals)
    value = float(f"{sign}0{whole}{fraction or ''}e{power}")
    return value if math.isfinite(value) else None


def _significant(field: str) -> str:
    return field.partition(",")[0].replace(" ", "")


def real(value: float, width: int, decimals: int) -> str:
    """Fw.d: asterisks if the value does not fit."""
    text = f"{value:.{decimals}f}"
    if not math.isfinite(value):
        text = _UNNUMBERED.get(value, "NaN")
    if len(text) > width:
        text = re.sub(r"^(-?)0\.", r"\1.", text)
    return text.rjust(width) if len(text) <= width else "*" * width


def reals(values: Iterable[float], width: int, decimals: int, gap: str = "") -> str:
    """A row of Fw.d, each followed by `gap`."""
    return "".join(real(value, width, decimals) + gap for value in values)

"""Fortran's fixed-column numbers, read and written as gfortran does."""

import math
import re

_UNNUMBERED = {math.inf: "Infinity", -math.inf: "-Infinity"}
_REAL = re.compile(r"([+-]?)(\d*)(\.\d*)?(?:[EeDdQq]([+-]?\d+)|([+-]\d+))?", re.ASCII)


def read_integer(field: str) -> int | None:
    """Blanks are dropped, an empty field is 0, and a comma ends the field. None if unreadable."""
    text = _significant(field)
    return int(text or 0) if re.fullmatch(r"([+-]?\d+)?", text, re.ASCII) else None


def read_real(field: str, implied_decimals: int) -> float | None:
    """Without a decimal point, the last `implied_decimals` digits are taken as decimals."""
    if not (match := _REAL.fullmatch(_significant(field))):
        return None
    sign, whole, fraction, exponent, bare_exponent = match.groups()
    power = int(exponent or bare_exponent or 0) - (0 if fraction else implied_decimals)
    value = float(f"{sign}0{whole}{fraction or ''}e{power}")
    return value if math.isfinite(value) else None


def _significant(field: str) -> str:
    return field.partition(",")[0].replace(" ", "")


def real(value: float, width: int, decimals: int) -> str:
    """Fw.d: asterisks if the value does not fit."""
    text = (
        f"{value:.{decimals}f}"
        if math.isfinite(value)
        else _UNNUMBERED.get(value, "NaN")
    )
    if len(text) > width:
        text = re.sub(r"^(-?)0\.", r"\1.", text)
    return text.rjust(width) if len(text) <= width else "*" * width

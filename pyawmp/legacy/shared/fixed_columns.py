"""Many fixed-column numbers at once, just as `fixed_format` treats each alone.

Text is held as character codes, by column and then by number, so that each step works
on one column of all the numbers.
"""

import numpy as np
from numpy.typing import NDArray

from pyawmp.kernels.types import Flags, Floats
from pyawmp.legacy.shared.fixed_format import real

Codes = NDArray[np.uint8]

_BLANK, _MINUS, _POINT, _ZERO = np.frombuffer(b" -.0", np.uint8)
_LINES_IN_CACHE = 256
_MOST_DIGITS = 9  # that are sure to fit in 32 bits
_NEAR_A_TIE = 0.5 - 1e-6  # allows for the rounding of a product of nine digits


def codes_of(text: str) -> Codes:
    """Any character outside ASCII becomes a question mark."""
    return np.frombuffer(text.encode("ascii", "replace"), np.uint8)


def columns_of(text: str, width: int) -> Codes:
    """Lines of one width, with nothing between them, by column and line."""
    lines = codes_of(text).reshape(-1, width)
    columns = np.empty(lines.shape[::-1], np.uint8)
    for first in range(0, len(lines), _LINES_IN_CACHE):
        some = slice(first, first + _LINES_IN_CACHE)
        columns[:, some] = lines[some].T
    return columns


def print_reals(values: Floats, width: int, decimals: int) -> Codes:
    """Fw.d of a list of values, with the shape (width, values)."""
    is_negative = np.signbit(values)
    digits = width - bool(decimals)
    with np.errstate(over="ignore", invalid="ignore"):
        scaled = np.abs(values) * 10.0**decimals
        rounded = np.rint(scaled)
        is_plain = np.abs(scaled - rounded) < _NEAR_A_TIE
    # Each needs room for a digit before the point, and for any sign.
    is_plain &= rounded < 10.0 ** min(digits, _MOST_DIGITS)
    has_room_for_sign = (rounded < 10.0 ** (digits - 1)) & (digits > decimals + 1)
    is_plain &= has_room_for_sign | ~is_negative
    is_plain &= digits > decimals

    codes = np.full((width, len(values)), _BLANK)
    if is_plain.any():
        units = np.where(is_plain, rounded, 0).astype(np.uint32)
        _print_digits(codes, units, is_negative, decimals)
    if not is_plain.all():
        # Told apart by their bits, as 0 and -0 are equal but print differently.
        bits, which = np.unique(values[~is_plain].view(np.int64), return_inverse=True)
        text = "".join(real(odd, width, decimals) for odd in bits.view(float).tolist())
        codes[:, ~is_plain] = codes_of(text).reshape(-1, width)[which].T
    return codes


def rows_of_reals(table: Floats, width: int, decimals: int) -> list[str]:
    """A line of Fw.d for each row."""
    codes = print_reals(table.astype(float).ravel(), width, decimals)
    text = codes.T.tobytes().decode("ascii")
    length = width * table.shape[1]
    return [text[row * length : (row + 1) * length] for row in range(len(table))]


def _print_digits(
    codes: Codes, units: NDArray[np.uint32], lacks_sign: Flags, decimals: int
) -> None:
    """From the right, into blank columns. `units` counts in the last decimal place."""
    columns = list(codes[::-1])
    if decimals:
        columns.pop(decimals)[:] = _POINT
    for place, column in enumerate(columns):
        tens = units // 10
        column[:] = units - 10 * tens
        column += _ZERO
        if place > decimals:
            is_spent = units == 0
            column[is_spent] = _BLANK
            column[is_spent & lacks_sign] = _MINUS
            lacks_sign = lacks_sign & ~is_spent
            if is_spent.all():
                break
        units = tens


def scan_reals(codes: Codes, decimals: int) -> tuple[Floats, Flags]:
    """The values in these columns, and which are plain. The others' values are void.

    A plain number is blanks, any minus sign, and digits to the last column, with a
    point before the last `decimals` of them.
    """
    whole = len(codes) - decimals - bool(decimals)  # columns before the point
    digits = codes - _ZERO
    is_digit = digits < 10
    is_blank = codes[:whole] == _BLANK
    is_minus = codes[:whole] == _MINUS
    leads = is_blank | is_minus
    leads[1:] &= is_blank[:-1]
    is_plain = np.all(is_digit[:whole] | leads, axis=0)
    is_plain &= np.all(is_digit[-max(decimals, 1) :], axis=0)
    if decimals:
        is_plain &= codes[whole] == _POINT

    digits *= is_digit
    units = np.zeros(codes.shape[1])
    for column, column_digits in enumerate(digits):
        if column != whole:
            units *= 10
            units += column_digits
    # Both numbers are exact, so their ratio is the nearest to what is written.
    values = units / 10.0**decimals
    return np.negative(values, out=values, where=is_minus.any(axis=0)), is_plain

"""Whole columns of numbers, against the same numbers taken one at a time."""

import math

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from pyawmp.legacy.control.output_lines import Number
from pyawmp.legacy.shared.fixed_columns import columns_of, rows_of_reals
from pyawmp.legacy.shared.fixed_format import real

WIDTHS = st.integers(1, 14)
DECIMALS = st.integers(0, 6)


def values_near_edges(decimals):
    """Ties, and the points at which a number needs another column."""
    whole = st.integers(-(10**10), 10**10) | st.integers(-20, 20)
    nines = st.builds(lambda power: 10**power - 1, st.integers(0, 11))
    ties = st.builds(lambda units: (units + 0.5) / 10**decimals, whole | nines)
    beside = st.builds(math.nextafter, ties, st.sampled_from([-math.inf, math.inf]))
    eighths = st.builds(lambda count: count / 8, whole)
    either = ties | beside | eighths | st.floats() | st.floats(-1000, 1000)
    return st.lists(either | either.map(lambda value: -value), max_size=20)


@given(st.data(), WIDTHS, DECIMALS)
def test_a_column_is_printed_as_each_number_is(data, width, decimals):
    values = data.draw(values_near_edges(decimals))
    column = np.array(values, dtype=float)
    wanted = [real(value, width, decimals) for value in values]
    assert rows_of_reals(column[:, None], width, decimals) == wanted
    number = Number("any", width, decimals)
    printed = number.write_all(column).T.tobytes().decode()
    assert printed == "".join(map(number.write, values))


def test_ties_signs_and_overflow():
    row = [0.125, 0.375, 2.675, -0.001, -0.5, 9.996, -9.9, math.nan]
    assert rows_of_reals(np.array([row]), 4, 2) == ["0.120.382.67-.00-.50******** NaN"]


@given(st.data(), st.integers(2, 12), st.integers(0, 5))
def test_a_column_is_read_as_each_number_is(data, width, decimals):
    number = Number("any", width + decimals, decimals)
    cells = [number.write(value) for value in data.draw(values_near_edges(decimals))]
    if cells and data.draw(st.booleans()):
        place = data.draw(st.integers(0, number.width - 1))
        slip = data.draw(st.sampled_from(" -+.07*/:eé"))
        cells[0] = cells[0][:place] + slip + cells[0][place + 1 :]
    wanted = [number.read(cell) for cell in cells]
    values = number.read_all(columns_of("".join(cells), number.width))
    if None in wanted:
        assert values is None
    else:
        assert list(map(repr, values.tolist())) == list(map(repr, wanted))

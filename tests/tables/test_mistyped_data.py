"""Data that are probably mistyped are warned of, and real series are not."""

import numpy as np
import pandas as pd
import pytest
from table_support import saved

import pyawmp
from pyawmp import DataWarning, History, InputError

CATCHES = {1990: 1250}
SURVEYS = {2005: (9000, 0.2), 2015: (9500, 0.2)}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (({1790: 5, 1990: 5}, SURVEYS), "200 years from 1790 to 1990"),
        ((CATCHES, {2005: (9000, 20)}), "CV of 20 in 2005.*percentage"),
        (
            (CATCHES, {2010: (9200, 0.1), 2015: (950, 0.1)}),
            "950 in 2015 is 16 standard errors",
        ),
        ((CATCHES, {2005: (9000, 0.3), 2015: (95000, 0.3)}), "95,000 in 2015"),
        (({2006: 40}, {2005: (9.0, 0.2)}), "in thousands"),
        ((CATCHES, SURVEYS, np.diag([1800**2, 1900**2])), "not of their logs"),
        ((CATCHES, SURVEYS, np.diag([0.2, 0.2])), "another scale"),
    ],
)
def test_a_history_warns_from_the_users_own_line(arguments, message):
    with pytest.warns(DataWarning, match=message) as warned:
        History(*arguments)
    assert warned[0].filename == __file__


def test_a_fall_that_the_catch_explains_is_no_typo():
    assert History({2011: 8000}, {2010: (9200, 0.1), 2015: (950, 0.1)}).surveys


@pytest.mark.parametrize(
    ("surveys", "year", "message"),
    [({2105: (5500, 0.2)}, 2016, "2105 are left out"), ({}, 2216, "end in 2015")],
)
def test_a_year_far_from_the_limits_is_warned_of(surveys, year, message):
    history = History(CATCHES, SURVEYS | surveys)
    with pytest.warns(DataWarning, match=message):
        pyawmp.procedure("pbr").limit(history, year)


def test_two_digit_years_are_refused(tmp_path):
    catches = saved(tmp_path, "year,catch\n60,400\n99,25")
    with pytest.raises(InputError, match=r"table\.csv.*from 99 to 1968"):
        pyawmp.read_history(catches, "example:gray_surveys_2004")


def test_pandas_labels_are_followed_or_refused():
    surveys = {2005: (9000, None), 2015: (9500, None)}
    backwards = pd.DataFrame(np.diag([0.09, 0.04]), [2015, 2005], [2015, 2005])
    assert History({}, surveys, backwards).log_covariance.diagonal().tolist() == [
        0.04,
        0.09,
    ]
    with pytest.raises(InputError, match="other years"):
        History({}, surveys, backwards.rename({2015: 2016}))
    with pytest.raises(InputError, match="1990 is repeated"):
        History(pd.Series([1, 2], [1990, 1990]), SURVEYS)


@pytest.mark.parametrize(
    ("catches", "surveys"),
    [
        ("gray_catches", "gray_surveys_2004"),
        ("gray_catches", "gray_surveys_laake"),
        ("bcb_bowhead_catches", "bcb_bowhead_surveys"),
        ("bcb_bowhead_catches", "wg_bowhead_surveys"),
    ],
)
def test_the_example_series_give_no_warning(recwarn, catches, surveys):
    history = pyawmp.read_history(f"example:{catches}", f"example:{surveys}")
    pyawmp.procedure("pbr").limit(history, 2007)
    assert not recwarn

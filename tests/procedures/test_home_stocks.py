"""A procedure that was tuned for one stock says so on another."""

import warnings

import pytest

import pyawmp


def warnings_of(trial, procedure):
    with warnings.catch_warnings(record=True, action="always") as caught:
        pyawmp.run(trial, procedure, replicates=2, years=6)
    return [str(each.message) for each in caught if "tuned for" in str(each.message)]


@pytest.mark.parametrize(
    ("trial", "procedure", "home"),
    [
        ("BE01", "gup", "gray whales"),
        ("BE01", "jb", "gray whales"),
        ("T1-D1", "akf", "gray whales"),
        ("GE01", "akf-bowhead", "bowheads"),
    ],
)
def test_another_stock_is_warned_of_once(trial, procedure, home):
    (message,) = warnings_of(trial, procedure)
    assert home in message


@pytest.mark.parametrize(
    ("trial", "procedure"),
    [("GE01", "gup"), ("BE09", "akf-bowhead"), ("BE01", "akf:start_year=1848")],
)
def test_its_own_stock_or_a_retuning_is_not(trial, procedure):
    assert warnings_of(trial, procedure) == []


def test_one_limit_is_warned_of_too():
    history = pyawmp.History({2010: 5}, {2012: (900, 0.3)})
    with pytest.warns(UserWarning, match="tuned for eastern North Pacific"):
        pyawmp.procedure("gup").limit(history, 2015, need=10)

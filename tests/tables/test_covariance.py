"""Covariances, with and without labels."""

import pandas as pd
import pytest
from table_support import saved

from pyawmp import DataWarning, InputError, read_history

MATRIX = [[0.04, 0.01], [0.01, 0.09]]
SURVEYS = "year,estimate,cv\n1998,9000,0.2\n2001,9500,0.3\n"


def covariance_in(folder, table, surveys=SURVEYS):
    table = saved(folder, table, name="matrix.csv") if isinstance(table, str) else table
    history = read_history("example:gray_catches", saved(folder, surveys), table)
    return history.log_covariance.tolist()


@pytest.mark.parametrize(
    "table",
    [
        "0.04,0.01\n0.01,0.09",
        "0.04\n0.01 0.09",
        "0.04,0.01\n,0.09",
        "0.04,NA\n0.01,0.09",
        "Covariance of the 1998 and 2001 estimates\n0.04 0.01\n0.01 0.09",
        "Survey 2001,Survey 1998\n0.09,0.01\n0.01,0.04",
        "Log covariance\n0.04 0.01\n0.01 0.09",
        ";2001;1998\n2001;0,09;0,01\n1998;0,01;0,04",
        "year,1998,2001\n1998,0.04,\n2001,0.01,0.09",
        '"","V1","V2"\n"1",0.04,0.01\n"2",0.01,0.09',
        '"V1" "V2"\n"1" 0.04 0.01\n"2" 0.01 0.09',
        "     [,1] [,2]\n[1,] 0.04 0.01\n[2,] 0.01 0.09",
        "X2001,X1998\n0.09,0.01\n0.01,0.04",
        ",0,1\n0,0.04,0.01\n1,0.01,0.09",
        "2000/2001 1997/1998\n2000/2001 0.09 0.01\n1997/1998 0.01 0.04",
        ",1990,1998,2001\n1990,0.5,0,0\n1998,0,0.04,0.01\n2001,0,0.01,0.09",
        pd.DataFrame(MATRIX),
        pd.DataFrame([[0.09, 0.01], [0.01, 0.04]], [2001, 1998], [2001, 1998]),
    ],
)
def test_ways_of_saving_a_covariance(tmp_path, table):
    assert covariance_in(tmp_path, table) == MATRIX


def test_the_surveys_then_need_no_cvs(tmp_path):
    surveys = "year,estimate\n1998,9000\n2001,9500"
    assert covariance_in(tmp_path, "0.04\n0.01 0.09", surveys) == MATRIX


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("NA,0.01\n0.01,0.09", "cell A1.*'NA' is not a number"),
        ("0.04,0.1\n0.1,0.09", "positive definite"),
        ("3240000,855000\n855000,8122500", "cell A1.*not of their logs"),
        ("1,0.2\n0.2,1", "correlation"),
        (",1998,2002\n1998,0.04,0.01\n2002,0.01,0.09", "other years.*2001"),
        ("0.04,0,0\n0,0.09,0\n0,0,0.09", "3 rows, but there are 2 surveys"),
    ],
)
def test_what_is_no_such_covariance_is_refused(tmp_path, table, message):
    with pytest.raises(InputError, match=rf"matrix\.csv.*{message}"):
        covariance_in(tmp_path, table)


def test_a_diagonal_that_belies_the_cvs_is_warned_of(tmp_path):
    with pytest.warns(DataWarning, match="1998 a CV of 0.3.*other years"):
        covariance_in(tmp_path, "0.09,0.01\n0.01,0.04")


def test_unlabelled_rows_beside_surveys_out_of_order_are_warned_of(tmp_path):
    with pytest.warns(DataWarning, match="taken to be in year order"):
        covariance_in(
            tmp_path, "0.04\n0.01 0.09", "year,estimate\n2001,9500\n1998,9000"
        )

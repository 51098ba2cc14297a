"""`awmp limit`, and trials that name tables, say what was read."""

import json

import pytest

import pyawmp
from pyawmp import DataWarning, InputError
from pyawmp.trials.loading import to_toml

CATCHES = """\
Table 4
Stock,Year,Landed,Lost,Quota
West,1840,5,0,9
West,1990,30,2,40
West,1991,20,1,40
East,1991,7,0,9
West,2020,8,0,40
"""
SURVEYS = "Year,N,SE\n1993,8000,1600\n1997,NA,NA\n2001,9000,1800\n"
LIMIT = ("limit", "pbr", "--catches", "c.csv", "--surveys", "s.csv", "--year", 2003)
CHOICES = ("--where", "Stock=West", "--column", "catch=Landed+Lost")
TRIAL = """\
extends = "BE01"
[data]
catches = "c.csv"
surveys = "s.csv"
where = { Stock = "West" }
columns = { catch = ["Landed", "Lost"] }
"""


@pytest.fixture(autouse=True)
def files(tmp_path):
    for name, text in {"c.csv": CATCHES, "s.csv": SURVEYS, "t.toml": TRIAL}.items():
        (tmp_path / name).write_text(text)


def test_limit_shows_what_was_read(awmp):
    outcome = awmp(*LIMIT, *CHOICES)
    assert outcome.err == ""
    assert {
        "Catches from c.csv: 3 years, 1840 to 1991, total catch 58",
        "  year from 'Year', catch from 'Landed' + 'Lost'",
        "  left out line 1: a title",
        "  left out line 6: 'Stock' is 'East'",
        "  left out the column 'Quota': its heading is not that of a catch",
        "  left out 1 row (2020) as too late: only years before 2003 count",
        "Surveys from s.csv: 2 surveys, 1993 to 2001",
        "  year from 'Year', estimate from 'N', se from 'SE'",
        "  left out line 3: no estimate",
    } <= set(outcome.out.splitlines())


@pytest.mark.filterwarnings("always")
def test_json_carries_the_account_and_the_warnings(awmp):
    outcome = awmp(*LIMIT, *CHOICES[:2], "--json")
    document = json.loads(outcome.out)
    assert document["read"]["catches"]["total_catch"] == 55
    assert document["read"]["surveys"]["count"] == 2
    assert outcome.err == f"warning: {document['warnings'][0]}\n"
    assert "'Lost' is left out" in outcome.err


def test_a_choice_that_fits_no_table_is_refused(awmp):
    outcome = awmp(*LIMIT, *CHOICES, "--where", "Area=N")
    assert (outcome.status, "--where Area=N: no table" in outcome.err) == (2, True)


def test_a_trial_records_what_it_read_of_its_own_years(tmp_path):
    with pytest.warns(UserWarning, match="catches of (1840|2020)"):
        result = pyawmp.run(tmp_path / "t.toml", "zero", replicates=2, years=5)
    catches = result.provenance["trial_settings"]["data"]["read"]["catches"]
    assert (catches["source"], catches["count"], catches["total_catch"]) == (
        "c.csv",
        2,
        53,
    )
    assert [text[:12] for text in catches["out_of_range"]] == [
        "1 row (1840)",
        "1 row (2020)",
    ]


@pytest.mark.filterwarnings("ignore:.*are left out")
@pytest.mark.parametrize(
    "command",
    [
        ("run", "t.toml", "-p", "zero"),
        ("run", "t.toml", "-p", "zero", "-p", "need", "-p", "pbr", "-p", "interim"),
        (
            "tune",
            "t.toml",
            "-p",
            "constant",
            "--parameter",
            "catch",
            "--target",
            "average_catch.median=6",
        ),
    ],
)
def test_commands_show_what_a_trial_read(awmp, command):
    command = (*command, "--replicates", 2, "--years", 5)
    assert awmp(*command).out.count("Catches from c.csv: 2 years, 1990 to 1991") == 1
    assert '"total_catch": 53' in awmp(*command, "--json").out


def test_a_change_can_choose_among_the_files_rows(tmp_path):
    east = pyawmp.trial(tmp_path / "t.toml", data={"where": {"Stock": "East"}})
    assert east.data.catches == ((1991, 7),)


def test_rows_that_replace_a_table_end_its_account(tmp_path):
    trial = pyawmp.trial(tmp_path / "t.toml", data={"catches": [[1990, 4]]})
    assert list(trial.data.read) == ["surveys"]
    (tmp_path / "whole.toml").write_text(to_toml(trial))
    assert pyawmp.trial(tmp_path / "whole.toml") == trial


def test_choices_with_no_table_to_apply_to_are_refused():
    with pytest.raises(InputError, match="no table"):
        pyawmp.trial("GB01AA", data={"where": {"Stock": "West"}})


def test_a_trial_warns_of_mistyped_rows():
    surveys = [[1993, 8000, 0.1], [2001, 900, 0.1]]
    with pytest.warns(DataWarning, match="trial BE01: data: .*900 in 2001"):
        pyawmp.trial("BE01", data={"surveys": surveys})

"""`awmp info` explains settings, and what it prints can still be read back."""

import json
import tomllib

import pytest
from support import ROOT

import pyawmp
from pyawmp.procedures.registry import PROCEDURES

EXAMPLES = ROOT / "examples"


def on_one_line(text):
    return " ".join(text.replace("#", " ").split())


@pytest.mark.parametrize(
    "name",
    [
        "T1-D1",
        "GE01",
        "PCFG-GB01A",
        "BE01-two-stocks",
        "small-5a",
        EXAMPLES / "three_stocks.toml",
    ],
    ids=lambda name: getattr(name, "name", name),
)
def test_a_printed_trial_is_the_same_trial(awmp, tmp_path, name):
    (tmp_path / "printed.toml").write_text(awmp("info", name).out)
    assert pyawmp.trial("printed.toml") == pyawmp.trial(name)


def test_text_that_looks_like_toml_and_lists_of_tables_survive(awmp, tmp_path):
    notes = '[stock]\nmsyr = 1\n\n# """'
    stocks = pyawmp.trial(EXAMPLES / "three_stocks.toml").stock.stocks
    capacities = "".join(f"capacity.{name} = 5000\n" for name in stocks)
    draws = f"[[draws]]\n{capacities}selection.males.age = 4\n" * 2
    (tmp_path / "mine.toml").write_text(
        f"extends = '{EXAMPLES / 'three_stocks.toml'}'\nnotes = '''{notes}'''\n"
        f"replicates = 2\n[procedures.cla]\nslope = 4\n{draws}"
    )
    printed = awmp("info", "mine.toml").out
    (tmp_path / "printed.toml").write_text(printed)
    assert pyawmp.trial("printed.toml") == pyawmp.trial("mine.toml")
    assert printed.count("# draws[].capacity\n") == 1


def test_each_value_has_its_meaning_unit_and_range_above_it(awmp):
    printed = on_one_line(awmp("info", "T1-R1").out)
    assert (
        "Mature animals in year 0, over their number at K. A list has a value for "
        "each replicate. Unit: share of K. Range: a number that is above 0 and below 1"
    ) in printed
    assert "from 1 to 2000. Default: 100. years = 100" in printed
    assert "last_year is not set" in printed


def test_every_procedure_prints_as_toml(awmp):
    printed = {name: tomllib.loads(awmp("info", name).out) for name in PROCEDURES}
    assert printed["cla-alternative"]["slope"] == 4.7157
    assert printed["gup"]["akf"]["grid"] == "msyr_times_k"
    assert printed["rmp"]["rule"]["probability"] == 0.402


def test_a_rule_of_your_own_is_only_named(awmp, tmp_path):
    (tmp_path / "mine.py").write_text("def rule(history):\n    return 1\n")
    printed = awmp("info", "rmp:rule=mine.py:rule").out
    assert "# rule is a procedure of your own" in printed


def test_values_alone(awmp):
    assert awmp("info", "pbr", "--bare").out.splitlines()[2:4] == [
        "block_years = (not set)",
        "recovery_factor = 0.5",
    ]
    assert "#" not in awmp("info", "T1-D1", "--bare").out
    plain = json.loads(awmp("info", "T1-D1", "--json").out)
    assert pyawmp.trial(plain) == pyawmp.trial("T1-D1")


def keys(awmp, *arguments):
    described = json.loads(awmp("info", *arguments, "--json").out)["settings"]
    return [each["key"] for each in described]


def test_one_setting_or_table_is_explained_whether_set_or_not(awmp):
    change = "surveys.cv_change"
    assert keys(awmp, "T1-D1", "cv_change") == [
        change,
        f"{change}.year",
        f"{change}.cv",
    ]
    assert keys(awmp, "rmp", "slope") == ["rule.slope"]
    several = EXAMPLES / "three_stocks.toml"
    assert keys(awmp, several, "stock.stocks.west.msyr") == ["stock.stocks.NAME.msyr"]
    assert "second_stock.hunt.matching.most_lost" in keys(awmp, "GE01", "--all")
    printed = awmp("info", "T1-D1", "stock.curve").out
    assert printed.startswith('stock.curve (if stock.model = "delay-difference")\n')


def test_a_description_as_json(awmp):
    assert json.loads(awmp("info", "constant", "catch", "--json").out)["settings"] == [
        {
            "key": "catch",
            "meaning": "The limit in every year.",
            "unit": "animals a year",
            "range": "a number from 0 to 1e12",
            "is_required": False,
            "default": 5.0,
            "only_if": [],
        }
    ]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("cla", "slop"), "did you mean 'slope'"),
        (("cla", ""), "has no setting"),
        (("cla", "slope", "--bare"), "only one"),
        (("--all",), "name a trial"),
    ],
)
def test_bad_input_gets_one_line(awmp, arguments, cause):
    status, out, err = awmp("info", *arguments)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert cause in err

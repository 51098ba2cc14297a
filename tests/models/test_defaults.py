"""A trial file that leaves a setting out gets the standard value."""

import pytest

import pyawmp


def from_text(folder, text):
    path = folder / "least.toml"
    path.write_text(text)
    return pyawmp.trial(path)


@pytest.mark.parametrize(
    ("name", "stock"),
    [
        # These two spell out the IWC's standard deck, and Punt and Breiwick's table 1.
        ("T1-D1", 'model = "age-structured", msyr = 0.01, depletion = 0.99'),
        (
            "small-1a",
            'model = "individual", size = 300, depletion = 0.05, msyr = 0.025',
        ),
    ],
)
def test_the_defaults_are_the_base_case(tmp_path, name, stock):
    least = from_text(tmp_path, f"stock = {{{stock}}}")
    assert least.stock == pyawmp.trial(name).stock
    assert least.surveys == pyawmp.trial(name).surveys


LITE = """
stock = {model = "lite", start_year = 1990, msyr = 0.02}
data = {catches = [], surveys = [[1995, 1000, 0.2]]}
hunt = {first_year = 2000, need = 10}
surveys = {cv = 0.2}
"""


def test_an_aboriginal_trial_has_no_complications_unless_asked(tmp_path):
    least = from_text(tmp_path, LITE)
    spelt_out = pyawmp.trial(
        least,
        stock={"exponent": 2.39, "added_cv": 0},
        data={"male_share": 0.5},
        hunt={"block_years": 5, "male_share": 0.5, "other_catches": 0},
        surveys={"interval": 10, "bias": 1, "strategic": False},
        conditions={"capacity": 1, "mortality": 1},
    )
    assert least == spelt_out

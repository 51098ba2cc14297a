"""Every setting has a meaning, a unit and a range, and the manual's pages have all."""

import re
import runpy
from typing import Annotated, Literal

import pytest
from msgspec import Meta
from support import ROOT

import pyawmp
from pyawmp.models.registry import MODELS
from pyawmp.procedures.registry import PROCEDURES
from pyawmp.settings import Settings, nested
from pyawmp.settings.descriptions import settings_in, settings_under

KINDS = {
    **{name: kind for name, kind in MODELS.items() if "pyawmp." in kind.__module__},
    **{name: entry.kind for name, entry in PROCEDURES.items()},
}
SETTINGS = [
    (name, setting) for name, kind in KINDS.items() for setting in settings_under(kind)
]


def those(is_wrong):
    return [f"{name}: {setting.key}" for name, setting in SETTINGS if is_wrong(setting)]


def test_no_setting_lacks_a_meaning():
    assert len(SETTINGS) > 560
    assert those(lambda setting: not setting.meaning.endswith(".")) == []


def test_no_number_lacks_a_unit():
    def lacks_unit(setting):
        return "number" in setting.range and not setting.unit

    # What a deck left over is of any kind.
    assert [each for each in those(lacks_unit) if not each.endswith(" legacy")] == []


def test_no_prior_is_said_to_take_any_number():
    def is_unbounded(setting):
        return "uniform" in setting.range and "from -1e12" in setting.range

    assert those(is_unbounded) == []


def test_every_depletion_says_which_animals_it_counts():
    animals = re.compile(r"1\+ animals|[Mm]ature|_component|that the surveys")

    def is_vague(setting):
        name = setting.key.rpartition(".")[2]
        is_depletion = setting.unit == "share of K" or "depletion" in name
        is_depletion |= bool(re.search(r"\b[Dd]epletion(?!`)", setting.meaning))
        return is_depletion and not animals.search(setting.meaning)

    assert those(is_vague) == []


class Growth(Settings, frozen=True, kw_only=True):
    """How a stock grows.

    Attributes
    ----------
    rate, error : float [per year]
        How fast,
        on two lines.

    shape
        The curve.

    Examples
    --------
    rate
        This is no entry.
    """

    rate: Annotated[float, Meta(gt=0, le=0.25)]
    error: Annotated[int, Meta(ge=1, le=1_618_033)] | None = None
    shape: Literal["flat", "tent"] = "flat"


class SlowGrowth(Growth, frozen=True, kw_only=True):
    """Attributes
    ----------
    shape : str
        Its own curve.
    """

    rate: Annotated[float, Meta(ge=1e-4, lt=0.1)] = 0.01


def test_a_description_joins_the_docstring_and_the_annotation():
    fast = "How fast, on two lines."
    assert [setting[:6] for setting in settings_in(Growth)] == [
        (
            "rate",
            fast,
            "per year",
            "a number that is above 0 and at most 0.25",
            1,
            None,
        ),
        ("error", fast, "per year", "a whole number from 1 to 1618033", 0, None),
        ("shape", "The curve.", "", '"flat" or "tent"', 0, "flat"),
    ]


def test_a_subclass_keeps_what_it_does_not_say_again():
    rate, _, shape = settings_in(SlowGrowth)
    assert (rate.meaning, rate.default) == ("How fast, on two lines.", 0.01)
    assert rate.range == "a number that is at least 0.0001 and below 0.1"
    assert shape.meaning == "Its own curve."


@pytest.mark.parametrize(
    "key",
    ["stock.msyl", "stock.adult_survival", "stock.density_lag", "stock.inertia"],
)
def test_the_range_stated_for_a_prior_is_the_one_enforced(key):
    (setting,) = (each for each in settings_under(MODELS["age-sex"]) if each.key == key)
    low, high = re.search(r"from (\S+) to (\S+);", setting.range).groups()
    with pytest.raises(pyawmp.InputError, match=f"must be from {low} to {high},"):
        pyawmp.trial("GE01", **nested({key: float(high) + 1}))


def test_the_pages_have_every_meaning_and_no_broken_link(tmp_path):
    script = runpy.run_path(str(ROOT / "scripts" / "settings_reference.py"))
    script["write_pages"](tmp_path / "reference")
    text = "".join(
        (tmp_path / "reference" / name).read_text(encoding="utf-8")
        for name in ("trial-settings.md", "procedure-settings.md")
    ).replace("\\", "")
    meanings = {setting.meaning for _, setting in SETTINGS}
    assert [meaning for meaning in meanings if meaning not in text] == []
    labels = re.findall(r"^\((.+)\)=$", text, re.MULTILINE)
    assert len(labels) == len(set(labels))
    assert set(re.findall(r"\]\(#(.+?)\)", text)) <= set(labels)

"""Every setting of every model changes the result, is warned of, or is refused."""

import re
import warnings
from itertools import product

import msgspec
import numpy as np
import pytest
from support import ROOT, in_full

import pyawmp
from pyawmp.models.registry import MODELS
from pyawmp.settings import as_plain, merged, nested
from pyawmp.trials.derived import amended_text, warn_of_overridden
from pyawmp.trials.idle import idle_settings
from pyawmp.trials.loading import catalogue

SEEDS = [[n + 1, n + 2, n + 3, n + 4, n + 5] for n in range(0, 50, 5)]
# For each setting, a value that none of the trials below has.
EVERY_TRIAL = {
    "delay": {"surveys": 7},
    "years": 26,
    "replicates": 3,
    "seed": 7,
    "scale_by": "unexploited",
}
RMP = {
    "stock.msyr": 0.02,
    "stock.msyl": 0.65,
    "stock.depletion": 0.5,
    "stock.random_parameters": True,
    "stock.catch_years": 20,
    "stock.protection_years": 3,
    "stock.misreporting": {"reported_share": 0.5},
    "stock.capacity_change": {"kind": "linear", "factor": 0.6},
    "stock.msyr_change": {"kind": "steps", "years": 7},
    "surveys.interval": 3,
    "surveys.last_year": 8,
    "surveys.bias": 1.3,
    "surveys.final_bias_factor": 0.5,
    "surveys.cv": 0.3,
    "surveys.cv_change": {"year": 3, "cv": 0.4},
    "surveys.process_error": 2,
    "surveys.least_degrees_of_freedom": 50,
    "surveys.noise": False,
    "seeding.mode": "chain",
    "seeding.first_row": 2,
    "seeding.rows": SEEDS[::-1],
}
AWMP = {
    "data.male_share": 0.2,
    "data.catches": [[1950, 30], [1990, 50]],
    "data.surveys": [[1980, 12000, 0.2], [2000, 18000, 0.2]],
    "data.log_covariance": [[0.01, 0.005], [0.005, 0.09]],
    "hunt.first_year": 2005,
    "hunt.need": 33,
    "hunt.block_years": 3,
    "hunt.male_share": 0.1,
    "hunt.other_catches": 9,
    "surveys.cv": 0.15,
    "surveys.interval": 4,
    "surveys.first_year": 2008,
    "surveys.bias": 0.8,
    "surveys.strategic": True,
    "surveys.degrees_of_freedom": 4,
    "conditions.die_offs": [[2010, 0.1]],
    "conditions.episodes": {"kind": "regular", "killed": 0.1, "interval": 6},
    "conditions.birth_variation": {"cv": 0.2, "at_depletion": 0.6},
    "conditions.capacity": [[2003, 1], [2020, 0.7]],
    "conditions.mortality": [[2003, 1], [2020, 1.5]],
    "stock.start_year": 1920,
    "stock.msyr": 0.03,
    "stock.added_cv": 0.17,
}
SUB_AREAS = ("Shelf", "Bank", "Deep", "Fjords")
OTHER_VALUES = {
    "age-structured": {
        **RMP,
        "stock.form": "lagged-mature",
        "stock.maturity": {"age": 9},
        "stock.recruitment": {"age": 5},
        "stock.last_immature_age": 5,
        "stock.mortality": {"kind": "linear", "old": 0.09},
        "stock.plus_group_age": 14,
        "stock.epidemic_probability": 0.2,
        "stock.msyr_component": "mature",
        "stock.msyl_component": "mature",
        "stock.density_component": "mature",
        "stock.density_acts_on": "mortality",
        "stock.births_above_capacity": "exponential",
    },
    "delay-difference": {
        **RMP,
        "stock.curve": "capped",
        "stock.maturity_age": 5,
        "stock.density_lag": 9,
        "stock.mortality": 0.08,
    },
    "age-sex": {
        **AWMP,
        "stock.start": "equilibrium",
        "stock.msyl": 0.65,
        "stock.adult_survival": 0.985,
        "stock.shortest_calving_interval": 2,
        "stock.age_at_first_birth": 7,
        "stock.recruitment_age": 5,
        "stock.plus_group_age": 13,
        "stock.capacity": 30_000,
        "stock.reference_year": 1975,
        "stock.reference_size": 11_000,
        "stock.name": "east",
        "stock.msyr_component": "mature",
        "stock.msyl_component": "mature",
        "stock.density_component": "mature",
        "stock.density_lag": 3,
        "stock.last_juvenile_age": 2,
        "stock.resting_years": 1,
        "stock.chance": {},
        "data.bycatch": [[1999, 40]],
        "data.other_catches": [[1999, 40]],
        "data.first_reported_year": 1960,
        "data.misreporting": {"factor": 1.5},
        "data.survey_biases": [0.8, 1.1],
        "data.reported_surveys": [[2000, 9000, 0.3]],
        "hunt.other_male_share": 0.1,
        "hunt.capped_by_need": False,
        "hunt.notice_years": 4,
        "hunt.phase_out": True,
        "hunt.counts_both_areas": True,
        "surveys.extra_years": [2004],
        "surveys.selectivity": [1, 0.8],
        "surveys.other_stock_share": 0.5,
        "surveys.noise": False,
        "surveys.steady_added_cv": 0.2,
        "surveys.random_bias": {"kind": "log-normal", "sd": 0.2},
        "conditions.resilience": [[2003, 1], [2020, 0.5]],
        "conditions.drawn_die_offs": {"years": [1990], "killed": 0.1},
        "conditions.youngest_first_from": 2000,
        "bycatch": {"reference_years": [1990, 1999], "animals": 10},
        "second_stock": {"msyr": 0.03, "capacity": 900, "reference_size": 400},
        "control_program": {"name": "greenland"},
        "conditioning.draws": 250,
        "conditioning.resamples": 7,
        "conditioning.seed": 5,
    },
    "multi-stock": {
        "resample": False,
        "stock.start_year": 1940,
        "stock.stocks": {"Coastal": {"msyr": 0.03}},
        "stock.grounds": {"Off": {"shares": {"Bank": 0.4, "Deep": 0.6}}},
        "stock.factors": {"spare": 2.0},
        "stock.mixing_path": [[1990, 0], [2010, 1]],
        "stock.dispersal": [{"between": ["Coastal", "Southern"], "rate": 0.01}],
        "stock.plus_group_age": 12,
        "stock.mortality": 0.06,
        "stock.old_mortality": 0.1,
        "stock.maturity": {"age": 8},
        "stock.last_immature_age": 7,
        "stock.msyl": 0.65,
        "stock.msyr_component": "mature",
        "stock.msyl_component": "mature",
        "stock.density_component": "1+",
        "stock.selection": {"males": {"age": 7}},
        "stock.later_selection": {"males": {"age": 7}},
        "stock.later_selection_year": 2000,
        "stock.selection_decline": 0.05,
        "hunt.first_year": 2026,
        "hunt.sub_areas": ["Shelf"],
        "hunt.block_years": 3,
        "hunt.female_share": 0.8,
        "hunt.other_catches": {"Deep": 9},
        "surveys.areas": {"Deep": {"added_cv": 0.3}},
        "surveys.bias": 0.7,
        "surveys.detection": 0.8,
        "surveys.degrees_of_freedom": 3,
        "data.catches": [[1980, "Shelf", 5, 5]],
        "data.surveys": [[2020, name, 2000, 0.2] for name in SUB_AREAS],
        "data.reported_catches": [[1980, "Shelf", 500, 500]],
        "data.reported_surveys": [[2020, name, 2000, 0.2] for name in SUB_AREAS],
    },
    "lite": {
        **AWMP,
        "stock.exponent": 1.5,
        "stock.size_prior": {"year": 1993, "mean": 9000, "sd": 500},
        "stock.second_stock": {"year": 2000, "size": 900},
    },
    "individual": {
        "stock.size": 120,
        "stock.depletion": 0.4,
        "stock.msyr": 0.03,
        "stock.resilience": 0.7,
        "stock.exponent": 1.2,
        "stock.density_component": "1+",
        "stock.survival": [0.8, 0.9, 0.97],
        "stock.maturity": [0, 0, 0, 1],
        "stock.recruitment": [0, 0, 0, 0, 1],
        "stock.calving_interval": 3,
        "stock.calving_ends_at": 45,
        "stock.birth_rate": "approximate",
        "stock.catch_by_sex": True,
        "stock.survival_variation": {"cv": 0.02},
        "stock.birth_variation": {"cv": 0.3},
        "stock.catastrophes": {"probability": 0.1, "spared": 0.9},
        "stock.unfished_years": 7,
        "stock.fished_years": 25,
        "surveys.cv": 0.4,
        "surveys.added_cv": 0.2,
        "surveys.bias": 0.7,
        "surveys.interval": 3,
        "surveys.degrees_of_freedom": 4,
    },
}
# Text, and the settings that only make sense together, which are tried further down.
NOT_WALKED = {
    *("format_version", "name", "description", "notes", "legacy", "procedures"),
    *("data.read", "stock.model", "conditioning.posterior"),
    "stock.inertia",  # which needs a past of its own, as in test_inertia.py
    *("stock.legacy_version", "stock.sub_areas", "draws", "fitted_to"),
    *("stock.seasons", "stock.areas", "stock.survey_season", "stock.survey_area"),
    *("stock.exposure", "stock.allocation"),
}

# K falls below the stock, so that the rules for a stock above K come into play.
ABOVE_K = {
    "stock.depletion": 0.9,
    "stock.capacity_change": {"kind": "linear", "factor": 0.2},
}
DELAY = {"stock": {"model": "delay-difference", "msyr": 0.01, "depletion": 0.3}}
# A crash, so that a strategic survey is called for.
CRASH = {
    "data.surveys": [[1985, 15000, 0.2], [2001, 19000, 0.2]],
    "conditions.die_offs": [[2005, 0.85]],
}
GRAY = {**CRASH, "conditioning.draws": 200, "conditioning.resamples": 20}
SMALL = {
    "stock": {
        "size": 400,
        "depletion": 0.3,
        "resilience": 1.0,
        "unfished_years": 5,
        "fished_years": 30,
    },
}
BASES = {
    "general": ("T1-R4", ABOVE_K),
    "lagged recruits": ("T1-R1", {**ABOVE_K, "stock.form": "lagged-recruits"}),
    "lagged mature": ("T1-R1", {**ABOVE_K, "stock.form": "lagged-mature"}),
    "density on mortality": ("M1-T1-R1", ABOVE_K),
    "drawn parameters": (
        "T1-R1",
        {
            "stock.capacity_change": {"kind": "linear", "factor": 0.01},
            "stock.random_parameters": True,
        },
    ),
    "given seeds": ("T1-R4", {**ABOVE_K, "seeding.rows": SEEDS}),
    "exact surveys": ("T1-R4", {**ABOVE_K, "surveys.noise": False}),
    "random surveys": ("T1-R4", {**ABOVE_K, "surveys.interval": "random"}),
    "one survey": ("T1-R4", {**ABOVE_K, "surveys.last_year": -1}),
    "delay-difference": ("T1-R1", DELAY),
    "tent": ("T1-R1", merged(DELAY, {"stock": {"curve": "tent"}})),
    "age-sex": ("GE01", GRAY),
    "catches by sex": (
        "GE01",
        {**GRAY, "data.male_share": 0.5, "data.catches": [[1960, 40, 60]]},
    ),
    "lite": ("BE01", CRASH),
    "two stocks": ("BE01-two-stocks", CRASH),
    "individual": ("small-1a", SMALL),
    "multi-stock": (ROOT / "examples/three_stocks.toml", {}),
}


# These must change nothing: the breeders are the mature, the classes above the age
# at first birth are all alike, and a deck holds seeds even if it draws nothing.
MET_ALREADY = {
    ("exact surveys", "seeding.rows"),
    ("lagged mature", "stock.density_component"),
    ("age-sex", "stock.plus_group_age"),
    ("catches by sex", "stock.plus_group_age"),
    # A stock at K stays there until its first catch, and a CLA keeps its own timetable.
    ("multi-stock", "stock.start_year"),
    ("multi-stock", "hunt.block_years"),
    # The walk's procedure reads no catches, and no survey is overdue.
    *product(
        ("age-sex", "catches by sex"), ("data.first_reported_year", "hunt.phase_out")
    ),
}


def outcome(trial, changes, numerics):
    """The numbers of a short run, and the warnings."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        changed = pyawmp.trial(trial, **nested(changes))
        warn_of_overridden(changed, as_plain(trial), nested(changes))
        procedure = "rmp(cla-1994)" if trial.family == "multi-stock" else "pbr"
        result = pyawmp.run(changed, procedure, numerics=numerics, threads=1)
    arrays = {**result.values, **result.trajectories.arrays()}
    return arrays, " ".join(str(each.message) for each in caught)


def are_alike(first, second):
    return first.keys() == second.keys() and all(
        first[name].shape == second[name].shape
        and np.allclose(first[name], second[name], rtol=1e-9, equal_nan=True)
        for name in first
    )


def silent_settings(base, numerics):
    name, changes = BASES[base]
    trial = pyawmp.trial(name, replicates=2, years=24, **nested(changes))
    plain = as_plain(trial)
    before, _ = outcome(trial, {}, numerics)
    silent = []
    refused = []
    for key, value in (EVERY_TRIAL | OTHER_VALUES[plain["stock"]["model"]]).items():
        if merged(plain, nested({key: value})) == plain:
            continue
        try:
            after, said = outcome(trial, {key: value}, numerics)
        except pyawmp.InputError:
            refused.append(key)
            continue
        if are_alike(before, after) and f": {key}" not in said:
            silent.append(key)
    assert len(refused) <= 4, refused
    return [key for key in silent if (base, key) not in MET_ALREADY]


# Each change to their past is conditioned afresh, which is quick in legacy numerics.
SLOW_BASES = ("age-sex", "catches by sex", "two stocks", "multi-stock")


@pytest.mark.parametrize(
    "base", [in_full(base) if base in SLOW_BASES else base for base in BASES]
)
def test_no_setting_is_silently_idle(base):
    assert silent_settings(base, "converged") == []


@pytest.mark.parametrize(
    "base", ["lagged mature", "tent", *map(in_full, ["random surveys", "age-sex"])]
)
def test_no_setting_is_silently_idle_under_legacy_numerics(base):
    assert silent_settings(base, "legacy") == []


@pytest.mark.parametrize("model", MODELS)
def test_the_walk_misses_no_setting(model):
    trials = (pyawmp.trial(name, **nested(changes)) for name, changes in BASES.values())
    trial = next(each for each in trials if as_plain(each)["stock"]["model"] == model)
    keys = set()
    for name, value in msgspec.structs.asdict(trial).items():
        inner = getattr(value, "__struct_fields__", None)
        keys |= {f"{name}.{each}" for each in inner} if inner else {name}
    assert keys - NOT_WALKED == {*EVERY_TRIAL, *OTHER_VALUES[model]}


LATE_ERA = [{"from_year": year, "shares": [[1.0]]} for year in (1848, 2500)]


@pytest.mark.parametrize(
    ("name", "changes", "said"),
    [
        (
            "T1-D1",
            {"procedures.clla.slope": 4},
            r"procedures\.clla .*did you mean 'cla'",
        ),
        (
            "T1-D1",
            {"procedures.cla.slop": 4},
            r"procedures\.cla .*did you mean 'slope'",
        ),
        ("T1-D1", {"procedures.average.snap": 0.9}, r"procedures\.average"),
        (
            "T12A-D1",
            {"stock.capacity_change.start_year": 1990},
            "stock.capacity_change",
        ),
        ("T17-D4", {"stock.msyr_change.start_year": 99}, "stock.msyr_change"),
        ("T1-D1", {"surveys.cv_change": {"year": 95, "cv": 0.4}}, "after year 94"),
        (
            "T1-D1",
            {"surveys.cv": 0.3, "surveys.cv_change": {"year": -1, "cv": 0.4}},
            "surveys.cv has",
        ),
        ("T1-D1", {"surveys.last_year": 2030}, "surveys.last_year"),
        ("T1-D1", {"stock.maturity.age": 25}, "stock.maturity.age"),
        (
            "T1-D1",
            {
                "stock.mortality": {
                    "kind": "survival",
                    "young": 0.9,
                    "old": 0.95,
                    "last_young_age": 20,
                }
            },
            "stock.mortality.old",
        ),
        (
            "BE01",
            {"data.catches": [[1800, 5], [1900, 5]]},
            "data.catches of 1800, 5 animals",
        ),
        (
            "BE01",
            {"data.catches": [[1900, 5], [2003, 7]]},
            "data.catches of 2003, 7 animals",
        ),
        ("GE01", {"hunt.first_year": 2004}, "data.catches of 2004 to 2010"),
        (
            "BE01",
            {"data.surveys": [[1990, 8000, 0.2], [2011, 9000, 0.2]]},
            "data.surveys of 2011",
        ),
        (
            "BE01",
            {
                "conditions.die_offs": [
                    [1848, 0.2],
                    [1849, 0.1],
                    [2103, 0.1],
                    [2104, 0.2],
                ]
            },
            "of 1848, 2104 have",
        ),
        (
            "BE01",
            {
                "conditions.episodes": {
                    "kind": "regular",
                    "killed": 0.1,
                    "interval": 101,
                }
            },
            "conditions.episodes",
        ),
        ("BE01", {"hunt.need": [[0, 68], [100, 134]]}, "hunt.need stays level"),
        (
            "BE01",
            {"conditions.capacity": [[2200, 1], [2300, 0.5]]},
            "conditions.capacity stays",
        ),
        ("BE01", {"surveys.first_year": 5}, "first simulated survey is in 2005"),
        ("BE01", {"surveys.first_year": 2103}, "no regular survey"),
        ("GB23AA", {"surveys.interval": 1}, "surveys.strategic"),
        ("GE01", {"stock.age_at_first_birth": 7.4}, "rounded to 7"),
        ("BE01", {"stock.allocation": LATE_ERA}, "stock.allocation from 2500"),
        (
            "BE01-two-stocks",
            {"stock.second_stock.surveyed": True},
            "second_stock.surveyed",
        ),
    ],
)
def test_what_is_idle_is_named(name, changes, said):
    (sentence,) = idle_settings(pyawmp.trial(name, **nested(changes)))
    assert re.search(said, sentence)


@pytest.mark.parametrize(
    "changes",
    [
        {"stock.survey_season": "autumn"},
        {"stock.allocation": [{"from_year": 1848, "shares": [[0.0, 1.0], [0.0, 0.0]]}]},
        {
            "stock.exposure": [
                {
                    "from_year": 1848,
                    "first_stock": [[0.9, 0.1], [0.5, 0.5]],
                    "second_stock": [[0.1, 0.9], [0.5, 0.5]],
                }
            ]
        },
    ],
)
def test_the_mixing_of_stocks_has_an_effect(changes):
    trial = pyawmp.trial("BE01-two-stocks", replicates=2, years=10)
    before, _ = outcome(trial, {}, None)
    after, _ = outcome(trial, changes, None)
    assert not are_alike(before, after)


def test_a_procedures_table_applies_in_any_case():
    trial = pyawmp.trial("T1-D1", procedures={"CLA": {"slope": 4}})
    result = pyawmp.run(trial, replicates=2, years=5)
    assert result.provenance["procedure_settings"]["slope"] == 4


@pytest.mark.filterwarnings("always")
def test_the_command_warns_of_an_idle_setting(awmp):
    idle = ("--set", "hunt.male_share=0.2")
    outcome = awmp("run", "BE01", "-p", "zero", "--replicates", 2, *idle)
    assert outcome.status == 0
    assert "warning: trial BE01: hunt.male_share has no effect" in outcome.err


# What the catalogue's texts state, and the setting that must agree.
STATED = {
    r"(?<!PCFG )MSYR (?:is )?([\d.]+)%": lambda trial: 100 * trial.stock.msyr,
    r"PCFG MSYR ([\d.]+)%": lambda trial: 100 * trial.second_stock.msyr,
    r"[Dd]epletion ([\d.]+)[,:]": lambda trial: trial.stock.depletion,
    r"MSYL ([\d.]*\d)": lambda trial: trial.stock.msyl,
    r"surveys every (\d+) years": lambda trial: trial.surveys.interval,
    r"; survey bias ([\d.]+)$": lambda trial: trial.surveys.bias,
    r"(?:Canada takes|Canadian catches of) (\d+)": lambda trial: (
        trial.hunt.other_catches
    ),
    r"Future surveys have a CV of ([\d.]*\d)": lambda trial: trial.surveys.cv,
    r"need rising to (\d+)": lambda trial: trial.hunt.need[-1][1],
    r"^([\d,]+) animals": lambda trial: trial.stock.size,
    r"Management starts in (\d+)": lambda trial: trial.hunt.first_year,
}


def test_the_catalogue_has_nothing_idle_and_describes_itself_truly():
    checked = 0
    for name in catalogue():
        trial = pyawmp.trial(name)
        assert idle_settings(trial) == idle_settings(trial, "legacy") == []
        for pattern, setting in STATED.items():
            for text in (trial.description, trial.notes):
                for stated in re.findall(pattern, text):
                    figure = float(stated.replace(",", ""))
                    assert figure == pytest.approx(setting(trial)), (name, pattern)
                    checked += 1
    assert checked > len(catalogue())


def test_inherited_text_says_what_was_changed():
    base = as_plain(pyawmp.trial("BE01"))
    changes = {"stock": {"msyr": np.float64(0.04), "exponent": 2.39}, "years": 5}
    changed = amended_text(base, changes)
    description = "BE01 changed to stock.msyr = 0.04"
    assert changed["description"] == description
    assert changed["notes"].startswith("Changed from BE01:\n- stock.msyr = 0.04\n\n")
    assert changed["notes"].endswith(base["notes"])
    again = amended_text(base | changed, {"hunt": {"need": 5}})
    assert again["description"] == f"{description}, then hunt.need = 5"


def test_text_is_left_when_it_is_given_or_nothing_changes():
    base = as_plain(pyawmp.trial("BE01"))
    assert amended_text(base, {"replicates": 3, "stock": {"msyr": 0.025}}) == {}
    own = {"description": "Mine", "notes": "", "stock": {"msyr": 0.04}}
    assert amended_text(base, own) == {}

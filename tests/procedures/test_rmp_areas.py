"""The RMP's rules for areas, against arithmetic."""

import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import ROOT, histories

import pyawmp
from pyawmp import History, InputError

pytestmark = pytest.mark.filterwarnings("ignore::pyawmp.DataWarning")

NO_STEPS = {"phase_out": False, "sex_ratio": False, "other_deaths": False}
THREE = [{"name": name} for name in "abc"]
EXAMPLE = (
    *("--areas", ROOT / "examples/my_areas.toml", "--year", 2025),
    *("--catches", ROOT / "examples/my_area_catches.csv"),
    *("--surveys", ROOT / "examples/my_area_surveys.csv"),
)


def larger(role, *members, **more):
    return {"name": role, "role": role, "members": list(members), **more}


def share(history):
    estimate, _ = history.surveys[max(history.surveys)]
    return estimate / 100


def assessed(surveys, areas, rule=share, year=2020, **more):
    given = {name: History({2000: 1}, own) for name, own in surveys.items()}
    rmp = pyawmp.procedure("rmp", rule=rule, areas=areas, **more)
    return rmp.assess_areas(given, year)


@settings(max_examples=10)
@given(histories(), st.sampled_from(["cla", "cla-1994", "cla-1999:tolerance=5"]))
def test_with_one_area_it_is_the_cla(history, cla):
    rmp = pyawmp.procedure(f"rmp({cla})", **NO_STEPS)
    assert rmp.limit(history, 2020) == pyawmp.procedure(cla).limit(history, 2020)


@pytest.mark.parametrize("surveys", [{}, {"last_year": 10}, {"interval": "random"}])
def test_in_a_single_stock_trial_it_is_the_cla_with_its_phase_out(surveys):
    trial = pyawmp.trial("T1-D1", surveys=surveys, replicates=3, years=30)
    alone, within = (pyawmp.run(trial, x).trajectories.catches for x in ("cla", "rmp"))
    assert within == pytest.approx(alone, rel=1e-12)


SURVEYS = st.dictionaries(
    st.integers(2014, 2019),
    st.tuples(st.floats(10, 1e5), st.floats(0.05, 1)),
    min_size=1,
    max_size=3,
)
BY_AREA = st.fixed_dictionaries(dict.fromkeys("abc", SURVEYS))


@given(BY_AREA)
def test_cascaded_shares_sum_to_the_whole_and_follow_the_index(surveys):
    areas = [*THREE, larger("combination", *"abc")]
    found = assessed(surveys, areas, "constant:catch=90", **NO_STEPS)
    assert sum(found.catches.values()) == pytest.approx(90)

    def index(own):
        weights = [0.9 ** (2020 - year) / cv**2 for year, (_, cv) in own.items()]
        logs = [np.log(size) for size, _ in own.values()]
        return np.exp(np.average(logs, weights=weights))

    ratio = index(surveys["a"]) / index(surveys["b"])
    assert found.catches["a"] / found.catches["b"] == pytest.approx(ratio)


@given(BY_AREA, st.permutations([*THREE, larger("combination", *"ab")]), st.booleans())
def test_a_cap_is_never_passed_in_any_order(surveys, areas, is_first):
    def concave(history):
        return share(history) ** 0.5

    medium = [larger("medium", *"abc")]
    found = assessed(surveys, medium + areas if is_first else areas + medium, concave)
    cap = found.areas["medium"].limits["nominal"]
    assert sum(found.catches.values()) <= cap * (1 + 1e-12)


def test_surveys_are_averaged_within_a_sub_area_and_added_between_them():
    surveys = {"a": {2015: (1000, 0.2), 2017: (4000, 0.2)}, "b": {2019: (3000, 0.1)}}
    whole = {"name": "ab", "sub_areas": ["a", "b"], "pools": [[2019, 5]]}
    cv = np.hypot(2000 * 0.2 / np.sqrt(2), 300) / 5000
    pooled = assessed(surveys, [whole]).areas["ab"].surveys
    assert pooled == {2017: pytest.approx((5000, cv))}


@pytest.mark.parametrize(("age", "left"), [(8, 1), (9, 0.8), (12, 0.2), (14, 0)])
def test_the_phase_out_takes_a_fifth_a_year_after_eight(age, left):
    surveys = {"a": {2020 - age: (5000, 0.2)}}
    assert assessed(surveys, THREE[:1]).catches["a"] == pytest.approx(50 * left)
    assert assessed(surveys, THREE[:1], phase_out=False).catches["a"] == 50


@pytest.mark.parametrize(("females", "limit"), [(8, 50 * 0.5 / 0.8), (5, 50), (1, 50)])
def test_a_surplus_of_females_in_five_years_cuts_the_limit(females, limit, tmp_path):
    catches = tmp_path / "catches.csv"
    catches.write_text(
        f"year,males,females\n2014,0,90\n2015,{10 - females},{females}\n"
    )
    surveys = tmp_path / "surveys.csv"
    surveys.write_text("year,estimate,cv\n2018,5000,0.2\n")
    history = pyawmp.read_history(catches, surveys)
    rmp = pyawmp.procedure("rmp", rule=share)
    assert rmp.limit(history, 2020) == pytest.approx(limit)
    assert rmp.changed({"sex_ratio": False}).limit(history, 2020) == 50


@pytest.mark.parametrize(("deaths", "limit"), [(12, 38), (70, 0)])
def test_other_deaths_are_deducted_down_to_zero(deaths, limit):
    found = assessed(
        {"a": {2018: (5000, 0.2)}}, THREE[:1], expected_deaths={"a": deaths}
    )
    assert found.catches["a"] == limit


def test_two_variants_are_blended_in_a_straight_line():
    surveys = {name: {2018: (6000, 0.2)} for name in "ab"}
    more = {"later_areas": THREE[1:2], "blend_years": [2018, 2024]}
    found = assessed(surveys, THREE[:1], **more)
    assert found.catches == pytest.approx({"a": 40, "b": 20})


@pytest.mark.parametrize(
    ("areas", "words"),
    [
        ([*THREE, larger("medium", "a", "d")], "member 'd', which is not defined"),
        (
            [{"name": "x", "sub_areas": ["a", "d"]}],
            "sub-area 'd', which is not defined",
        ),
        (
            [*THREE, {"name": "x", "sub_areas": ["a", "b"]}],
            "'a' and 'x' overlap in the sub-area 'a'",
        ),
        (
            [*THREE, larger("medium", *"ab"), larger("medium", *"bc", name="y")],
            "'medium' and 'y' overlap in the sub-area 'b'",
        ),
        ([{"name": "a", "taken_in": ["b"]}], "taken in 'b'"),
    ],
)
def test_areas_that_do_not_fit_are_named(areas, words):
    with pytest.raises(InputError, match=words):
        assessed({name: {2018: (100, 0.2)} for name in "abc"}, areas)


def test_the_command_shows_each_step(awmp):
    found = json.loads(awmp("limit", "rmp", *EXAMPLE, "--json").out)
    limits = {name: area["limits"] for name, area in found["areas"].items()}
    members = limits["Inshore"]["cascaded"] + limits["Deep"]["cascaded"]
    assert members == pytest.approx(limits["Ocean"]["nominal"])
    assert found["limit"] == pytest.approx(limits["Region"]["nominal"] - 4)
    assert "Limits are capped by that of Region" in awmp("limit", "rmp", *EXAMPLE).out


def test_a_table_with_an_unknown_area_is_named(awmp, tmp_path):
    table = tmp_path / "surveys.csv"
    table.write_text("year,area,estimate,cv\n2020,Shelf,900,0.2\n2020,Dep,900,0.2\n")
    outcome = awmp("limit", "rmp", *EXAMPLE[:-1], table)
    assert outcome.status == 2
    assert all(words in outcome.err for words in ("surveys.csv", "'Dep'", "Deep"))


def test_every_cla_side_by_side(awmp):
    data = ("--catches", "example:gray_catches", "--year", 2003)
    data += ("--surveys", "example:gray_surveys_2004")
    rows = awmp("limit", "all-clas", *data).out
    for name in ("cla", "cla-1994", "cla-1999"):
        alone = json.loads(awmp("limit", name, *data, "--json").out)["limit"]
        assert f"{alone:.2f}" in rows


@settings(max_examples=5)
@given(histories())
def test_a_fine_grid_nears_the_integral(history):
    steps = {
        "mu_steps": 200,
        "bias_steps": 100,
        "k_step": 0.01,
        "depletion_step": 0.002,
    }
    grid = pyawmp.procedure("cla-1994", k_max=1e9, probability=0.402, **steps)
    integral = pyawmp.procedure("cla").limit(history, 2020)
    size = max(size for size, _ in history.surveys.values())
    assert grid.limit(history, 2020) == pytest.approx(integral, 0.02, 1e-4 * size)


def test_a_pool_of_two_calendar_years_is_refused():
    with pytest.raises(InputError, match=r"\[last year, number of years\]"):
        pyawmp.procedure("rmp", areas=[{"name": "a", "pools": [[1987, 1989]]}])


def test_a_cap_that_legacy_numerics_miss_is_named():
    areas = [*THREE, larger("medium", "a", "b"), larger("combination", "a", "b", "c")]
    surveys = {name: {2019: (1000, 0.2)} for name in "abc"}

    def steep(history):
        return share(history) ** 2

    with pytest.warns(UserWarning, match="the cap of medium is passed"):
        assessed(surveys, areas, steep, numerics="legacy")


EACH_SURVEYED = {name: {2018: (1000, 0.2)} for name in "abc"}


def test_a_combination_area_may_not_cover_another_areas_catch():
    wide = larger("combination", *"ab", sub_areas=list("abc"))
    with pytest.raises(InputError, match="Small Area 'c', which is not its member"):
        assessed(EACH_SURVEYED, [*THREE, wide])
    forgone = [*THREE[:2], {"name": "c", "taken_in": []}, wide]
    assert assessed(EACH_SURVEYED, forgone).catches == pytest.approx(
        {"a": 15, "b": 15, "c": 0}
    )


@pytest.mark.parametrize(
    ("areas", "words"),
    [
        (
            [*THREE, larger("medium", *"ab", sub_areas=list("abc"))],
            "covers c, whose whales raise its cap",
        ),
        (
            [*THREE[:2], {"name": "c", "pools": [[2018, 1], [2021, 4]]}],
            r"pools \[2018, 1\] and \[2021, 4\] of c overlap",
        ),
        (THREE[:2], "sub-area c is in no Small Area"),
    ],
)
def test_areas_that_are_seldom_meant_are_warned_of(areas, words):
    with pytest.warns(UserWarning, match=words):
        assessed(EACH_SURVEYED, areas)


def test_pools_that_only_touch_do_not_overlap():
    area = {"name": "a", "pools": [[2015, 1], [2018, 3]]}
    assert assessed({"a": {2018: (1000, 0.2)}}, [area]).catches == pytest.approx(
        {"a": 10}
    )


def test_a_first_survey_leaves_the_earlier_estimates_standing():
    surveys = {"a": {2007: (900, 0.2), 2013: (1000, 0.2)}, "b": {2019: (400, 0.3)}}
    with pytest.warns(UserWarning, match="before 2019 count b as empty"):
        found = assessed(surveys, [{"name": "ab", "sub_areas": ["a", "b"]}]).areas["ab"]
    assert found.surveys == {
        2007: pytest.approx((900, 0.2)),
        2013: pytest.approx((1000, 0.2)),
    }
    assert found.unpooled == [("b", 2019)]


def test_a_first_survey_joins_a_pool_within_its_reach():
    surveys = {"a": {2014: (300, 0.1)}, "b": {2019: (400, 0.1)}}
    found = assessed(surveys, [{"name": "ab", "sub_areas": ["a", "b"]}]).areas["ab"]
    assert found.surveys == {2017: pytest.approx((700, 50 / 700))}


def test_zero_estimates_are_left_out_of_pools_and_of_the_index():
    surveys = {"a": {2017: (900, 0.2), 2018: (0, 50)}, "b": {2019: (0, 70)}}
    found = assessed(surveys, [*THREE[:2], larger("combination", *"ab")])
    assert found.areas["combination"].surveys == {2018: pytest.approx((900, 0.2))}
    assert found.catches == pytest.approx({"a": 9, "b": 0})


def test_the_command_names_legacy_numerics_and_an_unsexed_catch(awmp, tmp_path):
    (tmp_path / "a.toml").write_text('sub_areas = ["a"]')
    (tmp_path / "c.csv").write_text("year,area,catch\n2019,a,10")
    (tmp_path / "s.csv").write_text("year,area,estimate,cv\n2018,a,900,0.2")
    files = ("--areas", "a.toml", "--catches", "c.csv", "--surveys", "s.csv")
    out = awmp("limit", "rmp(pbr:numerics=legacy)", *files, "--year", 2020).out
    assert "pbr under legacy numerics" in out
    assert "none sexed" in out

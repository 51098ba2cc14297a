"""Several stocks that mix, against theory."""

import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import ROOT

import pyawmp
from pyawmp import InputError
from pyawmp.api.jobs import job_of
from pyawmp.report.verdicts import verdict_figure
from pyawmp.simulation.verdict import (
    Grade,
    Score,
    Verdict,
    equivalent_trials,
    lower_point,
)
from pyawmp.trials.loading import to_toml

CAPACITIES = {"inshore": 800.0, "offshore": 3000.0}
MIXING = {"inshore": {"bay": 0.7, "shelf": 0.3}, "offshore": {"shelf": 1, "deep": 2}}
AREAS = ["bay", "shelf", "deep"]
CATCHES = [[year, area, 12, 9] for year in range(1970, 1990) for area in AREAS]
EXAMPLE = ROOT / "examples/three_stocks.toml"


def trial(capacities=CAPACITIES, **changes):
    stocks = {name: {"msyr": 0.02, "mixing": MIXING[name]} for name in MIXING}
    for name, capacity in capacities.items():
        stocks[name]["capacity"] = capacity
    plain = {
        "name": "two",
        "replicates": 2,
        "years": 20,
        "stock": {
            "model": "multi-stock",
            "start_year": 1970,
            "sub_areas": AREAS,
            "stocks": stocks,
        },
        "hunt": {"first_year": 2000},
    }
    return pyawmp.trial(plain, **changes)


def dispersal(rate):
    return {"dispersal": [{"between": list(MIXING), "rate": rate}]}


def surveyed(**changes):
    past = [[1998, area, 2000, 0.3] for area in AREAS]
    areas = {area: {"interval": 5} for area in AREAS}
    data = {"catches": CATCHES, "surveys": past}
    return trial(data=data, surveys={"areas": areas}, **changes)


@settings(max_examples=15)
@given(st.floats(0, 1), st.floats(50, 1e5), st.sampled_from(["1+", "mature"]))
def test_unfished_stocks_stay_at_k_under_dispersal(rate, capacity, component):
    stock = dispersal(rate) | {"density_component": component}
    chosen = trial(CAPACITIES | {"inshore": capacity}, stock=stock, years=100)
    run = pyawmp.run(chosen, "zero").trajectories
    assert run.stock_mature[:, -1] == pytest.approx(np.tile([capacity, 3000], (2, 1)))
    assert run.stock_sizes[:, -1] == pytest.approx(run.stock_capacities)


@settings(max_examples=15)
@given(st.floats(0, 3000), st.floats(0, 1), st.floats(0, 20))
def test_catches_by_stock_sum_to_catches_by_area(catch, female_share, others):
    hunt = {"female_share": female_share, "other_catches": {"deep": others}}
    chosen = trial(stock=dispersal(0.05), hunt=hunt, years=4)
    run = pyawmp.run(chosen, f"constant:catch={catch}").trajectories
    by_others = run.stock_catches.sum(axis=2) - run.hunt_catches.sum(axis=2)
    assert (run.hunt_catches <= catch * (1 + 1e-12)).all()
    assert (by_others > -1e-6).all()
    assert (by_others < others + 1e-6).all()
    if catch < 50:
        assert by_others == pytest.approx(others, abs=1e-9)
    assert run.area_sizes.sum(axis=2) == pytest.approx(run.stock_sizes.sum(axis=2))


def test_a_catch_falls_on_each_stock_by_its_numbers_there():
    chosen = trial(hunt={"sub_areas": ["shelf"]})
    catches = pyawmp.run(chosen, "constant:catch=62").trajectories.stock_catches
    assert catches[0, 0] == pytest.approx([62 * 240 / 1240, 62 * 1000 / 1240])


@pytest.mark.parametrize("density", ["1+", "mature"])
@pytest.mark.parametrize("level", ["1+", "mature"])
def test_a_steady_harvest_of_msyr_leads_to_msyl_and_the_greatest_yield(density, level):
    every = {"age": 1, "spread": 0}
    stock = {
        "selection": {"males": every, "females": every},
        "density_component": density,
        "msyl_component": level,
    }
    model = trial(stock=stock, years=1200, replicates=3).prepare("converged", "fortran")
    stocks = model.stocks(range(3))
    rates = np.array([[0.0195], [0.02], [0.0205]])
    for year in stocks.years:
        taken = stocks.remove(year, rates * stocks.surveyed(year), None)

    sizes = stocks.one_plus if level == "1+" else stocks.mature
    assert sizes[1, -1] / sizes[1, 0] == pytest.approx(0.6, abs=1e-4)
    assert taken.sum(axis=1).argmax() == 1


def exact_surveys(cv):
    truth = trial(stock=dispersal(0.01), data={"catches": CATCHES})
    stocks = truth.prepare("converged", "fortran").stocks(range(1))
    return [
        [year, area, float(size), cv]
        for year in (1992, 1998)
        for area, size in zip(AREAS, stocks.surveyed(year)[0], strict=True)
    ]


def test_conditioning_recovers_known_sizes(backend):
    data = {"catches": CATCHES, "surveys": exact_surveys(0.2)}
    unknown = trial({}, stock=dispersal(0.01), data=data, resample=False)
    fitted = pyawmp.condition(unknown, backend=backend)
    assert fitted.draws[0].capacity == pytest.approx(CAPACITIES, rel=1e-6)


def test_resampling_spreads_the_sizes_as_the_surveys_cvs_imply():
    surveys = [[1998, "deep", 6000, 0.1], [1999, "deep", 6000, 0.1]]
    unknown = trial({"inshore": 800}, data={"surveys": surveys}, replicates=150)
    draws = pyawmp.condition(unknown).draws
    logs = np.log([draw.capacity["offshore"] for draw in draws])
    assert logs.std() == pytest.approx(0.1 / np.sqrt(2), rel=0.2)


def test_saved_draws_give_the_same_run_and_go_stale_with_the_data(awmp):
    few = ("--set", "replicates=3", "--set", "years=10")
    assert (
        awmp("condition", EXAMPLE, *few, "--out", "t.toml", "--plot", "t.png")[0] == 0
    )
    fresh, saved = (
        json.loads(awmp("run", source, "-p", "rmp", *few, "--json").out)["results"][0]
        for source in (EXAMPLE, "t.toml")
    )
    assert saved["statistics"] == fresh["statistics"]
    stale = awmp("run", "t.toml", "-p", "rmp", "--set", "stock.mortality=0.07")
    assert "run `awmp condition` again" in stale.err


def test_surveys_are_as_precise_as_the_past_ones():
    chosen = surveyed(replicates=1500, years=1)
    run = pyawmp.run(chosen, "zero").trajectories
    errors = run.area_estimates[:, 1] / run.area_sizes[:, 0]
    assert errors.std(axis=0) / errors.mean(axis=0) == pytest.approx(0.3, rel=0.1)
    assert np.sqrt((run.area_cvs[:, 1] ** 2).mean(axis=0)) == pytest.approx(
        0.3, rel=0.1
    )


def test_back_ends_and_batches_agree():
    chosen = surveyed(stock=dispersal(0.1), replicates=35, years=8)

    def arrays(**options):
        return pyawmp.run(chosen, "rmp(pbr)", **options).trajectories.arrays()

    one, three, python = arrays(threads=1), arrays(threads=3), arrays(backend="python")
    for name, array in one.items():
        assert np.array_equal(array, three[name]), name
        assert python[name] == pytest.approx(array, rel=1e-9), name


def mixed(**mixing):
    return {"stock": {"stocks": {"inshore": {"mixing": mixing}}}}


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        (mixed(bay=0, shelf=0), "stock 'inshore' sums to zero"),
        (mixed(bya=1), "area 'bya', which is not defined"),
        ({"data": {"catches": [[1980, "reef", 1, 1]]}}, "sub-area 'reef'"),
        ({"hunt": {"sub_areas": ["reef"]}}, "sub-area 'reef'"),
        ({"stock": {"dispersal": [{"between": ["inshore", "x"], "rate": 1}]}}, "'x'"),
    ],
)
def test_a_bad_trial_is_named(changes, words):
    with pytest.raises(InputError, match=words):
        trial(**changes)


def test_stocks_that_the_surveys_cannot_tell_apart_are_named():
    with pytest.raises(InputError, match="size of inshore and offshore"):
        pyawmp.run(trial({}, data={"surveys": [[1998, "shelf", 900, 0.2]]}), "zero")


def test_the_lower_point_is_interpolated_as_in_r():
    assert lower_point(np.arange(1.0, 101)) == pytest.approx(5.95)


def test_a_stock_takes_its_better_grade_and_a_variant_its_worst_stocks():
    def scores(*points):
        return {x: Score(x, 1, {"0.72": 0.7, "0.60": 0.5}) for x in points}

    by_stock = {"a": scores(0.4, 0.8), "b": scores(0.4, 0.6), "c": scores(0.3, 0.4)}
    verdict = Verdict("trial", "variant", by_stock, 0)
    assert [verdict.grade_of(name) for name in "abc"] == sorted(Grade, reverse=True)
    assert verdict.grade == Grade.UNACCEPTABLE


@pytest.mark.filterwarnings("default:trial three_stocks has 20")
def test_the_verdict_passes_no_catch_and_fails_a_ruinous_one(awmp, tmp_path):
    options = ("--replicates", 20, "--set", "years=40", "--plot", "v.png", "--json")
    outcome = awmp(
        "verdict", EXAMPLE, "-p", "zero", "-p", "constant:catch=90", *options
    )
    none, ruinous = json.loads(outcome.out)["verdicts"]
    assert (none["verdict"], ruinous["verdict"]) == ("acceptable", "unacceptable")
    for stock in none["stocks"].values():
        thresholds = stock["lowest"]["thresholds"]
        assert thresholds["0.60"] < thresholds["0.72"] < stock["lowest"]["p5"] == 1
    assert "5% points are rough" in outcome.err
    assert (tmp_path / "v.png").stat().st_size > 10_000


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({"offshore": {"msyr": 1}}, r"stocks\.offshore\.msyr: must .* not 1$"),
        ({"offshore": {"mixing": {"deep": -2}}}, r"offshore\.mixing\.deep: .* not -2$"),
        ({"West Ice": {"msyr": 0.01}}, "stock.stocks: the name 'West Ice' must be"),
    ],
)
def test_an_error_in_a_table_of_names_gives_the_name(changes, said):
    with pytest.raises(InputError, match=said):
        trial(stock={"stocks": changes})


def test_future_surveys_that_no_pool_takes_are_named():
    whole = {"name": "all", "sub_areas": AREAS, "pools": [[1998, 1]]}
    rmp = pyawmp.procedure("rmp(pbr)", areas=[whole])
    with pytest.warns(UserWarning, match="uses the trial's later surveys"):
        pyawmp.run(surveyed(), rmp)


def test_a_sub_area_that_is_never_surveyed_again_is_named():
    data = {"surveys": [[1998, "bay", 500, 0.3]]}
    with pytest.warns(UserWarning, match="surveys.areas lacks bay"):
        pyawmp.run(trial(data=data), "zero")


def test_expected_deaths_in_one_sub_area_leave_the_others_deductions():
    hunt = {"other_catches": {"bay": 10, "deep": 3}}
    more = {"expected_deaths": {"deep": 1}, "block_years": 5}
    rmp = pyawmp.procedure("rmp(constant:catch=20)", **more)
    run = pyawmp.run(surveyed(hunt=hunt, years=6), rmp).trajectories
    assert run.hunt_catches[0, 5] == pytest.approx([20 - 10, 20, 20 - 1])


def test_a_limit_with_no_hunt_has_a_remedy():
    rmp = pyawmp.procedure("rmp", areas=[{"name": "deep"}])
    with pytest.raises(InputError, match=r"add 'deep' to the trial's hunt\.sub_areas"):
        pyawmp.run(surveyed(hunt={"sub_areas": ["bay"]}), rmp)


def area_file(folder, more=""):
    text = f'sub_areas = ["bay", "shelf"]\n{more}\n[[areas]]\nname = "bay"\n'
    (folder / "local.toml").write_text(text)
    return folder / "local.toml"


def rmp_in(chosen, name="rmp"):
    return job_of(chosen, name, None, None).procedure


def test_a_file_of_areas_keeps_the_trials_other_settings(tmp_path):
    own = {"rule": "pbr", "sex_ratio": False, "phase_out": False, "block_years": 4}
    chosen = surveyed(procedures={"rmp": own | {"areas": [{"name": "deep"}]}})
    file = area_file(tmp_path, "phase_out = true\nassessment_years = [2000]")
    rmp = rmp_in(chosen, f"rmp:areas={file}")
    assert (rmp.rule.name, rmp.sex_ratio, rmp.phase_out) == ("pbr", False, True)
    assert (rmp.block_years, rmp.assessment_years) == (None, (2000,))
    assert [area.name for area in rmp.areas] == ["bay"]


def test_a_file_of_areas_names_the_settings_that_it_drops(tmp_path):
    own = {
        "later_areas": [{"name": "deep"}],
        "blend_years": [2005, 2010],
        "expected_deaths": {"bay": 1, "deep": 2},
    }
    chosen = surveyed(procedures={"rmp": own})
    with pytest.warns(
        UserWarning, match="later_areas, blend_years, expected_deaths.deep"
    ):
        rmp = rmp_in(chosen, f"rmp:areas={area_file(tmp_path)}")
    assert (rmp.later_areas, rmp.expected_deaths) == ((), {"bay": 1})


def test_a_trial_file_names_its_areas_from_its_own_folder(tmp_path):
    file = area_file(tmp_path, "longest_pool = 3\nphase_out = false")
    named = '[procedures.rmp]\nareas = "local.toml"\nlongest_pool = 4\n'
    (tmp_path / "t.toml").write_text(to_toml(surveyed()) + named)
    rmp = rmp_in(pyawmp.trial(tmp_path / "t.toml"))
    assert (rmp.areas[0].name, rmp.longest_pool, rmp.phase_out) == ("bay", 4, False)
    file.unlink()
    with pytest.raises(InputError, match=r"local\.toml"):
        pyawmp.trial(tmp_path / "t.toml")


def selection(males, females):
    return {"males": {"age": males}, "females": {"age": females}}


@pytest.mark.parametrize(("change", "age"), [(2000, 12), (2001, 5)])
def test_the_single_stock_has_the_draws_selection_at_the_start(change, age):
    stock = {"later_selection": selection(11, 13), "later_selection_year": change}
    draws = [{"selection": selection(2, 4)}, {"selection": selection(6, 8)}]
    job = job_of(surveyed(stock=stock, draws=draws), "zero", None, None)
    singles = equivalent_trials(job.prepare(1), job, None)
    assert singles["inshore"].stock.recruitment.age == age


def test_the_verdicts_plot_gives_its_rule_and_whole_markers():
    score = Score(0, 1, {"0.72": 0.7, "0.60": 0.5})
    drawing = verdict_figure(
        [Verdict("t", "v", {"a": {"final": score, "lowest": score}}, 0)]
    )
    assert "only one of its two panels" in drawing.legends[0].get_title().get_text()
    assert not drawing.axes[0].lines[0].get_clip_on()

"""The aboriginal whaling models against theory and the published tables."""

import json

import numpy as np
import pytest
from herds import Herd
from known_stock import KnownStock
from scipy.optimize import minimize_scalar
from support import in_full, published

import pyawmp
from pyawmp import AccuracyWarning, InputError
from pyawmp.trials.loading import matching_trials

QUICK = {"draws": 6000}
KNOWN = {
    "adult_survival": 0.98,
    "shortest_calving_interval": 2.0,
    "age_at_first_birth": 8,
}


@pytest.mark.parametrize("start", ["stable", "equilibrium"])
@pytest.mark.parametrize("correlation", [0, 0.5])
def test_conditioning_recovers_known_parameters(start, correlation):
    is_stable = start == "stable"
    catches = np.where(np.arange(73) < 25, 40.0 if is_stable else 750.0, 60.0)
    truth = Herd(msyr=0.03, capacity=20_000, depletion=0.2 if is_stable else 1)
    by_sex = catches[None, :, None].repeat(2, axis=2) / 2
    sizes = truth.project("python", by_sex).one_plus[0, :, 0]  # from 1931

    years = np.arange(1958, 2003, 2)
    covariance = 0.03**2 * correlation ** abs(years[:, None] - years)
    errors = np.random.default_rng(2).multivariate_normal(0 * years, covariance)
    estimates = sizes[years - 1931] * np.exp(errors)
    data = {
        "catches": list(enumerate(catches, 1930)),
        "surveys": list(zip(years, estimates, [0.03] * len(years), strict=True)),
        "male_share": 0.5,
        "log_covariance": covariance if correlation else None,
    }
    capacity = {"kind": "uniform", "low": 15_000, "high": 30_000}
    stock = {
        **KNOWN,
        "start": start,
        "msyr": {"kind": "uniform", "low": 0.01, "high": 0.05},
        "added_cv": 0.0,
        "capacity": capacity if is_stable else None,
    }
    conditioning = {"draws": 10_000, "resamples": 300}
    trial = pyawmp.trial("GE01", stock=stock, data=data, conditioning=conditioning)
    draws = trial.conditioned("fortran").draws
    for found, true in (
        (draws.capacity, 20_000),
        (draws.msyr, 0.03),
        (draws.reference_size, sizes[37]),
    ):
        assert abs(found.mean() - true) < 3 * found.std() < 0.4 * true


def test_a_small_effective_sample_is_warned_of():
    with pytest.warns(AccuracyWarning, match="effective sample size of only"):
        few = pyawmp.trial("GE01", conditioning={"draws": 500})
        pyawmp.run(few, "zero", replicates=1, numerics="legacy")


@pytest.mark.parametrize(
    ("trial", "changes", "message"),
    [
        ("GE01", {"stock": {"msyr": 0.09}}, "none of the .* calves survived better"),
        ("GE01", {"stock": {"capacity": 5000}}, "reference size"),
        ("GE01", {"stock": {"reference_year": 2010}}, "reference_year"),
        (
            "GE01",
            {"stock": {"age_at_first_birth": 30}},
            "age_at_first_birth must be from 1 to 15",
        ),
        ("GE01", {"hunt": {"need": [[2010, 5], [2005, 5]]}}, "years must rise"),
        ("GE01", {"hunt": {"first_year": 1950}}, "first survey"),
        (
            "BE01-two-stocks",
            {
                "stock": {
                    "allocation": [{"from_year": 1848, "shares": [[1, 1], [0, 0]]}]
                }
            },
            "add to 2",
        ),
        ("BE01-two-stocks", {"stock": {"survey_area": "Bering Sea"}}, "survey's area"),
        ("BE01", {"conditions": {"mortality": 2}}, "no births or natural mortality"),
    ],
)
def test_impossible_trials_are_refused_with_the_cause(trial, changes, message):
    with pytest.raises(InputError, match=message):
        pyawmp.run(pyawmp.trial(trial, **changes), "zero")


def test_saved_draws_are_reused_only_for_the_same_past(awmp, tmp_path):
    (tmp_path / "counts.csv").write_text(
        "year;estimate;cv\n2006;1500;0,4\n2012;1100;0,3\n"
    )
    (tmp_path / "mine.toml").write_text(
        'extends = "GB01BA"\ndata.surveys = "counts.csv"\n'
    )
    outputs = ["--out", "drawn.toml", "--plot", "fit.png", "--json"]
    outcome = awmp("condition", "mine.toml", *outputs)
    assert json.loads(outcome.out)["posterior"]
    assert awmp("condition", "mine.toml", "--out", "drawn.toml").status == 2
    fresh = pyawmp.run("mine.toml", "interim").statistics
    (tmp_path / "counts.csv").unlink()
    assert pyawmp.run("drawn.toml", "interim").statistics == fresh
    assert awmp("run", "drawn.toml", "-p", "need", "--set", "hunt.need=3").status == 0
    refused = awmp("run", "drawn.toml", "-p", "need", "--set", "stock.msyr=0.02")
    assert "another stock" in refused.err


@pytest.mark.parametrize(
    "name",
    [
        "GB23BA",
        "BE01-two-stocks",
        *map(in_full, ["GB05BB", "GB10BA", "GB21AA", "GB22BA"]),
    ],
)
def test_back_ends_agree_and_batches_do_not_matter(name):
    changes = {"conditioning": QUICK} if name.startswith("G") else {}
    trial = pyawmp.trial(name, replicates=37, **changes)

    def arrays(**options):
        return pyawmp.run(trial, "interim-trend", **options).trajectories.arrays()

    one = arrays(threads=1)
    three = arrays(threads=3)
    python = arrays(backend="python")
    for key, array in one.items():
        assert np.array_equal(array, three[key])
        assert np.allclose(array, python[key], rtol=1e-5, atol=1e-4)


def greenland_run(procedure="zero", **changes):
    trial = pyawmp.trial("GB01AA", conditioning=QUICK, **changes)
    return pyawmp.run(trial, procedure).trajectories


def test_episodes_strike_as_often_and_as_early_as_stated():
    episodes = {"kind": "random", "killed": 0.2, "within_years": [50, 50, 75]}
    sizes = greenland_run(conditions={"episodes": episodes}).one_plus
    struck = sizes[:, 1:] / sizes[:, :-1] < 0.9
    assert (struck.sum(axis=1) == 3).all()
    assert (struck[:, :50].sum(axis=1) >= 2).all()
    assert struck[:, 50:75].any()
    assert not struck[:, 75:].any()


def test_a_die_off_and_a_fall_in_k_take_their_stated_shares():
    plain = greenland_run().one_plus
    struck = greenland_run(conditions={"die_offs": [[2020, 0.4]]}).one_plus
    assert struck[:, :7] / plain[:, :7] == pytest.approx(1)
    assert struck[:, 7] / plain[:, 7] == pytest.approx(0.6)
    run = greenland_run(
        years=600,
        hunt={"other_catches": 0},
        conditions={"capacity": [[2013, 1], [2113, 0.5]]},
    )
    assert run.one_plus[:, -1] == pytest.approx(run.pristine_one_plus / 2, rel=0.01)


def test_the_hunt_takes_no_more_than_need_and_others_take_theirs_regardless():
    run = greenland_run("constant:catch=4")
    assert run.catches[0, ::6][:4] == pytest.approx([2, 3, 4, 4])
    assert run.unexploited_one_plus == pytest.approx(greenland_run().one_plus)
    undisturbed = greenland_run(hunt={"other_catches": 0})
    assert (undisturbed.one_plus[:, 1:] > run.unexploited_one_plus[:, 1:]).all()


@pytest.mark.parametrize("factor", [0.5, 2])
def test_mortality_multiplies_the_rate_of_natural_deaths(backend, factor):
    trial = KnownStock().trial(conditions={"mortality": [[1999, 1], [2000, factor]]})
    mature = pyawmp.run(trial, "zero", backend=backend).trajectories.mature
    assert mature[:, 1] / mature[:, 0] == pytest.approx(0.97 ** (factor - 1))


@pytest.mark.parametrize("male_share", [0, 0.25, 1])
def test_only_the_hunts_females_are_lost_to_the_mature(backend, male_share):
    trial = KnownStock().trial(hunt={"need": 1000, "male_share": male_share})
    mature = pyawmp.run(trial, "need", backend=backend).trajectories.mature
    assert mature[:, 1] / mature[:, 0] == pytest.approx(
        1 - 1000 * (1 - male_share) / 5000
    )


def test_a_strategic_survey_follows_an_estimate_that_has_halved():
    estimates = greenland_run(surveys={"strategic": True}).estimates
    for row in estimates:
        made = np.flatnonzero(row >= 0)
        fell = made[1:][row[made[1:]] < row[made[:-1]] / 2]
        assert set(made) == {*range(0, 100, 10), *(fell[fell < 99] + 1)}
    assert (estimates >= 0).sum() > 10 * len(estimates)


@pytest.mark.parametrize("cv", [0.05, 0.25])
def test_surveys_have_the_stated_mean_and_cv(backend, cv):
    changes = {
        "surveys": {"cv": cv, "first_year": 2003, "bias": [[2002, 1], [2003, 0.8]]},
        "stock": {"added_cv": cv / 2},
    }
    trial = pyawmp.trial("BE01", years=1, replicates=8000, **changes)
    run = pyawmp.run(trial, "zero", backend=backend).trajectories

    # Punt's equations 4 to 10, in which theta, alpha and beta are these ones' roots.
    theta = cv**2 / 0.04
    eta = (cv / 2) ** 2 * 0.6 / 0.073
    alpha = theta * 0.02 + eta * 0.1
    beta = theta * 0.012 + eta * 0.013
    scarcity = run.pristine_one_plus[0] / run.one_plus[0, 0]
    true_cv = np.sqrt((1 + alpha) * (1 + beta * scarcity) - 1)
    reported_variance = np.log1p(theta * (0.02 + 0.012 * scarcity))

    seen = run.estimates[:, 1] / run.one_plus[0, 0]
    assert seen.mean() == pytest.approx(0.8 * np.sqrt(1 + alpha), rel=4 * cv / 90)
    assert seen.std() / seen.mean() == pytest.approx(true_cv, rel=0.04)
    assert (run.cvs[:, 1] ** 2).mean() == pytest.approx(reported_variance, rel=0.03)


def test_lite_stays_at_k_unfished_and_yields_most_at_its_msyr(backend):
    def final(catch):
        unfished = {"catches": [], "surveys": [[2000, 10_000, 0.1]]}
        trial = pyawmp.trial(
            "BE01",
            years=2000,
            replicates=1,
            data=unfished,
            hunt={"need": catch},
            stock={"size_prior": None},
        )
        return pyawmp.run(trial, "need", backend=backend).trajectories.one_plus[0, -1]

    msyl = 10_000 * 3.39 ** (-1 / 2.39)
    assert final(0) == pytest.approx(10_000)
    assert final(0.999 * 0.025 * msyl) == pytest.approx(msyl, rel=0.03)
    assert final(1.02 * 0.025 * msyl) == 0


def test_lite_minimises_equation_3():
    history = pyawmp.read_history(
        "example:bcb_bowhead_catches", "example:bcb_bowhead_surveys"
    )

    def objective(capacity):
        sizes = {1848: capacity}
        for year in range(1848, 2002):
            size = sizes[year]
            growth = 0.025 * 3.39 / 2.39 * size * (1 - (size / capacity) ** 2.39)
            sizes[year + 1] = max(size + growth - history.catches.get(year, 0), 1e-9)
        misfit = 0
        for year, (estimate, cv) in history.surveys.items():
            misfit += (np.log(estimate / sizes[year]) / cv) ** 2
        return misfit + ((sizes[1993] - 7800) / 1300) ** 2

    (found,) = pyawmp.trial("BE01").conditioned("fortran").capacities
    bounds = (found - 3, found + 500)
    best = minimize_scalar(objective, bounds=bounds, options={"xatol": 1e-6})
    assert found == pytest.approx(best.x)


def test_catches_by_stock_sum_to_the_total(backend):
    run = pyawmp.run(
        "BE01-two-stocks", "interim", replicates=5, backend=backend
    ).trajectories
    assert run.stock_catches.sum(axis=2) == pytest.approx(run.catches)
    assert (run.stock_catches > 0).all()


def test_two_identical_mixed_stocks_act_as_one():
    one = pyawmp.run("BE01", "akf-bowhead", replicates=10).trajectories
    half = {"year": 2003, "size": one.one_plus[0, 0] / 2, "surveyed": True}
    trial = pyawmp.trial("BE01", stock={"second_stock": half})
    two = pyawmp.run(trial, "akf-bowhead", replicates=10).trajectories
    assert two.one_plus == pytest.approx(one.one_plus, rel=1e-5)
    assert two.stock_sizes[..., 0] == pytest.approx(two.stock_sizes[..., 1], rel=1e-4)


def checked_akf_depletion(row):
    """Our median final depletion, once the run has agreed with the paper's row."""
    found = pyawmp.run(row["trial"], f"akf:survival={row['survival']}").statistics
    depletion = found["final_depletion"]["median"]
    satisfaction = found["need_satisfaction"]["median"]
    assert depletion == pytest.approx(float(row["final_median"]), abs=0.03)
    assert satisfaction == pytest.approx(float(row["need_median"]), abs=0.04)
    return depletion


def test_akf_on_the_gray_whale_trial_of_high_need_gives_its_row_of_table_2():
    rows = published("gray_whale_akf.csv")
    checked_akf_depletion(next(row for row in rows if row["trial"] == "GE16"))


@pytest.mark.full
def test_akf_on_the_gray_whale_trials_gives_tables_2_and_3():
    by_survival = {}
    for row in published("gray_whale_akf.csv"):
        depletion = checked_akf_depletion(row)
        if row["trial"] == "GE16":
            by_survival[row["survival"]] = depletion
    depletions = [by_survival[survival] for survival in sorted(by_survival)]
    assert (np.diff(depletions) > 0).all()


def test_the_west_greenland_catalogue_is_the_papers():
    assert matching_trials("GB*") == sorted(
        {row["trial"] for row in published("west_greenland.csv")}
    )


@pytest.mark.parametrize(
    "name",
    ["GB01BA", "GB01BB", "GB02BA", "GB03BB", *map(in_full, ["GB10BA", "GB24BA"])],
)
def test_need_is_traded_for_recovery_on_the_one_per_cent_trials(name):
    found = [
        pyawmp.run(name, sla).statistics
        for sla in ("interim-weighted", "interim-trend-mild", "interim-trend")
    ]
    assert (np.diff([each["need_satisfaction"]["mean"] for each in found]) < 0).all()
    assert (np.diff([each["relative_increase"]["mean"] for each in found]) > 0).all()

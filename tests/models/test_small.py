"""The individual-based model: its two back ends, its theory, and Punt and Breiwick's table 3."""

import json

import numpy as np
import pytest
from scipy import stats
from support import published

import pyawmp
from pyawmp import InputError, kernels
from pyawmp.api import job_of
from pyawmp.kernels.types import BIRTH_LOGITS
from pyawmp.models.small.conditioning import chance_of, whole_animals
from pyawmp.models.small.expectation import expected_run
from pyawmp.models.small.life_history import parameters_of
from pyawmp.models.small.variation import calm, logistic

UNUSUAL = {
    "recruitment": [0, 0.2, 0.5, 1],
    "calving_interval": 3,
    "calving_ends_at": 30,
    "survival": [0.9, 0.95, 0.97],
    "density_component": "1+",
    "catch_by_sex": True,
    "resilience": 2.0,
    "survival_variation": {"cv": 0.01},
    "birth_variation": {"cv": 0.3},
}


def stock_of(name="small-1b", **changes):
    return pyawmp.trial(name, stock=changes).stock


def project(backend, stock, replicates, years, harvest, by_rate, seed=1):
    parameters = parameters_of(stock)
    streams, fortunes = chance_of(stock, parameters, seed, 0, range(replicates), years)
    counts, harvests = (
        whole_animals(parameters, replicates),
        np.full((replicates, years), float(harvest)),
    )
    return counts, kernels.load(backend).project_individuals(
        parameters.life, by_rate, counts, streams, harvests, fortunes
    )


@pytest.mark.parametrize("changes", [{}, UNUSUAL, {"calving_interval": 1}])
@pytest.mark.parametrize(
    ("harvest", "by_rate"), [(0.06, True), (13, False), (91, False)]
)
def test_classes_and_single_animals_agree_in_distribution(changes, harvest, by_rate):
    stock = stock_of(size=60, **changes)
    years, found = 5 if harvest > 50 else 15, []
    for backend, replicates, seed in (("fortran", 3000, 1), ("python", 300, 2)):
        counts, run = project(backend, stock, replicates, years, harvest, by_rate, seed)
        parts = [counts[:, :, 0], counts[:, :, -1], counts[:, 0], counts[..., 0]]
        found.append([run.one_plus[:, -1], run.mature[:, -1], run.catches.sum(axis=1)])
        found[-1] += [part.reshape(replicates, -1).sum(axis=1) for part in parts]
    for ours, literal in zip(*found, strict=True):
        assert stats.ks_2samp(ours, literal, method="asymp").pvalue > 1e-4
        assert abs(ours.mean() - literal.mean()) <= 4 * ours.std() * np.sqrt(
            1 / 300 + 1 / 3000
        )


@pytest.mark.parametrize("animals", [5, 90, 130, 5000, 1_000_000])
def test_the_survivors_of_one_class_are_binomial(animals):
    parameters = parameters_of(stock := stock_of())
    counts = np.zeros_like(whole_animals(parameters, 8000))
    counts[:, 1, 0, 1] = animals
    streams, fortunes = chance_of(stock, parameters, 1, 0, range(len(counts)), 1)
    run = kernels.load("fortran").project_individuals(
        parameters.life, True, counts, streams, np.zeros((len(counts), 1)), fortunes
    )
    exact, alive = stats.binom(animals, 0.8), run.one_plus[:, 0]
    spread_out = exact.cdf(alive - 1) + np.random.default_rng(7).random(
        len(alive)
    ) * exact.pmf(alive)
    assert stats.kstest(spread_out, "uniform").pvalue > 1e-3


@pytest.mark.parametrize(
    "changes", [{}, {**UNUSUAL, "survival_variation": None, "birth_variation": None}]
)
def test_a_large_stock_follows_the_expected_values_and_unfished_stays_at_k(changes):
    stock = stock_of(size=100_000, **changes)
    life, rates = parameters_of(stock).life, np.array([0, 0.02])
    catches, sizes = expected_run(
        stock, life, np.full(2, life.resilience), rates, calm(2, 150)
    )
    assert sizes[0] == pytest.approx(1e6)
    run = project("fortran", stock, 10, 150, 0.02, True)[1]
    assert run.one_plus.mean(axis=0) == pytest.approx(sizes[1], rel=0.005)
    assert run.catches.mean() == pytest.approx(catches[1].mean(), rel=0.005)


def test_a_calf_dies_with_its_mother_and_none_is_born_from_age_60(backend):
    parameters = parameters_of(stock := stock_of())
    counts = np.zeros_like(whole_animals(parameters, 2))
    counts[0, 1, 2, 20] = counts[1, 1, 2, 59] = 500
    streams, fortunes = chance_of(stock, parameters, 1, 0, range(2), 1)
    kernels.load(backend).project_individuals(
        parameters.life, False, counts, streams, np.array([[500.0], [0]]), fortunes
    )
    assert counts[0].sum() == counts[1, ..., :59].sum() == 0 < counts[1].sum()


def test_simulated_survival_has_the_stated_mean_cv_and_correlation():
    parameters = parameters_of(stock := stock_of("small-6a", resilience=1.0))
    counts = np.zeros_like(whole_animals(parameters, 40_000))
    counts[:, 1, 0, 20] = 10**6
    streams, fortunes = chance_of(stock, parameters, 1, 0, range(len(counts)), 2)
    alive = (
        kernels.load("fortran")
        .project_individuals(
            parameters.life, True, counts, streams, np.zeros((len(counts), 2)), fortunes
        )
        .one_plus
    )
    survival = np.array([alive[:, 0] / 10**6, alive[:, 1] / alive[:, 0]])
    assert survival.mean() == pytest.approx(0.98, abs=4e-4)
    assert survival.std() / survival.mean() == pytest.approx(0.025, rel=0.04)
    assert np.corrcoef(np.log(survival / (1 - survival)))[0, 1] == pytest.approx(
        0.71, abs=0.01
    )


def test_births_and_catastrophes_keep_their_expectations():
    parameters = parameters_of(
        stock := stock_of(
            "small-7a",
            resilience=1.0,
            catastrophes={"probability": 0.02, "spared": 0.8},
        )
    )
    fortunes, rate = (
        chance_of(stock, parameters, 1, 0, range(2000), 200)[1],
        parameters.life.birth_rate,
    )
    births = logistic(
        np.interp(np.log(rate / (1 - rate)), BIRTH_LOGITS, parameters.life.birth_logits)
        + fortunes.birth_shifts
    )
    assert (births.mean(), births.std()) == pytest.approx((rate, 0.5 * rate), rel=0.01)
    assert fortunes.catastrophes.mean() == pytest.approx(1, abs=2e-4)


@pytest.mark.parametrize(
    "name", ["small-1b", "small-2b", "small-3b", "small-5b", "small-6b", "small-7b"]
)
def test_yield_peaks_at_the_stated_msyr(name):
    trial = pyawmp.trial(name, stock={"size": 3000})
    rates = trial.stock.msyr * np.array([0.85, 1, 1.15])
    curve = pyawmp.yield_curve(trial, rates, replicates=40)
    bend, slope, _ = np.polyfit(rates, curve.catches, 2)
    assert -slope / (2 * bend) == pytest.approx(trial.stock.msyr, rel=0.06)


def test_each_replicate_starts_within_the_tolerance_whatever_its_batch():
    one, three = (
        pyawmp.run("small-6b", "pbr", replicates=260, years=10, threads=n).trajectories
        for n in (1, 3)
    )
    assert np.abs(one.one_plus[:, 0] / 3000 - 0.1).max() <= 0.005 + 1e-12
    assert all(
        np.array_equal(array, three.arrays()[name])
        for name, array in one.arrays().items()
    )
    assert (one.catches % 1 == 0).all()


@pytest.mark.parametrize("procedure", ["constant:catch=40", "ml", "cla"])
def test_extinction_is_a_result(backend, procedure):
    trial = pyawmp.trial(
        "small-2b", stock={"size": 3, "depletion": 0.1, "unfished_years": 5}, years=60
    )
    result = pyawmp.run(trial, procedure, replicates=3, backend=backend)
    assert (
        result.statistics["extinction"]["mean"]
        == (result.trajectories.one_plus[:, -1] == 0).mean()
    )
    assert (
        result.statistics["extinction"]["mean"] == 1 or procedure != "constant:catch=40"
    )


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"survival": [0.3, 0.5]}, "replace themselves"),
        ({"msyr": 0.15}, "no resilience"),
        ({"survival_variation": {"cv": 0.2}}, "cannot have a CV"),
        ({"maturity": [0, 0.5, 0.4, 1]}, "never fall"),
        ({"size": 1e6}, "past the limit"),
        (
            {"depletion": 0.01, "fished_years": 2, "recruitment": [0] * 10 + [1]},
            "no harvest rate",
        ),
    ],
)
def test_impossible_life_histories_are_refused(changes, message):
    with pytest.raises(InputError, match=message):
        pyawmp.run(pyawmp.trial("small-1a", stock=changes), "zero", replicates=2)


def test_the_yield_command(awmp, tmp_path):
    found = json.loads(
        awmp(
            "yield", "small-1b", "--rate", 0, "--rate", 0.1, "--plot", "y.svg", "--json"
        ).out
    )["small-1b"]
    assert (found["catches"], found["extinct"]) == ([0, 0], [0, 1])
    assert found["sizes"][0] == pytest.approx(3000, rel=0.01)


# docs/validation.md explains these.
MISSES = {
    ("small-2b", "constant"),
    ("small-6a", "constant"),
    ("small-6a", "pbr catch"),
    ("small-7a", "pbr"),
}
QUICK = ("small-1a", "small-2b", "small-3b", "small-4b", "small-5b", "small-7b")
TABLE = published("small_populations.csv")


@pytest.mark.parametrize(
    "name",
    [
        pytest.param(name, marks=() if name in QUICK else pytest.mark.full)
        for name in sorted({row["trial"] for row in TABLE})
    ],
)
def test_table_3(name):
    assert _misses(name) <= MISSES


@pytest.mark.full
@pytest.mark.parametrize("name", ["small-6a", "small-7a"])
def test_the_base_cases_resilience_removes_the_misses_under_variation(name):
    assert not _misses(name, resilience=parameters_of(stock_of()).life.resilience)


def _misses(name, **changes):
    trial = pyawmp.trial(name, stock=changes)
    model, missed = job_of(trial, "zero", None, None).prepare(), set()
    for row in (
        row for row in TABLE if row["trial"] == name and row["procedure"] != "ml"
    ):
        found = job_of(trial, row["procedure"], None, None).run(model).statistics
        if abs(found["final_depletion"]["median"] - float(row["final_median"])) > 0.04:
            missed.add((name, row["procedure"]))
        if (
            row["procedure"] == "pbr"
            and abs(found["average_catch"]["median"] / float(row["catch_median"]) - 1)
            > 0.15
        ):
            missed.add((name, "pbr catch"))
    return missed

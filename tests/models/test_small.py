"""The individual-based model: its back ends, its theory, and the paper's table 3."""

import json

import numpy as np
import pytest
from scipy import stats
from support import in_full, one_in, published, python_in_full

import pyawmp
from pyawmp import InputError, kernels
from pyawmp.api.jobs import job_of
from pyawmp.kernels.types import BIRTH_LOGITS, Stage
from pyawmp.models.parts.logits import logistic, logit
from pyawmp.models.small.expectation import expected_run
from pyawmp.models.small.life_history import parameters_of
from pyawmp.models.small.variation import chance_of, no_anomalies

RECRUITED = 1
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


def at_capacity(stock, replicates):
    """Counts by replicate, recruitment, stage and age from 1."""
    return parameters_of(stock).pristine.whole_animals(replicates)


def no_animals(stock, replicates):
    return np.zeros_like(at_capacity(stock, replicates))


def chance(stock, replicates, years, seed=1):
    return chance_of(
        stock,
        parameters_of(stock).birth_spread,
        seed=seed,
        purpose=0,
        replicates=range(replicates),
        years=years,
    )


def project(stock, counts, years, harvest=0, by_rate=True, backend="fortran", seed=1):
    """This advances `counts`."""
    streams, anomalies = chance(stock, len(counts), years, seed)
    harvests = np.full((len(counts), years), harvest, dtype=float)
    return kernels.load(backend).project_individuals(
        parameters_of(stock).life, by_rate, counts, streams, harvests, anomalies
    )


@pytest.mark.parametrize(
    "changes", [UNUSUAL, in_full({}), in_full({"calving_interval": 1})]
)
@pytest.mark.parametrize(
    ("harvest", "by_rate"), [(0.06, True), (13, False), (91, False)]
)
def test_classes_and_single_animals_agree_in_distribution(changes, harvest, by_rate):
    stock = stock_of(size=60, **changes)
    years = 5 if harvest > 50 else 15

    def outcomes(backend, replicates, seed):
        counts = at_capacity(stock, replicates)
        run = project(stock, counts, years, harvest, by_rate, backend, seed)
        return {
            "1+": run.one_plus[:, -1],
            "mature": run.mature[:, -1],
            "caught": run.catches.sum(axis=1),
            "males": counts[:, :, Stage.MALE].sum(axis=(1, 2)),
            "new mothers": counts[:, :, -1].sum(axis=(1, 2)),
            "unrecruited": counts[:, 0].sum(axis=(1, 2)),
            "yearlings": counts[..., 0].sum(axis=(1, 2)),
        }

    by_class = outcomes("fortran", replicates=3000, seed=1)
    by_animal = outcomes("python", replicates=300, seed=2)
    for name, ours in by_class.items():
        literal = by_animal[name]
        assert stats.ks_2samp(ours, literal, method="asymp").pvalue > 1e-4, name
        standard_error = ours.std() * np.sqrt(1 / 300 + 1 / 3000)
        assert abs(ours.mean() - literal.mean()) <= 4 * standard_error, name


@pytest.mark.parametrize("animals", [5, 90, 130, 5000, 1_000_000])
def test_the_survivors_of_one_class_are_binomial(animals):
    stock = stock_of()
    counts = no_animals(stock, 8000)
    counts[:, RECRUITED, Stage.MALE, 1] = animals
    alive = project(stock, counts, years=1).one_plus[:, 0]
    # Spreading each count over its own probability makes a binomial sample uniform.
    exact = stats.binom(animals, 0.8)
    jitter = np.random.default_rng(7).random(len(alive))
    spread_out = exact.cdf(alive - 1) + jitter * exact.pmf(alive)
    assert stats.kstest(spread_out, "uniform").pvalue > 1e-3


@pytest.mark.parametrize(
    "changes", [{}, {**UNUSUAL, "survival_variation": None, "birth_variation": None}]
)
def test_a_large_stock_follows_the_expected_values_and_unfished_stays_at_k(changes):
    stock = stock_of(size=100_000, **changes)
    life = parameters_of(stock).life

    def expected_at(rate):
        resilience = np.array([life.resilience])
        anomalies = no_anomalies(1, 150)
        return expected_run(stock, life, resilience, np.array([rate]), anomalies)

    assert expected_at(0).one_plus == pytest.approx(1e6)
    expected = expected_at(0.02)
    run = project(stock, at_capacity(stock, 10), years=150, harvest=0.02)
    assert run.one_plus.mean(axis=0) == pytest.approx(expected.one_plus[0], rel=0.005)
    assert run.catches.mean() == pytest.approx(expected.catches.mean(), rel=0.005)


def test_a_calf_dies_with_its_mother_and_none_is_born_from_age_60(backend):
    stock = stock_of()
    counts = no_animals(stock, 2)
    hunted, old = counts
    hunted[RECRUITED, Stage.READY, 20] = 500
    old[RECRUITED, Stage.READY, 59] = 500
    project(stock, counts, 1, harvest=[[500], [0]], by_rate=False, backend=backend)
    assert hunted.sum() == 0
    assert old[..., :59].sum() == 0
    assert old.sum() > 0


def test_simulated_survival_has_the_stated_mean_cv_and_correlation():
    stock = stock_of("small-6a", resilience=1.0)
    counts = no_animals(stock, 40_000)
    counts[:, RECRUITED, Stage.MALE, 20] = 10**6
    alive = project(stock, counts, years=2).one_plus
    survival = np.array([alive[:, 0] / 10**6, alive[:, 1] / alive[:, 0]])
    assert survival.mean() == pytest.approx(0.98, abs=4e-4)
    assert survival.std() / survival.mean() == pytest.approx(0.025, rel=0.04)
    assert np.corrcoef(logit(survival))[0, 1] == pytest.approx(0.71, abs=0.01)


def test_births_and_catastrophes_keep_their_expectations():
    catastrophes = {"probability": 0.02, "spared": 0.8}
    stock = stock_of("small-7a", resilience=1.0, catastrophes=catastrophes)
    life = parameters_of(stock).life
    anomalies = chance(stock, replicates=2000, years=200).anomalies
    mean_logit = np.interp(logit(life.birth_rate), BIRTH_LOGITS, life.birth_logits)
    births = logistic(mean_logit + anomalies.birth_shifts)
    assert births.mean() == pytest.approx(life.birth_rate, rel=0.01)
    assert births.std() == pytest.approx(0.5 * life.birth_rate, rel=0.01)
    assert anomalies.catastrophes.mean() == pytest.approx(1, abs=2e-4)


@pytest.mark.parametrize(
    "name", one_in(3, [f"small-{number}b" for number in (1, 2, 3, 5, 6, 7)])
)
def test_yield_peaks_at_the_stated_msyr(name):
    trial = pyawmp.trial(name, stock={"size": 3000})
    rates = trial.stock.msyr * np.array([0.85, 1, 1.15])
    curve = pyawmp.yield_curve(trial, rates, replicates=40)
    bend, slope, _ = np.polyfit(rates, curve.catches, 2)
    assert -slope / (2 * bend) == pytest.approx(trial.stock.msyr, rel=0.06)


def test_each_replicate_starts_within_the_tolerance_whatever_its_batch():
    trial = pyawmp.trial("small-6b", replicates=260, years=10)
    one = pyawmp.run(trial, "pbr", threads=1).trajectories
    three = pyawmp.run(trial, "pbr", threads=3).trajectories
    assert np.abs(one.one_plus[:, 0] / 3000 - 0.1).max() <= 0.005 + 1e-12
    np.testing.assert_equal(one.arrays(), three.arrays())
    assert (one.catches % 1 == 0).all()


@pytest.mark.parametrize("procedure", ["constant:catch=40", "ml", "cla"])
@python_in_full
def test_extinction_is_a_result(backend, procedure):
    trial = pyawmp.trial(
        "small-2b", stock={"size": 3, "depletion": 0.1, "unfished_years": 5}, years=60
    )
    result = pyawmp.run(trial, procedure, replicates=3, backend=backend)
    probability = result.statistics["extinction"]["mean"]
    assert probability == (result.trajectories.one_plus[:, -1] == 0).mean()
    if procedure == "constant:catch=40":
        assert probability == 1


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
    rates = ["--rate", 0, "--rate", 0.1]
    outcome = awmp("yield", "small-1b", *rates, "--plot", "y.svg", "--json")
    found = json.loads(outcome.out)["small-1b"]
    assert found["catches"] == [0, 0]
    assert found["extinct"] == [0, 1]
    assert found["sizes"][0] == pytest.approx(3000, rel=0.01)


# docs/validation.md explains these.
MISSES = {
    ("small-2b", "constant"),
    ("small-6a", "constant"),
    ("small-6a", "pbr catch"),
    ("small-7a", "pbr"),
}
QUICK = ("small-1a", "small-3b")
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
    model = job_of(trial, "zero", None, None).prepare()
    missed = set()
    for row in TABLE:
        procedure = row["procedure"]
        if row["trial"] != name or procedure == "ml":
            continue
        found = job_of(trial, procedure, None, None).run(model).statistics
        if abs(found["final_depletion"]["median"] - float(row["final_median"])) > 0.04:
            missed.add((name, procedure))
        if procedure == "pbr":
            catch_ratio = found["average_catch"]["median"] / float(row["catch_median"])
            if abs(catch_ratio - 1) > 0.15:
                missed.add((name, "pbr catch"))
    return missed

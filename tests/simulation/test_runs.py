import json
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import numpy as np
import pytest
from support import replicate_statistics

import pyawmp
from pyawmp import InputError
from pyawmp.statistics.summaries import summarise, summary_table
from pyawmp.trajectories import Scoring, Trajectories


def assert_same(first, second, count=None):
    others = second.trajectories.arrays() | second.values
    for name, values in (first.trajectories.arrays() | first.values).items():
        other = others[name]
        np.testing.assert_array_equal(values[:count], other[:count], err_msg=name)


@pytest.mark.parametrize("numerics", ["legacy", "converged"])
@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"stock": {"random_parameters": True}, "surveys": {"interval": "random"}},
        {
            "stock": {"epidemic_probability": 0.05},
            "seeding": {"mode": "continue"},
            "surveys": {"interval": "random"},
        },
        {"seeding": {"mode": "chain"}, "surveys": {"interval": "strategic"}},
    ],
)
def test_results_do_not_depend_on_threads_or_on_the_other_replicates(numerics, changes):
    trial = pyawmp.trial("T1-S4", years=20, replicates=11, **changes)
    one = pyawmp.run(trial, numerics=numerics, threads=1)
    assert_same(one, pyawmp.run(trial, numerics=numerics, threads=3))
    assert_same(one, pyawmp.run(trial, numerics=numerics, replicates=4), 4)


def test_results_do_not_depend_on_the_executor():
    with ProcessPoolExecutor(2, get_context("spawn")) as pool:
        assert_same(
            pyawmp.run("T1-D1", replicates=120),
            pyawmp.run("T1-D1", replicates=120, executor=pool),
        )


def test_procedures_meet_the_same_random_numbers_and_seeds_differ():
    def first_estimates(procedure, seed):
        result = pyawmp.run("T1-D1", procedure, replicates=5, years=10, seed=seed)
        return result.trajectories.estimates[:, 0]

    estimates = first_estimates("cla", seed=1)
    assert np.array_equal(estimates, first_estimates("zero", seed=1))
    assert not np.isin(estimates, first_estimates("cla", seed=2)).any()


def test_a_result_records_what_made_it():
    shares = []
    result = pyawmp.run(
        "T1-D1",
        "cla:slope=4",
        replicates=3,
        years=10,
        seed=9,
        numerics="legacy",
        progress=shares.append,
    )
    assert shares == sorted(shares)
    assert shares[-1] == 1

    made = json.loads(json.dumps(result.provenance))
    assert made["seed"] == 9
    assert made["numerics"] == "legacy"
    assert made["backend"] == "fortran"
    assert made["version"] == pyawmp.__version__

    trial = pyawmp.trial("T1-D1", **made["trial_settings"])
    name = made["procedure_settings"].pop("name")
    procedure = pyawmp.procedure(name, **made["procedure_settings"])
    assert_same(result, pyawmp.run(trial, procedure))


@pytest.mark.parametrize(
    ("count", "expected"),
    [(400, (20, 200.5, 381)), (100, (5, 50.5, 96)), (21, (1, 11, 21)), (1, (1, 1, 1))],
)
def test_the_iwcs_percentiles(count, expected):
    summary = summarise(np.random.default_rng(1).permutation(count) + 1.0)
    assert (summary["p5"], summary["median"], summary["p95"]) == expected


def test_statistics_worked_by_hand():
    mature = np.array([[50.0, 40, 52, 60]])
    unexploited = np.array([[50.0, 52, 56, 80]])
    capacity = np.array([100.0])
    run = Trajectories(
        one_plus=2 * mature,
        mature=mature,
        catches=np.array([[4.0, 0, 2]]),
        estimates=mature,
        cvs=mature,
        pristine_one_plus=2 * capacity,
        pristine_mature=capacity,
        unexploited_one_plus=2 * unexploited,
        unexploited_mature=unexploited,
    )
    table = summary_table(replicate_statistics(run, Scoring("rmp")))
    expected = {
        "final_depletion": 0.6,
        "lowest_depletion_mature": 0.4,
        "relative_increase": 1.2,
        "average_catch": 2,
        "total_catch": 0.06,
        "aav": 6 / 4,
        "realised_protection_level": 0.5,
        "relative_recovery": 0.46,
    }
    assert {name: table[name]["median"] for name in expected} == pytest.approx(expected)
    rescaled = replicate_statistics(run, Scoring("rmp", "unexploited"))
    assert rescaled["final_depletion"] == pytest.approx([0.75])


def test_continuing_catch_is_at_most_msy():
    # A stock fished to MSYL at 4% of the recruited sustains 0.04 times 0.6 of K.
    components = ("msyr_component", "msyl_component", "density_component")
    trial = pyawmp.trial("T1-D4", stock=dict.fromkeys(components, "exploitable"))
    result = pyawmp.run(trial, lambda history: 40.0, replicates=1, years=3)
    median = result.statistics["continuing_catch"]["median"]
    assert median == pytest.approx(100 * 0.04 * 0.6, rel=1e-3)


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"replicates": 0}, "replicates"),
        ({"replicates": 10**9}, "replicates"),
        ({"replicates": 10**6}, "keep only the statistics"),
        ({"years": 10**5}, "years"),
        ({"seed": -1}, "seed"),
        ({"threads": 0}, "threads"),
        ({"numerics": "exact"}, "numerics"),
        ({"backend": "c"}, "back end"),
    ],
)
def test_bad_runs_are_refused(settings, cause):
    with pytest.raises(InputError, match=cause):
        pyawmp.run("T1-D1", **settings)

"""A two-area model and a rule with two limits, added from outside the package."""

import csv
import importlib
import multiprocessing
import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import pytest
import xarray
from support import ROOT

import pyawmp
from pyawmp import InputError, modelling
from pyawmp.models.registry import MODELS

SIZE = {"replicates": 6, "years": 12}


@pytest.fixture
def example(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "examples")
    yield importlib.import_module("two_areas")
    del sys.modules["two_areas"], MODELS["two-areas"]


@pytest.fixture
def trial(example):
    return pyawmp.trial(example.TRIAL, **SIZE)


def all_arrays(result):
    return {**result.values, **result.trajectories.arrays(), **result.assessments}


def test_each_limit_reaches_its_own_hunt_and_the_stocks_in_its_area(trial):
    @pyawmp.batch_rule
    def fixed(records):
        return np.tile([40.0, 3.0], (len(records), 1))

    run = pyawmp.run(pyawmp.trial(trial, loss_rate=0), fixed).trajectories
    assert (run.hunt_catches == [40, 3]).all()
    assert (run.catches == 43).all()
    # The stocks are 4,000 and 300, and 5% of each is in the other's area.
    oceanic = 40 * 3800 / 3815 + 3 * 200 / 485
    assert run.stock_catches[0, 0] == pytest.approx([oceanic, 43 - oceanic])
    assert run.stock_sizes[0, 1, 0] == pytest.approx(4000 + 0.04 * 2000 - oceanic)


def test_the_rule_sets_two_limits_which_stand_for_their_own_blocks(example, trial):
    result = pyawmp.run(trial, example.coastal_first)
    run = result.trajectories
    west, east = run.area_estimates[:, 0].T
    coastal = np.minimum(8, 0.02 * east)
    offshore = np.minimum(0.01 * (west + east) - coastal, 60)
    assert run.hunt_limits[:, 0] == pytest.approx(np.column_stack([offshore, coastal]))
    assert result.assessments["size"][:, 0] == pytest.approx(west + east)

    changes = np.diff(run.hunt_limits, axis=1).any(axis=0)
    assert (1 + np.flatnonzero(changes[:, 0])).tolist() == [6]
    assert set(1 + np.flatnonzero(changes[:, 1])) <= {3, 6, 9}


def test_statistics_are_by_named_stock_and_hunt(example, trial):
    result = pyawmp.run(trial, example.coastal_first)
    run, values = result.trajectories, result.values
    assert values["final_depletion_stock_resident"] == pytest.approx(
        run.stock_sizes[:, -1, 1] / 600
    )
    assert values["total_need_satisfaction_hunt_offshore"] == pytest.approx(
        run.hunt_limits[..., 0].mean(axis=1) / 60
    )
    assert "final_resident_share" in result.between(3, 9).statistics


def test_a_single_stock_rule_is_applied_to_each_area(trial):
    def share(history):
        return 0.01 * history.surveys[max(history.surveys)][0]

    run = pyawmp.run(trial, share).trajectories
    assert run.hunt_limits[:, 0] == pytest.approx(
        np.minimum(0.01 * run.area_estimates[:, 0], [60, 8])
    )


@pytest.mark.parametrize("name", ["cla", "interim-trend", "ml", "average(pbr;need)"])
def test_the_built_in_rules_run_on_it(trial, name):
    limits = pyawmp.run(trial, name).trajectories.hunt_limits
    assert (limits[..., 0].mean() > limits[..., 1].mean() > 0).all()


def test_strikes_drawn_one_by_one_do_not_depend_on_the_batch(example, trial):
    trial = pyawmp.trial(trial, loss_rate=0.05)
    together = pyawmp.run(trial, example.coastal_first, threads=1)
    run = together.trajectories
    assert (run.hunt_catches < np.floor(run.hunt_limits)).any()
    apart = pyawmp.run(trial, example.coastal_first, threads=4)
    np.testing.assert_equal(all_arrays(apart), all_arrays(together))
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        elsewhere = pyawmp.run(trial, example.coastal_first, executor=pool)
    np.testing.assert_equal(all_arrays(elsewhere), all_arrays(together))


def test_it_is_saved_exported_and_reported(example, trial, awmp):
    pyawmp.suite(trial, [example.coastal_first, "pbr"], out="saved")
    expected = pyawmp.run(trial, example.coastal_first)
    saved = pyawmp.load("saved")[0]
    np.testing.assert_equal(all_arrays(saved), all_arrays(expected))
    assert saved.trajectories.labels == expected.trajectories.labels
    with xarray.open_dataset("saved/mixing--coastal_first.nc") as data:
        assert data.hunt_limits.dims == ("replicate", "catch_year", "hunt")
        assert data.hunt.attrs["names"] == "offshore coastal"

    # Neither of these needs the model.
    model = MODELS.pop("two-areas")
    assert awmp("report", "saved").status == 0
    assert awmp("export", "saved", "--out", "tables", "--trajectories").status == 0
    MODELS["two-areas"] = model
    page = Path("saved/report.html").read_text()
    for text in (
        "Final depletion, stock resident",
        "Need satisfaction, hunt coastal",
        "Several stocks or hunts are summed",
    ):
        assert text in page
    with Path("tables/trajectories.csv").open() as file:
        quantities = {row["quantity"] for row in csv.DictReader(file)}
    assert {"hunt_limits_coastal", "area_estimates_west", "assessed_size"} <= quantities


def test_a_result_of_a_model_whose_code_may_have_changed_is_not_reused(trial, tmp_path):
    pyawmp.suite(trial, "pbr", out=tmp_path)
    assert not pyawmp.suite(trial, "pbr", out=tmp_path)[0].reused


def test_a_trial_file_can_name_it_and_its_own_statistic_can_be_tuned(example, tmp_path):
    (tmp_path / "mine.toml").write_text('need = [200, 0]\n[stock]\nmodel = "two-areas"')
    arguments = (example.coastal_first, "rate", "final_resident_share.median", 0.075)
    tuning = pyawmp.tune(tmp_path / "mine.toml", *arguments, **SIZE)
    assert tuning.achieved == pytest.approx(0.075, abs=1e-3)


def test_an_installed_package_can_offer_a_model(example, tmp_path, monkeypatch):
    metadata = tmp_path / "mine-1.dist-info"
    metadata.mkdir()
    (metadata / "METADATA").write_text("Name: mine\nVersion: 1\n")
    (metadata / "entry_points.txt").write_text(
        "[pyawmp.models]\ntwo-areas = two_areas:TwoAreaTrial\n"
    )
    monkeypatch.syspath_prepend(tmp_path)
    del MODELS["two-areas"]
    assert pyawmp.trial(example.TRIAL).family == "two-areas"


def test_a_built_in_model_cannot_be_replaced(example):
    with pytest.raises(InputError, match="built-in"):
        modelling.register_model("lite", example.TwoAreaTrial)


@pytest.mark.parametrize(
    "limits", [np.ones(2), np.ones((2, 1)), [np.ones(2), np.ones(2)], 5.0]
)
def test_limits_that_are_not_by_replicate_and_hunt_are_refused(trial, limits):
    rule = pyawmp.batch_rule(lambda records: limits)
    with pytest.raises(
        InputError, match=r"\(2, 2\), for each replicate.*offshore, coastal"
    ):
        pyawmp.run(trial, rule, replicates=2, threads=1)

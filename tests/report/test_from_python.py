"""Labelled suites and sweeps, and their frames, datasets and plots."""

import pickle
from functools import partial

import numpy as np
import pandas as pd
import pytest
import xarray
from numpy.testing import assert_allclose, assert_array_equal
from support import ROOT

import pyawmp

SIZE = {"replicates": 4, "years": 12}
QUICK = {"conditioning": {"draws": 3000, "resamples": 50}}


def fixed(history, catch=10):
    return catch


@pytest.fixture(scope="module")
def results():
    trials = {"Slow": "BE09", "Fast": pyawmp.trial("BE09", stock={"msyr": 0.03})}
    procedures = {"Ten": fixed, "Twenty": partial(fixed, catch=20), 5: "constant"}
    return pyawmp.suite(trials, procedures, **SIZE)


def texts_in(figure):
    return {
        text.get_text() for text in figure.findobj(lambda x: hasattr(x, "get_text"))
    }


def test_labels_name_the_rows_of_a_tidy_frame(results):
    frame = results.to_dataframe()
    assert list(frame.columns[:3]) == ["trial", "procedure", "statistic"]
    catches = frame[frame.statistic == "average_catch"]
    assert catches[["trial", "procedure", "median"]].to_numpy().tolist() == [
        [trial, *each]
        for trial in ("Slow", "Fast")
        for each in (("Ten", 10), ("Twenty", 20), ("5", 5))
    ]
    series = results[0].to_dataframe("series").query("quantity == 'catches'")
    assert series.calendar_year.tolist() == list(range(2003, 2015))
    assert len(results[:2].to_dataframe("replicates").query("statistic == 'aav'")) == 8


def test_a_label_changes_no_number(results):
    plain = pyawmp.run("BE09", fixed, **SIZE)
    assert_array_equal(results[0].trajectories.estimates, plain.trajectories.estimates)


@pytest.mark.parametrize("label", ["", " ", None, ("a", "b"), "x" * 201])
def test_a_bad_label_is_refused(label):
    with pytest.raises(pyawmp.InputError, match="a label is"):
        pyawmp.suite("BE09", {label: "zero"})


def test_unlabelled_twins_are_told_how_to_be_labelled():
    with pytest.raises(pyawmp.InputError, match=r"asked for twice; .* label"):
        pyawmp.suite(["BE09", pyawmp.trial("BE09", seed=2)], "zero")


def test_namesakes_in_a_sum_of_lists_are_kept_apart():
    first, second = (pyawmp.suite("BE09", "zero", seed=x, **SIZE) for x in (1, 2))
    trials = set((first + second).to_dataframe().trial)
    assert trials == {"BE09 [seed=1]", "BE09 [seed=2]"}
    assert (first.results + second).copy().select("BE09 [seed=2]") == second


def test_numbers_label_as_their_text_does(results):
    assert len(results.select(procedures=5)) == 2
    assert results.compare(baseline=5).baseline == "5"


def test_an_argument_of_the_wrong_kind_is_named(results):
    calls = {
        "a trial is a catalogue name": lambda: pyawmp.suite(9, "zero"),
        "out must be a path": lambda: pyawmp.suite("BE09", "zero", out=True),
        "path must be a path": lambda: results.report(None),
        "give at least one": lambda: results.compare([]),
    }
    for cause, call in calls.items():
        with pytest.raises(pyawmp.InputError, match=cause):
            call()


def test_a_failure_is_never_left_out_in_silence(tmp_path):
    outcomes = pyawmp.suite("BE09", {"Broken": lambda h: 1 / 0, "Good": "zero"}, **SIZE)
    for show in (outcomes.to_dataframe, outcomes.to_xarray, outcomes.plot):
        with pytest.warns(UserWarning, match=r"Broken.*ZeroDivisionError"):
            show()
    assert "ZeroDivisionError" in outcomes._repr_html_()
    with pytest.raises(pyawmp.InputError, match=r"no results to show.*ZeroDivision"):
        outcomes.select(procedures="Broken").to_dataframe()


def test_a_dataset_lines_up_unlike_trials():
    outcomes = pyawmp.suite(["T1-D1", "BE01-two-stocks"], ["zero", "pbr"], **SIZE)
    dataset = outcomes[1:].to_xarray()
    assert dataset.procedure.values.tolist() == ["pbr", "zero"]
    for result in outcomes[1:]:
        own = dataset.sel(trial=result.trial, procedure=result.procedure)
        assert_array_equal(own.one_plus, result.trajectories.one_plus)
    assert_array_equal(
        own.stock_sizes.sel(stock="2"), result.trajectories.stock_sizes[..., 1]
    )
    assert dataset.catches.sel(trial="T1-D1", procedure="zero").isnull().all()
    assert_array_equal(dataset.calendar_year.sel(year=0), [np.nan, 2003])
    assert dataset.estimates.min() > 0
    assert dataset.year.long_name


def test_another_tool_reads_units_calendar_years_and_missing_surveys(tmp_path):
    (result,) = pyawmp.suite("BE01-two-stocks", "interim", out=tmp_path, **SIZE)
    saved = xarray.load_dataset(result.file)
    for name, variable in saved.data_vars.items():
        assert variable.long_name
        assert name.startswith("assessed_") or variable.units
    assert (saved.one_plus.units, saved.catches.units) == ("animals", "animals/year")
    surveyed = saved.estimates.isel(replicate=0).dropna("survey_year")
    assert surveyed.calendar_survey_year.values.tolist() == [2006]
    assert saved.past_catches.calendar_past_year[0] == 1848
    assert_array_equal(result.to_xarray().estimates, saved.estimates)


def test_trajectories_left_on_disk_are_read_when_wanted(tmp_path):
    (saved,) = pyawmp.suite("BE09", fixed, out=tmp_path, **SIZE)
    (reused,) = pyawmp.suite("BE09", fixed, out=tmp_path, **SIZE)
    assert reused.reused
    for result in (saved, pickle.loads(pickle.dumps(reused))):
        assert result.trajectories is None
        assert result.series()["catches"]["median"].tolist() == [10] * 12
        assert result.between(np.int64(2), np.int64(7)).first_year == 2005

    pyawmp.suite("BE09", {saved.procedure: "zero"}, out=tmp_path, force=True, **SIZE)
    with pytest.raises(pyawmp.InputError, match="now holds another result"):
        saved.series()


@pytest.mark.parametrize(
    ("name", "changes"),
    [
        ("T1-R1", {"stock": {"protection_years": 5}}),
        ("T1-R1", {"stock": {"random_parameters": True}}),
        ("BE01-two-stocks", {}),
        ("small-2a", {}),
        ("GB01AA", QUICK),
        (ROOT / "examples/three_stocks.toml", {}),
    ],
)
def test_the_past_leads_to_the_first_year_whatever_the_batches(name, changes):
    trial = pyawmp.trial(name, replicates=3, years=6, **changes)
    run, in_threes = (pyawmp.run(trial, "zero", threads=x).trajectories for x in (1, 3))
    assert_array_equal(run.past_one_plus, in_threes.past_one_plus)
    assert run.past_catches.shape == run.past_one_plus.shape
    # No stock grows or dies by a tenth in a year, beyond its catch.
    sizes = np.hstack([run.past_one_plus, run.one_plus[:, :1]])
    assert_allclose(sizes[:, 1:] + run.past_catches, sizes[:, :-1], rtol=0.1)
    if name != "GB01AA":
        assert_allclose(run.past_one_plus[:, 0], run.pristine_one_plus, rtol=0.06)


def test_past_catches_are_those_of_the_data():
    history = pyawmp.read_history(
        "example:bcb_bowhead_catches", "example:bcb_bowhead_surveys"
    )
    run = pyawmp.run("BE09", "zero", **SIZE).trajectories
    assert run.past_catches[0].tolist() == list(history.catches.values())


def test_trajectories_show_the_past_and_name_their_lines(results):
    figure = results.select("Slow").plot()
    sizes, catches = figure.axes
    assert sizes.get_xlim() == (1848, 2015)
    assert {"Slow", "Ten", "Twenty", "K", "MSYL", "Need"} <= texts_in(figure)
    heights = {float(line.get_ydata()[-1]) for line in catches.lines}
    assert {5, 10, 20} <= heights


def test_the_rmps_catches_are_drawn_as_shares_of_k():
    result = pyawmp.run("T1-R1", "constant:catch=0.1", **SIZE)
    catches = result.plot().axes[1]
    share = 0.1 / result.trajectories.pristine_mature[0]
    assert catches.lines[0].get_ydata() == pytest.approx(share)
    (panel,) = result.plot("trade-off").axes
    assert panel.lines[-1].get_ydata() == pytest.approx([12 * share])


def test_a_sweep_draws_its_response():
    swept = pyawmp.sweep("BE09", fixed, "catch", np.array([30, 10, 20 / 3]), **SIZE)
    (axes,) = swept.plot("response", statistics="average_catch").axes
    assert_allclose(axes.lines[0].get_xydata(), [[x, x] for x in (20 / 3, 10, 30)])
    assert "fixed:catch=6.667" in texts_in(swept.plot("intervals"))
    for values in ([], "123", [np.nan], 3):
        with pytest.raises(pyawmp.InputError, match="give a list of 1 to"):
            pyawmp.sweep("BE09", fixed, "catch", values)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"kind": "tradeoff"}, "kind must be one of trajectories, trade-off"),
        ({"kind": "intervals", "statistics": ["aab"]}, "did you mean 'aav'"),
        ({"kind": "trade-off", "statistics": "aav"}, "takes two statistics"),
        ({"objectives": ["aav.p5>0"]}, "only to a quilt"),
        ({"kind": "control-laws"}, "only the CLA and the AKF"),
    ],
)
def test_a_plot_that_cannot_be_drawn_says_why(results, arguments, cause):
    with pytest.raises(pyawmp.InputError, match=cause):
        results.plot(**arguments)


def test_conditioning_is_drawn_with_each_prior_and_residual():
    figure = pyawmp.plot_conditioning(pyawmp.trial("GB01AA", **QUICK))
    _, residuals, *parameters = figure.axes
    assert residuals.lines[-1].get_xdata().tolist() == [2006, 2012]
    by_name = {axes.get_xlabel(): axes for axes in parameters}
    assert "msyr" not in by_name  # it is known
    prior = by_name["added_cv"].patches[-1].get_xy()
    assert np.median(prior[:, 1]) == pytest.approx(1 / 0.35, rel=0.05)


def test_data_frames_serve_as_a_trials_tables():
    catches = pd.DataFrame({"year": [2000, 2001, 2002], "catch": [30, 40, 50]})
    surveys = pd.DataFrame({"year": [2001], "estimate": [8000], "cv": [0.2]})
    data = {"catches": catches, "surveys": surveys}
    trial = pyawmp.trial("BE09", data=data)
    run = pyawmp.run(trial, "zero", **SIZE).trajectories
    assert run.past_catches[0, -4:].tolist() == [0, 30, 40, 50]
    with pytest.raises(pyawmp.InputError, match="of catches, row 1, column catch: "):
        pyawmp.trial("BE09", data={"catches": catches.assign(catch=[1, -2, 3])})


def test_a_dask_client_serves_as_an_executor(results):
    from distributed import Client

    local = {"processes": False, "n_workers": 1, "dashboard_address": None}
    with Client(host="127.0.0.1", protocol="tcp", **local) as client:
        found = pyawmp.run("BE09", "constant", executor=client, **SIZE)
    assert_array_equal(found.trajectories.estimates, results[2].trajectories.estimates)
    for executor, cause in ((client, "client is closed"), (4, "must be a Dask client")):
        with pytest.raises(pyawmp.InputError, match=cause):
            pyawmp.suite("BE09", "zero", executor=executor)

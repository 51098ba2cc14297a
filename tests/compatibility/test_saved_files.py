"""Trial files and results that a release saved open whole, and mean the same.

`scripts/release_samples.py` wrote each release's folder in `tests/data/format-1`.
"""

import csv
import json
import shutil
import tomllib
from pathlib import Path

import msgspec
import pytest
import tomli_w
import xarray
from numpy.testing import assert_allclose, assert_array_equal
from support import ROOT

import pyawmp
from pyawmp.settings import flattened

FORMAT_1 = ROOT / "tests/data/format-1"
RELEASE = FORMAT_1 / "0.1.0"
RESULTS = sorted(FORMAT_1.rglob("*.nc"))
TRIALS = sorted(RELEASE.glob("trials/*.toml"))
SIZE = ("--replicates", 3, "--years", 12)
# Another processor or compiler may round the last digits differently.
ROUNDING = 1e-9
# Another route to the CLA's integral may move a limit by its stated accuracy.
CLA_ACCURACY = 5e-5
# The release left out the first step of the small stocks' AAV.
CORRECTED = {"small": ("aav", "aav_weight")}

# The conditioned sample has few draws, and its catches run on into management.
pytestmark = pytest.mark.filterwarnings(
    "ignore:.*effective sample size",
    "ignore:trial GE01. data.catches of 2003 to 2010",
)


def each_of(paths):
    return pytest.mark.parametrize("path", paths, ids=lambda path: path.stem)


def contents(path):
    """A saved result as it is in the file, read without pyawmp."""
    return xarray.load_dataset(path, decode_cf=False)


def provenance(path):
    return json.loads(contents(path).attrs["provenance"])


def array_of(result, name):
    if name in result.values:
        return result.values[name]
    return getattr(result.trajectories, name)


def settings_of(trial):
    """Each setting by its dotted name, with lists for tuples as in a file."""
    return dict(flattened(json.loads(msgspec.json.encode(trial))))


def results_of(trial_file):
    """The results that the release got from a trial file."""
    name = tomllib.loads(trial_file.read_text()).get("name", trial_file.stem)
    paths = sorted(RELEASE.glob(f"results/{name}--*.nc"))
    assert paths
    return paths


def rows_of(path):
    with Path(path).open(newline="") as file:
        return list(csv.DictReader(file))


def assert_numbers_are_kept(old, new):
    made = json.loads(old.attrs["provenance"])
    is_cla = made["procedure_settings"]["name"] == "cla"
    accuracy = CLA_ACCURACY if is_cla else ROUNDING
    corrected = CORRECTED.get(made["scoring"]["family"], ())
    for name, variable in old.drop_vars(corrected).variables.items():
        assert new[name].dims == variable.dims
        assert_allclose(new[name], variable, rtol=accuracy, err_msg=name)


def assert_rows_are_kept(old_path, new_path):
    """Each old row is in the new table, which may have more rows and columns."""
    labels = ("trial", "procedure", "statistic", "quantity", "replicate", "year")
    new_rows = {tuple(map(row.get, labels)): row for row in rows_of(new_path)}
    for old in rows_of(old_path):
        new = new_rows[tuple(map(old.get, labels))]
        for column, text in old.items():
            if new[column] != text:
                expected = pytest.approx(float(text), rel=ROUNDING)
                assert float(new[column]) == expected, (old, column)


@each_of(RESULTS)
def test_every_variable_and_attribute_of_a_result_comes_back(path):
    saved = contents(path)
    (result,) = pyawmp.load(path)

    for name, variable in saved.data_vars.items():
        assert_array_equal(array_of(result, name), variable.values, err_msg=name)
        assert variable.attrs == {}
    assert (result.trajectories is not None) == ("one_plus" in saved)

    attributes = saved.attrs | {"provenance": provenance(path)}
    assert attributes == {
        "pyawmp_format_version": 1,
        "trial": result.trial,
        "procedure": result.procedure,
        "provenance": result.provenance,
    }


@each_of(RESULTS)
def test_the_settings_in_a_result_make_its_trial_again(path, tmp_path):
    saved = provenance(path)["trial_settings"]
    (tmp_path / "again.toml").write_text(tomli_w.dumps(saved))
    trial = pyawmp.trial(tmp_path / "again.toml")
    assert dict(flattened(saved)).items() <= settings_of(trial).items()


@each_of([path for path in RESULTS if "one_plus" in contents(path)])
def test_the_whole_period_has_the_saved_statistics(path):
    (result,) = pyawmp.load(path)
    whole = result.between(0, result.provenance["years"])
    for name, values in result.values.items():
        assert_allclose(whole.values[name], values, rtol=ROUNDING, err_msg=name)


def test_a_shorter_period_has_the_statistics_that_the_release_gave():
    expected = json.loads((RELEASE / "exported/between.json").read_text())
    for file, means in expected["means"].items():
        (result,) = pyawmp.load(RELEASE / "results" / file)
        statistics = result.between(*expected["years"]).statistics
        found = {name: statistics[name].get("mean") for name in means}
        assert found == pytest.approx(means, rel=ROUNDING), file


@each_of([path for path in RESULTS if "one_plus" in contents(path)])
def test_the_series_summarise_the_saved_arrays(path):
    saved = contents(path)
    series = pyawmp.load(path)[0].series()
    for name in {"one_plus", "mature", "catches"} & set(saved.data_vars):
        assert_allclose(series[name]["median"], saved[name].median("replicate"))
        assert_array_equal(series[name]["replicate_2"], saved[name].sel(replicate=2))


def test_a_result_without_trajectories_says_so():
    (result,) = pyawmp.load(RELEASE / "results/BE01-two-stocks--pbr.nc")
    with pytest.raises(pyawmp.InputError, match="without keeping its trajectories"):
        result.series()


def test_export_gives_the_rows_that_the_release_gave(awmp):
    outcome = awmp("export", RELEASE / "results", "--out", ".", "--trajectories")
    assert (outcome.status, outcome.err) == (0, "")
    for table in ("statistics.csv", "replicates.csv", "series.csv"):
        assert_rows_are_kept(RELEASE / "exported" / table, table)

    exported = [
        float(row["value"])
        for row in rows_of("trajectories.csv")
        if (row["trial"], row["quantity"]) == ("BE01-two-stocks", "stock_sizes_2")
    ]
    saved = contents(RELEASE / "results/BE01-two-stocks--akf-bowhead.nc")
    assert exported == saved["stock_sizes"].sel(stock=2).values.ravel().tolist()


def test_a_report_has_every_result(awmp):
    outcome = awmp("report", RELEASE / "results", "--out", "report.html")
    assert outcome.status == 0, outcome.err
    page = Path("report.html").read_text()
    for result in pyawmp.load(RELEASE / "results"):
        assert result.trial in page
        assert result.procedure in page
        assert f"{result.statistics['final_depletion']['median']:.3f}" in page


def test_diff_compares_every_result_and_finds_a_changed_number(awmp):
    copies = shutil.copytree(RELEASE / "results", Path("copies"))
    changed = contents(copies / "GE01--gup.nc")
    changed["catches"].loc[{"replicate": 2, "catch_year": 7}] += 1
    changed.to_netcdf(copies / "GE01--gup.nc", engine="scipy")

    outcome = awmp("diff", RELEASE / "results", copies, "--json")
    files = json.loads(outcome.out)["files"]
    counts = {name: each["differences"] for name, each in files.items()}
    unchanged = {path.name: 0 for path in copies.glob("*.nc")}
    assert counts == unchanged | {"GE01--gup.nc": 1}
    first = files["GE01--gup.nc"]["first_difference"]
    assert (first["quantity"], first["replicate"], first["year"]) == ("catches", 2, 7)


@each_of(TRIALS)
def test_a_trial_file_has_the_settings_that_the_release_read(path):
    saved = provenance(results_of(path)[0])
    trial = pyawmp.trial(path, replicates=saved["replicates"], years=saved["years"])
    expected = dict(flattened(saved["trial_settings"]))
    found = settings_of(trial)
    assert {name: found[name] for name in expected} == expected


@each_of(TRIALS)
def test_a_trial_file_gives_the_numbers_that_the_release_gave(path, awmp):
    shutil.copy(RELEASE / "rule.py", ".")
    for old_path in results_of(path):
        old = contents(old_path)
        outcome = awmp("run", path, "-p", old.attrs["procedure"], *SIZE, "--out", ".")
        assert outcome.status == 0, outcome.err

        assert_numbers_are_kept(old, contents(old_path.name))


def test_saved_draws_are_accepted_for_their_own_past_alone():
    path = RELEASE / "trials/conditioned.toml"
    size = {"replicates": 2, "years": 6}
    pyawmp.run(pyawmp.trial(path, hunt={"need": 50}), "pbr", **size)
    with pytest.raises(pyawmp.InputError, match="drawn for another stock"):
        pyawmp.run(pyawmp.trial(path, stock={"recruitment_age": 3}), "pbr", **size)


def test_a_converted_deck_is_written_back_as_the_same_trial(awmp):
    path = RELEASE / "trials/deck.toml"
    assert awmp("legacy", "convert", path, "--out", "deck").status == 0
    assert awmp("legacy", "convert", "deck", "--out", "again.toml").status == 0
    assert pyawmp.trial("again.toml") == pyawmp.trial(path)


def test_a_new_result_joins_a_folder_of_the_releases(awmp):
    shutil.copytree(RELEASE, ".", dirs_exist_ok=True)
    outcome = awmp("run", "trials/tables.toml", "-p", "zero", *SIZE, "--out", "results")
    assert outcome.status == 0, outcome.err
    table = "results/statistics.csv"
    assert_rows_are_kept(RELEASE / table, table)
    assert "zero" in {row["procedure"] for row in rows_of(table)}


# On another processor the last digits differ, and both results are kept.
@pytest.mark.filterwarnings("ignore:.*holds a different result, which was kept")
@pytest.mark.parametrize("path", results_of(RELEASE / "trials/tables.toml"))
def test_the_releases_command_runs_again_and_loses_nothing(awmp, path):
    shutil.copytree(RELEASE, ".", dirs_exist_ok=True)
    old = contents(path)
    procedure = ("-p", old.attrs["procedure"])
    outcome = awmp("run", "trials/tables.toml", *procedure, *SIZE, "--out", "results")
    assert outcome.status == 0, outcome.err
    assert_numbers_are_kept(old, contents(f"results/{path.name}"))

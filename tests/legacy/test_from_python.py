"""`pyawmp.legacy`. Expected figures are those in the legacy programs' own files."""

import lzma
import pkgutil
import shutil
import subprocess
import sys

import numpy as np
import pytest
from support import ARCHIVE

import pyawmp
from pyawmp import DataWarning, InputError, legacy

ONE_OF_EACH = [
    "mantst/T1-D4",
    "mantst12/PT",
    "gray/G5",
    "greenland/life-cycle",
    "fin/OWN-000",
]


def test_a_bare_import_reaches_the_functions_and_loads_no_pandas():
    code = f"""
import sys, pyawmp
assert "pyawmp.legacy" not in sys.modules and "pyawmp.audit" not in sys.modules
pyawmp.legacy.read({str(ARCHIVE / "mantst/T1-D4")!r}), pyawmp.audit.diff
assert "pandas" not in sys.modules
"""
    subprocess.run([sys.executable, "-c", code], check=True)


@pytest.mark.parametrize("package", [pyawmp.legacy, pyawmp.audit])
def test_no_module_hides_a_public_name(package):
    (folder,) = package.__path__
    modules = {module.name for module in pkgutil.iter_modules([folder])}
    assert not modules & set(package.__all__)


@pytest.mark.filterwarnings("ignore::pyawmp.DataWarning")
@pytest.mark.parametrize("name", ONE_OF_EACH)
def test_a_run_gives_the_recorded_arrays_and_writes_nothing(name, tmp_path):
    folder = shutil.copytree(ARCHIVE / name, tmp_path / "case")
    before = sorted(folder.iterdir())
    recorded = legacy.read(folder)
    done = legacy.run(folder)
    assert (done.files, sorted(folder.iterdir())) == ([], before)

    ours = next(iter(done.outputs.values()))
    assert list(ours) == list(recorded)
    # The control programs print whole animals, and builds differ in the last place.
    last_place = 1 if name.startswith("gr") else 0.001
    np.testing.assert_allclose(ours["one_plus"], recorded["one_plus"], 0, last_place)
    for array, axes in recorded.axes.items():
        shape = tuple(len(recorded.coordinates[axis]) for axis in axes)
        assert recorded[array].shape == shape
    assert list(done.to_dataframe())[:2] == ["replicate", "year"]


def test_mantst_is_read_as_printed():
    output = legacy.read(ARCHIVE / "mantst/T1-D4/RESTEST")
    row = output.to_dataframe().iloc[1].to_dict()
    assert row == {
        "replicate": 1,
        "year": 1,
        "mature": 882.29112,
        "one_plus": 1289.47014,
        "catches": 11.73459,
        "births": 74.59550,
    }
    assert np.isnan(output["catches"][:, -1]).all()
    # The deck starts the stock at 0.99 of K.
    depletion = output["mature"][:, 0] / output["pristine_mature"]
    assert depletion == pytest.approx(0.99, abs=1e-4)


def test_a_gray_whale_output_is_read_as_printed():
    output = legacy.read(ARCHIVE / "gray/G5/AW-RES")  # which is packed
    row = output.to_dataframe().iloc[1]
    assert (row.year, row.calendar_year) == (-83, 1931)
    assert (row.one_plus_north, row.one_plus_pcfg) == (13402, 206)
    assert (row.male_catches_pcfg, row.male_area_catches_pcfg_dec_may) == (0.64, 1)
    assert np.isnan([row.estimates_north, row.strikes, row.landed]).all()
    assert output.to_dataframe("replicate").pristine_one_plus_north[0] == 21781


def test_a_fin_whale_output_is_read_as_printed():
    path = ARCHIVE / "fin/OWN-000/OWN-000-V1.restest.xz"
    lines = lzma.decompress(path.read_bytes()).decode().splitlines()
    best_fit, *replicates = (
        [float(word) for word in line.split()[1:]]
        for line in lines
        if line.startswith("1990 ")
    )
    output = legacy.read(path)
    for by, printed in (("year", [best_fit]), (("replicate", "year"), replicates)):
        table = output.to_dataframe(by).query("calendar_year == 1990")
        assert table.iloc[:, -len(best_fit) :].to_numpy().tolist() == printed


def test_what_cannot_be_read_is_explained(case):
    folder = case()
    with pytest.raises(InputError, match="not a legacy program's output"):
        legacy.read(folder / "COPY.DAT")
    with pytest.raises(InputError, match="name the file to read: AW-RESI"):
        legacy.read(ARCHIVE / "gray/G3")
    with pytest.raises(KeyError, match="did you mean 'catches'"):
        legacy.read(folder)["catch"]
    with pytest.raises(InputError, match="by must be"):
        legacy.read(folder).to_dataframe("stock")


def test_an_output_that_lacks_replicates_is_warned_of(case):
    path = case() / "RESTEST"
    path.write_text(path.read_text().partition("Trial:   3")[0])
    with pytest.warns(DataWarning, match="holds 2; is it cut short"):
        legacy.read(path)


def test_a_check_is_true_only_without_faults():
    assert legacy.check(ARCHIVE / "mantst/T1-D4")
    for folder in (ARCHIVE / "misread").iterdir():
        checked = legacy.check(folder)
        assert not checked
        assert checked.faults[0].option in repr(checked)
        with pytest.raises(AssertionError, match="Remedy"):
            checked.assert_passed()


def test_a_run_warns_of_a_fault_from_the_callers_line():
    with pytest.warns(DataWarning, match="MSYR99") as caught:
        legacy.run(ARCHIVE / "misread/ignored-option", procedure="zero")
    assert caught[0].filename == __file__


def test_a_function_can_stand_in_for_the_decks_procedure():
    def two_a_year(history):
        return 2.0

    done = legacy.run(ARCHIVE / "mantst12/PT", procedure=two_a_year)
    assert (done.outputs["RESTEST"]["catches"][:, :-1] == 2).all()


def test_statistics_are_those_that_manres_wrote(tmp_path):
    folder = ARCHIVE / "mantst/T1-D1"
    summary = legacy.stats(folder, tmp_path)
    assert pyawmp.audit.diff(folder / "RESOUT.RRR", tmp_path)
    assert tmp_path / "RESOUT.RRR" in summary.files
    table = summary.to_dataframe().set_index("statistic")
    assert (
        f"{table['median']['total_catch']:.3f}" in (folder / "RESOUT.RRR").read_text()
    )


@pytest.mark.parametrize("job", ["run", "stats"])
def test_a_refusal_to_overwrite_is_spelt_for_its_reader(job, awmp, tmp_path):
    folder = ARCHIVE / "mantst12/PT"
    function = getattr(legacy, job)
    written = function(folder, tmp_path).files[0]
    written.write_text("mine")
    refusal = awmp("legacy", job, folder, "--out", tmp_path).err
    assert "another --out, or give --force" in refusal
    with pytest.raises(InputError, match="another out=, or give force=True"):
        function(folder, tmp_path)
    assert written.read_text() == "mine"
    function(folder, tmp_path, force=True)
    assert written.read_text() != "mine"


@pytest.mark.parametrize(
    ("job", "arguments", "complaint"),
    [
        ("run", {"out": ""}, "out must be a path"),
        ("run", {"threads": 0}, "threads must be a whole number"),
        ("run", {"rounds": 2}, "only for a deck that conditions"),
        ("run", {"numerics": "exact"}, "numerics"),
        ("run", {"backend": "c"}, "back ?end"),
        ("stats", {"scale_by": "K"}, "scale_by must be"),
        ("check", {"parameters": 3}, "parameters must be a path"),
    ],
)
def test_bad_arguments(job, arguments, complaint):
    with pytest.raises(InputError, match=complaint):
        getattr(legacy, job)(ARCHIVE / "mantst12/PT", **arguments)


@pytest.mark.parametrize("job", ["check", "read", "run", "stats"])
def test_a_missing_folder(job, tmp_path):
    with pytest.raises(InputError, match="no such file or folder"):
        getattr(legacy, job)(tmp_path / "absent")

"""What a folder remembers of the runs that wrote in it."""

import json
import shutil

import pytest
from legacy.control import made_decks as made
from support import ARCHIVE

import pyawmp
from pyawmp import DataWarning


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(
        ARCHIVE / "gray/G5", tmp_path / "case", ignore=shutil.ignore_patterns("AW-*")
    )


def run(folder, hunt=" ", **options):
    lines = made.lines_of(folder / "MANAGE.DAT")
    made.save(folder / "MANAGE.DAT", [hunt + lines[0][1:], *lines[1:]])
    pyawmp.legacy.run(folder, folder, force=True, **options)


@pytest.mark.filterwarnings("ignore:.*differ in year 0")
def test_each_output_is_recorded_and_a_mixture_of_numerics_is_warned_of(folder):
    run(folder, "Z")
    run(folder, "I")
    run(folder, procedure="interim", numerics="converged")
    records = json.loads((folder / "pyawmp.json").read_text())["outputs"]
    assert records["AW-RES"]["procedure_settings"]["name"] == "interim"
    with pytest.warns(DataWarning, match="AW-RES is converged; AW-RESZ is legacy"):
        pyawmp.legacy.stats(folder)

    # Another program overwrites the output, and leaves the record behind.
    legacy = pyawmp.legacy.run(folder, procedure="interim")
    (folder / "AW-RES").write_text(legacy.texts["AW-RES"])
    pyawmp.legacy.stats(folder)


@pytest.mark.parametrize("text", ["", "[]", '{"outputs": {"AW-RES": 1}}'])
def test_a_damaged_record_is_replaced(folder, text):
    (folder / "pyawmp.json").write_text(text)
    run(folder, "Z")
    assert [*json.loads((folder / "pyawmp.json").read_text())["outputs"]] == ["AW-RESZ"]


def test_an_earlier_run_s_log_is_warned_of(folder):
    (folder / "cout.res").write_text("from a run with GUP")
    run(folder, "Z")
    with pytest.warns(UserWarning, match=r"cout\.res is from another run"):
        run(folder, procedure="interim")

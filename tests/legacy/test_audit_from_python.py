"""`pyawmp.audit`: `assert` passes only if something was compared, and it matched."""

import json
import lzma
import os
import shutil

import pytest
from support import ARCHIVE

from pyawmp import InputError, audit, legacy

ORIGINAL = ARCHIVE / "mantst/T1-D4"
ONE_MORE_ANIMAL = ("882.29112", "883.29112")


def test_a_match_is_true():
    audited = audit.run(ORIGINAL, replicates=2)
    assert audited
    audited.assert_passed()
    assert "At most 2 replicates" in repr(audited)


def test_one_changed_figure_among_cases_is_false_and_is_named(case):
    changed = case("T1-D4", ONE_MORE_ANIMAL, file="RESTEST")
    audited = audit.run([ORIGINAL, changed], replicates=1)
    assert not audited
    assert [bool(each) for each in audited] == [True, False]
    # pytest shows only the last 118 characters or so of a long one.
    place = "replicate 1, year 1, mature: 883.29112 against 882.29112"
    assert place in repr(audited)[-118:]
    with pytest.raises(AssertionError, match=place):
        audited.assert_passed()
    row = audited.to_dataframe().iloc[1]
    assert (row.verdict, row.first_year, row.first_expected) == (
        "differs",
        1,
        883.29112,
    )


@pytest.mark.parametrize(
    ("name", "file", "old", "new"),
    [
        ("gray/G5", "AW-RES", "13402", "13412"),
        ("greenland/chance", "AW-RES", "    1841    6000", "    1851    6000"),
        ("fin/OWN-000", "OWN-000-V1.restest", "1968   2970", "1968   2971"),
    ],
)
def test_a_change_is_found_in_each_programs_output(name, file, old, new, tmp_path):
    folder = shutil.copytree(ARCHIVE / name, tmp_path / "case")
    packed = folder / f"{file}.xz"
    text = lzma.decompress(packed.read_bytes()).decode()
    assert old in text
    packed.unlink()
    (folder / file).write_text(text.replace(old, new, 1))
    for outcome in (audit.run(folder), audit.diff(ARCHIVE / name, folder)):
        assert not outcome
        assert "differs in 1 place" in repr(outcome)


@pytest.mark.parametrize("damage", ["missing", "empty", "cut short"])
def test_a_case_without_whole_outputs_is_false(damage, case):
    folder = case()
    (folder / "RES0").unlink()
    output = folder / "RESTEST"
    first_replicates = output.read_text().partition("Trial:   3")[0]
    output.unlink()
    if damage != "missing":
        output.write_text("" if damage == "empty" else first_replicates)
    audited = audit.run(folder)
    assert not audited
    assert "RESTEST" in repr(audited)


def test_nothing_to_audit_is_never_a_pass(tmp_path):
    for folders in (tmp_path, tmp_path / "absent", [], tmp_path.glob("*"), ""):
        with pytest.raises(InputError):
            audit.run(folders)
    with pytest.raises(InputError, match="replicates must be"):
        audit.run(ORIGINAL, replicates=0)

    history = {"name": "none", "catches": {}, "surveys": {}, "blocks": []}
    for calculations in ([], [history]):
        (tmp_path / "gray_whale.json").write_text(json.dumps(calculations))
        assert not audit.run(tmp_path)


def test_a_folder_that_cannot_be_listed_is_not_passed_over(case, tmp_path, monkeypatch):
    case()
    closed = tmp_path / "closed"
    closed.mkdir()
    scandir = os.scandir

    def refusing(path):
        if path == str(closed):
            raise PermissionError(13, "Permission denied", path)
        return scandir(path)

    monkeypatch.setattr(os, "scandir", refusing)
    with pytest.raises(InputError, match="closed: Permission denied"):
        audit.run(tmp_path)


def test_the_command_prints_what_the_function_gives(awmp, case):
    changed = case("T1-D4", ONE_MORE_ANIMAL, file="RESTEST")
    printed = awmp("audit", changed, "--replicates", 1, "--json").out
    assert json.loads(printed) == audit.run(changed, replicates=1).as_json()
    printed = awmp("diff", ORIGINAL, changed, "--json").out
    assert json.loads(printed) == audit.diff(ORIGINAL, changed).as_json()


def test_a_report_is_not_overwritten_unasked(awmp, tmp_path):
    page = tmp_path / "audit.html"
    page.write_text("mine")
    assert "another --html, or give --force" in awmp("audit", "--html", page).err
    with pytest.raises(InputError, match="another html=, or give force=True"):
        audit.run(ORIGINAL, html=page)
    assert page.read_text() == "mine"


def test_a_diff_takes_a_tolerance(case):
    changed = case("T1-D4", ONE_MORE_ANIMAL, file="RESTEST")
    compared = audit.diff(ORIGINAL, changed, tolerance=0.9)
    assert not compared
    assert list(compared.to_dataframe().verdict) == ["differs", "match"]
    assert audit.diff(ORIGINAL, changed, tolerance=1)
    for tolerance in (float("nan"), -1, "1"):
        with pytest.raises(InputError, match="tolerance must be"):
            audit.diff(ORIGINAL, changed, tolerance)


def test_a_diff_says_what_it_did_not_compare(awmp, case):
    folder = case()
    (folder / "RES0").unlink()
    assert "not compared: RES0" in repr(audit.diff(ORIGINAL, folder))
    assert "not compared: RES0" in awmp("diff", ORIGINAL, folder).err


def test_nothing_to_compare_is_never_a_pass(tmp_path):
    with pytest.raises(InputError, match="no output files in common"):
        audit.diff(ORIGINAL, tmp_path)
    for name in ("first", "second"):
        (tmp_path / name).touch()
    with pytest.raises(InputError, match="both empty"):
        audit.diff(tmp_path / "first", tmp_path / "second")


def test_a_folders_name_stays_text_in_a_notebook(tmp_path):
    folder = shutil.copytree(ARCHIVE / "mantst12/PT", tmp_path / "R&D")
    for outcome in (audit.run(folder), legacy.check(folder), legacy.read(folder)):
        assert "R&amp;D" in outcome._repr_html_()

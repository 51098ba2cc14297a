"""MANTST 12 and MANRES 8, through the commands."""

import json
import re
import shutil

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import ARCHIVE, script

import pyawmp
from pyawmp.legacy import registry
from pyawmp.legacy.mantst.version_12.depletions import DepletionFile
from pyawmp.legacy.mantst.version_12.program import Mantst12
from pyawmp.legacy.shared.packed import find_output, read_output_text
from pyawmp.legacy.shared.program import RunOptions

RECORDED = ARCHIVE / "mantst12"
CASES = sorted(path.name for path in RECORDED.iterdir())
CLEAN = "MSYR1-T72"
FIRST_ROW = "0.72 0.81 0.66 0.93 0.45 0.99 0 0 0\n"
PROGRAM = Mantst12()


@pytest.fixture
def case(tmp_path):
    """A copy of a recorded case, with any text in one of its files replaced."""

    def copy(*replacements, file="COPY.DAT", name=CLEAN):
        folder = shutil.copytree(RECORDED / name, tmp_path / name)
        text = (folder / file).read_text()
        for old, new in replacements:
            assert old in text
            text = text.replace(old, new, 1)
        (folder / file).write_text(text)
        return folder

    return copy


def recorded_text(name, file):
    return read_output_text(find_output(RECORDED / name, file))


def checked(folder):
    return registry.program_of(folder).check(folder, depth="stock")


def without_digits(text):
    return re.sub(r"\d", "#", text)


@pytest.mark.parametrize("name", CASES)
def test_outputs_have_the_recorded_layout(name):
    deck = PROGRAM.check(RECORDED / name, depth="reading").deck
    for file, text in PROGRAM.run(deck, RunOptions(threads=1)).files.items():
        assert without_digits(text) == without_digits(recorded_text(name, file))


@pytest.mark.parametrize(
    ("name", "options"),
    [("LISTED", []), ("RECOVERY", []), ("EPIDEMICS", ["--scale-by", "unexploited"])],
)
def test_statistics_from_our_own_run(awmp, tmp_path, name, options):
    assert awmp("legacy", "run", RECORDED / name, "--out", "out").status == 0
    stats = awmp("legacy", "stats", "out", "--append-to", "all", *options)
    assert stats.status == 0
    for file in PROGRAM.statistics.outputs:
        ours = (tmp_path / "out" / file).read_text()
        assert without_digits(ours) == without_digits(recorded_text(name, file))
    assert awmp("diff", RECORDED / name, "out").status == 0
    appended = {path.name for path in (tmp_path / "all").iterdir()}
    assert appended == {"RESOUT.RES", "MSYL.RES"}


def test_converged_statistics_scale_each_replicate_by_its_own_capacity():
    # The stocks differ only in size, so each has the first's ratio of 1+ to mature.
    output = PROGRAM.read(recorded_text("LISTED", "RESTEST"), "RESTEST")
    mature = np.array(output.replicate_numbers("New Parameters"))[:, 3]
    one_plus = output.numbers("Carrying capacity (1+)")[0] * mature / mature[0]
    expected = np.median(output.table[:, -1, 1] / one_plus)
    summary = PROGRAM.statistics.run(RECORDED / "LISTED", "converged")
    assert summary.statistics["final_depletion"]["median"] == pytest.approx(expected)


def test_the_version_is_recognised(case):
    folder = case()
    renamed = (folder / "COPY.DAT").rename(folder / "stock-3.ss")
    unlabelled = folder / "unlabelled"
    lines = renamed.read_text().splitlines()
    unlabelled.write_text("\n".join(" " * 43 + line[43:] for line in lines))
    parked = folder / "parked"
    parked.write_text("\n".join([*lines, f"{'':37}INITA    0.2"]))
    for source in (RECORDED / CLEAN, renamed, unlabelled, parked, folder):
        assert registry.program_of(source).name == "MANTST 12"
    for later in (*ARCHIVE.glob("mantst/*"), *ARCHIVE.glob("misread/*")):
        assert registry.program_of(later).name == "MANTST 14"


def test_a_missing_line_is_found_and_keeps_the_version(case):
    folder = case(("Strategic surveys                    OPTSUR    0\n", ""))
    assert "insert a line for OPTSUR" in checked(folder).faults[0].remedy


def test_a_bias_without_its_point_is_named():
    (fault,) = checked(RECORDED / "BIAS-AS-1").faults
    assert (fault.option, fault.says, fault.uses) == ("BIAS0", 1, 0.01)


def test_a_scale_other_than_4_is_named():
    (fault,) = checked(RECORDED / "CAPPED").faults
    assert (fault.option, fault.says, fault.uses) == ("PSCALE", 2, 4)


def test_a_trend_that_ends_as_it_starts_is_named(case):
    edits = [("MSYR99   0.5", "MSYR99   2.0"), ("MSYRYR    3", "MSYRYR   24")]
    faults = checked(case(*edits, name="MSYR-TREND")).faults
    assert [fault.reason for fault in faults] == ["ignored", "last-msyr"]
    assert faults[1].remedy.startswith("set MSYRYR to 0")


def test_the_top_of_the_search_for_capacity_is_noted():
    (note,) = checked(RECORDED / "GREATEST-K").findings
    assert "0.999 becomes 0.99849" in note.cause


@pytest.mark.parametrize(
    ("old", "new", "reason", "line"),
    [
        ("DEPL\n", FIRST_ROW, "no-heading", 1),
        ("DEPL\n", "", "no-heading", 1),
        ("DEPL\n", "DEPL\n" + FIRST_ROW, "row-0", 2),
        (" 0.97 0 0 0", "", "short-row", 3),
    ],
)
def test_misread_depletions_are_named(case, old, new, reason, line):
    (finding,) = checked(case((old, new), file="DEPL.DPL")).findings
    assert (finding.reason, finding.line) == (reason, line)
    assert finding.file.endswith("DEPL.DPL")


def test_a_column_number_past_its_columns_is_named(case):
    (fault,) = checked(case(("     3\n", "      3\n"))).faults
    assert (fault.option, fault.says, fault.uses) == ("DEPLCOL", 3, 0)


def test_the_parameters_of_version_14_are_named(case):
    folder = case()
    shutil.copy(ARCHIVE / "mantst/T1-D1/CLC-N.PAR", folder)
    assert checked(folder).faults[0].reason == "later-parameters"


@pytest.mark.parametrize(
    ("file", "old", "new", "cause"),
    [
        ("COPY.DAT", "OPTRAN    0", "OPTRAN    2   1", "stops after its heading"),
        ("COPY.DAT", "OPTB      0", "OPTB      3", "must be from 0 to 2"),
        ("COPY.DAT", "     3\n", "     7\n", "must be from 1 to 6"),
        ("DEPL.DPL", "0.66", "0", "line 2: column 3 holds '0'"),
        ("DEPL.DPL", "0.45", "NA", "line 2: 'NA' is not a number"),
        ("DEPL.DPL", " 0.81 ", ",,", "line 2: '' is not a number"),
        ("DEPL.DPL", FIRST_ROW, "", "3 rows of six are needed"),
        ("DEPL.DPL", "0.66", "0.9999", "never ends"),
    ],
)
def test_what_cannot_be_run_is_refused(awmp, case, file, old, new, cause):
    outcome = awmp("legacy", "run", case((old, new), file=file), "--out", "out")
    assert outcome.status == 2
    assert cause in outcome.err


@given(
    rows=st.lists(
        st.lists(st.floats(0.01, 0.99), min_size=6, max_size=9), min_size=1, max_size=5
    ),
    separator=st.sampled_from([" ", "\t", ",", " , ", ";"]),
    column=st.integers(1, 6),
)
def test_a_column_of_depletions_is_read_back(rows, separator, column):
    lines = ["Heading", *(separator.join(map(repr, row)) for row in rows), ""]
    file = DepletionFile(RECORDED / "made.dpl", lines)
    assert file.column(column, len(rows)) == [row[column - 1] for row in rows]
    assert not list(file.findings(len(rows)))


@pytest.mark.parametrize("name", CASES)
def test_decks_survive_conversion_both_ways(awmp, tmp_path, name):
    assert awmp("legacy", "convert", RECORDED / name, "--out", "t.toml").status == 0
    assert awmp("legacy", "convert", "t.toml", "--out", "deck").status == 0
    before = checked(RECORDED / name).deck
    after = checked(tmp_path / "deck").deck
    assert after.values == before.values
    assert after.parameters.values == before.parameters.values | {"PSCALE": 4}
    assert (after.seeds, after.depletions) == (before.seeds, before.depletions)

    recorded = PROGRAM.read(recorded_text(name, "RESTEST"), name).table[..., 0]
    result = pyawmp.run("t.toml", "cla-1999", numerics="legacy")
    assert result.trajectories.mature == pytest.approx(recorded, abs=2e-5)


@pytest.mark.parametrize(
    ("table", "setting"),
    [
        ('density_acts_on = "mortality"', "stock.density_acts_on"),
        ("[surveys]\nfinal_bias_factor = 0.5", "surveys.final_bias_factor"),
        ('[seeding]\nmode = "chain"', "seeding.mode"),
        ("[procedures.cla]\nmu_min = 0.01", "procedures.cla.mu_min"),
        ("[procedures.cla-1999]\ntolerance = 4", "procedures.cla-1999.tolerance"),
        ("[procedures.cla]\nmu_max = 0.1\n[procedures.cla-1999]", "differ"),
    ],
)
def test_a_trial_that_no_deck_can_hold_is_refused(awmp, tmp_path, table, setting):
    text = f'extends = "T1-D1"\n[stock]\nlegacy_version = 12\n{table}'
    (tmp_path / "mine.toml").write_text(text)
    outcome = awmp("legacy", "convert", "mine.toml", "--out", "deck")
    assert outcome.status == 2
    assert setting in outcome.err


def test_converged_numerics_are_those_of_either_version(awmp, tmp_path):
    folder = RECORDED / "MSYR-TREND"
    awmp("legacy", "run", folder, "--numerics", "converged", "--out", "12")
    awmp("legacy", "convert", folder, "--out", "t.toml")
    later = pyawmp.trial("t.toml", stock={"legacy_version": 14})
    expected = pyawmp.run(later, "cla").trajectories.mature
    output = PROGRAM.read((tmp_path / "12/RESTEST").read_text(), "RESTEST")
    assert output.table[..., 0] == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize("file", ["RESTEST", "RES0"])
def test_an_audit_runs_a_build_that_uses_lower_case_names(awmp, tmp_path, file):
    """Either program may write `restest`."""
    answer = tmp_path / "answer"
    answer.write_text(recorded_text(CLEAN, file))
    inputs = "copy.dat random.num CLC-N.PAR DEPL.DPL"
    program = script(tmp_path / "man", f"cat {inputs} && cp '{answer}' restest")
    audit = awmp("audit", RECORDED / CLEAN, "--program", program, "--json")
    (audited,) = json.loads(audit.out)["cases"]
    assert (audited["program"], audited["verdict"]) == ("MANTST 12", "match")


def test_diff_finds_a_change_in_columns_that_run_together(awmp, tmp_path):
    text = recorded_text("GREATEST-K", "RESTEST")
    row = re.search(r"^  1 \d{4}\.\d{5}(\d{5})", text, re.MULTILINE)
    changed = text.replace(row[0], row[0].removesuffix(row[1]) + "20000", 1)
    (tmp_path / "changed").write_text(changed)
    outcome = awmp("diff", RECORDED / "GREATEST-K/RESTEST.xz", "changed")
    assert outcome.status == 1
    assert "replicate 1, year 1, one_plus" in outcome.out


def test_statistics_refuse_another_versions_output(awmp, case):
    folder = case()
    shutil.copy(ARCHIVE / "mantst/T1-D1/RESTEST", folder)
    assert "MANTST 12 did not write this" in awmp("legacy", "stats", folder).err

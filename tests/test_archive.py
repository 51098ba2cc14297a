"""Both back ends against the results of the legacy programs."""

import hashlib
import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from support import ARCHIVE, CASES, in_full, one_in, published

import pyawmp
from pyawmp.audit.cases import AuditOptions, audit_case
from pyawmp.audit.single_calculations import cla_history
from pyawmp.files import read_text
from pyawmp.kernels.instruction_sets import usable_instruction_sets
from pyawmp.legacy.mantst.deck import Deck
from pyawmp.legacy.mantst.manres.files import manres_files
from pyawmp.legacy.mantst.manres.statistics import statistics
from pyawmp.legacy.mantst.output_reader import parse_output
from pyawmp.legacy.mantst.rerun import rerun
from pyawmp.legacy.shared.archive import tolerances
from pyawmp.legacy.shared.comparison import compare_lines, last_digits
from pyawmp.legacy.shared.seeds import read_seed_file

CLA_CASES = json.loads((ARCHIVE / "cla.json").read_text())
WITH_MANRES = [
    name for name in CASES if (ARCHIVE / "mantst" / name / "SUMMARY.TXT").exists()
]
QUICK_IN_PYTHON = [name for name in CASES if name not in ("IPL", "Y300")][::6]
CASES_12 = sorted(path.name for path in ARCHIVE.glob("mantst12/*"))
CALCULATIONS = ("cla.json", "cla_1994.json", "gray_whale.json", "rmp_areas.json")
# A case of each program, of each kind of RMP stock and of each calculation.
ONE_OF_EACH = (
    *("mantst/T1-D1", "mantst/PT", "mantst12/MATURE"),
    *("gray/G3", "greenland/chance", "fin/OWN-000"),
    *CALCULATIONS,
)


def assert_matches(source, backend, replicates=None):
    options = AuditOptions(replicates=replicates, threads=1)
    audited = audit_case(source, source.name, backend, options)
    assert audited.error is None
    assert audited.comparison.first is None
    assert audited.verdict == "match"


def test_the_archive_is_as_it_was_recorded():
    listed = [
        line.split() for line in (ARCHIVE / "SHA256SUMS").read_text().splitlines()
    ]
    assert (len(CASES), len(WITH_MANRES), len(CLA_CASES)) == (55, 6, 120)
    for digest, name in listed:
        assert hashlib.sha256((ARCHIVE / name).read_bytes()).hexdigest() == digest, name


@pytest.mark.parametrize(
    ("name", "backend", "replicates"),
    [
        *((name, "fortran", None) for name in CASES),
        *((name, "python", 1) for name in QUICK_IN_PYTHON),
        *(in_full(name, "python", None) for name in CASES),
    ],
)
def test_mantst_case(name, backend, replicates):
    assert_matches(ARCHIVE / "mantst" / name, backend, replicates)


@pytest.mark.parametrize(
    "folder", sorted(ARCHIVE.glob("corners/*")), ids=lambda path: path.name
)
@pytest.mark.filterwarnings("ignore::pyawmp.AccuracyWarning")
def test_corner_case(folder, backend):
    assert_matches(folder, backend, replicates=1 if backend == "python" else None)


@pytest.mark.parametrize(
    ("name", "backend", "replicates"),
    [
        *((name, "fortran", None) for name in CASES_12),
        *((name, "python", 1) for name in CASES_12[1::4]),
        *(in_full(name, "python", None) for name in CASES_12),
    ],
)
def test_mantst_12_case(name, backend, replicates):
    folder = ARCHIVE / "mantst12" / name
    assert_matches(folder, backend, replicates)


@pytest.mark.parametrize("name", one_in(4, CASES))
def test_outputs_have_mantsts_layout(name):
    folder = ARCHIVE / "mantst" / name
    blank_digits = str.maketrans("0123456789", "#" * 10)
    for file, text in rerun(Deck.open(folder).read()).files.items():
        recorded = (folder / file).read_text()
        assert text.translate(blank_digits) == recorded.translate(blank_digits)


@pytest.mark.parametrize("name", WITH_MANRES)
def test_manres_files_from_our_own_run(name):
    folder = ARCHIVE / "mantst" / name
    deck = Deck.open(folder).read()
    outputs = [parse_output(text, file) for file, text in rerun(deck).files.items()]
    ours = manres_files(statistics(*outputs, deck.values["ISCALE"] == 1, "legacy"))
    for file in ("RESOUT.RRR", "RESOUT2.RRR", "MSYL.RRR", "SS-TRAJ.OUT", "SUMMARY.TXT"):
        recorded = read_text(folder / file).splitlines()
        lines = ours[file].splitlines()
        assert compare_lines(recorded, lines, file, last_digits).first is None
        assert [len(line) for line in lines] == [len(line) for line in recorded]


@pytest.mark.parametrize(
    ("file", "backend", "first_few"),
    [
        *((file, "fortran", None) for file in CALCULATIONS),
        ("cla.json", "python", 4),
        ("cla_1994.json", "python", 8),
        ("gray_whale.json", "python", 1),
        ("rmp_areas.json", "python", 15),
        *(in_full(file, "python", None) for file in CALCULATIONS),
    ],
)
def test_single_calculations(file, backend, first_few):
    assert_matches(ARCHIVE / file, backend, first_few)


@pytest.mark.parametrize(
    ("backend", "step"),
    [("fortran", 1), ("python", 30), in_full("python", 1)],
)
def test_a_tight_tolerance_gives_the_integral_itself(backend, step):
    for case in CLA_CASES[::step]:
        cla = pyawmp.procedure(
            "cla", tolerance=1e-7, backend=backend, **case["parameters"]
        )
        expected = pytest.approx(
            case["converged_limit"], rel=tolerances()["cla"]["tight"]
        )
        assert cla.limit(cla_history(case), case["year"]) == expected


@pytest.mark.parametrize("instructions", usable_instruction_sets())
@pytest.mark.parametrize(
    ("cases", "replicates"),
    [pytest.param(ONE_OF_EACH, 2, id="one-of-each"), in_full((), 4, id="all")],
)
def test_every_build_of_the_core(instructions, cases, replicates):
    environment = {**os.environ, "PYAWMP_INSTRUCTION_SET": instructions}
    command = [sys.executable, "-m", "pyawmp", "audit", "--json"]
    command += ["--replicates", str(replicates), *(ARCHIVE / case for case in cases)]
    report = json.loads(
        subprocess.run(command, env=environment, capture_output=True, check=True).stdout
    )
    assert report["passed"]
    assert report["versions"]["instruction_set"] == instructions


def _published_row(row, trial, numerics):
    cla = "cla" if row["cla"] == "adopted" else "cla:probability=0.5,slope=4.7157"
    found = pyawmp.run(
        trial, cla, years=int(row["years"]), numerics=numerics, trajectories=False
    ).statistics
    names = {
        "catch": "total_catch",
        "final": "final_depletion_mature",
        "lowest": "lowest_depletion_mature",
    }
    ours = []
    theirs = []
    for column, figure in row.items():
        statistic, _, point = column.partition("_")
        if statistic in names:
            ours.append(found[names[statistic]][point])
            theirs.append(float(figure))
    ours.append(found["aav"]["pooled"])
    theirs.append(float(row["aav"]))
    return np.array(ours), np.array(theirs)


@pytest.mark.parametrize("name", ["F2-T1-D1", "M2-T1-R4"])
def test_published_rows_within_sampling_error_on_our_own_seeds(name):
    row = next(row for row in published("rmp_base_trials.csv") if row["trial"] == name)
    ours, theirs = _published_row(row, name, "converged")
    # Three standard errors of the difference between two medians of 400,
    # from the published 90% intervals.
    for median, low, high in ((0, 1, 2), (4, 5, 6)):
        error = 1.253 * (theirs[high] - theirs[low]) / 3.29 * np.sqrt(2 / 400)
        assert ours[median] == pytest.approx(theirs[median], abs=3 * error)


@pytest.mark.full
@pytest.mark.skipif("RANDOM_NUM" not in os.environ, reason="needs the IWC's RANDOM.NUM")
@pytest.mark.filterwarnings("ignore::pyawmp.AccuracyWarning")
@pytest.mark.parametrize(
    "row",
    published("rmp_base_trials.csv"),
    ids=lambda row: "-".join(list(row.values())[:3]),
)
def test_published_rows_on_the_iwcs_seeds(row):
    seeds = read_seed_file(Path(os.environ["RANDOM_NUM"]), 400)
    ours, theirs = _published_row(
        row, pyawmp.trial(row["trial"], seeding={"rows": seeds}), "legacy"
    )
    assert ours == pytest.approx(
        theirs, abs=0.003 if row["trial"].startswith("M") else 0.001
    )

"""Gray whale decks, against the program's recorded outputs and against mathematics."""

import os
import shutil
import warnings
from collections import Counter
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import pytest
from legacy.control import made_decks
from legacy.control.random_gray_decks import random_deck, write
from support import ARCHIVE, in_full

import pyawmp
from pyawmp import AccuracyWarning, InputError
from pyawmp.audit.cases import AuditOptions, audit_case
from pyawmp.legacy.control.aw_res7.program import AwRes7
from pyawmp.legacy.control.decks.gray import GrayDeck
from pyawmp.legacy.control.gray.rerun import rerun
from pyawmp.legacy.control.output_writer import output_text
from pyawmp.legacy.shared.free_format import Table
from pyawmp.legacy.shared.program import RunOptions

CASES = sorted((ARCHIVE / "gray").iterdir())
SLOW_IN_PYTHON = ("G3", "G164", "G181")
OUTSIDE = Path(os.environ.get("AWMP_CASES", "absent")) / "gray"
CONVERGED = RunOptions(numerics="converged", threads=1)
NO_CHANGES = dict.fromkeys(["OPTK1", "OPTK2", "OPTA", "OPTM1", "OPTM2", "NEVENT"], 0)


def deck_with(hunt=" ", **values):
    deck = GrayDeck.read(ARCHIVE / "gray" / "G5")
    deck.values |= NO_CHANGES | {"NYEAR": 30} | values
    deck.management |= {"MANAGE": hunt, "PCFGCASE": 1}
    return deck


def pristine_deck(**values):
    """Both stocks start at K, and nothing has been or will be removed."""
    nothing = dict.fromkeys(["INCC1", "INCC2", "INCC3", "INCC4", "OPTIMMI"], 0)
    deck = deck_with("Z", ISTART=1950, IYRPRJ=1950, **nothing | values)
    years = deck.catches["YEAR"]
    deck.catches = Table(deck.catch_columns, [(year, *[0] * 16) for year in years])
    deck.draws.rows = [(*row[:-1], 1.0) for row in deck.draws.rows]  # no die-off
    return deck


@pytest.mark.parametrize(
    ("case", "backend", "replicates"),
    [
        *((case, "fortran", None) for case in CASES),
        *((case, "python", 1) for case in CASES if case.name not in SLOW_IN_PYTHON),
        *(in_full(case, "python", 1) for case in CASES if case.name in SLOW_IN_PYTHON),
    ],
    ids=lambda value: getattr(value, "name", None),
)
def test_the_archive_matches(case, backend, replicates):
    audited = audit_case(case, case.name, backend, AuditOptions(replicates=replicates))
    assert (audited.verdict, audited.error) == ("match", None)


@pytest.mark.full
@pytest.mark.filterwarnings("ignore:.*differ in year 0")  # as AW-RES7 warns of GP08B
@pytest.mark.parametrize(
    "case", sorted(OUTSIDE.glob("*-[0-9]*")) + sorted(OUTSIDE.glob("GB01B-*")), ids=str
)
@pytest.mark.parametrize(("backend", "replicates"), [("fortran", None), ("python", 1)])
def test_the_iwcs_decks_match(case, backend, replicates):
    audited = audit_case(case, case.name, backend, AuditOptions(replicates=replicates))
    assert (audited.verdict, audited.warnings) == ("match", [])


@pytest.mark.differential
@pytest.mark.skipif("GRAY" not in os.environ, reason="needs GRAY=path/to/program")
def test_no_random_deck_differs_in_silence(tmp_path):
    options = AuditOptions(executable=Path(os.environ["GRAY"]), timeout=60)
    tally = Counter()
    for number in range(int(os.environ.get("DECKS") or 200)):
        deck = random_deck(os.environ.get("DECK_SEED") or "1", number)
        folder = write(deck, tmp_path / str(number))
        verdict = audit_case(folder, "", "fortran", options).verdict
        tally[verdict] += 1
        if verdict == "differs":
            with pytest.warns(AccuracyWarning, match="hunted out"):
                rerun(GrayDeck.read(folder), RunOptions())
    print(dict(tally))
    assert tally["match"]


def test_results_do_not_depend_on_the_threads():
    deck = deck_with(NEVENT=5, EVENTS=10)
    for numerics in ("legacy", "converged"):
        one = rerun(deck, RunOptions(numerics=numerics, threads=1))
        two = rerun(deck, RunOptions(numerics=numerics, threads=2))
        np.testing.assert_equal(one.yearly, two.yearly)


@pytest.mark.parametrize("density", [0, 1])
def test_without_migration_or_catches_the_stocks_stay_at_k(density):
    output = rerun(pristine_deck(IMMIREF=0, OPTDD=density), CONVERGED)
    depletions = output.yearly["one_plus"] / output.pristine["one_plus"][:, None]
    assert depletions == pytest.approx(1, abs=1e-9)


def test_the_offset_holds_the_pcfg_nearer_k_than_the_programs_does():
    deck = pristine_deck(IMMIREF=2, IMMIPOW=1, NYEAR=100)
    misses = []
    for options in (RunOptions(), CONVERGED):
        output = rerun(deck, options)
        final = output.yearly["one_plus"][:, -1, 1] / output.pristine["one_plus"][:, 1]
        misses.append(abs(final - 1))
    assert (misses[1] < misses[0]).all()


def test_survival_is_raised_only_for_the_stock_with_die_offs():
    usual = rerun(pristine_deck(IMMIREF=0, NYEAR=100), CONVERGED)
    output = rerun(pristine_deck(IMMIREF=0, NYEAR=100, NEVENT=5, EVENTS=5), CONVERGED)
    sizes = output.yearly["one_plus"]
    assert sizes[..., 0] == pytest.approx(usual.yearly["one_plus"][..., 0])
    settled = sizes[:, -25:, 1].mean(axis=1) / output.pristine["one_plus"][:, 1]
    assert settled == pytest.approx(1, abs=0.02)


@pytest.mark.parametrize(("numerics", "age"), [("legacy", 4), ("converged", 3)])
def test_the_pcfg_limit_is_the_pbr_of_an_old_survey(numerics, age):
    deck = deck_with(IFREQ2=1, IQUOTA2=1, NEED02=50.0, NEEDF2=50.0)
    yearly = rerun(deck, RunOptions(numerics=numerics)).yearly
    sizes = yearly["estimates"][:, -15 - age : -age, 1]
    cvs = yearly["cvs"][:, -15 - age : -age, 1]
    expected = np.floor(0.02 * sizes / np.exp(0.842 * np.sqrt(np.log(1 + cvs**2))))
    assert (yearly["pcfg_limit"][:, -15:] == expected).all()


def test_an_own_procedure_sees_surveys_three_years_before_its_block():
    def last_survey_year(history, year):
        return year - max(history.surveys)

    deck = deck_with(IFREQ1=1, IGSURV=2015)
    options = replace(CONVERGED, procedure=pyawmp.procedure(last_survey_year))
    yearly = rerun(deck, options).yearly
    north = (yearly["male_area_catches"] + yearly["female_area_catches"])[..., 0]
    assert north[:, -20:] == pytest.approx(4)


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        ({"NY": 1}, r"\(NY\): pyawmp does not run a least interval"),
        ({"AREC": 5.0}, r"\(AREC\)"),
        ({"OPTK2": 5}, "a tent in K"),
        ({"OPTM1": 1, "NEVENT": 3}, "use numerics='converged'"),
        ({"IQUOTA1": 6}, "the program stops"),
        ({"NEVENT": 3, "EVENTS": 20, "NYEAR": 5}, "keep it for later replicates"),
        ({"NEVENT": 5, "EVENTS": 1, "OPTEE": 1}, "leaves some calves"),
        ({"NEVENT": 5, "IMMIPOW": 0.0}, "power of migration"),
        ({"INCC3": 90.0, "IMMIREF": 0.0, "OPTIMMI": 0}, "has died out before 2000"),
        ({"IMMIREF": 5000.0}, "gains more in a year than it holds"),
    ],
)
def test_what_is_not_run_is_refused(values, cause):
    steady_bias = {f"BIAS{name}": 1.0 for name in ("H21", "H22", "251", "252")}
    with pytest.raises(InputError, match=cause):
        rerun(deck_with(**steady_bias | values), RunOptions())


def test_a_stock_that_is_hunted_out_is_warned_of():
    deck = deck_with("C")
    deck.management["CCONST1"] = 9000.0
    with pytest.warns(AccuracyWarning, match="hunted out"):
        output = rerun(deck, RunOptions())
    assert output.yearly["one_plus"][:, -1, 0] == pytest.approx(0, abs=1)
    with warnings.catch_warnings(action="error"):
        rerun(deck, CONVERGED)


def test_the_commands_run_a_deck_and_name_draws_made_for_another(awmp, tmp_path):
    folder = shutil.copytree(ARCHIVE / "gray" / "G5", tmp_path / "case")
    assert awmp("legacy", "run", folder, "--out", "ours").status == 0
    assert awmp("diff", folder / "AW-RES.xz", "ours/AW-RES").status == 0
    assert awmp("legacy", "run", folder, "--out", "ours").status == 2
    assert awmp("legacy", "run", folder, "--out", "pbr", "-p", "pbr").status == 0
    assert awmp("diff", "pbr/AW-RES", "ours/AW-RES").status == 1
    assert "PTARG" not in awmp("legacy", "check", folder).out

    deck = GrayDeck.read(folder)
    deck.values["ABOMUL"] += 1
    outcome = awmp("legacy", "check", write(deck, tmp_path / "edited"))
    assert outcome.status == 1
    assert "2 of the draws miss their size in 1980" in outcome.out


def test_statistics_notice_a_run_that_is_out_of_date_or_of_another_hunt(tmp_path):
    def run(hunt, **values):
        folder = write(deck_with(hunt, **values), tmp_path / "case")
        output = rerun(GrayDeck.read(folder), RunOptions())
        (folder / f"AW-RES{hunt}".strip()).write_text(output_text(output))
        return folder

    for hunt in "ZI ":
        folder = run(hunt)
    summarise = partial(AwRes7("gray").run, folder, "legacy")
    assert summarise().trial == "G5"

    os.utime(folder / "AW-RESZ", (0, 0))
    with pytest.warns(pyawmp.DataWarning, match="AW-RESZ is older than COPY"):
        summarise()
    run(" ", NEEDF1=999.0)
    with pytest.warns(pyawmp.DataWarning, match="differ in 'final_need'"):
        summarise()
    shutil.copy(folder / "AW-RES", folder / "AW-RESI")
    with pytest.raises(InputError, match="should have no future strikes"):
        summarise()


def test_a_stock_that_dies_out_is_named_with_the_settings_to_look_at(tmp_path):
    deck = deck_with(INCC3=90.0, IMMIREF=0.0, OPTIMMI=0)
    deck.values |= {f"BIAS{name}": 1.0 for name in ("H21", "H22", "251", "252")}
    made_decks.write(deck, tmp_path)
    fault = pyawmp.legacy.check(tmp_path).faults[-1]
    assert fault.cause.startswith("the pcfg stock has died out")
    assert "INCC(3)" in fault.remedy

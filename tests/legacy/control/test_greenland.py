"""The West Greenland program's decks, against what the real program printed."""

import os
from dataclasses import replace
from pathlib import Path
from typing import ClassVar

import numpy as np
import pytest
from scipy import stats
from support import ARCHIVE

from pyawmp import kernels
from pyawmp.errors import InputError
from pyawmp.legacy.control.compare import compare_outputs
from pyawmp.legacy.control.decks.greenland import GreenlandDeck
from pyawmp.legacy.control.greenland.rerun import rerun
from pyawmp.legacy.control.greenland.tables import RATES_FILE, rates_text
from pyawmp.legacy.control.output_layout import GREENLAND
from pyawmp.legacy.control.output_reader import parse_output, read_output
from pyawmp.legacy.control.output_writer import output_text
from pyawmp.legacy.shared.packed import find_output, read_output_text
from pyawmp.legacy.shared.program import RunOptions
from pyawmp.models.awmp.age_sex.biology.chance import successes
from pyawmp.models.awmp.age_sex.conventions import Conventions
from pyawmp.models.parts.deviates import beta, uniforms_from
from pyawmp.procedures.base import Procedure
from pyawmp.procedures.protocol import Step

CASES = ARCHIVE / "greenland"
QUICK = ("chance", "collapse", "life-cycle", "overdrawn", "phase-out")
# The search for survival is slow in Python.
NAMES = (*QUICK, pytest.param("die-offs", marks=pytest.mark.full))
BACKENDS = pytest.mark.parametrize("backend", ["fortran", "python"])
LEGACY = Conventions.of("legacy", "greenland")


class OnePerCent(Procedure, frozen=True, kw_only=True):
    name: ClassVar[str] = "one per cent"

    def step(self, state, series, need):
        return Step(0.01 * series.latest_survey()[0])


def run(name, conventions=None, **options):
    deck = GreenlandDeck.read(CASES / name)
    return rerun(deck, RunOptions(threads=1, **options), conventions)


def strikes(output):
    yearly = output.yearly
    return (yearly["male_catches"] + yearly["female_catches"])[:, output.past_years :]


def assert_matches(folder, backend):
    deck = GreenlandDeck.read(folder)
    procedure = OnePerCent() if deck.management["SLAOPT"] == 4 else None
    output = rerun(deck, RunOptions(procedure, backend=backend, threads=1))
    recorded = read_output(next(folder.glob("AW-RES*")), GREENLAND)
    printed = parse_output(output_text(output), "ours", GREENLAND)
    assert compare_outputs(recorded, printed, folder.name).first is None
    assert rates_text(output) == read_output_text(find_output(folder, RATES_FILE))


@BACKENDS
@pytest.mark.parametrize("name", NAMES)
def test_a_recorded_case_matches(name, backend):
    assert_matches(CASES / name, backend)


def test_the_case_with_die_offs_matches_when_compiled():
    assert_matches(CASES / "die-offs", "fortran")


@pytest.mark.full
@pytest.mark.filterwarnings("ignore:.*no bycatch or Canadian catch")
@BACKENDS
def test_every_outside_case_matches(backend):
    if "AWMP_CASES" not in os.environ:
        pytest.skip("AWMP_CASES is not set")
    decks = sorted(Path(os.environ["AWMP_CASES"]).glob("greenland/*/COPY.DAT"))
    assert decks
    for deck in decks:
        assert_matches(deck.parent, backend)


@pytest.mark.parametrize("name", NAMES)
def test_converged_numerics_agree_between_back_ends_and_batches(name):
    both = run(name, numerics="converged", backend="fortran")
    first = run(name, numerics="converged", backend="python", replicates=1)
    for column, values in first.yearly.items():
        assert np.isfinite(values).all()
        np.testing.assert_allclose(values[0], both.yearly[column][0], 1e-6, 1e-6)


def test_converged_catches_are_no_more_than_were_there():
    for numerics, is_possible in (("legacy", False), ("converged", True)):
        output = run("collapse", numerics=numerics)
        recruited = output.yearly["recruited"][:, output.past_years :]
        assert (strikes(output) <= recruited + 1e-6).all() == is_possible


def test_converged_surveys_count_all_that_a_die_off_leaves():
    yearly = run("die-offs", numerics="converged").yearly
    np.testing.assert_allclose(yearly["surveyed"], yearly["one_plus"])


def test_converged_surveys_select_the_plus_group_too():
    deck = GreenlandDeck.read(CASES / "phase-out")
    deck.values |= {"SELSUVM": 0.5, "SELSUVF": 0.5}
    yearly = rerun(deck, RunOptions(numerics="converged")).yearly
    np.testing.assert_allclose(yearly["surveyed"], yearly["one_plus"] / 2)


def test_a_reprieve_spreads_what_its_own_survey_allows():
    output = run("phase-out", replace(LEGACY, reprieve_ignores_its_survey=False))
    # The block from year 35 is overdue, and the survey of year 38 leaves it one year.
    surveyed = output.past_years + 38
    estimates = output.yearly["estimates"][:, surveyed]
    allowed = 0.02 * estimates * np.exp(-1.645 * output.yearly["cvs"][:, surveyed])
    assert (strikes(output)[:, 37:39] == 0).all()
    totals = strikes(output)[:, 35:40].sum(axis=1)
    assert totals == pytest.approx(np.minimum(5 * allowed, output.need[0][7]), 1e-5)


def test_only_the_legacy_reprieve_gives_back_animals():
    assert strikes(run("overdrawn")).min() < 0
    corrected = run("overdrawn", replace(LEGACY, allows_negative_limits=False))
    assert strikes(corrected).min() == 0


def test_an_outside_procedure_sets_the_limit_within_need():
    with pytest.warns(UserWarning, match="no bycatch or Canadian catch"):
        output = run("phase-out", procedure=OnePerCent())
    assert strikes(output)[:, 0] == pytest.approx(24.203)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"DOCON": 1}, r"MANAGE.DAT, line 2 \(DOCON\).*conditions"),
        ({"SLAOPT": 4}, r"MANAGE.DAT, line 5 .*outside SLA"),
        ({"ISTOCH": -2}, r"COPY.DAT, line \d+ \(ISTOCH\).*gamma"),
        ({"OPTCV": 1}, r"\(OPTCV\).*NaN"),
        ({"OPTK": 4}, r"\(OPTK\)"),
        ({"NEVENT": 5, "OPTM": 1}, r"\(OPTM\).*converged"),
        ({"ISTOCH": 1, "EVENT1": 10}, r"\(EVENT1\).*binomial"),
        ({"BIASC": 3.0}, r"OWN.PAR, line 2 .*the program stops"),
        ({"NY": 20}, r"OWN.PAR: .*too few females"),
    ],
)
def test_what_is_not_run_is_refused(changes, words):
    deck = GreenlandDeck.read(CASES / "phase-out")
    for name, value in changes.items():
        (deck.management if name in deck.management else deck.values)[name] = value
    with pytest.raises(InputError, match=words):
        rerun(deck, RunOptions(threads=1))


@pytest.mark.parametrize("shapes", [(3, 7), (4, 2.5), (0.8, 0.6), (0.5, 3)])
def test_beta_deviates_have_their_distribution(shapes):
    uniforms = uniforms_from(77, kernels.load(None))
    sample = [beta(uniforms, *shapes) for _ in range(3000)]
    assert stats.kstest(sample, stats.beta(*shapes).cdf).pvalue > 0.001


@pytest.mark.parametrize("trials", [0, 1, 40, 900])
def test_counts_are_binomial_quantiles(trials):
    uniforms = np.linspace(0.0013, 0.9987, 50)
    found = successes(uniforms, np.full(50, trials + 0.5), np.full(50, 0.03), False)
    assert found == pytest.approx(stats.binom.ppf(uniforms, trials, 0.03) + 0.015)

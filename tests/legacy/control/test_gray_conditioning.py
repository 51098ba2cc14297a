"""Conditioning gray whale decks. The recorded cases are under AWMP_CASES."""

import os
import re
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

from pyawmp.errors import InputError
from pyawmp.legacy.control.conditioning import run
from pyawmp.legacy.control.conditioning.files import differences
from pyawmp.legacy.control.deck_model import model_of
from pyawmp.legacy.control.decks.catches import GRAY_CATCHES, SURVEYS
from pyawmp.legacy.control.decks.gray import GrayDeck
from pyawmp.legacy.control.decks.observations import GRAY_SERIES, covariance_columns
from pyawmp.legacy.control.decks.priors import Prior
from pyawmp.legacy.control.gray import conditioning_inputs as inputs
from pyawmp.legacy.control.gray.conditioning import GrayConditioner
from pyawmp.legacy.control.gray.to_trial import by_stock, draw_columns, past_trial
from pyawmp.legacy.control.translation.to_trial import with_draws
from pyawmp.legacy.shared.free_format import Table
from pyawmp.legacy.shared.program import RunOptions

YEARS = np.array([*range(2003, 2010)] * 2)
SIZES = {"north": 15000.0, "pcfg": 45.0}
COVARIANCE = 0.002 * np.eye(len(YEARS)) + 0.0005
SETTINGS = """NTRIAL=3 NYEAR=30 ISTART=1900 IYRPRJ=1990 IYRMAN=2010 MAXAGE=14 ILAG=1
IYRTAR=2004 BIASC=1 ICAT1=1990 ICATB=1995 AREC=1 ISUR1=2003 IGSURV=2011 DOF=17
IQUOTA1=5 IQUOTA2=1 OPTIMMI=3 IMMIREF=1.5 IMMIPOW=1 ABOMUL=1 NEED01=90 NEEDF1=90
NEED02=5 NEEDF2=5 HPCFG1=0.25 HPCFG2=0.02 FNORTH=0.35 FRACOBS=0.001 MONHA=4 INCC2=1.5
IFREQ1=8 IFREQ2=2 BIASH11=1 BIASH21=1 BIASH12=0.5 BIASH22=0.5"""
PRIORS = """TRANSA=0-0 JUVS=0.8-0.85 ADULTS=0.93-0.99 INTERVAL=1.5-3.5 MATURITY=4-9
MSYL1=0.6-0.6 MSYL2=0.55-0.65 MSYR1=0.04-0.04 MSYR2=0.03-0.03 TARGET1=10-20
TARGET2=0.05-0.1 CVADD1=0-0.3 CVADD2=0-0.2 K1=15-40 K2=0.2-0.6 CVADDC=0.1-0.5
EXTRAS=0.6-1"""


def invented(folder, values=(), priors=(), covariance=COVARIANCE):
    deck = GrayDeck(
        values={setting.name: 0 for setting in GrayDeck.layout.settings},
        management={
            "MANAGE": " ",
            "DOCON": 1,
            "CCONST1": 0,
            "CCONST2": 0,
            "PCFGCASE": 1,
        },
        seeds=3 * [(1, 2, 3, 4, 5)],
        catches=Table(
            GRAY_CATCHES, [(year, 40, 60, *14 * [0.05]) for year in range(1990, 2010)]
        ),
    )
    deck.values.update(CASE="GX1", TITLE="Invented", FILNAM="X.PAR", MATNAM="X.DAT")
    for name, word in re.findall(r"(\w+)=(\S+)", SETTINGS):
        deck.values[name] = float(word) if "." in word else int(word)
    for name, low, high in re.findall(r"(\w+)=(\S+)-(\S+)", PRIORS):
        deck.priors[name] = Prior("U", (float(low), float(high)))
    deck.values.update(values)
    deck.priors.update(priors)
    deck.observations["calves"] = Table(GRAY_SERIES[-1].columns)
    for name, size in SIZES.items():
        rows = [(year, size * 1.03 ** (year - 2004), 0.1, 0.9) for year in YEARS]
        deck.observations[name] = Table(GRAY_SERIES[0].columns, rows)
        deck.observations[f"{name}_covariance"] = Table(
            covariance_columns(len(YEARS)), [(0, *row) for row in covariance]
        )
    return written_and_read(deck, folder)


def written_and_read(deck, folder):
    for name, text in deck.files().items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text(text)
    return GrayDeck.read(folder)


def condition(deck, options, round_draws=100_000, particles=3000):
    conditioner = GrayConditioner(deck, options)
    conditioner.round_draws = round_draws
    return run.condition(deck, conditioner, options, particles)


def rows_in(text, count):
    rows = np.loadtxt(text.splitlines()[1 : count + 1])
    return dict(zip(GrayConditioner.layout.columns, rows.T, strict=True))


@pytest.mark.parametrize("numerics", ["legacy", "converged"])
def test_a_trial_reads_the_draws_and_has_the_past_that_they_claim(tmp_path, numerics):
    deck = invented(tmp_path, priors={"MSYR2": Prior("L", (0.02, 0.04))})
    result = condition(
        deck, RunOptions(numerics=numerics), particles=300, round_draws=1500
    )
    deck.management["DOCON"] = 0
    deck.surveys = 2 * (Table(SURVEYS, [(2003, 100.0, 0.1)]),)
    deck.tuning = {
        "Q": 0.002,
        "QHIST": 0.002,
        "CVADD": 0.1,
        "ALFA": 0.3,
        "GAMMA": 0.7,
        "P0HIST": 0,
    }
    (tmp_path / "X.PAR").write_text(result.files["P100.PAR"])
    trial = written_and_read(deck, tmp_path)
    past = with_draws(past_trial(trial), draw_columns(trial))
    stocks = model_of(past, RunOptions(numerics=numerics)).batch(range(3)).stocks
    assert stocks.sizes(2004) == pytest.approx(by_stock(trial, "PTARG"), rel=1e-6)
    assert stocks.sizes(2009) == pytest.approx(by_stock(trial, "PLAST"), rel=1e-5)
    most_births = stocks.vitals.birth_rate * (1 + stocks.vitals.resilience)
    assert most_births == pytest.approx(by_stock(trial, "PREG"), rel=1e-6)

    counted = np.stack([stocks.surveyed(year) for year in YEARS], axis=2)
    shape = 0.1 + 0.013 * by_stock(trial, "K")[..., None] / counted
    added = by_stock(trial, "CVADD")[..., None] ** 2 * shape / shape[..., 1:2]
    expected = counted * 0.9 * np.array([[1], [0.5]]) + 0.1 * (numerics == "legacy")
    seen = np.outer(list(SIZES.values()), 1.03 ** (YEARS - 2004))
    for row, misfit in enumerate(rows_in(result.files["P100.PAR"], 3)["LIKEL"]):
        densities = [
            stats.multivariate_normal.logpdf(
                np.log(seen[area]),
                np.log(expected[row, area]),
                COVARIANCE + np.diag(added[row, area]),
            )
            for area in (0, 1)
        ]
        constant = len(YEARS) * np.log(2 * np.pi)
        assert misfit == pytest.approx(-sum(densities) - constant, abs=2e-4)


def test_a_fit_depends_on_neither_threads_nor_the_other_draws(tmp_path):
    deck = invented(tmp_path)
    free = inputs.free_priors(deck)
    points = np.random.default_rng(1).random((12_000, len(free)))

    def fit(points, threads):
        options = RunOptions(numerics="converged", threads=threads)
        fitter = inputs.fitter_of(deck, options)
        uniforms = dict(zip(free, points.T, strict=True))
        return fitter.fit(inputs.draws_of(deck, fitter.course, uniforms)).log_likelihood

    alone = fit(points, 1)
    assert np.isfinite(alone).sum() > 100
    assert np.array_equal(alone[700:], fit(points[700:], 2))


def test_rounds_carry_on_one_stream_and_linked_targets_move_together(tmp_path):
    deck = invented(tmp_path, {"LINKED": 1, "NTRIAL": 3})
    whole = condition(deck, RunOptions(), round_draws=600).files["CONDIT.TMP"]
    in_rounds = condition(deck, RunOptions(rounds=40), round_draws=15)
    assert whole.startswith(in_rounds.files["CONDIT.TMP"])
    assert in_rounds.is_complete == ("(3 distinct)" in in_rounds.summary)
    rows = rows_in(in_rounds.files["P100.PAR"], 3)
    assert rows["PTARG2"] == pytest.approx(rows["PTARG1"] / 100, rel=1e-6)


def test_a_stock_that_migrants_alone_carry_past_its_target_still_has_a_first_size(
    tmp_path,
):
    """The program lets it pass by 10 animals. The pulses alone bring 20."""
    deck = invented(tmp_path, {"IMMIREF": 0}, {"TARGET2": Prior("U", (0.008, 0.008))})
    deck.values["INCC2"] = 0
    deck.catches.rows = [(*row[:3], *14 * [0]) for row in deck.catches.rows]
    uniforms = {name: np.full(1, 0.3) for name in inputs.free_priors(deck)}
    for numerics, is_kept in (("legacy", True), ("converged", False)):
        fitter = inputs.fitter_of(deck, RunOptions(numerics=numerics))
        fits = fitter.fit(inputs.draws_of(deck, fitter.course, uniforms))
        assert np.isfinite(fits.log_likelihood).item() == is_kept
        if is_kept:
            assert 0 < (fits.start_depletion * fits.capacity)[0, 1].round(9) < 0.001


@pytest.mark.parametrize(
    ("edit", "cause"),
    [
        ({"values": {"OPTDD": 1}}, "mature animals"),
        ({"values": {"ISTART": 1990}}, "start at K"),
        ({"values": {"NY": 1}}, "interval between calvings"),
        ({"priors": {"K1": Prior("N", (20, 1, 10, 30))}}, "normal or gamma"),
        ({"priors": {"TRANSA": Prior("D", (0, 2))}}, "beyond the first year"),
        ({"priors": {"MSYR1": Prior("U", (0, 0.04))}}, "reaches 0"),
        ({"priors": {"MSYL2": Prior("U", (0.3, 0.6))}}, "exponent below 0"),
        ({"covariance": -COVARIANCE}, "positive definite"),
    ],
)
def test_refusals_name_the_file_the_line_and_the_cause(tmp_path, edit, cause):
    with pytest.raises(InputError, match=rf"\.DAT, line \d+.*{cause}"):
        condition(invented(tmp_path, **edit), RunOptions(), round_draws=50)


def test_files_are_compared_within_the_tolerance():
    theirs = "K\n-800001 1000.000 1.0E+042 0.002\n"
    assert not differences("K\n-800001 1000.009 1.000009E+42 0.003", theirs)
    for old, new in [("01 ", "02 "), ("0.000", "0.011"), ("0.002", "nan"), ("K", "")]:
        assert len(differences(theirs.replace(old, new), theirs)) == 1
    assert differences("K", theirs) == ["line 2, value 1: nothing against -800001"]


def recorded(name):
    if "AWMP_CASES" not in os.environ:
        pytest.skip("AWMP_CASES names no folder of recorded cases")
    return Path(os.environ["AWMP_CASES"], "gray", name)


@pytest.mark.full
@pytest.mark.parametrize("name", ["GB01A-conditioning", "GP59B-conditioning"])
def test_the_program_s_round_is_repeated(name):
    folder = recorded(name)
    files = condition(GrayDeck.read(folder), RunOptions()).files
    assert not differences(files["P100.PAR"], (folder / "P100.PAR").read_text())
    first = "\n".join(files["CONDIT.TMP"].splitlines()[:20])
    assert not differences(first, (folder / "CONDIT-first-20.TMP").read_text())


@pytest.mark.full
def test_the_base_trial_s_posterior_is_the_iwc_s():
    deck = GrayDeck.read(recorded("GB01A-conditioning"))
    deck.values["NTRIAL"] = 3000
    result = condition(deck, RunOptions(numerics="converged"))
    assert result.sample.effective_size > 1000
    ours = rows_in(result.files["P100.PAR"], 3000)
    theirs = GrayDeck.read(recorded("GB01A-1")).draws
    assert len(theirs) >= 20
    for name in theirs.columns:
        assert stats.ks_2samp(ours[name], theirs[name]).pvalue > 0.001, name

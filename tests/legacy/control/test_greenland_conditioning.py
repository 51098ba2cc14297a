"""Conditioning West Greenland decks. The recorded cases are under AWMP_CASES."""

import os
from pathlib import Path

import numpy as np
import pytest
from legacy.control import made_decks as made
from scipy import stats

import pyawmp
from pyawmp.errors import InputError
from pyawmp.legacy.control.conditioning import run
from pyawmp.legacy.control.conditioning.files import differences
from pyawmp.legacy.control.decks.greenland import GreenlandDeck
from pyawmp.legacy.control.decks.priors import Prior
from pyawmp.legacy.control.greenland.conditioning import GreenlandConditioner
from pyawmp.legacy.shared.free_format import Table
from pyawmp.legacy.shared.program import RunOptions

RECORDS = Path(__file__).parents[2] / "data" / "control"
SERIES = {
    "absolute": [(2004, 4000.0, 0.3), (2007, 4600.0, 0.25)],
    "index1": [(2003, 80.0, 0.2), (2005, 95.0, 0.3), (2008, 90.0, 0.2)],
    "index2": [(2003, 1.5, 0.2), (2006, 1.2, 0.1), (2008, 1.9, 0.2)],
    "counts": [(2003, 4.0, 1.0), (2005, 9.0, 1.5), (2006, 3.0, 0.5)],
    "biased": [(2005, 1500.0, 0.4)],
}
CASES = {
    "five-series": {},
    "pristine": {
        "values": {"ISTART": 1990},
        "priors": {"TARGET": Prior("N", (9.0, 0.3, 0.0, 50.0))},
        "series": {"absolute": [(2004, 9000.0, 0.3), (2007, 8500.0, 0.25)]},
    },
}


def invented(folder, values=(), priors=(), series=SERIES):
    deck = made.conditioning(made.greenland())
    deck.values.update(AREC=1.0, OPTDD=0, NEVENT=0, SIGFEC=0.0)
    deck.values.update(values)
    deck.priors.update(priors)
    for name, table in deck.observations.items():
        deck.observations[name] = Table(table.columns, series.get(name, []))
    made.write(deck, folder)
    return GreenlandDeck.read(folder)


def condition(deck, numerics="legacy", particles=3000):
    options = RunOptions(numerics=numerics)
    return run.condition(deck, GreenlandConditioner(deck, options), options, particles)


def rows_in(text, count):
    rows = np.loadtxt(text.splitlines()[1 : count + 1])
    return dict(zip(GreenlandConditioner.layout.columns, rows.T, strict=True))


@pytest.mark.parametrize("name", CASES)
def test_the_program_s_draws_are_repeated(tmp_path, name):
    ours = condition(invented(tmp_path, **CASES[name])).files["P100.PAR"]
    assert not differences(ours, (RECORDS / f"greenland-{name}.PAR").read_text())


def test_a_deck_that_conditions_is_run_from_python(tmp_path):
    invented(tmp_path)
    done = pyawmp.legacy.run(tmp_path)
    recorded = (RECORDS / "greenland-five-series.PAR").read_text()
    assert not differences(done.texts["P100.PAR"], recorded)
    with pytest.raises(InputError, match="conditions, so it has no trajectories"):
        done.to_dataframe()


def test_the_adaptive_sampler_leaves_a_prior_that_no_data_bear_on(tmp_path):
    """The target year's estimate is the prior on its size, which is log-normal."""
    priors = {"CVADD": Prior("U", (0.0, 0.0)), "K": Prior("U", (30.0, 40.0))}
    series = {"absolute": SERIES["absolute"][:1]}
    deck = invented(tmp_path, priors=priors, series=series)
    deck.values["NTRIAL"] = 500
    text = condition(deck, "converged", particles=500).files["P100.PAR"]
    prior = stats.lognorm(0.3, scale=4000 * np.exp(-(0.3**2) / 2))
    assert stats.kstest(rows_in(text, 500)["PTARG"], prior.cdf).pvalue > 0.01


def test_the_misfit_of_an_estimate_is_its_log_normal_density(tmp_path):
    priors = {"CVADD": Prior("U", (0.0, 0.0))}
    series = {"absolute": [(2004, 4000.0, 0.3), (2009, 4600.0, 0.25)]}
    deck = invented(tmp_path, priors=priors, series=series)
    rows = rows_in(condition(deck, "converged", particles=200).files["P100.PAR"], 3)
    density = stats.norm.logpdf(np.log(4600), np.log(rows["PLAST"]), 0.25)
    assert rows["LIKEL"] == pytest.approx(-density - np.log(2 * np.pi) / 2, abs=2e-5)


def test_draws_that_the_program_s_search_may_lose_are_counted(tmp_path):
    deck = invented(tmp_path, {"NY": 1}, {"TRANSA": Prior("D", (1, 3))})
    assert "so it may choose others" in condition(deck).summary


@pytest.mark.parametrize(
    ("edit", "cause"),
    [
        ({"values": {"ISTOCH": 1}}, "binomial"),
        ({"priors": {"TARGET": Prior("L", (2.0, 4.0))}}, "kind of prior"),
        ({"priors": {"MSYL": Prior("U", (0.2, 0.6))}}, "exponent below 0"),
        ({"series": SERIES | {"index1": [(2003, 80.0, 0.0)]}}, "above 0"),
    ],
)
def test_refusals_name_the_file_the_line_and_the_cause(tmp_path, edit, cause):
    with pytest.raises(InputError, match=rf"\.DAT, line \d+.*{cause}"):
        condition(invented(tmp_path, **edit))


@pytest.mark.full
@pytest.mark.parametrize("name", ["GF01AA", "indices", "pristine"])
def test_the_recorded_draws_are_repeated(tmp_path, name):
    if "AWMP_CASES" not in os.environ:
        pytest.skip("AWMP_CASES names no folder of recorded cases")
    folder = Path(os.environ["AWMP_CASES"], "greenland", name)
    for path in folder.iterdir():
        (tmp_path / path.name).write_bytes(path.read_bytes())
    lines = (folder / "MANAGE.DAT").read_text().split("\n")
    lines[1] = "1" + lines[1][1:]
    (tmp_path / "MANAGE.DAT").write_text("\n".join(lines))
    files = condition(GreenlandDeck.read(tmp_path)).files
    assert not differences(files["P100.PAR"], (folder / "P100.PAR").read_text())
    first = "\n".join(files["CONDIT.TMP"].splitlines()[:20])
    assert not differences(first, (folder / "CONDIT-first-20.TMP").read_text())

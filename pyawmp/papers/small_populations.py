"""Punt and Breiwick's trials for populations reduced to small numbers."""

from itertools import product, zip_longest

import numpy as np

import pyawmp
from pyawmp.kernels.types import Floats
from pyawmp.models.small.life_history import parameters_of
from pyawmp.models.small.spec import PAPERS_REPLICATES
from pyawmp.models.small.yields import steady_harvests
from pyawmp.papers.plots import agreement_figure, draw_replicates, panels
from pyawmp.papers.study import Study, agreements_of, catalogued, published
from pyawmp.report.plots.curves import yield_figure
from pyawmp.report.plots.figures import COLOURS

LACKING = (
    "Our copy has the figures' captions but not their pictures, so they are held only "
    "to the text. Figure 5's CVs and correlations are chosen from it.",
    "Appendix E leaves out the bounds on a change of limit, and how its two limits "
    "combine, so `ml` is partly assumed.",
)
_PARTS = {"zero": "a", "ml": "b", "constant": "c", "pbr": "d"}
_PROJECTIONS = 500  # behind figures 1 and 2
_RATES = (0, 0.01, 0.025, 0.04)
_VARIABILITY = {
    "small-1b": "Base case",
    "small-5b": "Catastrophes",
    "small-6b": "Variation in survival",
    "small-7b": "Variation in births",
}


def regenerate(study: Study) -> None:
    rows = published("small_populations")
    trials = list(dict.fromkeys(row["trial"] for row in rows))
    _specifications(study, trials)
    results = {(x.trial, x.procedure): x for x in study.suite(trials, _PARTS)}

    whole_table = []
    for procedure, letter in _PARTS.items():
        part = []
        for row in rows:
            if row["procedure"] == procedure:
                result = results[row["trial"], procedure]
                part += agreements_of(result, row, PAPERS_REPLICATES)
        study.compare(f"table-3{letter}", f"Table 3{letter}, `{procedure}`", part)
        whole_table += part
    study.figure("agreement", "Table 3", agreement_figure(whole_table))

    _yield_curves(study)
    _steady_harvests(study)
    _recoveries(study)


def _specifications(study: Study, trials: list[str]) -> None:
    stock = catalogued(trials[0]).stock
    by_age = zip_longest(stock.survival, stock.maturity, fillvalue=stock.maturity[-1])
    rows = [[age, *shares] for age, shares in enumerate(by_age)]
    study.table(
        "table-1", "Table 1: the life history", ["age", "survival", "mature"], rows
    )
    rows = []
    for trial in map(catalogued, trials):
        stock = trial.stock
        resilience = parameters_of(stock).life.resilience
        numbers = [stock.size, stock.depletion, stock.msyr, resilience]
        rows.append([trial.name, trial.description, *numbers])
    heading = ["trial", "description", "size", "depletion", "msyr", "resilience"]
    study.table("table-2", "Table 2: the trials", heading, rows)


def _yield_curves(study: Study) -> None:
    curves = {}
    levels = []
    for name, greatest_rate in (("2b", 0.045), ("1b", 0.06), ("3b", 0.08)):
        trial = catalogued(f"small-{name}")
        rates = np.arange(0, greatest_rate, 0.0025).tolist()
        replicates = study.at_most(_PROJECTIONS // 10)
        curve = pyawmp.yield_curve(trial, rates, replicates=replicates, **study.machine)
        curves[f"MSYR {trial.stock.msyr:.1%}"] = curve
        at_msyr = np.interp(trial.stock.msyr, curve.rates, curve.sizes)
        levels.append(f"{at_msyr / trial.stock.capacity:.0%}")
    study.figure("figure-1", "Figure 1: the yield curves", yield_figure(curves))
    study.findings.append(
        f"MSYL is {', '.join(levels)} at MSYR 1, 2.5 and 4% (53-56%)."
    )


def _harvested(
    study: Study, name: str, rates: tuple[float, ...], count: int
) -> list[Floats]:
    """For each rate, the 1+ animals by replicate and year."""
    trial = catalogued(name)
    runs = steady_harvests(trial.stock, rates, range(count), trial.seed, study.backend)
    return [run.one_plus for run in runs]


def _steady_harvests(study: Study) -> None:
    by_rate = _harvested(study, "small-1b", _RATES, study.at_most(_PROJECTIONS))
    finals, final_grid = panels(2, 2)
    paths, path_grid = panels(2, 2, sharey=True)
    cvs = []
    for place, (rate, sizes) in enumerate(zip(_RATES, by_rate, strict=True)):
        title = f"Exploitation rate {rate:.1%}"
        final = sizes[:, -1]
        final_grid.flat[place].hist(final, bins=20, color=COLOURS[0])
        final_grid.flat[place].set(
            title=title, xlabel="1+ animals", ylabel="Projections"
        )
        draw_replicates(path_grid.flat[place], sizes[:10])
        path_grid.flat[place].set(title=title, xlabel="Year", ylabel="1+ animals")
        cvs.append(f"{final.std() / max(final.mean(), 1e-9):.1%}")
    study.figure("figure-2", "Figure 2: the stock after 800 years", finals)
    study.figure("figure-3", "Figure 3: ten projections at each rate", paths)
    study.findings.append(
        f"The CVs in figure 2 are {', '.join(cvs)} (1.6%, 1.6%, 3.4%, over 100%)."
    )

    drawing, grid = panels(2, 2, sharey=True)
    for axes, (name, title) in zip(grid.flat, _VARIABILITY.items(), strict=True):
        (sizes,) = _harvested(study, name, (0.025,), 10)
        draw_replicates(axes, sizes)
        axes.set(title=title, xlabel="Year", ylabel="1+ animals")
    study.figure("figure-4", "Figure 4: ten projections at a rate of 2.5%", drawing)


def _recoveries(study: Study) -> None:
    """The base case's resilience is kept, since none gives its MSYR at the high CVs."""
    resilience = parameters_of(catalogued("small-1b").stock).life.resilience
    drawing, grid = panels(2, 4, sharey=True)
    cases = product((0.0, 0.71), (0.025, 0.05, 0.075, 0.1))
    rows = []
    for axes, (correlation, cv) in zip(grid.flat, cases, strict=True):
        variation = {"cv": cv, "correlation": correlation}
        stock = {"resilience": resilience, "survival_variation": variation}
        trial = catalogued("small-1b", stock=stock)
        result = study.run(trial, "zero", replicates=study.at_most(PAPERS_REPLICATES))
        assert result.trajectories
        draw_replicates(axes, result.trajectories.one_plus[:20])
        axes.set_title(f"CV {cv}, correlation {correlation}")
        axes.set(xlabel="Year", ylabel="1+ animals")
        rows.append([cv, correlation, result.statistics["extinction"]["mean"]])
    title = "Figure 5: twenty recoveries from 300 animals, with variation in survival"
    study.figure("figure-5", title, drawing)
    heading = ["cv", "correlation", "share_extinct"]
    study.table("figure-5", "Extinctions in figure 5's trials", heading, rows)

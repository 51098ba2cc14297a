"""Punt's AWMP-Lite: does a model without ages stand in for the full one?"""

import numpy as np
from matplotlib.figure import Figure

from pyawmp.papers.plots import draw_replicates, panels
from pyawmp.papers.study import Study, catalogued, percentile_headings, percentiles
from pyawmp.simulation.results import Result

LACKING = (
    "Tables 1 and 2 are missing from our copy. The surveys' covariance and the trials' "
    "settings are therefore assumed, as `awmp info BE01` says.",
    "The bowhead GUP's second half (Givens 2003) is not described. Figures 1 and 2 use "
    "its first half, `akf-bowhead`, with our own tuning.",
    "The paper prints no results as numbers, so only its findings can be compared.",
)
_PROCEDURE = "akf-bowhead"
_MODELS = {"Ages and sexes": "-age-sex", "AWMP-Lite": ""}
_STATISTICS = ("final_depletion", "relative_increase", "need_satisfaction")
_DRAWN = 100  # replicates


def regenerate(study: Study) -> None:
    rows = []
    for number, trial in enumerate(("BE01", "BE09"), 1):
        results = {
            model: study.run(trial + suffix, _PROCEDURE)
            for model, suffix in _MODELS.items()
        }
        title = f"Figure {number}: {trial} under {_PROCEDURE}, in the two models"
        study.figure(f"figure-{number}", title, _trajectories(results))
        for model, result in results.items():
            rows.append([trial, model, *percentiles(result, *_STATISTICS)])
        study.findings.append(_finding(trial, *results.values()))
    heading = ["trial", "model", *percentile_headings(*_STATISTICS)]
    study.table("comparison", "The two models' statistics", heading, rows)


def _finding(trial: str, full: Result, lite: Result) -> str:
    def pair(statistic: str) -> str:
        medians = [each.statistics[statistic]["median"] for each in (full, lite)]
        return "{:.2f} and {:.2f}".format(*medians)

    spans = [np.ptp(percentiles(each, "final_depletion")) for each in (full, lite)]
    return (
        f"{trial}, with ages and in Lite: median final depletion is "
        f"{pair('final_depletion')}, and need satisfaction "
        f"{pair('need_satisfaction')}. "
        "The 90% range of final depletion spans {:.3f} and {:.3f}.".format(*spans)
    )


def _trajectories(results: dict[str, Result]) -> Figure:
    drawing, grid = panels(2, 2, sharex=True, sharey="row")
    for (sizes, catches), (model, result) in zip(grid.T, results.items(), strict=True):
        run = result.trajectories
        assert run
        first_year = catalogued(result.trial).hunt.first_year
        draw_replicates(sizes, run.one_plus[:_DRAWN], first_year)
        draw_replicates(catches, run.catches[:_DRAWN], first_year)
        sizes.set(title=model, ylabel="1+ animals")
        catches.set(xlabel="Year", ylabel="Catch")
    return drawing

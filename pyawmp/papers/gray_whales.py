"""Dereksdóttir and Magnússon's adaptive Kalman filter SLA for gray whales."""

from itertools import product

import numpy as np

import pyawmp
from pyawmp.models.awmp.spec import along
from pyawmp.papers import gray_whale_figures as drawn
from pyawmp.papers.agreement import compared
from pyawmp.papers.plots import agreement_figure
from pyawmp.papers.study import (
    Study,
    agreements_of,
    catalogued,
    percentile_headings,
    percentiles,
    published,
)

LACKING = (
    "Our copy has the figures' captions but not their pictures, so they are held only "
    "to the text.",
    "The priors of 2004 were not to be had; those of 2012 are used.",
    "The paper gives no specification or result for the inertia trials, nor any "
    "setting or result for the variants with a size in 1930, a three-way grid or "
    "future biases. Those settings are our own.",
)
_SIZE = 100  # the paper's replicates
_KEY_TRIALS = ("GE01", "GE04", "GE10", "GE16", "GE45")
_STATISTICS = ("final_depletion", "need_satisfaction")
_PAST_BIAS = "akf:past_bias=0.5"
_WITH_PAST_BIAS = {"GE16": "0.454", "GE45": "0.428"}  # median final depletions
_VARIANTS = (
    "akf",
    *(f"akf:start_size={size}" for size in (4000, 6000, 8000)),
    "akf:start_size=4000,start_max=8000,start_step=2000",
    "akf:start_depletion=0.2,start_max=0.3,start_step=0.05",
    "akf:future_bias_low=0.5,future_bias_high=1.5",
)


def regenerate(study: Study) -> None:
    _tables(study)
    _bias_filters(study)
    study.figure("figure-1", "Figure 1: the catch control laws", drawn.control_laws())
    title = "Figure 2: the distribution of the strike limit in 2003"
    study.figure("figure-2", title, drawn.first_limits())

    added_cvs = {f"Added CV {cv}": f"akf:added_cv={cv}" for cv in (0, 0.1, 0.2)}
    ones = {x: study.run("GE16", each, replicates=1) for x, each in added_cvs.items()}
    title = "Figure 3: one replicate of GE16, and the filters' estimates"
    study.figure("figure-3", title, drawn.tracking(ones, added_cvs))
    _tunings(study)

    variances = {f"q = {q}": f"akf:process_variance={q}" for q in (0.01, 0.001, 0.0001)}
    runs = {
        label: study.run("GE45", each, replicates=study.at_most(_SIZE))
        for label, each in variances.items()
    }
    title = "Figure 5: one replicate of GE45, and the estimates of MSYR in all"
    study.figure("figure-5", title, drawn.tracking(runs, variances, with_msyr=True))
    title = "Figure 6: the probability of each MSYR, as the surveys come in"
    study.figure("figure-6", title, drawn.msyr_history())
    study.figure("figure-7", "Figure 7: the posterior in 2002", drawn.first_posterior())
    key_runs = [
        study.run(x, "akf", replicates=study.at_most(_SIZE)) for x in _KEY_TRIALS
    ]
    title = "Figure 8: estimated MSYR, with its median and 90% range"
    study.figure("figure-8", title, drawn.msyr_estimates(key_runs))

    _variants(study)
    _low_tail(study)


def _tables(study: Study) -> None:
    rows = []
    for name in _KEY_TRIALS:
        trial = catalogued(name)
        biases = along(trial.surveys.bias, [1968, 2002, 2028]).tolist()
        need = along(trial.hunt.need, 2103).item()
        stock = trial.stock
        rows.append(
            [name, stock.msyr, stock.msyl, need, trial.surveys.interval, *biases]
        )
    heading = ["trial", "msyr", "msyl", "final_need", "survey_interval"]
    heading += ["bias_1968", "bias_2002", "bias_2028"]
    study.table("table-1", "Table 1: the key trials", heading, rows)

    agreements = []
    for row in published("gray_whale_akf"):
        procedure = f"akf:survival={row['survival']}"
        result = study.run(row["trial"], procedure, trajectories=False)
        # The paper prints a need that is met in full as 1, and the others as 0.99.
        row = {key: "1.00" if text == "1" else text for key, text in row.items()}
        agreements += agreements_of(result, row, _SIZE)
    study.compare("tables-2-and-3", "Tables 2 and 3", agreements)
    study.figure("agreement", "Tables 2 and 3", agreement_figure(agreements))


def _bias_filters(study: Study) -> None:
    agreements = []
    for result in study.suite(_WITH_PAST_BIAS, [_PAST_BIAS]):
        labels = (result.trial, result.procedure, "final_depletion")
        printed = _WITH_PAST_BIAS[result.trial]
        values = result.values["final_depletion"]
        agreements.append(compared(labels, "median", printed, values, _SIZE))
    study.compare("bias-filters", "Depletion with filters for a past bias", agreements)
    for procedure, printed in (("akf", "2.5%"), (_PAST_BIAS, "4.7%")):
        mean = drawn.first_assessment(procedure).posteriors["msyr"].summary()["mean"]
        study.findings.append(
            f"Under `{procedure}`, the mean MSYR in 2003 is {mean:.1%} ({printed})."
        )


def _tunings(study: Study) -> None:
    options = {"replicates": study.at_most(_SIZE), "trajectories": False}
    rows = []
    for start, cv, percentile in product((0.2, 0.25, 0.3), (0.1, 0.15), range(3, 9)):
        settings = {
            "start_depletion": start,
            "added_cv": cv,
            "percentile": percentile / 10,
        }
        akf = pyawmp.procedure("akf", **settings)
        depletion = study.run("GE16", akf, **options).statistics["final_depletion"]
        need = study.run("GE04", akf, **options).statistics["need_satisfaction"]
        rows.append([*settings.values(), depletion["median"], need["p5"]])
    heading = [*settings, "GE16_final_depletion_median", "GE04_need_satisfaction_p5"]
    study.table("figure-4", "Figure 4's numbers", heading, rows)
    study.figure("figure-4", "Figure 4: the tunings' trade-off", drawn.tunings(rows))


def _variants(study: Study) -> None:
    heading = ["trial", "procedure", *percentile_headings(*_STATISTICS)]
    options = {"replicates": study.at_most(_SIZE)}
    rows = []
    for trial, procedure in product(("GE04", "GE16", "GE45"), _VARIANTS):
        result = study.run(trial, procedure, **options)
        rows.append([trial, procedure, *percentiles(result, *_STATISTICS)])
    title = "Other starts, three-way grids, and filters for future biases"
    study.table("variants", title, heading, rows)

    trials = ("GE01-inertia", "GE16-inertia")
    runs = [
        study.run(*each, **options) for each in product(trials, ("akf", "gup", "zero"))
    ]
    rows = [[x.trial, x.procedure, *percentiles(x, *_STATISTICS)] for x in runs]
    study.table("inertia", "The trials on the inertia model", heading, rows)
    title = "GE01-inertia under akf: the median and 90% range"
    study.figure("inertia", title, drawn.whole_history(runs[0]))


def _low_tail(study: Study) -> None:
    """Of GE04's need satisfaction, which is lower than the paper's."""
    result = study.run("GE04", "akf")
    assert result.trajectories
    needs = result.values["need_satisfaction"]
    is_small = result.trajectories.pristine_one_plus < 24_000
    if is_small.any() and not is_small.all():
        study.findings.append(
            f"In GE04, need satisfaction averages {np.mean(needs[is_small]):.2f} in "
            f"the {is_small.mean():.0%} of replicates with K under 24,000, and "
            f"{np.mean(needs[~is_small]):.2f} in the rest."
        )
    bias = [[2003, 1.0], [2028, 0.5], [2103, 1.0]]
    returning = study.run(catalogued("GE04", surveys={"bias": bias}), "akf")
    points = [
        each.statistics["need_satisfaction"]["p5"] for each in (result, returning)
    ]
    study.findings.append(
        "Its 5% point is {:.2f} if the bias stays at 0.5 after year 25, and {:.2f} if "
        "it returns to 1 by year 100 (0.86).".format(*points)
    )

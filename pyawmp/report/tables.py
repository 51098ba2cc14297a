"""Results as plain tables, on which the terminal and the HTML page both draw."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from pyawmp.kernels.types import Floats
from pyawmp.procedures.assessment import Assessment
from pyawmp.simulation.results import Result
from pyawmp.statistics.names import STATISTICS, code_of, described

_SUMMARY_TITLES = {"p5": "5%", "median": "Median", "p95": "95%", "mean": "Mean"}
_SYMBOLS = {"msyr": "MSYR, %", "cv": "CV", "capacity": "K"}
_OVERVIEW = {
    "final_depletion": "Final\ndepletion",
    "lowest_depletion": "Lowest\ndepletion",
    "need_satisfaction": "Need\nsatisfaction",
    "average_catch": "Average\ncatch",
    "total_catch": "Total catch\n/ mature K",
}


class Table(NamedTuple):
    """The first `labels` columns hold text, and the rest hold numbers."""

    title: str
    heading: Sequence[str]
    rows: Sequence[Sequence[str]]
    labels: int = 1
    note: str = ""
    row_tags: Sequence[Mapping[str, str]] = ()  # by which a page filters each row


def figure(value: float) -> str:
    """A number with as many decimals as suit its size."""
    if not math.isfinite(value):
        return ""
    if abs(value) < 100:
        return f"{value:.3f}"
    return f"{value:.1f}" if abs(value) < 1e4 else f"{value:,.0f}"


def family_of(result: Result) -> str:
    return result.provenance["scoring"]["family"]


def figures_of(results: Sequence[Result], statistic: str, summary: str) -> Floats:
    """NaN for a result in which it is undefined."""
    summaries = [result.statistics.get(statistic, {}) for result in results]
    return np.array([each.get(summary, np.nan) for each in summaries])


def conditions(result: Result) -> str:
    made = result.provenance
    return (
        f"{made['replicates']} replicates of {made['years']} years, "
        f"seed {made['seed']}, {made['numerics']} numerics, {made['backend']} back end"
    )


def _summary_cells(summary: Mapping[str, float]) -> list[str]:
    return [figure(summary[key]) for key in _SUMMARY_TITLES]


def statistics_table(result: Result) -> Table:
    rows = [
        [described(name).label, code_of(name, family_of(result)), *_summary_cells(each)]
        for name, each in result.statistics.items()
    ]
    pooled = result.statistics["aav"]["pooled"]
    note = f"{conditions(result)}. AAV over all replicates: {pooled:.3f}."
    if result.provenance["trial_settings"]["scale_by"] == "unexploited":
        note += " Depletion is relative to the same stock without catch."
    if size := result.provenance["conditioning"].get("effective_sample_size"):
        note += f" The conditioning's effective sample size is {size:,.0f}."
    heading = ("Statistic", "IWC", *_SUMMARY_TITLES.values())
    return Table(f"{result.trial} with {result.procedure}", heading, rows, 2, note)


def summary_rows(
    title: str, summaries: dict[str, dict[str, float]], note: str
) -> Table:
    rows = [[name, *_summary_cells(each)] for name, each in summaries.items()]
    return Table(title, ("Quantity", *_SUMMARY_TITLES.values()), rows, note=note)


def overview_table(results: Sequence[Result]) -> Table:
    def has(result: Result, name: str) -> bool:
        """The RMP's stocks are on no real scale, so their catches are shares of K."""
        idle = "average_catch" if _is_unscaled([result]) else "total_catch"
        return name in result.statistics and name != idle

    names = [name for name in _OVERVIEW if any(has(each, name) for each in results)]

    def cell(result: Result, name: str) -> str:
        if not has(result, name):
            return ""
        summary = result.statistics[name]
        return f"{figure(summary['median'])} ({figure(summary['p5'])})"

    rows = [
        [result.trial, result.procedure, *(cell(result, name) for name in names)]
        for result in results
    ]
    titles = [f"{_OVERVIEW[name]} {STATISTICS[name].code}".strip() for name in names]
    note = "Medians, with the 5% point in brackets. Depletion is of animals aged 1+."
    if has_parts(results):
        note += " Several stocks or hunts are summed here, which can hide a small one."
    return Table("", ("Trial", "Procedure", *titles), rows, 2, note)


def has_parts(results: Sequence[Result]) -> bool:
    """Whether any has several stocks or hunts."""
    return any("_stock_" in x or "_hunt_" in x for each in results for x in each.values)


def _is_unscaled(results: Sequence[Result]) -> bool:
    return all(family_of(x) == "rmp" and "total_catch" in x.values for x in results)


def benefit_of(results: Sequence[Result]) -> str:
    """The statistic of what the hunt gets, of those that all these results have."""
    if all("need_satisfaction" in result.statistics for result in results):
        return "need_satisfaction"
    return "total_catch" if _is_unscaled(results) else "average_catch"


def headline_names(results: Sequence[Result]) -> list[str]:
    """The statistics to plot, for any of these trials."""
    benefits = [benefit_of([result]) for result in results]
    risks = [
        "relative_increase" if benefit == "need_satisfaction" else "lowest_depletion"
        for benefit in benefits
    ]
    return list(dict.fromkeys(["final_depletion", *risks, *benefits, "aav"]))


def assessment_table(assessment: Assessment) -> Table:
    facts = [
        (_label(name), _shown(name, value)) for name, value in assessment.facts.items()
    ]
    if not assessment.posteriors:
        return Table("", ("Quantity", "Value"), facts)
    rows = [
        [_label(name), *(_shown(name, value) for value in posterior.summary().values())]
        for name, posterior in assessment.posteriors.items()
    ]
    note = "\n".join(f"{label}: {value}" for label, value in facts)
    return Table("", ("Posterior", *_SUMMARY_TITLES.values()), rows, note=note)


def _label(name: str) -> str:
    words = [_SYMBOLS.get(word, word) for word in name.split("_")]
    text = " ".join(words)
    is_of_a_procedure = words[0] in ("akf", "jb")
    return text if is_of_a_procedure else text[0].upper() + text[1:]


def _shown(name: str, value: float) -> str:
    return figure(100 * value if name.endswith("msyr") else value)

"""Results as plain tables, which the terminal, the HTML page and the CSV file all draw on."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from pyawmp.procedures.assessment import Assessment
from pyawmp.simulation.results import Result
from pyawmp.statistics.names import STATISTICS, code_of, described

_OVERVIEW = {
    "final_depletion": "Final\ndepletion",
    "lowest_depletion": "Lowest\ndepletion",
    "need_satisfaction": "Need\nsatisfaction",
    "average_catch": "Average\ncatch",
}


class Table(NamedTuple):
    """The first `labels` columns hold text, and the rest hold numbers."""

    title: str
    heading: Sequence[str]
    rows: Sequence[Sequence[str]]
    labels: int = 1
    note: str = ""


def figure(value: float) -> str:
    if not math.isfinite(value):
        return ""
    return (
        f"{value:.3f}"
        if abs(value) < 100
        else f"{value:.1f}"
        if abs(value) < 1e4
        else f"{value:,.0f}"
    )


def conditions(result: Result) -> str:
    made = result.provenance
    return (
        f"{made['replicates']} replicates of {made['years']} years, seed {made['seed']}, "
        f"{made['numerics']} numerics, {made['backend']} back end"
    )


def statistics_table(result: Result) -> Table:
    rows = [
        [
            described(name).label,
            code_of(name, result.provenance["scoring"]["family"]),
            *(figure(summary[key]) for key in ("p5", "median", "p95", "mean")),
        ]
        for name, summary in result.statistics.items()
    ]
    note = f"{conditions(result)}. AAV over all replicates: {result.statistics['aav']['pooled']:.3f}."
    if result.provenance["trial_settings"]["scale_by"] == "unexploited":
        note += " Depletion is relative to the same stock without catch."
    if size := result.provenance["conditioning"].get("effective_sample_size"):
        note += f" The conditioning's effective sample size is {size:,.0f}."
    heading = ("Statistic", "IWC", "5%", "Median", "95%", "Mean")
    return Table(f"{result.trial} with {result.procedure}", heading, rows, 2, note)


def summary_rows(
    title: str, summaries: dict[str, dict[str, float]], note: str
) -> Table:
    rows = [
        [name, *(figure(each[key]) for key in ("p5", "median", "p95", "mean"))]
        for name, each in summaries.items()
    ]
    return Table(title, ("Quantity", "5%", "Median", "95%", "Mean"), rows, note=note)


def overview_table(results: Sequence[Result]) -> Table:
    names = [
        name
        for name in _OVERVIEW
        if any(name in result.statistics for result in results)
    ]

    def cell(result: Result, name: str) -> str:
        summary = result.statistics.get(name)
        return (
            f"{figure(summary['median'])} ({figure(summary['p5'])})" if summary else ""
        )

    rows = [
        [result.trial, result.procedure, *(cell(result, name) for name in names)]
        for result in results
    ]
    heading = (
        "Trial",
        "Procedure",
        *(f"{_OVERVIEW[name]} {STATISTICS[name].code}".strip() for name in names),
    )
    return Table(
        "",
        heading,
        rows,
        2,
        "Medians, with the 5% point in brackets. Depletion is of animals aged 1+.",
    )


def headline_names(results: Sequence[Result]) -> list[str]:
    """The statistics to plot, of those that all these results have."""
    names = ["final_depletion", "lowest_depletion", "average_catch", "aav"]
    if all("need_satisfaction" in result.statistics for result in results):
        names[1:3] = "relative_increase", "need_satisfaction"
    return names


def assessment_table(assessment: Assessment) -> Table:
    def label(name: str) -> str:
        words = (
            name.replace("_", " ")
            .replace("msyr", "MSYR, %")
            .replace("cv", "CV")
            .replace("capacity", "K")
        )
        return words if name.startswith(("akf", "jb")) else words[0].upper() + words[1:]

    def shown(name: str, value: float) -> str:
        return figure(100 * value if name.endswith("msyr") else value)

    rows = [
        [label(name), *(shown(name, value) for value in posterior.summary().values())]
        for name, posterior in assessment.posteriors.items()
    ]
    if not rows:
        return Table(
            "",
            ("Quantity", "Value"),
            [
                (label(name), shown(name, value))
                for name, value in assessment.facts.items()
            ],
        )
    facts = "\n".join(
        f"{label(name)}: {shown(name, value)}"
        for name, value in assessment.facts.items()
    )
    return Table("", ("Posterior", "5%", "Median", "95%", "Mean"), rows, note=facts)

"""What `awmp limit` prints."""

from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from pyawmp.cli.terminal import say, show_table

if TYPE_CHECKING:
    from pyawmp.account import Account
    from pyawmp.history import History
    from pyawmp.procedures.assessment import Assessment
    from pyawmp.procedures.rmp.own_data import AreaAssessment

_DISCLAIMER = "This is not an IWC product, and the limit is not official advice."


def assessment_json(assessment: "Assessment") -> dict[str, Any]:
    posteriors = assessment.posteriors
    return {
        "limit": assessment.limit,
        "block_limit": assessment.block_limit,
        "block_years": assessment.block_years,
        **assessment.facts,
        "posteriors": {name: each.summary() for name, each in posteriors.items()},
    }


def area_assessment_json(assessment: "AreaAssessment") -> dict[str, Any]:
    return {"limit": sum(assessment.catches.values()), **asdict(assessment)}


def show_limit(procedure: str, assessment: "Assessment", year: int) -> None:
    from pyawmp.report.tables import assessment_table

    block_years = assessment.block_years
    say(f"{procedure}: {assessment.limit:,.2f} animals a year from {year}")
    say(f"Block limit: {assessment.block_limit:,.1f} over {block_years} years\n")
    if assessment.facts or assessment.posteriors:
        show_table(assessment_table(assessment))


def show_side_by_side(assessments: "dict[str, Assessment]", year: int) -> None:
    from pyawmp.report.tables import Table, figure

    first = next(iter(assessments.values())).limit
    rows = []
    for procedure, assessment in assessments.items():
        change = f"{assessment.limit / first - 1:+z.2%}" if first else ""
        medians = [
            figure(assessment.posteriors[name].quantile(0.5))
            if name in assessment.posteriors
            else ""
            for name in ("size", "depletion")
        ]
        rows.append((procedure, f"{assessment.limit:,.2f}", change, *medians))
    heading = (
        "Procedure",
        "Limit",
        "Against\nthe first",
        "Median\nsize",
        "Median\ndepletion",
    )
    note = "Size and depletion are of the animals that the surveys count."
    show_table(Table(f"Animals a year from {year}", heading, rows, note=note))


def show_area_limits(procedure: str, assessment: "AreaAssessment", year: int) -> None:
    from pyawmp.report.area_tables import area_tables

    title = f"{procedure}: animals a year from {year}, at each step"
    for table in area_tables(assessment, title):
        show_table(table)


def show_what_was_read(read: "dict[str, Account]", year: int) -> None:
    from pyawmp.account import described

    say(f"{described(read)}\n")
    gap = ""
    last_years = [each.last_year or 0 for name, each in read.items() if "catch" in name]
    if 0 < max(last_years) < year - 1:
        gap = f"The catches end in {max(last_years)}; later years count as none. "
    say(gap + _DISCLAIMER)


def read_before(history: "History", year: int) -> "dict[str, Account]":
    """The account of each table, for a limit in `year`."""
    positive = [each for each, (estimate, _) in history.surveys.items() if estimate > 0]
    years = {
        "catches": list(history.catches),
        "surveys": list(history.surveys),
        "covariance": positive,
    }
    accounts = {}
    for table, account in history.read.items():
        catches = history.catches if table == "catches" else None
        accounts[table] = account.of_years(years[table], catches, stop=year)
    return accounts

"""An assessment by areas, as tables."""

from collections.abc import Iterator, Mapping

from pyawmp.procedures.rmp.own_data import AreaAssessment, AreaOutcome
from pyawmp.report.tables import Table

_STEP_TITLES = {
    "nominal": "Rule",
    "cascaded": "Cascaded",
    "phased_out": "After\nphase-out",
    "sex_adjusted": "After\nsex ratio",
    "less_other_deaths": "Less other\ndeaths",
    "final": "Final, after\nany cap",
}


def area_tables(assessment: AreaAssessment, title: str) -> Iterator[Table]:
    yield _steps_table(assessment.areas, title)
    yield _data_table(assessment.areas)
    if assessment.later_areas:
        yield _steps_table(assessment.later_areas, "Under the later areas")
        yield _data_table(assessment.later_areas)
    rows = [
        [str(year), *(f"{x:,.2f}" for x in (*catches.values(), sum(catches.values())))]
        for year, catches in assessment.block.items()
    ]
    heading = ("Year", *assessment.catches, "Total")
    yield Table("Catch limits by sub-area, if there is no new survey", heading, rows)


def _steps_table(outcomes: Mapping[str, AreaOutcome], title: str) -> Table:
    rows = []
    for name, outcome in outcomes.items():
        limits = outcome.limits
        cells = [
            f"{limits[step]:,.2f}" if step in limits else "" for step in _STEP_TITLES
        ]
        rows.append((name, outcome.role, *cells))
    binding = [name for name, outcome in outcomes.items() if outcome.is_binding]
    note = f"Limits are capped by that of {' and '.join(binding)}." if binding else ""
    return Table(title, ("Area", "Role", *_STEP_TITLES.values()), rows, 2, note)


def _data_table(outcomes: Mapping[str, AreaOutcome]) -> Table:
    rows = []
    notes = []
    for name, outcome in outcomes.items():
        latest = ("none", "", "")
        if outcome.surveys:
            year = max(outcome.surveys)
            estimate, cv = outcome.surveys[year]
            latest = (str(year), f"{estimate:,.0f}", f"{cv:.3f}" if estimate else "")
        share = outcome.female_share
        recent = (
            "none sexed" if share is None else f"{share:.3f}",
            f"{outcome.other_deaths:,.2f}",
        )
        count = str(len(outcome.surveys))
        rows.append((name, ", ".join(outcome.sub_areas), count, *latest, *recent))
        if outcome.unpooled:
            listed = ", ".join(f"{area} in {year}" for area, year in outcome.unpooled)
            notes.append(f"No estimate for {name} uses the surveys of {listed}.")
    heading = (
        *("Area", "Sub-areas", "Estimates", "Last\nyear", "Last\nestimate", "Its CV"),
        *("Females in\nrecent catch", "Other deaths\na year"),
    )
    return Table("", heading, rows, 2, "\n".join(notes))

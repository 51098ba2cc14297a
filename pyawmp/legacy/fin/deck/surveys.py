"""surveyn.dat, with the past estimates and the timetable, and any file of others."""

from dataclasses import dataclass

from pyawmp.legacy.fin.deck import layout
from pyawmp.legacy.fin.deck.rows import (
    row_text,
    skip_lines,
    take_list,
    take_row,
    text_of,
)
from pyawmp.legacy.shared.free_format import Table, read_table
from pyawmp.legacy.shared.refusals import refusal, refusal_of
from pyawmp.legacy.shared.sheet import Sheet

MOST_ESTIMATES = 20

# The CLA sees ESTIMATE and CV. Only conditioning uses the others.
ESTIMATE_COLUMNS = (
    *("YEAR", "SUB-AREA", "TARGET", "TARGET CV"),
    *("ESTIMATE", "CV", "PRO-RATED", "PAIRING"),
)
OTHER_COLUMNS = ("YEAR", "SUB-AREA", "ESTIMATE", "CV")
TIMETABLE_COLUMNS = ("YEAR", *(f"AREA {area}" for area in layout.AREAS), "ASSESS")
_WHOLE = ("YEAR", "SUB-AREA", "PAIRING")


@dataclass(frozen=True)
class SurveyFile:
    """The timetable is read by position, so its rows are for `years`.

    A sub-area's entry is not 0 in the year of a survey. A union's is the number of
    years, ending with that one, whose surveys are pooled.
    """

    first_simulated_year: int
    estimates: Table
    timetable: Table
    years: range

    def entries(self, column: str) -> dict[int, int]:
        """Those that are not 0, by year."""
        entries = zip(self.years, self.timetable[column].tolist(), strict=True)
        return {year: int(entry) for year, entry in entries if entry}


@dataclass(frozen=True)
class OtherSurveys:
    """Estimates for the CLA, and by sub-area the share that future surveys cover."""

    estimates: Table
    shares: list[float]
    share_sds: list[float]


def timetable_years(first_managed: int) -> range:
    first = first_managed - layout.LONGEST_SURVEY_PAST
    return range(first, first_managed + layout.MOST_YEARS + 1)


def read_surveys(sheet: Sheet, first_managed: int) -> SurveyFile:
    take_row(sheet, ("NAB",), ("NAB",))
    count = sheet.values["NAB"]
    if not 1 <= count <= MOST_ESTIMATES:
        cause = f"the program holds from 1 to {MOST_ESTIMATES} estimates"
        raise refusal_of(sheet, "NAB", cause, "correct the count")
    take_row(sheet, ("I2SYR",), ("I2SYR",))
    first_simulated = sheet.values["I2SYR"]
    if first_simulated > first_managed:
        cause = (
            f"it is after {first_managed}, the year after the main file's IPEND, so "
            "one replicate's surveys would be left for the next"
        )
        raise refusal_of(sheet, "I2SYR", cause, f"set I2SYR to {first_managed}")

    years = timetable_years(first_managed)
    skip_lines(sheet, 1, "estimates")
    past = range(years.start, first_simulated)
    estimates = _estimates(sheet, ESTIMATE_COLUMNS, count, past)

    skip_lines(sheet, 5, "timetable")
    columns = TIMETABLE_COLUMNS
    timetable = read_table(sheet, columns, len(years), "years of timetable", columns)
    if timetable.rows[-1][0] != years[-1]:
        cause = f"the timetable must run from {years.start} to {years[-1]}"
        remedy = "give it a row for each year, five lines below the estimates"
        raise refusal(sheet.path, timetable.lines[-1], "timetable", cause, remedy)
    return SurveyFile(first_simulated, estimates, timetable, years)


def read_other_surveys(sheet: Sheet, usual: SurveyFile) -> OtherSurveys:
    skip_lines(sheet, 2, "estimates")
    past = range(usual.years.start, usual.first_simulated_year)
    estimates = _estimates(sheet, OTHER_COLUMNS, len(usual.estimates), past)
    skip_lines(sheet, 2, "line for SRATIO")
    shares = take_list(sheet, "SRATIO", len(layout.SUB_AREAS))
    share_sds = take_list(sheet, "VRATIO", len(layout.SUB_AREAS))
    return OtherSurveys(estimates, shares, share_sds)


def _estimates(
    sheet: Sheet, columns: tuple[str, ...], count: int, past: range
) -> Table:
    table = read_table(sheet, columns, count, "estimates", _WHOLE)
    seen = set()
    for line, row in table.numbered():
        place = (row["YEAR"], row["SUB-AREA"])
        cause = None
        if row["YEAR"] not in past:
            cause = f"the year must be from {past.start} to {past.stop - 1}"
        elif not 1 <= row["SUB-AREA"] <= len(layout.SUB_AREAS):
            cause = f"there is no sub-area {row['SUB-AREA']}"
        elif row["ESTIMATE"] <= 0 or row["CV"] <= 0:
            cause = "the estimate and its CV must be above 0"
        elif place in seen:
            cause = "this would replace the estimate above for its sub-area and year"
        if cause:
            raise refusal(sheet.path, line, "estimates", cause, "correct the row")
        seen.add(place)
    return table


def surveys_text(surveys: SurveyFile) -> str:
    return text_of(
        [
            row_text([len(surveys.estimates)], "NAB: past estimates"),
            row_text([surveys.first_simulated_year], "I2SYR: first simulated survey"),
            ", ".join(ESTIMATE_COLUMNS).capitalize(),
            *surveys.estimates.text(_WHOLE),
            "",
            "Year, each of the 12 areas, and 1 for an assessment",
            "Sub-areas (1-7): 1 for a survey",
            "Unions (8-12): the number of years up to this whose surveys are pooled",
            "",
            *surveys.timetable.text(TIMETABLE_COLUMNS),
        ]
    )


def other_surveys_text(others: OtherSurveys) -> str:
    return text_of(
        [
            "The estimates that the CLA sees",
            ", ".join(OTHER_COLUMNS).capitalize(),
            *others.estimates.text(_WHOLE),
            *["", ""],
            row_text(others.shares, "SRATIO: the share that is surveyed"),
            row_text(others.share_sds, "VRATIO: its standard error"),
        ]
    )

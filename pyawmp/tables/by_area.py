"""Tables of catches or surveys that have a column for the area."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeVar

from msgspec.structs import replace

from pyawmp.account import Account
from pyawmp.errors import InputError, warn_of_data
from pyawmp.history import History
from pyawmp.plausibility import doubts_of_history, doubts_of_year
from pyawmp.settings import did_you_mean
from pyawmp.tables.blocks import Block, Column
from pyawmp.tables.catches import Catch, read_catches
from pyawmp.tables.choices import Choices
from pyawmp.tables.columns import find_column
from pyawmp.tables.filters import filters_for, kept_rows, matches
from pyawmp.tables.headings import names_areas
from pyawmp.tables.kinds import CATCHES, SURVEYS, Kind
from pyawmp.tables.ledger import Ledger
from pyawmp.tables.sections import chosen_sections
from pyawmp.tables.selection import find_blocks
from pyawmp.tables.sources import Source
from pyawmp.tables.surveys import read_surveys

Rows = TypeVar("Rows")
Surveys = dict[int, tuple[float, float]]


def catches_by_area(
    source: Source, choices: Choices, areas: Sequence[str]
) -> dict[str, tuple[dict[int, Catch], Account]]:
    """For those of the areas that have any rows."""
    return _by_area(source, CATCHES, choices, areas, read_catches)


def surveys_by_area(
    source: Source, choices: Choices, areas: Sequence[str]
) -> dict[str, tuple[Surveys, Account]]:
    """For those of the areas that have any rows."""

    def read(source: Source, choices: Choices) -> tuple[Any, Account]:
        return read_surveys(source, choices, False)

    return _by_area(source, SURVEYS, choices, areas, read)


def read_histories(
    catches: Any, surveys: Any, areas: Sequence[str], choices: Choices
) -> dict[str, History]:
    """One for every area, with the account of each table that has rows for it."""
    survey_source = Source.of(surveys, "surveys")
    caught = catches_by_area(Source.of(catches, "catches"), choices, areas)
    seen = surveys_by_area(survey_source, choices, areas)
    choices.refuse_unused()
    histories = {}
    for area in areas:
        by_sex, of_catches = caught.get(area, ({}, None))
        estimates, of_surveys = seen.get(area, ({}, None))
        totals = {year: catch.total for year, catch in by_sex.items()}
        try:
            history = History._unscreened(totals, estimates)
        except InputError as error:
            raise InputError(f"{survey_source.place}: area {area}: {error}") from None
        for year, catch in by_sex.items():
            if catch.males is not None:
                history._males[year] = catch.males
        accounts = {"catches": of_catches, "surveys": of_surveys}
        history.read.update({name: each for name, each in accounts.items() if each})
        histories[area] = history
    return histories


def warn_of_doubts(histories: Mapping[str, History], year: int) -> None:
    """A sub-area may well lack surveys. With no catches, its limit is far higher."""
    for area, history in histories.items():
        if not (history.catches or history.surveys):
            warn_of_data(f"the tables have no rows for the sub-area {area}")
        elif not history.catches:
            warn_of_data(
                f"the catch table has no rows for the sub-area {area}, which is taken "
                "never to have been hunted; give it a row of 0 to confirm that"
            )
        for doubt in doubts_of_history(history.catches, history.surveys, None):
            warn_of_data(f"sub-area {area}: {doubt}")
    catches = {year: 1.0 for each in histories.values() for year in each.catches}
    surveys = {
        year: survey
        for each in histories.values()
        for year, survey in each.surveys.items()
    }
    for doubt in doubts_of_year(catches, surveys, year):
        warn_of_data(doubt)


def _by_area(
    source: Source,
    kind: Kind,
    choices: Choices,
    areas: Sequence[str],
    read: Callable[[Source, Choices], tuple[Rows, Account]],
) -> dict[str, tuple[Rows, Account]]:
    column, present = _areas_in(source, kind, choices, areas)
    by_area = {}
    for area in present:
        own = choices.only(kind.name, column.heading or str(column.number), area)
        rows, account = read(source, own)
        # The other areas' rows are read in their turn.
        others = f": {column} is "
        left_out = tuple(each for each in account.left_out if others not in each)
        by_area[area] = (rows, replace(account, left_out=left_out))
    return by_area


def _areas_in(
    source: Source, kind: Kind, choices: Choices, areas: Sequence[str]
) -> tuple[Column, list[str]]:
    """The column of areas, and those that are in it."""
    ledger = Ledger(source.name)
    found = find_blocks(source, kind, choices)
    sections = chosen_sections(found, kind, choices.sheets(kind.name), ledger)
    block = sections[0].block
    column = _area_column(block, choices, kind)
    filters = filters_for(block, choices.filters(kind.name), ledger)
    rows = [row for section in sections for row in section.rows]
    present = set()
    for row in kept_rows(rows, filters, ledger):
        cell = row.at(column.number)
        if not cell.text:
            raise cell.error(f"{column} has no value here; give each row its area")
        area = next((name for name in areas if matches(cell.text, name)), None)
        if area is None:
            raise cell.error(
                f"the area {cell.text!r} is unknown{did_you_mean(cell.text, areas)}; "
                f"the sub-areas are {', '.join(areas)}. Define it, or take only other "
                "rows with --where"
            )
        present.add(area)
    if not present:
        raise InputError(f"{source.place}: the table has no rows")
    return column, [area for area in areas if area in present]


def _area_column(block: Block, choices: Choices, kind: Kind) -> Column:
    place = block.columns[0].cell.place
    if chosen := choices.area_column(kind.name):
        column = find_column(block, chosen.values[0])
        if column is None:
            raise InputError(f"{place}: {chosen} names no column")
        chosen.is_used = True
        return column
    columns = [each for each in block.own_columns if names_areas(each.heading)]
    if len(columns) == 1:
        return columns[0]
    cause = "no column is headed as the area"
    if columns:
        cause = f"{' and '.join(map(str, columns))} could each be the area"
    raise InputError(f"{place}: {cause}; name one with --column area=HEADING")

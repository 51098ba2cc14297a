"""Rows of the data files that the program reads without complaint, but wrongly."""

import re
from collections.abc import Iterator
from itertools import takewhile
from statistics import multimode

import numpy as np

from pyawmp.legacy.control.decks.deck import ControlDeck
from pyawmp.legacy.control.decks.findings import ControlFinding, fault_at
from pyawmp.legacy.control.decks.gray import GrayDeck
from pyawmp.legacy.control.decks.greenland import GreenlandDeck
from pyawmp.legacy.control.decks.layout import SEEDS
from pyawmp.legacy.control.decks.need import HEADINGS, NEED_FILE
from pyawmp.legacy.control.decks.tuning import TUNING, TUNING_FILE
from pyawmp.legacy.shared.findings import Finding
from pyawmp.legacy.shared.free_format import Table, leading_numbers
from pyawmp.legacy.shared.labels import seed_faults
from pyawmp.legacy.shared.sheet import Sheet
from pyawmp.plausibility import doubts_of_cvs

_ASYMMETRY = 1e-3  # relative, which allows for rounding


def table_faults(deck: ControlDeck) -> Iterator[Finding]:
    """In those tables that could be read."""
    sheets = deck.sheets
    if deck.seeds:
        yield from seed_faults(sheets[SEEDS], deck.seeds, ControlFinding)
    if deck.catches:
        yield from _history(deck, sheets[deck.catch_file])
    if deck.draws:
        yield from _ragged(sheets[deck.values["FILNAM"]], deck.draws, "draws")
    if deck.observations:
        yield from _observations(deck, sheets[deck.values["MATNAM"]])
    if isinstance(deck, GrayDeck) and TUNING_FILE in sheets:
        yield from _tuning(sheets[TUNING_FILE])
    if isinstance(deck, GreenlandDeck) and deck.need:
        yield from _need(deck, sheets[NEED_FILE])


def _ragged(sheet: Sheet, table: Table, what: str) -> Iterator[Finding]:
    """Spare columns are not read, so they can hide a lost or spare number."""
    counts = [len(leading_numbers(sheet.lines[line - 1])) for line in table.lines]
    usual = max(multimode(counts))
    if len(table.columns) in multimode(counts):
        usual = len(table.columns)
    for line, count in zip(table.lines, counts, strict=True):
        if count != usual and min(count, usual) >= len(table.columns):
            cause = (
                f"this row has {count} numbers where others have {usual}, "
                f"and the first {len(table.columns)} are read whatever they are"
            )
            remedy = f"give line {line} the same columns as the other rows"
            yield fault_at(sheet, line, what, cause, remedy)
            return


def _uncounted(sheet: Sheet, table: Table, what: str) -> Iterator[Finding]:
    if not table:
        return
    last = table.lines[-1]

    def is_row(line: str) -> bool:
        return len(leading_numbers(line)) >= len(table.columns)

    spare = len(list(takewhile(is_row, sheet.lines[last:])))
    if spare:
        total = len(table) + spare
        cause = "rows beyond the count are not read"
        remedy = f"change the count above line {table.lines[0]} to {total}"
        contrast = (f"{total} rows", len(table))
        yield fault_at(sheet, last + 1, what, cause, remedy, contrast=contrast)


def _percentages(sheet: Sheet, table: Table, estimate: str) -> Iterator[Finding]:
    """The first CV that seems to be one. `estimate` names the column beside it."""
    for line, row in table.numbered():
        if row[estimate] <= 0:
            continue
        survey = {int(row["YEAR"]): (row[estimate], row["CV"])}
        if cause := next(doubts_of_cvs(survey), None):
            remedy = "write each CV as a proportion"
            yield fault_at(sheet, line, "CV", cause, remedy, "senseless")
            return


def _history(deck: ControlDeck, sheet: Sheet) -> Iterator[Finding]:
    yield from _ragged(sheet, deck.catches, "catches")
    for line, row in deck.catches.numbered():
        if row["YEAR"] >= deck.values["IYRPRJ"] and min(row.values()) < 0:
            cause = "this year is projected, so a negative catch adds animals"
            remedy = "write 0 for each catch that is not known"
            yield fault_at(sheet, line, "catches", cause, remedy, "senseless")
            break
    for surveys in deck.surveys:
        yield from _uncounted(sheet, surveys, "NSURV")
        yield from _percentages(sheet, surveys, "SIGHT")
        line_of: dict[float, int] = {}
        for line, row in surveys.numbered():
            year = row["YEAR"]
            remedy = f"remove line {line}, and lower the count"
            if year in line_of:
                cause = (
                    f"this survey replaces the one for {year} on line {line_of[year]}"
                )
                yield fault_at(sheet, line, "surveys", cause, remedy, "ignored")
            elif year >= deck.values["IYRMAN"] and row["SIGHT"] > 0:
                cause = "surveys from IYRMAN on are erased before each replicate"
                yield fault_at(sheet, line, "surveys", cause, remedy, "ignored")
            line_of[year] = line


def _observations(deck: ControlDeck, sheet: Sheet) -> Iterator[Finding]:
    last = deck.series[-1].name
    yield from _uncounted(sheet, deck.observations[last], last)
    for series in deck.series:
        # Where there is a covariance, it is fitted in place of the CVs.
        if "CV" in series.columns and not series.covariance:
            yield from _percentages(sheet, deck.observations[series.name], "ESTIMATE")
        if not series.covariance or not deck.observations[series.covariance]:
            continue
        table = deck.observations[series.covariance]
        matrix = np.array(table.rows)[:, 1:] / 2  # so that no difference overflows
        unequal = np.argwhere(~np.isclose(matrix, matrix.T, rtol=_ASYMMETRY))
        if unequal.size:
            row, column = unequal[0] + 1
            cause = f"the covariance in row {row}, column {column} has no mirror image"
            remedy = f"make it equal to the one in row {column}, column {row}"
            line = table.lines[row - 1]
            yield fault_at(sheet, line, series.covariance, cause, remedy, "senseless")


def _tuning(sheet: Sheet) -> Iterator[Finding]:
    for name, number in sheet.line_of.items():
        words = re.findall(r"\w+", sheet.lines[number - 1].upper())
        labels = [word for word in words if word in TUNING]
        if labels and name not in labels:
            cause = f"labels are ignored, so this {labels[0]} is read as {name}"
            remedy = f"give one line to each of {', '.join(TUNING)}, in that order"
            yield fault_at(sheet, number, name, cause, remedy, "misplaced")
            return


def _need(deck: GreenlandDeck, sheet: Sheet) -> Iterator[Finding]:
    yield from _ragged(sheet, deck.need, "need")
    start = deck.values["IYRMAN"]
    # Years may be counted from the start of management, as its first or as year 0.
    if deck.need["YEAR"][0] in (0, 1) and not leading_numbers(
        sheet.lines[HEADINGS - 1]
    ):
        start = int(deck.need["YEAR"][0])
    column = f"NEED{deck.values['NEEDI']}"
    for year, (line, row) in enumerate(deck.need.numbered(), start):
        if row["YEAR"] != year:
            cause = "years are ignored, and the rows are taken in turn from IYRMAN"
            remedy = (
                f"give {HEADINGS} lines of headings, "
                f"and then one row for each year from {start}"
            )
            contrast = (row["YEAR"], year)
            yield fault_at(sheet, line, "YEAR", cause, remedy, contrast=contrast)
            return
        if row[column] < 0:
            remedy = "write 0 for no need"
            yield fault_at(sheet, line, column, "need is negative", remedy, "senseless")
            return

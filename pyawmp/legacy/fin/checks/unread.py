"""Rows that look like data, but that the program passes over without a word."""

from collections.abc import Iterator

from pyawmp.legacy.fin import file_names
from pyawmp.legacy.fin.deck import layout
from pyawmp.legacy.fin.deck.files import FinDeck
from pyawmp.legacy.fin.deck.surveys import OTHER_COLUMNS
from pyawmp.legacy.fin.findings import finding
from pyawmp.legacy.shared.findings import Finding
from pyawmp.legacy.shared.free_format import leading_numbers
from pyawmp.legacy.shared.sheet import Sheet


def unread_rows(deck: FinDeck) -> Iterator[Finding]:
    yield from _of_the_surveys(deck)
    yield from _of_the_catches(deck)
    yield from _of_the_areas(deck)


def _of_the_surveys(deck: FinDeck) -> Iterator[Finding]:
    usual = deck.surveys
    sheet = deck.sheets[file_names.SURVEYS]
    yield from _spare_estimates(sheet, usual.estimates.lines, usual.timetable.lines[0])
    if deck.other_surveys and deck.variant.surveys_file:
        sheet = deck.sheets[deck.variant.surveys_file]
        read = deck.other_surveys.estimates.lines
        yield from _spare_estimates(sheet, read, sheet.line_of["SRATIO"])


def _spare_estimates(
    sheet: Sheet, lines_read: list[int], next_read: int
) -> Iterator[Finding]:
    """Among the lines that are skipped as a heading. They begin with a year."""
    for line in range(lines_read[-1] + 1, next_read):
        numbers = leading_numbers(sheet.lines[line - 1])
        if len(numbers) >= len(OTHER_COLUMNS) and numbers[0] > len(layout.AREAS):
            cause = f"only {len(lines_read)} estimates are read, so this one is ignored"
            remedy = f"raise NAB in {file_names.SURVEYS}, or remove the row"
            yield finding(
                "fault", sheet, "estimates", cause, remedy, "ignored", line=line
            )


def _of_the_catches(deck: FinDeck) -> Iterator[Finding]:
    last = deck.values["IPEND"]
    for name in (*map(file_names.catches, deck.catch_series), file_names.SEXED_CATCHES):
        sheet = deck.sheets[name]
        unread = sheet.lines[sheet.lines_read :]
        for line, text in enumerate(unread, sheet.lines_read + 1):
            if any(leading_numbers(text)[1:]):
                cause = (
                    f"catches are read only as far as the row for {last}, the main "
                    "file's IPEND, so those from here on are ignored"
                )
                remedy = "remove them, or raise IPEND and move the surveys' timetable"
                yield finding(
                    "fault", sheet, "catches", cause, remedy, "ignored", line=line
                )
                break


def _of_the_areas(deck: FinDeck) -> Iterator[Finding]:
    sheet = deck.sheets[file_names.VARIANT]
    for area, name in enumerate(layout.SUB_AREAS, 1):
        if deck.variant.sub_areas[area] != (area,):
            cause = f"area {area} is always {name} alone, so this row is ignored"
            first, *_, last = layout.UNIONS
            remedy = f"join sub-areas in one of areas {first} to {last}"
            yield finding("fault", sheet, f"MAP {area}", cause, remedy, "ignored")

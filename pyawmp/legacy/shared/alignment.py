"""Finding the one edit that puts a file's lines back where they are read.

`LineLabels` needs a label of its own on every line. Here two lines may
have the same one, and priors have none, so a line may fit several places.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

GAP = "a line that is skipped"
_LONGEST_BLOCK = 5  # a prior with four values
_LOOK_BACK = 2  # lines that fit anywhere may hide where the trouble starts


class Line(NamedTuple):
    """`keys` name the places that a line is marked for, if it is marked at all."""

    text: str
    keys: frozenset[str]
    has_number: bool


class Place(NamedTuple):
    """`has_number` is None if an unmarked line fits with a number or without.

    No unmarked line fits if the place `is_claimed` by a line marked for it alone.
    """

    name: str
    keys: frozenset[str]
    has_number: bool | None
    span: str = ""
    is_claimed: bool = False

    def fits(self, line: Line | None) -> bool:
        """None stands for a line that is yet to be written."""
        if line is None:
            return True
        if line.keys:
            return bool(line.keys & self.keys)
        return not self.is_claimed and self.has_number in (None, line.has_number)


class Edit(NamedTuple):
    """`lines` are as they would be afterwards."""

    remedy: str
    lines: list[Line | None]


def with_claims(places: Sequence[Place], lines: Sequence[Line]) -> list[Place]:
    marks = {line.keys for line in lines} - {frozenset([GAP])}
    return [
        place._replace(is_claimed=frozenset([place.name]) in marks) for place in places
    ]


def first_misfit(lines: Sequence[Line | None], places: Sequence[Place]) -> int:
    """Its index, which is past the end if every line fits."""
    for index, (line, place) in enumerate(zip(lines, places, strict=False)):
        if not place.fits(line):
            return index
    return min(len(lines), len(places))


def realignment(lines: Sequence[Line], places: Sequence[Place], index: int) -> str:
    """The remedy for the first misfit: the edit after which most lines fit."""

    def merit(edit: Edit) -> tuple[bool, int]:
        fitted = first_misfit(edit.lines, places)
        return fitted == len(places), fitted - edit.lines.count(None)

    # Of equally good edits, the first is taken.
    edits = (
        *_removals(lines, index),
        *_reorderings(lines, places, index),
        *_additions(lines, places, index),
    )
    return max(edits, key=merit).remedy


def _starts(index: int) -> range:
    return range(index, max(index - _LOOK_BACK - 1, -1), -1)


def _removals(lines: Sequence[Line], index: int) -> Iterator[Edit]:
    def is_repeat(start: int) -> bool:
        return start > 0 and lines[start].text == lines[start - 1].text

    for count in range(1, _LONGEST_BLOCK + 1):
        for start in sorted(_starts(index), key=is_repeat, reverse=True):
            remedy = f"remove line {start + 1}"
            if count > 1:
                remedy = f"remove lines {start + 1} to {start + count}"
            yield Edit(remedy, [*lines[:start], *lines[start + count :]])


def _reorderings(
    lines: Sequence[Line], places: Sequence[Place], index: int
) -> Iterator[Edit]:
    for start in _starts(index):
        for other in range(start + 1, len(lines)):
            swapped: list[Line | None] = list(lines)
            swapped[start], swapped[other] = lines[other], lines[start]
            remedy = f"swap lines {start + 1} and {other + 1}"
            if places[start].has_number is False and other > start + _LOOK_BACK:
                remedy += ", with any values below them that have moved too"
            yield Edit(remedy, swapped)
            for source, target in ((other, start), (start, other)):
                moved: list[Line | None] = list(lines)
                moved.insert(target, moved.pop(source))
                yield Edit(f"move line {source + 1} to line {target + 1}", moved)


def _additions(
    lines: Sequence[Line], places: Sequence[Place], index: int
) -> Iterator[Edit]:
    remedy = f"replace line {index + 1} with {_described(places[index])}"
    yield Edit(remedy, [*lines[:index], None, *lines[index + 1 :]])
    for count in range(1, min(_LONGEST_BLOCK, len(places) - index) + 1):
        for start in _starts(index):
            wanted = _described(places[start])
            if count > 1:
                wanted = f"{count} lines, from {places[start].name} on,"
            remedy = f"insert {wanted} above line {start + 1}"
            if count == 1 and _is_twin(lines, places, start):
                remedy += f", or above line {start} if that is {places[start].name}"
            yield Edit(remedy, [*lines[:start], *[None] * count, *lines[start:]])


def _is_twin(lines: Sequence[Line], places: Sequence[Place], index: int) -> bool:
    """Whether the line above this place is marked for both its own and this."""
    return index > 0 and places[index].name in lines[index - 1].keys - {GAP}


def _described(place: Place) -> str:
    if place.name == GAP:
        return "a blank line"
    return f"a line for {place.name}" + (f" (in {place.span})" if place.span else "")

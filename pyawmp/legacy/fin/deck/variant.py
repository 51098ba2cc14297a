"""nafpar.par, which gives the RMP's areas. They are numbered from 1."""

from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple

from pyawmp.legacy.fin.deck.layout import AREAS, SUB_AREAS
from pyawmp.legacy.fin.deck.rows import (
    row_text,
    skip_lines,
    take_counted,
    take_list,
    take_word,
    text_of,
)
from pyawmp.legacy.shared.refusals import refusal_of
from pyawmp.legacy.shared.settings import take, whole
from pyawmp.legacy.shared.sheet import Sheet

OWN_SURVEYS = "Trial"  # in place of the name of a file of others
CODE_WIDTH = 3
TITLE_WIDTH = 48
_NAME_WIDTH = 6
_MOST_PLACES = 3

PROCEDURES = whole("NPROC", "Procedures", (1, 2), columns=(1, 1))
NUMBER = whole("ITYPE", "Number of the variant", columns=(2, 3))


class Role(IntEnum):
    NONE = 0
    SMALL = 1
    COMBINATION = 2
    MEDIUM = 3
    CASCADED = 4
    FORGONE = 5  # its share of a Combination Area's limit is not taken
    FIXED = 9  # for West Greenland's catch

    @property
    def has_catch(self) -> bool:
        return self in (Role.SMALL, Role.CASCADED, Role.FIXED)


class Use(NamedTuple):
    """What one procedure does with an area."""

    role: Role = Role.NONE
    taken_in: tuple[int, ...] = ()


@dataclass(frozen=True)
class VariantFile:
    """The mappings are by area. `title` begins with a code, such as V4."""

    title: str
    number: int  # 0 for no catch
    surveys: str
    sub_areas: dict[int, tuple[int, ...]]
    procedures: list[dict[int, Use]]
    members: dict[int, tuple[int, ...]]

    @property
    def surveys_file(self) -> str | None:
        """The one whose estimates the CLA sees, if it is not the usual one."""
        return None if self.surveys == OWN_SURVEYS else f"{self.surveys}.DAT"

    def sub_areas_of(self, area: int) -> tuple[int, ...]:
        """The first seven areas are the sub-areas, whatever their rows say."""
        return (area,) if area <= len(SUB_AREAS) else self.sub_areas[area]


def use_label(procedure: int, area: int) -> str:
    """Under which the sheet has the line of this use. Both count from 1."""
    return f"procedure {procedure}, area {area}"


def read_variant(sheet: Sheet) -> VariantFile:
    take(sheet, PROCEDURES)
    take(sheet, NUMBER)
    title = sheet.lines[1][:TITLE_WIDTH].rstrip()
    surveys = take_word(sheet, "SCLA")[:_NAME_WIDTH]

    skip_lines(sheet, 4, "sub-areas of each area")
    sub_areas = {area: _flagged(sheet, "MAP", area, len(SUB_AREAS)) for area in AREAS}

    procedures = []
    for procedure in range(1, sheet.values["NPROC"] + 1):
        skip_lines(sheet, 3, "roles of the areas")
        procedures.append({area: _use(sheet, procedure, area) for area in AREAS})

    skip_lines(sheet, 3, "members of each area")
    members = {area: _flagged(sheet, "MAPC", area, len(AREAS)) for area in AREAS}
    number = sheet.values["ITYPE"]
    return VariantFile(title, number, surveys, sub_areas, procedures, members)


def _flagged(sheet: Sheet, table: str, area: int, count: int) -> tuple[int, ...]:
    name = f"{table} {area}"
    flags = take_list(sheet, name, count, is_whole=True)
    if not set(flags) <= {0, 1}:
        remedy = "write only 0 and 1, and check the number of lines above the table"
        raise refusal_of(sheet, name, "this is not a row of flags", remedy)
    return tuple(number for number, flag in enumerate(flags, 1) if flag)


def _use(sheet: Sheet, procedure: int, area: int) -> Use:
    places = take_counted(sheet, ("KA", "ATYPE", "NSCAT"), _MOST_PLACES)
    label = use_label(procedure, area)
    sheet.line_of[label] = sheet.line_of["KA"]
    number, role = sheet.values["KA"], sheet.values["ATYPE"]

    if number != area:
        cause = f"the row for area {area} should be here, and not that for {number}"
        raise refusal_of(sheet, label, cause, "list all 12, below three other lines")
    if role not in list(Role):
        cause = f"there is no role {role}"
        raise refusal_of(sheet, label, cause, "give one from 0 to 5, or 9")
    if Role(role).has_catch != bool(places):
        cause = "roles 1, 4 and 9, and no others, say where their catch is taken"
        raise refusal_of(sheet, label, cause, "correct the role or the sub-areas")
    for place in places:
        if place not in range(1, len(SUB_AREAS) + 1):
            cause = f"there is no sub-area {place:g}"
            raise refusal_of(sheet, label, cause, "give one from 1 to 7")
    return Use(Role(role), tuple(map(int, places)))


def variant_text(variant: VariantFile) -> str:
    def flags(chosen: tuple[int, ...], count: int) -> str:
        return row_text(int(number in chosen) for number in range(1, count + 1))

    lines = [str(len(variant.procedures)), variant.title, variant.surveys]
    lines += ["", "The sub-areas of each area", "", " ".join(SUB_AREAS)]
    lines += [flags(variant.sub_areas[area], len(SUB_AREAS)) for area in AREAS]
    for number, uses in enumerate(variant.procedures, 1):
        lines += ["", f"Procedure {number}"]
        lines.append("Area, role, and the count and numbers of the sub-areas hunted")
        for area, use in uses.items():
            row = [area, int(use.role), len(use.taken_in), *use.taken_in]
            lines.append(row_text(row))
    lines += ["", "The members of each area", ""]
    lines += [flags(variant.members[area], len(AREAS)) for area in AREAS]
    return text_of(lines)

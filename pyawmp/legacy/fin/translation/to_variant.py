"""The variant and the timetable that a trial's settings for `rmp` stand for."""

from typing import NamedTuple

from pyawmp.errors import InputError
from pyawmp.legacy.fin.checks.scope import WEST_GREENLAND
from pyawmp.legacy.fin.deck.files import FinDeck
from pyawmp.legacy.fin.deck.layout import AREAS, SUB_AREAS, UNIONS
from pyawmp.legacy.fin.deck.variant import OWN_SURVEYS, Role, Use, VariantFile
from pyawmp.legacy.fin.translation.timetable import pools_of
from pyawmp.models.multistock.trial import MultiStockTrial
from pyawmp.procedures.rmp.areas import Area, Scheme
from pyawmp.procedures.rmp.settings import Variant
from pyawmp.settings import validate

OTHER_SURVEYS = "SUR-V4"
_NO_CATCH = "V0  No commercial catch"


class Union(NamedTuple):
    """One of the deck's five. A trial keeps them all, as outputs count their pools."""

    sub_areas: tuple[int, ...] = ()
    pools: tuple[tuple[int, int], ...] = ()

    @classmethod
    def of_deck(cls, deck: FinDeck, area: int) -> "Union":
        return cls(deck.variant.sub_areas[area], tuple(pools_of(deck, area)))

    @classmethod
    def of_area(cls, area: Area) -> "Union":
        if area.pools is None:
            raise InputError(f"the area {area.name!r} needs its pools listed")
        return cls(_numbers(area.sub_areas), tuple(sorted(area.pools)))

    @classmethod
    def of_text(cls, text: str) -> "Union":
        names, _, pools = text.partition(";")
        pairs = (pool.split(":") for pool in pools.split())
        spans = tuple((int(last), int(span)) for last, span in pairs)
        return cls(_numbers(tuple(names.split())), spans)

    def __str__(self) -> str:
        names = " ".join(SUB_AREAS[number - 1] for number in self.sub_areas)
        return f"{names}; " + " ".join(f"{last}:{span}" for last, span in self.pools)


def _numbers(names: tuple[str, ...]) -> tuple[int, ...]:
    return tuple(sorted(SUB_AREAS.index(name) + 1 for name in names))


def rmp_of(trial: MultiStockTrial) -> Variant | None:
    if "rmp" not in trial.procedures:
        return None
    return validate(trial.procedures["rmp"], Variant, "procedures.rmp")


def schemes_of(trial: MultiStockTrial) -> list[Scheme]:
    rmp = rmp_of(trial)
    if rmp is None:
        return []
    try:
        return rmp.schemes(SUB_AREAS, trial.hunt.sub_areas or SUB_AREAS)
    except ValueError as error:
        raise InputError(f"procedures.rmp: {error}") from None


def variant_of(trial: MultiStockTrial) -> tuple[VariantFile, dict[int, Union]]:
    """With the unions, by number."""
    kept = {area: str(trial.legacy.get(f"AREA{area}", "")) for area in UNIONS}
    unions = {area: Union.of_text(text) for area, text in kept.items()}
    members: dict[int, tuple[int, ...]] = dict.fromkeys(AREAS, ())
    claims: dict[tuple[object, ...], int] = {}

    procedures = []
    for scheme in schemes_of(trial) or [Scheme(())]:
        numbers = {x.name: _number(x, unions, claims) for x in scheme.areas}
        uses = dict.fromkeys(AREAS, Use())
        for area in scheme.areas:
            uses[numbers[area.name]] = _use(area, scheme)
            if area.members:
                held = sorted(numbers[name] for name in area.members)
                members[numbers[area.name]] = tuple(held)
        if fixed := _numbers(tuple(trial.hunt.other_catches)):
            uses[WEST_GREENLAND] = Use(Role.FIXED, fixed[:1])
        procedures.append(uses)

    sub_areas: dict[int, tuple[int, ...]] = {area: (area,) for area in AREAS}
    sub_areas |= {area: union.sub_areas for area, union in unions.items()}
    title = _title(trial)
    surveys = OTHER_SURVEYS if trial.data.reported_surveys else OWN_SURVEYS
    number = int(title[1:3])
    return VariantFile(title, number, surveys, sub_areas, procedures, members), unions


def _title(trial: MultiStockTrial) -> str:
    """Its number must be 0 just when there is no catch."""
    rmp = rmp_of(trial)
    title = str(trial.legacy.get("TITLE", ""))
    digits = title[1:3].strip()
    if digits.isdecimal() and bool(int(digits)) == bool(rmp):
        return title
    return f"V1  {rmp.variant}" if rmp else _NO_CATCH


def _number(
    area: Area, unions: dict[int, Union], claims: dict[tuple[object, ...], int]
) -> int:
    """A union takes the first free number after the last, if possible its old one."""
    if area.role == "small" and len(area.sub_areas) == 1 and area.pools is None:
        return _numbers(area.sub_areas)[0]

    union = Union.of_area(area)
    key = (area.role, area.members, union)
    if key not in claims:
        free = [number for number in UNIONS if number not in claims.values()]
        later = [number for number in free if number > max(claims.values(), default=0)]
        alike = [number for number in (*later, *free) if unions[number] == union]
        if not free:
            raise InputError(f"a deck has room for {len(UNIONS)} unions of sub-areas")
        claims[key] = (alike or later or free)[0]
        unions[claims[key]] = union
    return claims[key]


def _use(area: Area, scheme: Scheme) -> Use:
    if area.role != "small":
        return Use(Role.COMBINATION if area.role == "combination" else Role.MEDIUM)
    places = _numbers(area.taken_in or ())
    if scheme.combination_of(area.name):
        return Use(Role.CASCADED if places else Role.FORGONE, places)
    return Use(Role.SMALL, places) if places else Use()

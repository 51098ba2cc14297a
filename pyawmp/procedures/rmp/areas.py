"""Small, Combination and Medium Areas, and the ways in which they may fit together."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import combinations, pairwise
from typing import Annotated, Literal

from msgspec import Meta
from msgspec.structs import replace

from pyawmp.settings import CalendarYear, Settings, did_you_mean

MOST_AREAS = 100
Name = Annotated[str, Meta(min_length=1, max_length=60)]
Names = Annotated[tuple[Name, ...], Meta(max_length=MOST_AREAS)]
Role = Literal["small", "combination", "medium"]
# Its last year, and the number of years whose surveys it pools.
Pool = tuple[CalendarYear, Annotated[int, Meta(ge=1)]]
_LONGEST_POOL = 100


class Area(Settings, frozen=True, kw_only=True):
    """One Management Area.

    Attributes
    ----------
    name : str
        What the area is called in `members` and in results.
    role : str
        A `small` area has a catch. A `combination` area's limit is shared among its
        members, and a `medium` area's caps their sum.
    sub_areas : tuple
        Those that it covers. By default, a Small Area has the one of its own name, and
        a larger one has its members'.
    members : tuple
        The Small Areas in a Combination or Medium Area.
    taken_in : tuple, optional
        Where a Small Area's limit is taken; by default in all its sub-areas. With [] it
        is forgone, but still counts in cascading.
    pools : tuple, optional [year, years]
        The surveys behind each of its estimates, as [last year, number of years]. It
        uses no others, so a trial needs the future's too. By default they are found by
        `longest_pool`.
    """

    name: Name
    role: Role = "small"
    sub_areas: Names = ()
    members: Names = ()
    taken_in: Names | None = None
    pools: Annotated[tuple[Pool, ...], Meta(max_length=2000)] | None = None

    @property
    def is_pooled(self) -> bool:
        """One sub-area's surveys stand as they are, unless it names pools."""
        return len(self.sub_areas) > 1 or self.pools is not None


Areas = Annotated[tuple[Area, ...], Meta(max_length=MOST_AREAS)]


@dataclass(frozen=True)
class Scheme:
    """Areas that fit together, with their defaults filled in."""

    areas: tuple[Area, ...]

    def with_role(self, role: Role) -> list[Area]:
        return [area for area in self.areas if area.role == role]

    def place_of(self, name: str) -> int:
        return [area.name for area in self.areas].index(name)

    def combination_of(self, name: str) -> Area | None:
        holders = (
            each for each in self.with_role("combination") if name in each.members
        )
        return next(holders, None)

    def left_out_of(self, larger: Area) -> list[Area]:
        """The Small Areas with a catch that it covers at all, but lacks as members."""
        return [
            area
            for area in self.with_role("small")
            if area.taken_in and area.name not in larger.members
            if set(area.sub_areas) & set(larger.sub_areas)
        ]

    @property
    def assessed(self) -> list[Area]:
        """All but those that get their limits by cascading."""
        return [area for area in self.areas if not self.combination_of(area.name)]


@cache
def scheme_of(areas: tuple[Area, ...], sub_areas: tuple[str, ...] | None) -> Scheme:
    """`sub_areas` are all that exist, if that is known. A fault is a `ValueError`."""
    _refuse_repeats([area.name for area in areas], "the area")
    small = {area.name: _small(area) for area in areas if area.role == "small"}
    filled = [small.get(area.name) or _larger(area, small) for area in areas]
    for area in filled:
        _refuse_repeats(area.sub_areas, f"in the area {area.name!r}, the sub-area")
        _refuse_long_pools(area)
        _refuse_shared_dates(area)
        for name in area.sub_areas if sub_areas is not None else ():
            if name not in (sub_areas or ()):
                raise ValueError(
                    f"the area {area.name!r} holds the sub-area {name!r}, which is not "
                    f"defined{did_you_mean(name, sub_areas or ())}; the sub-areas are "
                    + ", ".join(sub_areas or ())
                )
    scheme = Scheme(tuple(filled))
    _refuse_overlaps(scheme)
    _refuse_covered_outsiders(scheme)
    return scheme


def doubts_of(schemes: Sequence[Scheme], hunted: Sequence[str]) -> Iterator[str]:
    """A sentence for each thing that can be run, but is seldom meant."""
    for scheme in schemes:
        for medium in scheme.with_role("medium"):
            for area in scheme.left_out_of(medium):
                yield (
                    f"the Medium Area {medium.name} covers {area.name}, whose whales "
                    "raise its cap but whose limit escapes it; add it to the members"
                )
        for area in scheme.areas:
            yield from _doubts_of_pools(area)

    small = [area for scheme in schemes for area in scheme.with_role("small")]
    held = {name for area in small for name in area.sub_areas}
    for name in hunted:
        if name not in held:
            yield (
                f"the sub-area {name} is in no Small Area, so its limit is 0; put it "
                "in one, which may have taken_in = [] to confirm that"
            )


def _doubts_of_pools(area: Area) -> Iterator[str]:
    for earlier, (last, span) in pairwise(sorted(area.pools or ())):
        if last - span < earlier[0]:
            yield (
                f"the pools {list(earlier)} and {[last, span]} of {area.name} overlap, "
                "so a survey in both counts twice; give each year to one pool"
            )
            return


def _small(area: Area) -> Area:
    if area.members:
        raise ValueError(
            f"the Small Area {area.name!r} cannot have members; list its sub_areas, or "
            "give it the role 'combination' or 'medium'"
        )
    sub_areas = area.sub_areas or (area.name,)
    taken_in = sub_areas if area.taken_in is None else area.taken_in
    _refuse_repeats(taken_in, f"in taken_in of {area.name!r}, the sub-area")
    for name in taken_in:
        if name not in sub_areas:
            raise ValueError(
                f"the limit of {area.name!r} is taken in {name!r}, which is not one of "
                f"its sub-areas ({', '.join(sub_areas)})"
            )
    return replace(area, sub_areas=sub_areas, taken_in=taken_in)


def _larger(area: Area, small: dict[str, Area]) -> Area:
    title = f"the {area.role.capitalize()} Area {area.name!r}"
    if not area.members:
        raise ValueError(f"{title} needs members, which are Small Areas")
    if area.taken_in is not None:
        raise ValueError(f"{title} cannot have taken_in; only its members do")
    _refuse_repeats(area.members, f"in {title}, the member")
    held: list[str] = []
    for name in area.members:
        if name not in small:
            raise ValueError(
                f"{title} has the member {name!r}, which is not defined as a Small "
                f"Area{did_you_mean(name, small)}"
            )
        held += small[name].sub_areas
    for name in held:
        if area.sub_areas and name not in area.sub_areas:
            raise ValueError(
                f"{title} lacks {name!r}, a sub-area of one of its members"
            )
    return replace(area, sub_areas=area.sub_areas or tuple(dict.fromkeys(held)))


def _refuse_repeats(names: Sequence[str], what: str) -> None:
    for name in names:
        if names.count(name) > 1:
            raise ValueError(f"{what} {name!r} is named twice")


def _refuse_long_pools(area: Area) -> None:
    for last, span in area.pools or ():
        if span > _LONGEST_POOL:
            raise ValueError(
                f"the area {area.name!r} has the pool [{last}, {span}]; write each as "
                f"[last year, number of years], with at most {_LONGEST_POOL} years"
            )


def _refuse_shared_dates(area: Area) -> None:
    """An area has one estimate a year at most, whichever way a half rounds."""
    middles = sorted(last - (span - 1) / 2 for last, span in area.pools or ())
    for earlier, later in pairwise(middles):
        if later - earlier < 1:
            raise ValueError(
                f"two pools of the area {area.name!r} are both dated about {later:.0f}"
            )


def _refuse_overlaps(scheme: Scheme) -> None:
    """Medium Areas may lie one within another, as they do within a Large Area."""
    for first, second in combinations(scheme.areas, 2):
        shared = [name for name in first.sub_areas if name in second.sub_areas]
        if not shared or first.role != second.role:
            continue
        is_nested = len(shared) == min(len(first.sub_areas), len(second.sub_areas))
        if first.role != "medium" or not is_nested:
            raise ValueError(
                f"the {first.role.capitalize()} Areas {first.name!r} and "
                f"{second.name!r} overlap in the sub-area {shared[0]!r}, so its whales "
                "would be counted twice"
            )


def _refuse_covered_outsiders(scheme: Scheme) -> None:
    for combination in scheme.with_role("combination"):
        for area in scheme.left_out_of(combination):
            raise ValueError(
                f"the Combination Area {combination.name!r} covers the Small Area "
                f"{area.name!r}, which is not its member, so those whales would be "
                "counted twice; make it a member, or take it out of the sub_areas"
            )

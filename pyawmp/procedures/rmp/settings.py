"""A variant of the RMP: its areas, its timetable and the steps that it takes."""

import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any

from msgspec import Meta

from pyawmp.errors import InputError
from pyawmp.files import read_text
from pyawmp.procedures.base import Procedure
from pyawmp.procedures.rmp.areas import Area, Areas, Names, Scheme, scheme_of
from pyawmp.running import notify
from pyawmp.settings import (
    Animals,
    CalendarYear,
    Duration,
    Interval,
    Proportion,
    did_you_mean,
    merged,
    validate,
)

AREA_FILE_VERSION = 1
# These describe one set of areas, and mean nothing beside another.
_OF_THE_AREAS = ("areas", "later_areas", "blend_years")
_TIMETABLES = ("assessment_years", "block_years")


class Variant(Procedure, frozen=True, kw_only=True):
    """The settings of `Rmp`.

    Attributes
    ----------
    rule : Procedure
        The procedure that gives an area's limit; by default `cla`. Its settings are
        reached as `rmp:rule.slope=4`, or in a file as `rule = "cla:slope=4"`.
    variant : str
        A label. By default it is the name of the file of areas.
    sub_areas : tuple
        The names of all the places by which catches and surveys are given.
    areas : tuple
        The Management Areas, or the name of a file of them, which a trial file names
        from its own folder. By default each hunted sub-area is a Small Area.
    later_areas : tuple
        The areas of a second variant, which takes over during `blend_years`.
    blend_years : tuple, optional [calendar year]
        The weight of `later_areas` rises in a line from 0 in the first of these years
        to 1 in the second.
    assessment_years : tuple [calendar year]
        When limits are set. Otherwise a CLA assesses at each new survey or when its
        cycle ends, and another rule at each block.
    longest_pool : int [years]
        The longest span of surveys that are pooled into one estimate, where an area
        gives no `pools`.
    halves_round_towards : int, optional [calendar year]
        The year towards which a pool's middle is rounded. By default it is rounded up.
    phase_out : bool
        Whether a Small Area's limit is cut when its estimate is old.
    phase_out_after : float, optional [years]
        The time since the estimate after which limits are cut. By default it is the
        CLA's.
    phase_out_rate : float, optional [per year]
        The share of the uncut limit that is lost for each year beyond
        `phase_out_after`. The cuts add up. By default it is the CLA's.
    sex_ratio : bool
        Whether a limit is cut when over half of the last five years' catch was female.
    other_deaths : bool
        Whether deaths from other sources than the hunts are deducted from the limits.
    expected_deaths : dict, optional [animals a year]
        By sub-area, the other deaths to deduct. For any that is not named, it is the
        mean of the last five years'.
    """

    rule: Any = None
    variant: Annotated[str, Meta(max_length=200)] = ""
    sub_areas: Names = ()
    areas: Areas = ()
    later_areas: Areas = ()
    blend_years: tuple[CalendarYear, CalendarYear] | None = None
    assessment_years: Annotated[tuple[CalendarYear, ...], Meta(max_length=5000)] = ()
    longest_pool: Interval = 6
    halves_round_towards: CalendarYear | None = None
    phase_out: bool = True
    phase_out_after: Duration | None = None
    phase_out_rate: Proportion | None = None
    sex_ratio: bool = True
    other_deaths: bool = True
    expected_deaths: dict[str, Animals] | None = None

    def __post_init__(self) -> None:
        if bool(self.later_areas) != bool(self.blend_years):
            raise ValueError("later_areas and blend_years must be given together")
        if self.blend_years and self.blend_years[0] >= self.blend_years[1]:
            raise ValueError("the first of blend_years must be before the second")
        if self.assessment_years and self.block_years:
            raise ValueError("give assessment_years or block_years, and not both")
        if len({name.casefold() for name in self.sub_areas}) < len(self.sub_areas):
            raise ValueError("sub_areas names one twice")
        self.schemes(self.sub_areas or None, ())

    def schemes(
        self, sub_areas: tuple[str, ...] | None, hunted: tuple[str, ...]
    ) -> list[Scheme]:
        """The first and any later one. By default each hunted sub-area is an area."""
        for name in (*self.sub_areas, *(self.expected_deaths or ())):
            if sub_areas is not None and name not in sub_areas:
                raise ValueError(
                    f"the sub-area {name!r} is not defined"
                    f"{did_you_mean(name, sub_areas)}; there are {', '.join(sub_areas)}"
                )
        first = self.areas or tuple(Area(name=name) for name in hunted)
        schemes = [scheme_of(first, sub_areas)]
        if self.later_areas:
            schemes.append(scheme_of(self.later_areas, sub_areas))
        return schemes

    def weights(self, year: int) -> list[float]:
        """Of each scheme's catches."""
        if self.blend_years is None:
            return [1.0]
        last_of_first, first_of_later = self.blend_years
        later = (year - last_of_first) / (first_of_later - last_of_first)
        later = min(max(later, 0.0), 1.0)
        return [1 - later, later]


def with_area_file(settings: Mapping[str, Any], path: Path) -> dict[str, Any]:
    """A trial's settings for `rmp`, with those of a file of areas laid over them."""
    of_file = read_area_file(path)
    kept = {key: each for key, each in settings.items() if key not in _OF_THE_AREAS}
    dropped = [key for key in _OF_THE_AREAS if settings.get(key) and key not in of_file]
    if of_file.keys() & _TIMETABLES:
        kept = {key: each for key, each in kept.items() if key not in _TIMETABLES}
    if isinstance(deaths := kept.get("expected_deaths"), Mapping):
        listed = of_file["sub_areas"]
        kept["expected_deaths"] = {x: deaths[x] for x in deaths if x in listed}
        dropped += [f"expected_deaths.{name}" for name in deaths if name not in listed]
    if dropped:
        notify(
            f"{path} replaces the trial's areas, so these of [procedures.rmp] are "
            f"dropped: {', '.join(dropped)}"
        )
    return merged(kept, of_file)


def read_area_file(path: Path) -> dict[str, Any]:
    """The settings in it, once they are known to be sound."""
    try:
        values = tomllib.loads(read_text(path, keeps_labels=True) + "\n")
    except InputError:
        raise
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: this is not valid TOML: {error}") from None
    version = values.pop("format_version", AREA_FILE_VERSION)
    if type(version) is not int:
        raise InputError(f"{path}: format_version must be a number, with no quotes")
    if version != AREA_FILE_VERSION:
        raise InputError(
            f"{path}: format_version is {version!r}, but this pyawmp reads version "
            f"{AREA_FILE_VERSION}"
        )
    if not isinstance(values.get("rule", ""), str):
        raise InputError(
            f'{path}: give the rule and its settings as text: rule = "cla:slope=4"'
        )
    values = {"variant": path.stem[:200], **values}
    if not validate(values, Variant, str(path)).sub_areas:
        raise InputError(f'{path}: list every sub-area, as in sub_areas = ["EG", "WI"]')
    return values

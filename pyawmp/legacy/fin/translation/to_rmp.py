"""The settings of `rmp`, and of its CLA, that a deck's variant stands for."""

from collections.abc import Mapping
from typing import Any

from pyawmp.kernels import Numerics
from pyawmp.kernels.equations.control_laws import CLA_SLOPE
from pyawmp.legacy.fin.deck.files import FinDeck
from pyawmp.legacy.fin.deck.layout import SUB_AREAS, UNIONS
from pyawmp.legacy.fin.deck.management import NORWEGIAN
from pyawmp.legacy.fin.deck.variant import Role, Use
from pyawmp.legacy.fin.translation.timetable import pools_of
from pyawmp.procedures.cla import USUAL_SCALE, Cla

# From the start of management: the last year of the first procedure alone, and the
# first of the second alone.
_BLEND = (9, 15)
_LARGER = {Role.COMBINATION: "combination", Role.MEDIUM: "medium"}


def sub_area_names(numbers: tuple[int, ...]) -> list[str]:
    return [SUB_AREAS[number - 1] for number in numbers]


def cla_settings(deck: FinDeck) -> dict[str, dict[str, Any]]:
    """By procedure. The Norwegian code's come as it uses them, and as written."""
    settings: dict[str, Any] = dict(deck.cla)
    name = deck.cla_file.procedure
    if deck.management["OPTCLC"] == NORWEGIAN:
        used = settings | {"slope": CLA_SLOPE, "scale": USUAL_SCALE}
        del settings["tolerance"]
        return {name: used, Cla.name: settings}
    steps = {key: int(settings[key]) for key in ("mu_steps", "bias_steps")}
    return {name: settings | steps}


def own_procedure(procedures: Mapping[str, Any], numerics: Numerics) -> str:
    """What a deck runs, given its trial's `procedures`."""
    if "rmp" not in procedures:
        return "zero"
    return "rmp(cla)" if numerics != "legacy" and Cla.name in procedures else "rmp"


def rmp_settings(deck: FinDeck) -> dict[str, Any] | None:
    """None if the variant takes no catch."""
    first_year = deck.first_managed_year
    schemes = [_areas(deck, uses) for uses in deck.variant.procedures]
    if deck.variant.number <= 0 or not any(schemes):
        return None

    # With no areas, `rmp` would hunt everywhere.
    idle = [{"name": SUB_AREAS[0], "taken_in": []}]
    assessed = deck.surveys.entries("ASSESS")
    settings = {
        "rule": deck.cla_file.procedure,
        "variant": deck.variant.title[:2].strip(),
        "areas": schemes[0] or idle,
        "assessment_years": [year for year in assessed if year >= first_year],
        "halves_round_towards": first_year,
        "phase_out": False,
        "sex_ratio": False,
        "other_deaths": False,
    }
    if len(schemes) > 1:
        settings["later_areas"] = schemes[1] or idle
        settings["blend_years"] = [first_year + years for years in _BLEND]
    return settings


def _areas(deck: FinDeck, uses: dict[int, Use]) -> list[dict[str, Any]]:
    """Those that bear on a limit, in the order of their numbers."""
    members = deck.variant.members
    small = {area for area, use in uses.items() if use.role == Role.SMALL}
    for area, use in uses.items():
        if use.role == Role.COMBINATION:
            small.update(members[area])

    def name_of(area: int) -> str:
        name = "_".join(sub_area_names(deck.variant.sub_areas_of(area)))
        return name if area in small else f"{_LARGER[uses[area].role]}_{name}"

    areas = []
    for area, use in uses.items():
        own: dict[str, Any]
        held = [name_of(member) for member in members[area] if member in small]
        if area in small:
            own = {"taken_in": sub_area_names(use.taken_in)}
        elif use.role in _LARGER and held:
            own = {"role": _LARGER[use.role], "members": held}
        else:
            continue
        if area in UNIONS:
            own["pools"] = pools_of(deck, area)
        sub_areas = sub_area_names(deck.variant.sub_areas_of(area))
        areas.append({"name": name_of(area), "sub_areas": sub_areas, **own})
    return areas

"""Every statistic, in the order of tables. `docs/statistics.md` defines them."""

import re
from collections.abc import Iterable
from typing import NamedTuple


class Statistic(NamedTuple):
    label: str
    code: str = ""  # the IWC's
    unit: str = "1"  # as NetCDF files write that of a pure number
    is_better_low: bool = False


class _NameParts(NamedTuple):
    """As in final_depletion, stock and west. The last two may be empty."""

    base: str
    kind: str = ""
    part: str = ""


def _for_both(
    name: str, label: str, code: str, unit: str = "1"
) -> dict[str, Statistic]:
    """For 1+ animals, and for the mature."""
    return {
        name: Statistic(f"{label}, 1+", code, unit),
        f"{name}_mature": Statistic(f"{label}, mature", code, unit),
    }


STATISTICS = {
    **_for_both("final_depletion", "Final depletion", "D1"),
    **_for_both("lowest_depletion", "Lowest depletion", "D2"),
    **_for_both("rescaled_final_size", "Final size / size with no hunt", "D8"),
    **_for_both("lowest_rescaled_size", "Lowest size / size with no hunt", ""),
    **_for_both("lowest_size", "Lowest size", "D9", "animals"),
    **_for_both("relative_increase", "Relative increase", "D10"),
    "extinction": Statistic(
        "Extinction (the mean is its probability)", is_better_low=True
    ),
    "total_need_satisfaction": Statistic("Total need satisfaction", "N1"),
    "longest_shortfall": Statistic("Longest shortfall, negated", "N2"),
    "half_need_met": Statistic("Share of blocks with half of need met", "N3"),
    "need_met": Statistic("Share of blocks with need met", "N4"),
    "need_satisfaction": Statistic("Need satisfaction", "N9"),
    "need_satisfaction_20": Statistic("Need satisfaction, first 20 years", "N9"),
    "average_catch": Statistic("Average catch, animals a year", unit="animals/year"),
    "total_catch": Statistic("Total catch / mature K", "TC"),
    "continuing_catch": Statistic("Continuing catch, % of mature K", "CC", "percent"),
    "aav": Statistic("Average variation in catch", "AAV", is_better_low=True),
    "anti_curvature": Statistic("Anti-curvature of limits", "N11", is_better_low=True),
    "mean_downstep": Statistic("Mean downstep of limits", "N12", is_better_low=True),
    "realised_protection_level": Statistic("Realised protection level", "RPL"),
    "relative_recovery": Statistic("Relative recovery", "RR"),
    **_for_both("recovery_at_msyl", "Relative recovery", "R1"),
    **_for_both("final_recovery", "Final recovery (see the mean)", "R2"),
    **_for_both("time_recovered", "Share of time recovered", "R3"),
    **_for_both("time_to_recovery", "Promptness of recovery", "R4"),
}


_OF_A_PART = re.compile(r"(\w+?)_(stock|hunt)_(\w+)")


def described(name: str) -> Statistic:
    """That of a stock or a hunt, or a model's own, is described from its name."""
    if name in STATISTICS:
        return STATISTICS[name]
    base, kind, part = _split(name)
    if base not in STATISTICS:
        return Statistic(name.replace("_", " ").capitalize(), unit="")
    label = STATISTICS[base].label.removesuffix(", 1+")
    if base == "average_catch" and kind == "stock":
        label = "Average removals"
    return STATISTICS[base]._replace(label=f"{label}, {kind} {part}")


def is_usual(name: str) -> bool:
    """Whether it is in the table, or is one of those for a stock or a hunt."""
    return _split(name).base in STATISTICS


def in_table_order(names: Iterable[str]) -> list[str]:
    """Each stock's and hunt's after the whole's, and a model's own last.

    Weights for pooling are no statistics, and are left out.
    """
    places = {name: place for place, name in enumerate(STATISTICS)}

    def order(name: str) -> tuple[int, str, str]:
        base, kind, part = _split(name)
        if kind and f"{base}_mature" in places:
            base = f"{base}_mature"
        return places.get(base, len(places)), kind, part or name

    statistics = [name for name in names if not name.startswith("aav_weight")]
    return sorted(statistics, key=order)


def code_of(name: str, family: str) -> str:
    if name == "aav" and family == "awmp":
        return "N10"
    return described(name).code


def _split(name: str) -> _NameParts:
    match = _OF_A_PART.fullmatch(name)
    return _NameParts(*match.groups()) if match else _NameParts(name)

"""Every statistic, in the order of tables. `docs/statistics.md` defines them."""

from typing import NamedTuple


class Statistic(NamedTuple):
    label: str
    code: str = ""


def _for_both(name: str, label: str, code: str) -> dict[str, Statistic]:
    return {
        name: Statistic(f"{label}, 1+", code),
        f"{name}_mature": Statistic(f"{label}, mature", code),
    }


def _by_stock(name: str, label: str, code: str = "") -> dict[str, Statistic]:
    return {
        f"{name}_stock_{number}": Statistic(f"{label}, stock {number}", code)
        for number in (1, 2)
    }


STATISTICS = {
    **_for_both("final_depletion", "Final depletion", "D1"),
    **_by_stock("final_depletion", "Final depletion", "D1"),
    **_for_both("lowest_depletion", "Lowest depletion", "D2"),
    **_by_stock("lowest_depletion", "Lowest depletion", "D2"),
    **_for_both("rescaled_final_size", "Final size / size with no hunt", "D8"),
    **_for_both("lowest_size", "Lowest size", "D9"),
    **_for_both("relative_increase", "Relative increase", "D10"),
    **_by_stock("relative_increase", "Relative increase", "D10"),
    "extinction": Statistic("Extinction (the mean is its probability)"),
    "total_need_satisfaction": Statistic("Total need satisfaction", "N1"),
    "longest_shortfall": Statistic("Longest shortfall, negated", "N2"),
    "half_need_met": Statistic("Share of blocks with half of need met", "N3"),
    "need_met": Statistic("Share of blocks with need met", "N4"),
    "need_satisfaction": Statistic("Need satisfaction", "N9"),
    "need_satisfaction_20": Statistic("Need satisfaction, first 20 years", "N9"),
    "average_catch": Statistic("Average catch, animals a year"),
    **_by_stock("average_catch", "Average removals"),
    "total_catch": Statistic("Total catch / mature K", "TC"),
    "continuing_catch": Statistic("Continuing catch, % of mature K", "CC"),
    "aav": Statistic("Average variation in catch", "AAV"),
    "anti_curvature": Statistic("Anti-curvature of limits", "N11"),
    "mean_downstep": Statistic("Mean downstep of limits", "N12"),
    "realised_protection_level": Statistic("Realised protection level", "RPL"),
    "relative_recovery": Statistic("Relative recovery", "RR"),
    **_for_both("recovery_at_msyl", "Relative recovery", "R1"),
    **_for_both("final_recovery", "Final recovery (see the mean)", "R2"),
    **_for_both("time_recovered", "Share of time recovered", "R3"),
    **_for_both("time_to_recovery", "Relative time to recovery", "R4"),
}


def code_of(name: str, family: str) -> str:
    return "N10" if (name, family) == ("aav", "awmp") else STATISTICS[name].code

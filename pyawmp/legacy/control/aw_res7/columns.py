"""The columns of AW-RES7's tables of statistics."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from pyawmp.kernels.types import Floats
from pyawmp.legacy.control.aw_res7.hunt_statistics import EARLY
from pyawmp.legacy.control.output_lines import Number, nearest
from pyawmp.legacy.shared.fixed_format import real

_INFINITY = {6: "Inf"}  # gfortran's spelling, in a narrow column


class Column(NamedTuple):
    statistic: str
    label: str
    decimals: int = 3
    note: str = ""  # a second line of heading


def cell(value: float | Floats, width: int, decimals: int = 0) -> str:
    number = float(value)
    if not decimals:
        return Number("", width).write(float(nearest(np.array(number))))
    if number == np.inf:
        return _INFINITY.get(width, "Infinity").rjust(width)
    return real(number, width, decimals)


def labels(words: Iterable[str], width: int) -> str:
    return "".join(word[:width].rjust(width) for word in words)


NEED = (
    Column("total_need_satisfaction", "N1", note="C/Q"),
    Column("longest_shortfall", "N2", note="Sh.fall"),
    Column("need_met", "N4", note="C>=N"),
    Column("need_satisfaction", "N9", note="AvSat"),
    Column("aav", "N10", note="AAV"),
    Column("anti_curvature", "N11", note="ACurv"),
    Column("mean_downstep", "N12", note="DnStep"),
    Column("average_landed", "N13", note="Landed"),
    Column("average_lost", "N14", note="S&L"),
    Column("average_catch", "N15", note="Catch"),
)

RISK = (
    Column("final_depletion_mature", "D1:fem"),
    Column("final_depletion", "D1:1+"),
    Column("lowest_depletion_mature", "D2:fem"),
    Column("rescaled_final_size_mature", "D8:fem"),
    Column("rescaled_final_size", "D8:1+"),
    Column("lowest_size_mature", "D9:fem", 1),
    Column("lowest_size", "D9:1+", 1),
    Column("relative_increase_mature", "D10:fem"),
    Column("relative_increase", "D10:1+"),
)

RECOVERY = (
    Column("recovery_at_msyl_mature", "R1:fem"),
    Column("recovery_at_msyl", "R1:1+"),
    Column("time_recovered_mature", "R3:fem"),
    Column("time_recovered", "R3:1+"),
    Column("time_to_recovery_mature", "R4:fem"),
    Column("time_to_recovery", "R4:1+"),
)

SUMMARY = (
    Column("final_depletion", "D1: Final 1+ Depln"),
    Column("final_depletion_mature", "D1: FinalFemDepln"),
    Column("rescaled_final_size", "D8: ReSc 1+ depln"),
    Column("rescaled_final_size_by_no_strikes", " D8: ReSc 1+ depln(I)"),
    Column("lowest_size_mature", "D9: MinFemSizeF", 0),
    Column("need_satisfaction" + EARLY, "N9: Need Satfn(20)", 2),
    Column("need_satisfaction", "N9: Need Satfn(100)", 2),
)

PCFG_SUMMARY = (
    Column("average_landed", "N13: Landed", 2),
    Column("average_lost", "N14: Str&lost", 2),
    Column("average_catch", "N15: Catch", 2),
)

TABLE = (
    Column("final_depletion", "D1:1+"),
    Column("final_depletion_mature", "D1:f"),
    Column("lowest_depletion_mature", "D2:f"),
    Column("rescaled_final_size", "D8:1+"),
    Column("rescaled_final_size_mature", "D8:f"),
    Column("lowest_size", "D9:1+", 0),
    Column("lowest_size_mature", "D9:f", 0),
    Column("relative_increase", "D10:1+"),
    Column("relative_increase_mature", "D10:f"),
    *(
        Column(
            need.statistic + suffix,
            f"C{need.label[1:]}:{period}",
            2 if need.label == "N2" else 3,
        )
        for suffix, period in ((EARLY, "s"), ("", "T"))
        for need in NEED[:7]
    ),
    Column("recovery_at_msyl", "R1:1+"),
    Column("recovery_at_msyl_mature", "R1:f"),
    Column("time_recovered", "R3:1+"),
    Column("time_recovered_mature", "R3:f"),
    Column("time_to_recovery", "R4:1+"),
    Column("time_to_recovery_mature", "R4:f"),
)

MANDATORY = (
    Column("final_depletion", "D1:FinDepl1+"),
    Column("final_depletion_mature", "D1:FinDeplF"),
    Column("rescaled_final_size", "D8:ResFDep1+"),
    Column("relative_increase", "D10:RelInc1+"),
    Column("recovery_at_msyl", "R1:RelRec1+"),
    Column("recovery_at_msyl_mature", "R1:RelRecF"),
    Column("need_satisfaction" + EARLY, "N9:AvSat20"),
    Column("need_satisfaction", "N9:AvSat100"),
    Column("mean_downstep", "N12:MnDnStep"),
)

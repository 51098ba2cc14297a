"""MANRES's output files, column for column."""

from collections.abc import Iterable

import numpy as np

from pyawmp.legacy.mantst import file_names
from pyawmp.legacy.mantst.manres.statistics import Statistics
from pyawmp.legacy.shared.fixed_format import real, reals
from pyawmp.statistics.summaries import summarise

_SPREAD = ("p5", "median", "p95")
_CENTRED = ("median", "p5", "p95")
_LOW = ("p5", "p10", "p25")
_SUMMARY_HEADING = (
    "   Ref.         Initial      Total catch values       Final stock size"
    "    Low population     "
    "100*ContinuingCatch     AAV         RPL        Rel.Recovery",
    "               Size  MSYR    5%  Median   95%  Mean   5%"
    "   Median   95%   Min     5% Median   5%   "
    "Median   95%              5%  Median      5%  Median",
)


def manres_files(result: Statistics) -> dict[str, str]:
    contents = (
        *_result_lines(result),
        _trajectories(result),
        _distributions(result),
        _bands(result),
    )
    return {
        name: "\n".join(lines) + "\n"
        for name, lines in zip(file_names.STATISTICS, contents, strict=True)
    }


def mark(result: Statistics) -> str:
    return " * " if result.scaled_by_unexploited else "   "


def _result_lines(result: Statistics) -> tuple[list[str], ...]:
    summaries = {
        name: {**summarise(values), "min": values.min()}
        for name, values in result.values.items()
    }

    def cells(name: str, points: Iterable[str], width: int = 6) -> str:
        if name not in summaries:
            return ""
        return reals((float(summaries[name][point]) for point in points), width, 3)

    lead = f"{mark(result)}{result.name:10}"
    tail = f"  {result.description:60}"
    aav = real(result.aav, 8, 3)
    recovery = f"{cells('relative_recovery', _SPREAD[:2]):16}"
    one_plus_recovery = "".join(
        f"{cells('relative_recovery_one_plus', [point]):>8}" for point in _SPREAD[:2]
    )
    wide = [
        ("final_depletion_mature", _CENTRED),
        ("final_depletion", _CENTRED),
        ("lowest_depletion_mature", _LOW),
        ("lowest_depletion", _LOW),
        ("final_over_msyl_mature", _CENTRED),
        ("final_over_msyl", _CENTRED),
    ]
    full = f"{lead}{cells('total_catch', (*_CENTRED, 'mean'), 7)}  "
    for name, points in wide:
        full += f"{cells(name, points, 7)}  "
    full += f"{aav}{recovery}{one_plus_recovery:16}{real(result.depletion, 8, 3)}{tail}"

    def brief(msyr_decimals: int, lowest: Iterable[str]) -> str:
        groups = [
            real(result.depletion, 6, 3) + real(result.msyr, 6, msyr_decimals),
            cells("total_catch", (*_SPREAD, "mean")),
            cells("final_depletion_mature", _SPREAD),
            cells("lowest_depletion_mature", lowest),
            cells("continuing_catch", _SPREAD).ljust(20),
        ]
        return lead + "  ".join(groups) + aav

    protection = cells("realised_protection_level", _SPREAD[:2])
    summary = f"{brief(1, ('min', 'p5', 'median'))}  {protection:16}{recovery}{tail}"
    levels = f"{result.name:10}{reals(result.msy_line, 8, 5)}{tail}"
    return [full], [brief(3, _LOW) + tail], [levels], [*_SUMMARY_HEADING, summary]


def trajectory_heading(result: Statistics, titles: Iterable[str]) -> list[str]:
    return [
        "Note: ignore zero catch trajectory (P: C0 column) "
        "in random parameter or epidemic trials",
        "",
        "",
        f" {result.name:10}{mark(result)}",
        " " * 6 + "".join(f"{title:>9}" for title in titles),
    ]


def _trajectories(result: Statistics) -> list[str]:
    sizes = result.scaled_mature
    catches = result.catches
    bands = summarise(sizes)
    size_columns = np.column_stack(
        [
            *(bands[key] for key in (*_SPREAD, "mean")),
            sizes.min(axis=0),
            sizes.max(axis=0),
        ]
    )
    catch_columns = np.column_stack(
        [catches.mean(axis=0), catches[0], catches[min(1, len(catches) - 1)]]
    )
    # It is printed to more digits than MANRES holds.
    unexploited = result.unexploited.astype(np.float32).tolist()
    titles = (
        "P5% ",
        "MedP",
        "P95%",
        "MeanP",
        "MinP",
        "MaxP",
        "MeanC",
        "C1",
        "C2",
        " P: C0",
    )
    lines = trajectory_heading(result, titles)
    for year, row in enumerate(size_columns):
        caught = reals(catch_columns[year], 9, 4) if year < len(catch_columns) else ""
        free = real(unexploited[year], 12, 4)
        lines.append(f"{year:6d}{reals(row, 9, 4)}{caught:27}{free}")
    return lines


def _distributions(result: Statistics) -> list[str]:
    names = ("final_depletion_mature", "lowest_depletion_mature", "lowest_relative")
    count = len(result.catches)
    rows = np.column_stack(
        [
            np.arange(1, count + 1) / count,
            *(np.sort(result.values[name]) for name in names),
        ]
    )
    return [
        "  PROB  PFIN PFMINA PMINS",
        *(f" {reals(row, 5, 3, ' ')}".rstrip() for row in rows),
    ]


def _bands(result: Statistics) -> list[str]:
    """MANRES prints zeros for births, which it does not read."""
    bands = summarise(result.mature)
    rows = np.column_stack(
        [*(bands[key] for key in _SPREAD), np.zeros((result.mature.shape[1], 3))]
    )
    lines = [
        "  Year Female Pop Size       Births",
        "         5%   Median  95%   5% Median 95%",
    ]
    for year, row in enumerate(rows):
        lines.append(f" {year:4d} {reals(row, 5, 3, '  ')}".rstrip())
    return lines

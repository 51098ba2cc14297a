"""MANRES's output files, column for column."""

from collections.abc import Iterable

import numpy as np

from pyawmp.legacy.fixed_format import real
from pyawmp.legacy.manres import Statistics
from pyawmp.statistics.summaries import summarise

ONE_LINE_FILES = ("RESOUT.RRR", "RESOUT2.RRR", "MSYL.RRR")
FILE_NAMES = (*ONE_LINE_FILES, "SUMMARY.TXT", "SS-TRAJ.OUT", "Andre.Out", "Andre2.out")

_SPREAD, _CENTRED, _LOW = (
    ("p5", "median", "p95"),
    ("median", "p5", "p95"),
    ("p5", "p10", "p25"),
)
_SUMMARY_HEADING = (
    "   Ref.         Initial      Total catch values       Final stock size    Low population     "
    "100*ContinuingCatch     AAV         RPL        Rel.Recovery",
    "               Size  MSYR    5%  Median   95%  Mean   5%   Median   95%   Min     5% Median   5%   "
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
        for name, lines in zip(FILE_NAMES, contents, strict=True)
    }


def _row(values: Iterable[float], width: int, decimals: int, gap: str = "") -> str:
    return "".join(real(value, width, decimals) + gap for value in values)


def _mark(result: Statistics) -> str:
    return " * " if result.scaled_by_unexploited else "   "


def _result_lines(result: Statistics) -> tuple[list[str], ...]:
    summaries = {
        name: {**summarise(values), "min": values.min()}
        for name, values in result.values.items()
    }

    def cells(name: str, keys: Iterable[str], width: int = 6) -> str:
        return (
            _row((float(summaries[name][key]) for key in keys), width, 3)
            if name in summaries
            else ""
        )

    lead, tail = f"{_mark(result)}{result.name:10}", f"  {result.description:60}"
    aav, recovery = (
        real(result.aav, 8, 3),
        f"{cells('relative_recovery', _SPREAD[:2]):16}",
    )
    one_plus_recovery = "".join(
        f"{cells('relative_recovery_one_plus', [key]):>8}" for key in _SPREAD[:2]
    )
    wide = [
        ("final_depletion_mature", _CENTRED),
        ("final_depletion", _CENTRED),
        ("lowest_depletion_mature", _LOW),
        ("lowest_depletion", _LOW),
        ("final_over_msyl_mature", _CENTRED),
        ("final_over_msyl", _CENTRED),
    ]
    full = (
        f"{lead}{cells('total_catch', (*_CENTRED, 'mean'), 7)}  "
        + "".join(f"{cells(name, keys, 7)}  " for name, keys in wide)
        + f"{aav}{recovery}{one_plus_recovery:16}{real(result.depletion, 8, 3)}{tail}"
    )

    def brief(msyr_decimals: int, lowest: Iterable[str]) -> str:
        return (
            f"{lead}{real(result.depletion, 6, 3)}{real(result.msyr, 6, msyr_decimals)}  "
            f"{cells('total_catch', (*_SPREAD, 'mean'))}  {cells('final_depletion_mature', _SPREAD)}  "
            f"{cells('lowest_depletion_mature', lowest)}  {cells('continuing_catch', _SPREAD):20}{aav}"
        )

    protection = cells("realised_protection_level", _SPREAD[:2])
    summary = f"{brief(1, ('min', 'p5', 'median'))}  {protection:16}{recovery}{tail}"
    levels = f"{result.name:10}{_row(result.msy_line, 8, 5)}{tail}"
    return [full], [brief(3, _LOW) + tail], [levels], [*_SUMMARY_HEADING, summary]


def _trajectories(result: Statistics) -> list[str]:
    sizes, catches = result.scaled_mature, result.catches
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
    unexploited = result.unexploited.astype(
        np.float32
    ).tolist()  # printed to more digits than MANRES holds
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
    lines = [
        "Note: ignore zero catch trajectory (P: C0 column) in random parameter or epidemic trials",
        "",
        "",
        f" {result.name:10}{_mark(result)}",
        " " * 6 + "".join(f"{title:>9}" for title in titles),
    ]
    for year, row in enumerate(size_columns):
        caught = _row(catch_columns[year], 9, 4) if year < len(catch_columns) else ""
        lines.append(
            f"{year:6d}{_row(row, 9, 4)}{caught:27}{real(unexploited[year], 12, 4)}"
        )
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
        *(f" {_row(row, 5, 3, ' ')}".rstrip() for row in rows),
    ]


def _bands(result: Statistics) -> list[str]:
    """MANRES prints zeros for births, which it does not read."""
    bands = summarise(result.mature)
    rows = np.column_stack(
        [*(bands[key] for key in _SPREAD), np.zeros((result.mature.shape[1], 3))]
    )
    heading = [
        "  Year Female Pop Size       Births",
        "         5%   Median  95%   5% Median 95%",
    ]
    return [
        *heading,
        *(
            f" {year:4d} {_row(row, 5, 3, '  ')}".rstrip()
            for year, row in enumerate(rows)
        ),
    ]

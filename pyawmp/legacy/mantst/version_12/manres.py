"""Standing in for MANRES 8: how it reads the heading, and its files."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np

from pyawmp.errors import InputError
from pyawmp.kernels import Numerics
from pyawmp.kernels.types import Floats
from pyawmp.legacy.mantst import file_names
from pyawmp.legacy.mantst.deck import read_scale
from pyawmp.legacy.mantst.manres.files import mark, trajectory_heading
from pyawmp.legacy.mantst.manres.printed_stock import PrintedStock
from pyawmp.legacy.mantst.manres.statistics import Statistics, statistics
from pyawmp.legacy.mantst.output_reader import Output
from pyawmp.legacy.mantst.version_12.output_reader import (
    FIGURE_WIDTH,
    parse_output_of_12,
)
from pyawmp.legacy.mantst.version_12.recognition import is_output
from pyawmp.legacy.shared.fixed_format import read_real, real, reals
from pyawmp.legacy.shared.folders import find, require
from pyawmp.legacy.shared.packed import find_output, find_outputs, read_output_text
from pyawmp.legacy.shared.program import Scale, Summary
from pyawmp.running import notify
from pyawmp.spelling import argument
from pyawmp.statistics.summaries import summarise

_CENTRED = ("median", "p5", "p95")
_LOW = ("p5", "p10", "p25")
_SUMMARY_HEADING = (
    "   Ref.          Total  catch  values         Final stock size        "
    "Low  population   100*ContinuingCatch       AAV         RPL    "
    "    Rel.Recovery Initial",
    "              Median     5%    96%   Mean   Median     5%    96%       5%"
    "    10%    25%  Median    5%   96%                5%  Median      5%  Median"
    "    Size",
)


def summary_of(folder: Path, numerics: Numerics, scale_by: Scale | None) -> Summary:
    managed = _read(folder, file_names.MANAGED)
    unexploited = _read(folder, file_names.UNEXPLOITED)
    switch = find(folder, file_names.SCALE)
    if scale_by is None and read_scale(switch) == 1:
        remedy = argument("scale_by", "unexploited")
        notify(f"MANRES 8 does not read {switch}; for its effect, give {remedy}")

    stock = _PrintedStock(managed, numerics)
    by_unexploited = scale_by == "unexploited"
    result = statistics(managed, unexploited, by_unexploited, numerics, stock)
    contents = (*_result_lines(result), _trajectories(result), [_thresholds(result)])
    files = {
        name: "\n".join(lines) + "\n"
        for name, lines in zip(file_names.STATISTICS_OF_8, contents, strict=True)
    }
    text = files[file_names.SUMMARY].rstrip()
    return Summary(result.name, result.summaries(), files, text)


def recorded_scale(folder: Path) -> Scale:
    """MANRES 8 is told the scale on its command line, and marks it with an asterisk."""
    results, _, summary, trajectories, _ = file_names.STATISTICS_OF_8
    is_marked = False
    for name, path in find_outputs(folder, (results, summary, trajectories)).items():
        lines = read_output_text(path).rstrip().split("\n")
        if name == trajectories:
            is_marked |= any(line[11:].strip() == "*" for line in lines[:4])
        else:
            is_marked |= lines[-1].startswith(" * ")
    return "unexploited" if is_marked else "pristine"


def _read(folder: Path, name: str) -> Output:
    path = find_output(folder, name) or require(folder, name)
    text = read_output_text(path)
    output = parse_output_of_12(text, str(path))
    if not is_output(text):
        raise InputError(
            f"{path}: MANTST 12 did not write this; keep each version's files apart"
        )
    return output


class _PrintedStock(PrintedStock):
    def __init__(self, output: Output, numerics: Numerics) -> None:
        super().__init__(output)
        self._is_legacy = numerics == "legacy"
        # The heading gives the deck's depletion, whatever the stock starts from.
        if self.varies or not self._is_legacy:
            mature, _ = self.capacities()
            self.depletion = output.table[-1, 0, 0] / mature[-1]
        if self.varies and self._is_legacy:
            self.depletion = self._parameters()[-1, 1]

    def _parameters(self) -> Floats:
        """By replicate: the years of catch, depletion, MSYR and K."""
        rows = self._output.replicate_numbers("New Parameters")
        if any(len(row) < 4 or not row[3] > 0 for row in rows):
            raise InputError(
                f"{self._output.source}: a replicate's New Parameters cannot be read"
            )
        return np.array([row[:4] for row in rows])

    def sees_epidemics(self, numerics: Numerics) -> bool:
        return self.epidemics

    def aav_catch(self, catches: Floats) -> Floats:
        """MANRES 8 counts the last year's catch, from which there is no change."""
        if self._is_legacy:
            return np.asarray(catches.sum())
        return super().aav_catch(catches)

    def capacities(self) -> tuple[Floats, Floats]:
        """MANRES 8 keeps the first replicate's 1+ K for them all."""
        mature, one_plus = super().capacities()
        if self._is_legacy and self.varies:
            return self._parameters()[:, 3], np.full_like(one_plus, one_plus[0])
        return mature, one_plus

    def msy_line(self) -> Floats:
        figures = super().msy_line()
        if not self._is_legacy:
            return figures
        return np.array([_read_one_column_late(row) for row in figures])

    def sustainable_yield(
        self, depletion: Floats, mature_msyl: Floats, numerics: Numerics
    ) -> Floats | None:
        """MANRES 8 has its continuing catch switched off."""
        if self._is_legacy:
            return None
        return super().sustainable_yield(depletion, mature_msyl, numerics)


def _read_one_column_late(figures: Floats) -> list[float]:
    """A rate of 10% or more loses its first digit to the figure before it."""
    text = reals(figures, FIGURE_WIDTH, 5)[1:]
    read = []
    for place, figure in enumerate(figures):
        cell = text[place * FIGURE_WIDTH :][:FIGURE_WIDTH]
        value = read_real(cell, 5)
        read.append(figure if value is None else value)
    return read


def _result_lines(result: Statistics) -> tuple[list[str], ...]:
    summaries = {name: summarise(values) for name, values in result.values.items()}

    def cells(name: str, points: Iterable[str], width: int = 7, lead: str = "") -> str:
        if name not in summaries:
            return ""
        figures = (float(summaries[name][point]) for point in points)
        return "".join(lead + real(figure, width, 3) for figure in figures)

    def low_and_median(name: str) -> str:
        return cells(name, ("p5", "median"), 6, lead="  ").ljust(16)

    catch = cells("total_catch", (*_CENTRED, "mean"))
    final = cells("final_depletion_mature", _CENTRED)
    lowest = cells("lowest_depletion_mature", _LOW)
    aav = real(result.aav, 8, 3)
    recovery = low_and_median("relative_recovery")
    description = f"  {result.description:60}"
    tail = real(result.depletion, 8, 3) + description

    groups = [
        f"{mark(result)}{result.description:10.10}{catch}",
        final,
        cells("final_depletion", _CENTRED),
        lowest,
        cells("lowest_depletion", _LOW),
        cells("final_over_msyl_mature", _CENTRED),
        cells("final_over_msyl", _CENTRED),
        aav + recovery + low_and_median("relative_recovery_one_plus") + tail,
    ]
    levels = f"{result.name:10}{reals(result.msy_line, 8, 5)}{description}"
    continuing = cells("continuing_catch", _CENTRED, 6)
    protection = low_and_median("realised_protection_level")
    summary = (
        f"{mark(result)}{result.name:10}{catch}  {final}  {lowest}  "
        f"{continuing:20}{aav}{protection}{recovery}{tail}"
    )
    return ["  ".join(groups)], [levels], [*_SUMMARY_HEADING, summary]


def _trajectories(result: Statistics) -> list[str]:
    sizes = result.scaled_mature
    catches = result.catches
    size_columns = np.column_stack(
        [sizes.mean(axis=0), sizes.min(axis=0), sizes.max(axis=0)]
    )
    catch_columns = np.column_stack(
        [catches.mean(axis=0), catches[0], catches[min(1, len(catches) - 1)]]
    )
    # It is printed to more digits than MANRES holds.
    unexploited = result.unexploited.astype(np.float32).tolist()
    titles = ("MeanP", "MinP", "MaxP", "MeanC", "C1", "C2", "P: C0")
    lines = trajectory_heading(result, titles)
    for year, row in enumerate(size_columns):
        caught = reals(catch_columns[year], 9, 4) if year < len(catch_columns) else ""
        free = real(unexploited[year], 9, 4)
        lines.append(f"{year:6d}{reals(row, 9, 4)}{caught:27}{free}")
    return lines


def _thresholds(result: Statistics) -> str:
    """The two 5% points by which the variants of a multi-stock trial are judged."""
    names = ("final_depletion_mature", "lowest_relative")
    points = [float(summarise(result.values[name])["p5"]) for name in names]
    return f"{result.description:16.16}{reals(points, 7, 3)}"

"""AW-RES7's files of sizes and catches through time."""

import math
from collections.abc import Iterator

import numpy as np

from pyawmp.kernels.types import Floats
from pyawmp.legacy.control import file_names
from pyawmp.legacy.control.aw_res7.columns import cell, labels
from pyawmp.legacy.control.aw_res7.hunt_statistics import block_satisfaction
from pyawmp.legacy.control.aw_res7.points import Points
from pyawmp.legacy.control.aw_res7.runs import PARTS, Runs
from pyawmp.legacy.control.aw_res7.tables import Values
from pyawmp.legacy.control.output_lines import nearest
from pyawmp.legacy.shared.fixed_columns import rows_of_reals
from pyawmp.legacy.shared.fixed_format import reals

_LEGACY_YEAR_ZERO = 2011
_LANDING_YEARS = 5  # over which the PCFG's landings are added up
_LEGACY_LANDING_ROWS = 20
_DEPLETIONS = ("initial_depletion", "final_depletion", "lowest_depletion")


def trajectory_files(runs: Runs, values: Values) -> dict[str, list[str]]:
    """The lines of each, by name."""
    points = Points.of(runs)
    managed = runs.managed
    year_zero = _LEGACY_YEAR_ZERO if runs.keeps_slips else managed.heading["year_zero"]
    extent = _whole(np.array([[-managed.past_years, managed.years, year_zero]]), 12)
    every = extent.copy()
    intervals = extent.copy()
    years = np.arange(-managed.past_years, managed.years + 1)
    for number, sizes in _all_sizes(runs):
        keys = [np.full(len(years), number), years]
        every += _whole(np.column_stack([*keys, sizes.T]), 6)
        intervals += _whole(np.column_stack([*keys, *points.usual(sizes)]), 6)
    for hunt in runs.stocks:
        catches = runs.catches(hunt, by_hunt=True)
        bounds = _catch_bounds(runs, catches, points)
        every += _numbered(rows_of_reals(catches.T, 8, 1), 6)
        intervals += _numbered(rows_of_reals(bounds, 8, 1), 6)
    if runs.has_pcfg:
        every += _landings(runs)

    examples = [*_example_sizes(runs, points), *_example_need(runs, points)]
    return {
        file_names.EXAMPLES: [*examples, *_depletions(values)],
        file_names.TRAJECTORIES: every,
        file_names.INTERVALS: intervals,
    }


def _whole(table: Floats, width: int) -> list[str]:
    return rows_of_reals(nearest(table.astype(float)), width, 0)


def _numbered(rows: list[str], width: int) -> list[str]:
    return [f"{index:{width}d}{row}" for index, row in enumerate(rows)]


def _all_sizes(runs: Runs) -> Iterator[tuple[int, Floats]]:
    """With each run's number. The past of all three is that of the managed run."""
    managed = runs.managed
    for number, run in enumerate((managed, runs.unexploited, runs.without_strikes), 1):
        for part in PARTS:
            for stock in runs.stocks:
                sizes = runs.of_stock(managed.yearly[part], stock)
                past = sizes[:, : managed.past_years]
                yield number, np.hstack([past, runs.sizes(run, part, stock)])


def _catch_bounds(runs: Runs, catches: Floats, points: Points) -> Floats:
    lowest, median, highest = points.usual(catches)
    if points.keeps_slips:
        lower, upper = points.middle_pair(catches)
        median = lower + upper / 2  # a bracket is misplaced in the original
    return np.column_stack([lowest, median, highest])


def _landings(runs: Runs) -> list[str]:
    landed = runs.pcfg_hunt("landed")
    rows = math.ceil(runs.managed.years / _LANDING_YEARS)
    if runs.keeps_slips:
        rows = max(rows, _LEGACY_LANDING_ROWS)
    starts = _LANDING_YEARS * np.arange(rows)
    totals = [landed[:, start : start + _LANDING_YEARS].sum(axis=1) for start in starts]
    return _numbered(_whole(np.array(totals), 8), 6)


def _first_two(values: Floats) -> list[Floats]:
    """A run of one replicate has no second."""
    second = values[1] if len(values) > 1 else np.full(values.shape[1], np.nan)
    return [values[0], second]


def _example_sizes(runs: Runs, points: Points) -> Iterator[str]:
    """D6 and D7."""
    examples = []
    percentiles = []
    for stock in runs.stocks:
        series = [
            runs.sizes(run, part, stock)
            for part in reversed(PARTS)
            for run in (runs.managed, runs.unexploited)
        ]
        for place in range(2):
            examples += [_first_two(sizes)[place] for sizes in series]
            percentiles += [points.of_trajectories(sizes)[place] for sizes in series]

    count = len(runs.stocks)
    titles = ["D6:Sim1", "D6:Sim2"] * count + ["--D7:5%", "-D7:50%"] * count
    yield " " * 4 + "".join(f"   <--------{title}-------->" for title in titles)
    yield "  Yr" + labels(["Fmat", "Fmat*", "P1+", "P1+*"], 7) * len(titles)
    yield from _numbered(_whole(np.column_stack(examples + percentiles), 7), 4)


def _example_need(runs: Runs, points: Points) -> Iterator[str]:
    """N8 and N7. Each hunt has its own column of years."""
    tables = []
    for hunt in runs.stocks:
        satisfaction = block_satisfaction(runs, hunt)
        series = _first_two(satisfaction) + points.of_trajectories(satisfaction)
        tables.append(np.column_stack(series))
    lengths = runs.managed.block_years
    rows = max(len(table) for table in tables)
    if runs.keeps_slips:
        rows = runs.managed.years // lengths[-1]

    yield ""
    yield ("    " + labels(["N8:Sim1", "N8:Sim2", "N7", "N7"], 8)) * len(tables)
    yield ("  Yr" + labels(["V(1)", "V(2)", "V(5%)", "V(50%)"], 8)) * len(tables)
    for block in range(rows):
        line = ""
        for table, length in zip(tables, lengths, strict=True):
            if block < len(table):
                line += f"{block * length:4d}{reals(table[block].tolist(), 8, 3)}"
            elif runs.keeps_slips:
                line += f"{block * length:4d}{reals([0.0] * 4, 8, 3)}"
            else:
                line += " " * 36
        yield line.rstrip()


def _depletions(values: Values) -> Iterator[str]:
    """Of each replicate, in their own order."""
    titles = " Init.Depletion  Fin.Depletion     RPL     RPL"
    yield from ("", "")
    yield " Trial" + "  ".join([titles] * len(values))
    yield "    " + labels(["Fmat", "1+"], 8) * len(_DEPLETIONS) * len(values)
    series = [
        own[name + suffix]
        for own in values
        for name in _DEPLETIONS
        for suffix in ("_mature", "")
    ]
    for replicate, row in enumerate(np.column_stack(series), 1):
        yield f"{replicate:4d}" + "".join(cell(value, 8, 3) for value in row)
    yield ""

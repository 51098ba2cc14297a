"""All that AW-RES7 makes of a trial's runs."""

import math

from pyawmp.legacy.control.aw_res7.columns import cell
from pyawmp.legacy.control.aw_res7.hunt_statistics import hunt_statistics
from pyawmp.legacy.control.aw_res7.points import Points
from pyawmp.legacy.control.aw_res7.runs import Runs
from pyawmp.legacy.control.aw_res7.stock_statistics import stock_statistics
from pyawmp.legacy.control.aw_res7.tables import Values, summary_columns, table_files
from pyawmp.legacy.control.aw_res7.trajectories import trajectory_files
from pyawmp.legacy.shared.program import Summary

_POINTS = ("p5", "median", "p95")


def summary_of(runs: Runs) -> Summary:
    values = [
        stock_statistics(runs, stock) | hunt_statistics(runs, stock)
        for stock in runs.stocks
    ]
    lines = table_files(runs, values) | trajectory_files(runs, values)
    files = {name: "\n".join(each) + "\n" for name, each in lines.items()}
    name = runs.managed.heading["name"]
    return Summary(name, _figures(runs, values), files, _screen_text(runs, values))


def _figures(runs: Runs, values: Values) -> dict[str, dict[str, float | None]]:
    """Where there are two stocks, each name ends in its stock's."""
    points = Points.of(runs)
    figures = {}
    for stock, own in zip(runs.managed.layout.stocks, values, strict=True):
        suffix = f"_{stock}" if len(values) > 1 else ""
        for name, each in own.items():
            figures[name + suffix] = {
                key: float(point) if math.isfinite(point) else None
                for key, point in zip(_POINTS, points.usual(each), strict=True)
            }
    return figures


def _screen_text(runs: Runs, values: Values) -> str:
    """The one-line summary, down the page. The original shows nothing."""
    managed = runs.managed
    points = Points.of(runs)
    title = f"{managed.heading['name']}: {managed.replicates} replicates"
    lines = [f"{title:50}{'5%':>10}{'Median':>10}{'95%':>10}"]
    for stock, column in summary_columns(runs):
        usual = points.usual(values[stock][column.statistic])
        figures = "".join(cell(point, 10, column.decimals) for point in usual)
        lines.append(f"{managed.layout.stocks[stock]:16}{column.statistic:34}{figures}")
    return "\n".join(lines)

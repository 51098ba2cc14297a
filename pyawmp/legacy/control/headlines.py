"""The few figures that say how a control program's run came out."""

import numpy as np

from pyawmp.legacy.control.output import Output
from pyawmp.statistics.summaries import summarise


def headlines_of(output: Output) -> dict[str, float]:
    """Points of each stock's final depletion, of 1+ animals."""
    headlines = {}
    for stock, points in _final_depletions(output).items():
        for point in ("median", "p5"):
            headlines[f"final_depletion_{stock}.{point}"] = points[point]
    return headlines


def summary_of(output: Output) -> str:
    medians = ", ".join(
        f"{stock} {points['median']:.3f}"
        for stock, points in _final_depletions(output).items()
    )
    return f"Median final depletion (1+): {medians}."


def _final_depletions(output: Output) -> dict[str, dict[str, float]]:
    depletions = output.yearly["one_plus"][:, -1] / output.pristine["one_plus"]
    by_stock = np.reshape(depletions, (output.replicates, -1)).T
    return {
        stock: {name: float(point) for name, point in summarise(own).items()}
        for stock, own in zip(output.layout.stocks, by_stock, strict=True)
    }

"""Curves: yields, control laws, and a statistic's response to a parameter."""

from collections.abc import Mapping

from matplotlib.figure import Figure

from pyawmp.models.small.yields import YieldCurve
from pyawmp.report.figures import new_figure, plain, style


def yield_figure(curves: Mapping[str, YieldCurve]) -> Figure:
    figure = new_figure(9, 4)
    by_rate, by_size = figure.subplots(1, 2, sharey=True)
    for place, (name, curve) in enumerate(curves.items()):
        order = curve.rates.argsort()
        by_rate.plot(100 * curve.rates[order], curve.catches[order], ms=3, label=plain(name), **style(place))
        by_size.plot(curve.sizes[order], curve.catches[order], ms=3, **style(place))
    by_rate.set(xlabel="Harvest rate (%)", ylabel="Mean catch (animals a year)", ylim=(0, None))
    by_size.set(xlabel="Mean number of 1+ animals", xlim=(0, None))
    by_rate.legend()
    return figure

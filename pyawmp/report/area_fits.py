"""The fit of a multi-stock trial to its surveys, as a table."""

from pyawmp.models.multistock.model import MultiStockModel
from pyawmp.statistics.summaries import summarise


def stock_summaries(model: MultiStockModel) -> dict[str, dict[str, float]]:
    """Over the replicates, of each stock's mature females."""
    stocks = model.stocks(range(model.trial.replicates))
    capacities = stocks.parameters.capacity
    quantities = {
        "capacity": capacities,
        "depletion": stocks.past.mature[:, -1] / capacities,
    }
    summaries = {}
    for place, name in enumerate(stocks.names):
        for quantity, values in quantities.items():
            points = summarise(values[:, place]).items()
            summaries[f"{name}.{quantity}"] = {key: float(x) for key, x in points}
    return summaries

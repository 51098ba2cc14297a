"""The posterior behind a CLA limit, for people to look at.

But for the grid CLA it is the integral itself, whichever numerics set the limit.
"""

from typing import Any

import numpy as np

from pyawmp.kernels.equations import cla_model
from pyawmp.kernels.equations.cla_grid import grid_posterior
from pyawmp.kernels.equations.cla_posterior import ClaPosterior, Fineness
from pyawmp.kernels.equations.control_laws import CLA_MSYR_PER_MU, cla_internal_limit
from pyawmp.kernels.types import ClaParameters, Floats, GridParameters
from pyawmp.procedures.assessment import Fit, distributions
from pyawmp.procedures.cla_cycle import information_of
from pyawmp.records import Series

# Quantiles are read off the nodes, so there are many, and the least likely are dropped.
_FINENESS = Fineness(across=0.06, along=0.6)
_LEAST_PROBABILITY = 1e-8
_MOST_NUMBERS = 2e7  # in the sizes by year


@np.errstate(all="ignore")
def cla_reasons(cla: ClaParameters, series: Series) -> dict[str, Any]:
    """The first replicate's `posteriors` and `fit`, or nothing if no stock fits."""
    evidence = _evidence(series)
    years = range(len(evidence.catches) + 1)
    posterior = ClaPosterior(cla, evidence, fineness=_FINENESS)
    if np.isnan(posterior.percentile.limit):
        return {}
    ends = np.cumsum([len(batch.mu) for batch in posterior.batches])
    by_batch = np.split(posterior.probabilities, ends[:-1])
    all_weights = [
        own[batch.panels.owners, None] * batch.shares
        for batch, own in zip(posterior.batches, by_batch, strict=True)
    ]
    likeliest = np.sort(np.concatenate(all_weights, axis=None))[::-1]
    least = likeliest[: int(_MOST_NUMBERS / len(years))][-1]

    parts = []
    for batch, weights in zip(posterior.batches, all_weights, strict=True):
        rows, nodes = np.nonzero(weights >= max(least, _LEAST_PROBABILITY))
        owners = batch.panels.owners[rows]
        places = batch.panels.nodes[rows, nodes, None]
        depletions, _ = batch.project(owners, places, years)
        paths = np.hstack([depletions[year] for year in years])
        scarcity = batch.scarcity(owners, places)[:, 0]
        parts.append((batch.mu[owners], scarcity, paths, weights[rows, nodes]))
    mu, scarcity, paths, weights = map(np.concatenate, zip(*parts, strict=True))
    sizes = list(paths.T / scarcity)
    limits = cla_internal_limit(
        mu, paths[:, -1], sizes[-1], cla.protection_level, cla.slope
    )
    return _reasons(series, mu, sizes, limits, weights)


@np.errstate(all="ignore")
def grid_reasons(grid: GridParameters, series: Series) -> dict[str, Any]:
    """The same, on the grid of 1994."""
    if not (series.estimates[0] > 0).any():
        return {}
    evidence = _evidence(series)
    points = grid_posterior(grid, evidence)
    years = range(len(evidence.catches) + 1)
    depletions, _ = cla_model.project(
        evidence.catches, points.mu, 1 / points.capacity, years
    )
    sizes = [depletions[year] * points.capacity for year in years]
    return _reasons(series, points.mu, sizes, points.limits, points.probabilities)


def _evidence(series: Series) -> cla_model.Evidence:
    return cla_model.gather_evidence(
        series.catches[0], series.estimates[0], series.cvs[0], information_of(series)
    )


def _reasons(
    series: Series, mu: Floats, sizes: list[Floats], limits: Floats, weights: Floats
) -> dict[str, Any]:
    """`sizes` are by year, and then like the others by trajectory."""
    if not weights.size or not np.isfinite(weights).all():
        return {}

    years = len(sizes) - 1
    values = {
        "size": sizes[years],
        "depletion": sizes[years] / sizes[0],
        "msyr": np.broadcast_to(CLA_MSYR_PER_MU * mu, weights.shape),
        "limit": limits,
    }
    return {
        "posteriors": distributions(values, weights),
        "fit": Fit.of(series.year - years, sizes, weights),
    }

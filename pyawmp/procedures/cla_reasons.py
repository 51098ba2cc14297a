"""The posterior behind a CLA limit, for people to look at.

But for the grid CLA it is the integral itself, whichever numerics set the limit.
"""

from typing import Any

import numpy as np

from pyawmp.kernels.equations import cla_model
from pyawmp.kernels.equations.cla_grid import grid_posterior
from pyawmp.kernels.equations.cla_posterior import ClaGrid, ClaPosterior
from pyawmp.kernels.equations.control_laws import CLA_MSYR_PER_MU
from pyawmp.kernels.types import ClaParameters, Floats, GridParameters
from pyawmp.procedures.assessment import Fit, distributions
from pyawmp.procedures.cla_cycle import information_of
from pyawmp.records import Series

# Quantiles are read off the nodes, so there are many, and no part of mu is favoured.
_GRID = ClaGrid(above=192, below=64, productivities=128, even_share=1.0)


@np.errstate(all="ignore")
def cla_reasons(cla: ClaParameters, series: Series) -> dict[str, Any]:
    """The first replicate's `posteriors` and `fit`, or nothing if no stock fits."""
    posterior = ClaPosterior(cla, _evidence(series), _GRID)
    points = (posterior.mu, posterior.scarcity, posterior.limits)
    return _reasons(series, *points, posterior.probabilities)


@np.errstate(all="ignore")
def grid_reasons(grid: GridParameters, series: Series) -> dict[str, Any]:
    """The same, on the grid of 1994."""
    if not (series.estimates[0] > 0).any():
        return {}
    points = grid_posterior(grid, _evidence(series))
    scarcity = 1 / points.capacity
    return _reasons(series, points.mu, scarcity, points.limits, points.probabilities)


def _evidence(series: Series) -> cla_model.Evidence:
    return cla_model.gather_evidence(
        series.catches[0], series.estimates[0], series.cvs[0], information_of(series)
    )


def _reasons(
    series: Series, mu: Floats, scarcity: Floats, limits: Floats, weights: Floats
) -> dict[str, Any]:
    if not weights.size or not np.isfinite(weights).all():
        return {}

    catches = _evidence(series).catches
    years = len(catches)
    depletions, _ = cla_model.project(catches, mu, scarcity, range(years))
    sizes = [depletions[year] / scarcity for year in range(years + 1)]
    values = {
        "size": sizes[years],
        "depletion": depletions[years],
        "msyr": np.broadcast_to(CLA_MSYR_PER_MU * mu, weights.shape),
        "limit": limits,
    }
    return {
        "posteriors": distributions(values, weights),
        "fit": Fit.of(series.year - years, sizes, weights),
    }

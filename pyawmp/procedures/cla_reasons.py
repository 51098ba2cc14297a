"""The posterior behind a CLA limit, for people to look at.

It is the integral itself, whichever numerics and back end set the limit.
"""

from typing import Any

import numpy as np

from pyawmp.kernels.equations import cla_model
from pyawmp.kernels.equations.cla_posterior import ClaGrid, ClaPosterior
from pyawmp.kernels.equations.control_laws import CLA_MSYR_PER_MU
from pyawmp.kernels.types import ClaParameters
from pyawmp.procedures.assessment import Fit, distributions
from pyawmp.records import Series

# Quantiles are read off the nodes, so there are many, and no part of mu is favoured.
_GRID = ClaGrid(above=192, below=64, productivities=128, even_share=1.0)


@np.errstate(all="ignore")
def cla_reasons(cla: ClaParameters, series: Series) -> dict[str, Any]:
    """The first replicate's `posteriors` and `fit`, or nothing if no stock fits."""
    covariance = series.covariance_of(0)
    information = None
    if covariance is not None and covariance.size:
        information = np.linalg.inv(covariance).astype(float)
    evidence = cla_model.gather_evidence(
        series.catches[0], series.estimates[0], series.cvs[0], information
    )
    posterior = ClaPosterior(cla, evidence, _GRID)
    weights = posterior.probabilities
    if not np.isfinite(weights).all():
        return {}

    years = len(evidence.catches)
    depletions, _ = cla_model.project(
        evidence.catches, posterior.mu, posterior.scarcity, range(years)
    )
    sizes = [depletions[year] / posterior.scarcity for year in range(years + 1)]
    values = {
        "size": sizes[years],
        "depletion": depletions[years],
        "msyr": np.broadcast_to(CLA_MSYR_PER_MU * posterior.mu, weights.shape),
        "limit": posterior.limits,
    }
    return {
        "posteriors": distributions(values, weights),
        "fit": Fit.of(series.year - years, sizes, weights),
    }

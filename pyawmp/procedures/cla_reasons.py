"""The posterior behind a CLA limit, for people to look at. It is always that of converged numerics."""

from typing import Any

import numpy as np

from pyawmp.kernels.reference import cla_model
from pyawmp.kernels.reference.cla_converged import surveyed_size
from pyawmp.kernels.reference.cla_posterior import Posterior
from pyawmp.kernels.types import ClaParameters
from pyawmp.procedures.assessment import Fit, distributions
from pyawmp.procedures.control_laws import CLA_MSYR_PER_MU, cla_control_law
from pyawmp.records import Series

_POINTS = [192, 64, 128]


@np.errstate(all="ignore")
def cla_reasons(cla: ClaParameters, series: Series) -> dict[str, Any]:
    covariance = series.covariance_of(0)
    information = (
        np.linalg.inv(covariance).astype(float)
        if covariance is not None and covariance.size
        else None
    )
    evidence = cla_model.gather_evidence(
        series.catches[0], series.estimates[0], series.cvs[0], information
    )
    posterior = Posterior(
        cla,
        evidence,
        _POINTS,
        cla.mu_max - cla.mu_min,
        cla.bias_max / surveyed_size(evidence),
    )
    scarcity, weights = posterior.nodes()
    if not np.isfinite(weights).all():
        return {}
    path, _ = cla_model.project(evidence.catches, posterior.mu, scarcity)
    sizes, mu = (
        [depletion / scarcity for depletion in path],
        np.broadcast_to(posterior.mu, scarcity.shape),
    )
    limits = cla_control_law(
        mu, path[-1], sizes[-1], protection_level=cla.protection_level, slope=cla.slope
    )
    values = {
        "size": sizes[-1],
        "depletion": path[-1],
        "msyr": CLA_MSYR_PER_MU * mu,
        "limit": limits,
    }
    return {
        "posteriors": distributions(values, weights),
        "fit": Fit.of(series.year - len(evidence.catches), sizes, weights),
    }

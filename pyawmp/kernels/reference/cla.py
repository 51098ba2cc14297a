"""The CLA over a batch of replicates."""

from typing import Any

import numpy as np

from pyawmp.kernels.reference.cla_converged import converged_limit
from pyawmp.kernels.reference.cla_legacy import legacy_limit
from pyawmp.kernels.reference.cla_model import gather_evidence
from pyawmp.kernels.types import ClaParameters, Flags, Floats, Integers


def cla_outcomes(
    cla: ClaParameters,
    catches: Floats,
    estimates: Floats,
    cvs: Floats,
    information: Floats | None,
    tolerances: Floats,
    rules: Integers,
) -> tuple[Floats, Integers, Flags]:
    """Each replicate's nominal limit and `Status`, for the year after its series end.

    A negative estimate is no survey; a zero one has its Poisson multiplier for a CV.
    `information`, over the positive estimates, replaces their CVs. `rules` is the most
    rules that the legacy quadrature may try, or 0 for converged numerics.

    The third array marks where the last legacy rule could not bound an integral. The
    limit is sound, but the IWC's routine counts it as failure 20.
    """
    limits, statuses = np.zeros(len(catches)), np.zeros(len(catches), dtype=np.int32)
    unbounded = np.zeros(len(catches), dtype=bool)
    for row, series in enumerate(zip(catches, estimates, cvs, strict=True)):
        evidence = gather_evidence(*series, information)
        # As in the Fortran, a trajectory out of range ends in a status and not in a warning.
        with np.errstate(all="ignore"):
            if rules[row]:
                answer = legacy_limit(cla, evidence, tolerances[row], rules[row])
                limits[row], statuses[row], unbounded[row] = answer
            else:
                limits[row], statuses[row] = converged_limit(
                    cla, evidence, tolerances[row]
                )
    return limits, statuses, unbounded


def cla_limits(*arguments: Any) -> tuple[Floats, Integers]:
    """The limits and statuses of `cla_outcomes`."""
    return cla_outcomes(*arguments)[:2]

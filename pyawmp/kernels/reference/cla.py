"""The CLA over a batch of replicates."""

import numpy as np

from pyawmp.kernels.reference.cla_converged import converged_limit
from pyawmp.kernels.reference.cla_legacy import legacy_limit
from pyawmp.kernels.reference.cla_model import gather_evidence
from pyawmp.kernels.types import ClaParameters, Floats, Integers


def cla_limits(
    cla: ClaParameters,
    catches: Floats,
    estimates: Floats,
    cvs: Floats,
    information: Floats | None,
    tolerances: Floats,
    rules: Integers,
) -> tuple[Floats, Integers]:
    """Each replicate's nominal limit and `Status`, for the year after its series end.

    A negative estimate is no survey; a zero one has its Poisson multiplier for a CV.
    `information`, over the positive estimates, replaces their CVs. `rules` is the most
    rules that the legacy quadrature may try, or 0 for converged numerics.
    """
    limits, statuses = np.zeros(len(catches)), np.zeros(len(catches), dtype=np.int32)
    for row, series in enumerate(zip(catches, estimates, cvs, strict=True)):
        evidence = gather_evidence(*series, information)
        # As in the Fortran, a trajectory out of range ends in a status and not in a warning.
        with np.errstate(all="ignore"):
            if rules[row]:
                limits[row], statuses[row] = legacy_limit(cla, evidence, tolerances[row], rules[row])
            else:
                limits[row], statuses[row] = converged_limit(cla, evidence, tolerances[row])
    return limits, statuses

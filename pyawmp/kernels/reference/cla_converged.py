"""The CLA's limit, to a stated accuracy (Aldrin et al. 2006, eq. 6).

It is the percentile of `equations/cla_posterior.py`. The Fortran mostly reaches the
same integral by a quicker route, so the two agree only to the accuracy asked of them.
"""

import math

from pyawmp.kernels.equations.cla_model import Evidence
from pyawmp.kernels.equations.cla_posterior import ClaPosterior
from pyawmp.kernels.types import ClaParameters, Status


def converged_limit(
    cla: ClaParameters, evidence: Evidence, tolerance: float
) -> tuple[float, Status]:
    """The limit in animals a year, and how the calculation ended.

    `tolerance`, in animals, applies where it is tighter than the usual accuracy.
    """
    limit, is_accurate = ClaPosterior(cla, evidence, tolerance).percentile
    if math.isnan(limit):
        return 0.0, Status.NO_POSTERIOR
    return limit, Status.OK if is_accurate else Status.INACCURATE

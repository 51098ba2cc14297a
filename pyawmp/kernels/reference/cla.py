"""The CLA over a batch of replicates."""

from typing import Any

import numpy as np

from pyawmp.kernels.equations.cla_model import gather_evidence
from pyawmp.kernels.reference.cla_converged import converged_limit
from pyawmp.kernels.reference.cla_legacy import legacy_limit
from pyawmp.kernels.types import ClaParameters, Flags, Floats, Integers


# As in the Fortran, a trajectory out of range ends in a status and not in a warning.
@np.errstate(all="ignore")
def cla_outcomes(
    cla: ClaParameters,
    catches: Floats,
    estimates: Floats,
    cvs: Floats,
    information: Floats | None,
    tolerances: Floats,
    rules: Integers,
    is_of_1999: bool = False,
) -> tuple[Floats, Integers, Flags]:
    """Each replicate's nominal limit, for the year after its series end.

    Parameters
    ----------
    cla : ClaParameters
    catches : array, shape (replicates, years)
        Animals.
    estimates : array, shape (replicates, years)
        Animals, or negative for no survey. Each replicate must have a survey.
    cvs : array, shape (replicates, years)
        The standard deviation of the log estimate. For an estimate of zero, the
        animals that one sighting would have stood for.
    information : array, shape (positive estimates, positive estimates), or None
        The inverse covariance of the log estimates, which replaces their CVs.
    tolerances : array, shape (replicates,)
        Accuracy, in animals.
    rules : array, shape (replicates,)
        The most rules that the legacy quadrature may try, or 0 for converged numerics.
    is_of_1999 : bool
        Whether the legacy search is that of the code of 1999, and not of 2006.

    Returns
    -------
    limits : array, shape (replicates,)
        Animals a year.
    statuses : array, shape (replicates,)
        Values of `Status`.
    unbounded : array, shape (replicates,)
        Where the last legacy rule could not bound an integral. The limit is sound, but
        the IWC's routine counts it as failure 20.
    """
    limits = np.zeros(len(catches))
    statuses = np.zeros(len(catches), dtype=np.int32)
    unbounded = np.zeros(len(catches), dtype=bool)
    for row, tolerance in enumerate(tolerances):
        evidence = gather_evidence(catches[row], estimates[row], cvs[row], information)
        if rules[row]:
            answer = legacy_limit(cla, evidence, tolerance, rules[row], is_of_1999)
            limits[row], statuses[row], unbounded[row] = answer
        else:
            limits[row], statuses[row] = converged_limit(cla, evidence, tolerance)
    return limits, statuses, unbounded


def cla_limits(*arguments: Any) -> tuple[Floats, Integers]:
    """The limits and statuses of `cla_outcomes`, which has the same arguments."""
    limits, statuses, _ = cla_outcomes(*arguments)
    return limits, statuses

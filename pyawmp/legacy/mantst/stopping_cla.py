"""The CLA under `legacy` numerics, failing wherever MANTST's would stop it."""

import numpy as np
from msgspec.structs import asdict

from pyawmp.errors import AccuracyWarning, ProcedureError
from pyawmp.kernels.types import Floats, Status
from pyawmp.procedures.base import Procedure
from pyawmp.procedures.cla import Cla
from pyawmp.procedures.cla_1999 import Cla1999
from pyawmp.procedures.cla_cycle import INACCURATE
from pyawmp.records import Series
from pyawmp.running import notify

STOPS = "MANTST stops"
UNBOUNDED_CODE = 20
_CODES = {Status.NO_POSTERIOR: 22, Status.NO_PERCENTILE: 23}


def stopping(procedure: Procedure) -> Procedure:
    """Any procedure but a CLA that MANTST calls is left as it is."""
    if type(procedure) is Cla:
        return _StoppingCla(**asdict(procedure))
    if type(procedure) is Cla1999:
        return _StoppingCla1999(**asdict(procedure))
    return procedure


class _StoppingCla(Cla, frozen=True, kw_only=True):
    def nominal_limits(
        self, series: Series, pristine_size: Floats | None = None
    ) -> Floats:
        return _limits(self, series, pristine_size)


class _StoppingCla1999(Cla1999, frozen=True, kw_only=True):
    def nominal_limits(
        self, series: Series, pristine_size: Floats | None = None
    ) -> Floats:
        return _limits(self, series, pristine_size)


def _limits(cla: Cla, series: Series, pristine_size: Floats | None) -> Floats:
    data = (series.catches, series.estimates, series.cvs)
    accuracy = cla.accuracy(series, pristine_size)
    limits, statuses, unbounded = cla.kernels.cla_outcomes(
        cla.parameters, *data, None, *accuracy, cla.is_of_1999
    )
    failed = unbounded | np.isin(statuses, list(_CODES))
    if failed.any():
        row = int(failed.argmax())
        code = UNBOUNDED_CODE if unbounded[row] else _CODES[statuses[row]]
        raise ProcedureError(f"the CLA fails with code {code}, and {STOPS}", row)
    if (statuses == Status.INACCURATE).any():
        notify(INACCURATE, AccuracyWarning)
    return np.asarray(limits)

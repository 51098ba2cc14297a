"""The CLA under `legacy` numerics, failing wherever MANTST's would stop it."""

import numpy as np
from msgspec.structs import asdict

from pyawmp.errors import AccuracyWarning, ProcedureError
from pyawmp.kernels.types import Floats, Status
from pyawmp.procedures.cla import Cla
from pyawmp.procedures.cla_cycle import INACCURATE
from pyawmp.records import Series
from pyawmp.running import notify

STOPS = "MANTST stops"
UNBOUNDED_CODE = 20
_CODES = {Status.NO_POSTERIOR: 22, Status.NO_PERCENTILE: 23}


class StoppingCla(Cla, frozen=True, kw_only=True):
    @classmethod
    def like(cls, cla: Cla) -> "StoppingCla":
        return cls(**asdict(cla))

    def nominal_limits(
        self, series: Series, pristine_size: Floats | None = None
    ) -> Floats:
        data = (series.catches, series.estimates, series.cvs)
        accuracy = self.accuracy(series, pristine_size)
        limits, statuses, unbounded = self.kernels.cla_outcomes(
            self.parameters, *data, None, *accuracy
        )
        failed = unbounded | np.isin(statuses, list(_CODES))
        if failed.any():
            row = int(failed.argmax())
            code = UNBOUNDED_CODE if unbounded[row] else _CODES[statuses[row]]
            raise ProcedureError(f"the CLA fails with code {code}, and {STOPS}", row)
        if (statuses == Status.INACCURATE).any():
            notify(INACCURATE, AccuracyWarning)
        return np.asarray(limits)

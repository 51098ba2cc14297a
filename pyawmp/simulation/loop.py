"""The one loop in which every procedure meets every operating model."""

from collections.abc import Callable
from contextlib import closing
from functools import partial

import numpy as np

from pyawmp.errors import InputError, ProcedureError
from pyawmp.kernels.types import Floats
from pyawmp.models.trajectories import Trajectories
from pyawmp.models.world import OperatingModel
from pyawmp.procedures.base import Procedure, Setting
from pyawmp.running import stop_if_abandoned


def simulate(
    model: OperatingModel,
    procedure: Procedure,
    replicates: range,
    after_year: Callable[[], None] | None = None,
    seed: int = 0,
) -> Trajectories:
    """Advance a batch of replicates together, a year at a time."""
    world = model.start(replicates)
    setting = Setting(
        replicates, world.years.start, world.block_years, world.pristine_size, seed
    )
    with closing(procedure.for_trial(setting)) as manager:

        def limits_for(year: int, trial_only: bool = False) -> Floats:
            try:
                limits = manager.limits(
                    world.records.before(year), world.need(year), trial_only=trial_only
                )
                if not np.isfinite(limits).all():
                    raise ProcedureError(
                        "the limit is not a finite number",
                        int(np.isfinite(limits).argmin()),
                    )
            except ProcedureError as error:
                raise InputError(
                    f"replicate {replicates[error.row] + 1}, year {year}: {error}"
                ) from None
            return np.maximum(limits, 0.0)

        for year in world.years:
            world.harvest(year, limits_for(year))
            world.survey(year, partial(limits_for, year + 1, trial_only=True))
            stop_if_abandoned()
            if after_year:
                after_year()
    return world.trajectories()

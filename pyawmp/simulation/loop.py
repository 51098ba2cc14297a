"""The one loop in which every procedure meets every operating model."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial

import numpy as np

from pyawmp.errors import InputError, ProcedureError
from pyawmp.kernels.types import Floats
from pyawmp.models.trial import Delay
from pyawmp.models.world import World
from pyawmp.procedures.arranged import Arranged
from pyawmp.procedures.base import Procedure
from pyawmp.procedures.manager import AnyManager, manager_of_hunts
from pyawmp.procedures.protocol import Context, refuse_unless_finite
from pyawmp.records import Records
from pyawmp.running import stop_if_abandoned
from pyawmp.trajectories import Trajectories


def simulate(
    world: World,
    procedure: Procedure,
    replicates: range,
    seed: int = 0,
    delay: Delay | None = None,
    after_year: Callable[[], None] | None = None,
) -> Trajectories:
    """Advance a batch of replicates together, a year at a time."""
    first_year = world.years.start
    if world.arrangement:
        procedure = Arranged(rule=procedure, arrangement=world.arrangement)
    sizes = dict(zip(world.records.areas, world.stock.pristine_sizes.T, strict=True))
    context = Context(replicates, first_year, world.hunt.plans, sizes, seed)

    def step(manager: AnyManager, records: Records) -> AnyManager:
        try:
            manager = manager.stepped(records, world.need(records.year))
            refuse_unless_finite(manager.limits)
        except ProcedureError as error:
            place = f"replicate {replicates[error.row] + 1}, year {records.year}"
            raise InputError(f"{place}: {error}") from None
        return manager

    def tried_limits(manager: AnyManager, year: int) -> Floats:
        """The limits if all the data were in. The step's state is dropped."""
        tried = step(manager.tentative(), world.records.before(year))
        return np.maximum(tried.limits, 0.0)

    assessments: dict[str, Floats] = {}
    with manager_of_hunts(procedure, context) as manager:
        world.survey(first_year - 1, partial(tried_limits, manager, first_year))
        for year in world.years:
            manager = step(manager, _known(world, year, delay))
            _keep(assessments, manager.estimates, year - first_year, len(world.years))
            world.harvest(year, np.maximum(manager.limits, 0.0))
            world.survey(year, partial(tried_limits, manager, year + 1))
            stop_if_abandoned()
            if after_year:
                after_year()
    return replace(world.trajectories(), assessments=assessments)


def _known(world: World, year: int, delay: Delay | None) -> Records:
    """What a procedure sees in this year. All from before management is known."""
    records = world.records.before(year)
    if delay is None:
        return records
    managed = year - world.years.start
    return records.delayed(min(delay.surveys, managed), min(delay.catches, managed))


def _keep(
    assessments: dict[str, Floats],
    estimates: Mapping[str, Floats],
    step: int,
    years: int,
) -> None:
    """By replicate and year, and by hunt where the estimates are."""
    for name, values in estimates.items():
        if name not in assessments:
            shape = (len(values), years, *values.shape[1:])
            assessments[name] = np.full(shape, np.nan)
        if assessments[name].shape[2:] != values.shape[1:]:
            raise InputError(
                f"the estimate {name!r} must keep one shape through the years"
            )
        assessments[name][:, step] = values

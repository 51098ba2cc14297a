"""How limits become catches."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

import numpy as np

from pyawmp.errors import InputError
from pyawmp.kernels.types import Floats
from pyawmp.models.parts.stock import Stock
from pyawmp.records import HuntPlan, Records

OTHERS = "other"  # the source of catches that no limit governs


class Harvest(NamedTuple):
    """One year's outcome.

    Attributes
    ----------
    strikes : array (replicate, hunt)
        Those allowed, whether or not the stock could supply them.
    catches : array (replicate, hunt)
        The animals killed.

    Examples
    --------
    >>> import numpy as np
    >>> from pyawmp.modelling import Harvest
    >>> Harvest(strikes=np.array([[7.0]]), catches=np.array([[5.0]])).catches
    array([[5.]])
    """

    strikes: Floats
    catches: Floats


class Hunt(Protocol):
    """All the hunts of a batch of replicates.

    Attributes
    ----------
    plans : tuple of HuntPlan
        One for each limit.

    Examples
    --------
    `examples/two_areas.py` has one that is drawn strike by strike.
    """

    @property
    def plans(self) -> tuple[HuntPlan, ...]: ...

    def need(self, year: int) -> Floats | None:
        """Animals a year in the block that holds `year`, by replicate and hunt."""

    def take(
        self, year: int, limits: Floats, stock: Stock, records: Records
    ) -> Harvest:
        """Call `stock.remove` once, and add to the records what is reported."""


class CommercialHunt:
    """Hunts that take their whole limits, if the animals are there.

    Parameters
    ----------
    plans : sequence of HuntPlan
        At most one for each area.

    Examples
    --------
    >>> from pyawmp.modelling import CommercialHunt, HuntPlan
    >>> CommercialHunt([HuntPlan("west", "west"), HuntPlan("east", "east")]).need(0)
    """

    def __init__(self, plans: Sequence[HuntPlan] = (HuntPlan(),)) -> None:
        self.plans = tuple(plans)

    def need(self, year: int) -> None:
        return None

    def take(
        self, year: int, limits: Floats, stock: Stock, records: Records
    ) -> Harvest:
        places = [records.place_of(plan.area) for plan in self.plans]
        if len(set(places)) < len(places):
            raise InputError("a commercial hunt can have only one plan in an area")
        sought = np.zeros((len(limits), len(records.areas)))
        sought[:, places] = limits
        taken = stock.remove(year, sought, None)[:, places]
        for place, plan in enumerate(self.plans):
            records.add_catches(year, plan.area, taken[:, place], plan.name)
        return Harvest(limits, taken)


class AboriginalHunt:
    """One area's hunt, which strikes up to its need, beside catches by others.

    `yearly_need` and `other_catches` are in animals, for each of the `years`.
    """

    def __init__(
        self,
        plan: HuntPlan,
        years: range,
        replicates: int,
        yearly_need: Floats,
        other_catches: Floats,
        male_share: float,
    ) -> None:
        self.plans = (plan,)
        self._years = years
        self._need = np.tile(yearly_need, (replicates, 1))
        self._other_catches = other_catches
        self._male_share = male_share

    def need(self, year: int) -> Floats:
        step = min(year, self._years[-1]) - self._years.start
        return self._need[:, step, None]

    def take(
        self, year: int, limits: Floats, stock: Stock, records: Records
    ) -> Harvest:
        strikes = np.minimum(limits, self.need(year))
        sought = strikes + self._other_catches[year - self._years.start]
        taken = stock.remove(year, sought, self._male_share)
        # When too few animals are left, the hunt and others fall short in proportion.
        hunt_catch = strikes * _share_of(taken, sought)

        plan = self.plans[0]
        hunt_share = _share_of(strikes, sought)[:, 0]
        sources = {plan.name: hunt_share, OTHERS: 1 - hunt_share}
        records.add_catches(year, plan.area, taken[:, 0], sources, self._male_share)
        return Harvest(strikes, hunt_catch)


def _share_of(part: Floats, whole: Floats) -> Floats:
    return np.minimum(part / np.maximum(whole, 1e-300), 1)

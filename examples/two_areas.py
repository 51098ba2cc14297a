"""A model of your own: two stocks that mix in two areas, and a rule with two limits.

    python examples/two_areas.py results
    awmp report results

The stocks and their figures are invented.
"""

import sys
from typing import Any, ClassVar

import numpy as np

import pyawmp
from pyawmp import modelling
from pyawmp.modelling import Harvest, HuntPlan, RandomStream, Records

AREAS = ("west", "east")
PLANS = (HuntPlan("offshore", "west", 6), HuntPlan("coastal", "east", 3))


class MixingStocks(modelling.Settings, frozen=True, kw_only=True):
    """The trial's `[stock]` table."""

    model: str
    capacities: tuple[float, float] = (8000, 600)
    depletion: float = 0.5
    growth_rate: float = 0.04
    straying: float = 0.05  # the share of each stock that feeds in the other's area


class Stocks:
    """Two logistic stocks. A catch falls on each as it is found in the area."""

    names = ("oceanic", "resident")

    def __init__(self, settings: MixingStocks, replicates: int, years: int) -> None:
        self.growth_rate = settings.growth_rate
        self.capacities = np.tile(settings.capacities, (replicates, 1))
        at_home = 1 - settings.straying
        # By stock and area.
        self.mixing = np.array(
            [[at_home, settings.straying], [settings.straying, at_home]]
        )
        self.pristine_sizes = self.by_area(self.capacities)
        self.sizes = np.empty((replicates, years + 1, 2))
        self.sizes[:, 0] = settings.depletion * self.capacities
        self.catches = np.empty((replicates, years, 2))

    def by_area(self, sizes: np.ndarray) -> np.ndarray:
        return (sizes[:, :, None] * self.mixing).sum(axis=1)

    def surveyed(self, year: int) -> np.ndarray:
        return self.by_area(self.sizes[:, max(year, 0)])

    def remove(
        self, year: int, sought: np.ndarray, male_share: float | None
    ) -> np.ndarray:
        sizes = self.sizes[:, year]
        present = self.by_area(sizes)
        taken = np.minimum(sought, present)
        harvest_rates = taken / np.maximum(present, 1e-9)
        exposure = (self.mixing * harvest_rates[:, None]).sum(axis=2)
        self.catches[:, year] = sizes * exposure
        growth = self.growth_rate * sizes * (1 - sizes / self.capacities)
        self.sizes[:, year + 1] = sizes + growth - self.catches[:, year]
        return taken

    def trajectories(self) -> dict[str, Any]:
        return {
            "one_plus": self.sizes.sum(axis=2),
            "pristine_one_plus": self.capacities.sum(axis=1),
            "stock_sizes": self.sizes,
            "stock_capacities": self.capacities,
            "stock_catches": self.catches,
        }


class Hunts:
    """Each hunt strikes one whale at a time, until its limit or until it loses one."""

    plans = PLANS

    def __init__(
        self, need: np.ndarray, loss_rate: float, chance: RandomStream
    ) -> None:
        self.yearly_need = need
        self.loss_rate = loss_rate
        self.chance = chance

    def need(self, year: int) -> np.ndarray:
        return self.yearly_need

    def take(
        self, year: int, limits: np.ndarray, stock: modelling.Stock, records: Records
    ) -> Harvest:
        allowed = np.minimum(limits, self.yearly_need)
        struck = np.column_stack([self.strikes(each) for each in allowed.T])
        taken = stock.remove(year, struck, None)
        for place, plan in enumerate(self.plans):
            records.add_catches(year, plan.area, taken[:, place], plan.name)
        return Harvest(strikes=allowed, catches=taken)

    def strikes(self, allowed: np.ndarray) -> np.ndarray:
        struck = np.zeros(len(allowed))
        is_hunting = allowed >= 1
        while is_hunting.any():
            struck[is_hunting] += 1
            is_landed = self.chance.next_uniform(is_hunting) > self.loss_rate
            is_hunting[is_hunting] = is_landed
            is_hunting &= struck + 1 <= allowed
        return struck


class Counts:
    """Lognormal surveys. Every year has its error, so all rules meet the same."""

    def __init__(self, cv: float, years: int, chance: RandomStream) -> None:
        self.cv = cv
        self.errors = np.exp(cv * chance.normals(years + 1))

    def observe(
        self, year: int, abundance: np.ndarray, made: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        estimates = abundance[made] * self.errors[made, year + 1]
        return estimates, np.full(len(estimates), self.cv)


class TwoAreaTrial(modelling.Trial, frozen=True, kw_only=True):
    """With nothing to condition, the trial serves as its own operating model."""

    stock: MixingStocks
    need: tuple[float, float] = (60, 8)
    loss_rate: float = 0.005
    survey_cv: float = 0.2

    family: ClassVar[str] = "two-areas"
    own_statistics: ClassVar[tuple[str, ...]] = ("final_resident_share",)
    past_years: ClassVar[int] = 1
    facts: ClassVar[dict[str, Any]] = {}

    def prepare(self, numerics: str, backend: str, threads: int = 1) -> "TwoAreaTrial":
        return self

    def start(self, replicates: range) -> modelling.World:
        count = len(replicates)
        sources = [plan.name for plan in PLANS]
        records = Records.blank(-1, count, self.years + 1, AREAS, sources)
        stocks = Stocks(self.stock, count, self.years)
        chance = RandomStream(self.seed, "strikes", replicates)
        hunts = Hunts(np.tile(self.need, (count, 1)), self.loss_rate, chance)
        surveys = []
        for plan in PLANS:
            chance = RandomStream(self.seed, f"surveys of {plan.area}", replicates)
            counts = Counts(self.survey_cv, self.years, chance)
            timetable = modelling.Timetable(range(-1, self.years, plan.block_years))
            surveys.append(modelling.Surveys(timetable, counts, plan.area))
        return modelling.World(range(self.years), records, stocks, hunts, surveys)

    @classmethod
    def statistics(
        cls, run: modelling.Trajectories, scoring: modelling.Scoring
    ) -> dict[str, np.ndarray]:
        share = run.stock_sizes[:, -1, 1] / run.one_plus[:, -1]
        return modelling.Trial.statistics(run, scoring) | {
            "final_resident_share": share
        }


@pyawmp.batch_rule
def coastal_first(
    records: Records, need: np.ndarray, rate: float = 0.01
) -> pyawmp.Step:
    """A share of both areas' estimates, from which coastal need is met first."""
    west, _ = records.series("west").latest_survey()
    east, _ = records.series("east").latest_survey()
    total_limit = rate * (west + east)
    coastal = np.minimum(need[:, 1], 2 * rate * east)
    offshore = np.maximum(total_limit - coastal, 0)
    limits = np.column_stack([offshore, coastal])
    return pyawmp.Step(limits, estimates={"size": west + east})


modelling.register_model("two-areas", TwoAreaTrial)
TRIAL = {"name": "mixing", "replicates": 100, "stock": {"model": "two-areas"}}

if __name__ == "__main__":
    # pbr knows only one stock, so it is applied to each area apart.
    folder = sys.argv[1] if sys.argv[1:] else None
    for result in pyawmp.suite(pyawmp.trial(TRIAL), [coastal_first, "pbr"], out=folder):
        print(result.procedure, result.statistics["final_depletion_stock_resident"])

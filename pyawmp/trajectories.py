"""What happened in a run."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Any, Literal, NamedTuple

import numpy as np

from pyawmp.errors import InputError
from pyawmp.kernels.types import Floats
from pyawmp.records import BLOCK_YEARS, WHOLE_AREA, HuntPlan

# A name becomes part of the names of statistics, and of variables in saved files.
NAME = re.compile(r"[A-Za-z0-9_]{1,60}")
_NAMED_AXES = ("stock", "area", "hunt")

_ARRAYS_BY_AXES = {
    ("year",): (
        "one_plus",
        "mature",
        "unexploited_one_plus",
        "unexploited_mature",
        "births",
    ),
    ("catch_year",): ("catches", "sustainable_catches", "need", "limits"),
    ("survey_year",): ("estimates", "cvs"),
    ("past_year",): ("past_one_plus", "past_catches"),
    ("past_year", "stock"): ("stock_past_sizes",),
    ("year", "stock"): (
        "stock_sizes",
        "stock_unexploited_sizes",
        "stock_mature",
        "stock_unexploited_mature",
    ),
    ("year", "area"): ("area_sizes",),
    ("catch_year", "stock"): ("stock_catches",),
    ("stock",): ("stock_capacities", "stock_msyl_sizes", "stock_pristine_mature"),
    ("catch_year", "hunt"): ("hunt_catches", "hunt_need", "hunt_limits"),
    ("hunt",): ("hunt_earlier_catch",),
    ("survey_year", "area"): ("area_estimates", "area_cvs"),
}
# The axes after the replicate, for the arrays that have any.
AXES = {name: axes for axes, names in _ARRAYS_BY_AXES.items() for name in names}
ASSESSED = "assessed_"  # in files, this begins the names of a procedure's estimates


def first_along(axis: str, length: int) -> int:
    """The coordinate at which an axis begins. Management begins in year 0."""
    if axis == "past_year":
        return -length
    if axis == "survey_year":
        return -1
    return 0 if axis.endswith("year") else 1


def assessment_axes(array: Floats) -> tuple[str, ...]:
    return ("catch_year", "hunt")[: array.ndim - 1]


class Scoring(NamedTuple):
    """What a trial's statistics depend on, besides its trajectories.

    Attributes
    ----------
    family : str
        Trials of one family have the same statistics, and are plotted together.
    scale_by : {'pristine', 'unexploited'}
        What a size is divided by to give depletion.
    block_years : int
        The length of the blocks over which need is counted.

    Examples
    --------
    >>> import pyawmp
    >>> pyawmp.trial("BE01").scoring
    Scoring(family='awmp', scale_by='pristine', block_years=5)
    """

    family: str
    scale_by: Literal["pristine", "unexploited"] = "pristine"
    block_years: int = BLOCK_YEARS


class Labels(NamedTuple):
    """The names along a run's axes. Stocks without any are numbered from 1."""

    stocks: tuple[str, ...] = ()
    areas: tuple[str, ...] = (WHOLE_AREA,)
    hunts: tuple[HuntPlan, ...] = (HuntPlan(),)

    @property
    def are_several(self) -> bool:
        return bool(self.stocks) or len(self.areas) > 1 or len(self.hunts) > 1

    def along(self, axis: str, length: int) -> list[str]:
        hunts = [plan.name for plan in self.hunts]
        names = {"stock": self.stocks, "area": self.areas, "hunt": hunts}[axis]
        return list(names) or [str(number) for number in range(1, length + 1)]

    def check(self) -> None:
        for axis in _NAMED_AXES:
            names = self.along(axis, 0)
            if len(set(names)) < len(names) or not all(map(NAME.fullmatch, names)):
                raise InputError(
                    f"each {axis} needs a name of its own, of letters, digits and "
                    f"underscores, but they are {names}"
                )
        for plan in self.hunts:
            if plan.area not in self.areas:
                raise InputError(f"the hunt {plan.name!r} is in no area of the records")

    def as_plain(self) -> dict[str, Any]:
        hunts = [plan._asdict() for plan in self.hunts]
        return {"stocks": list(self.stocks), "areas": list(self.areas), "hunts": hunts}

    @classmethod
    def of(cls, plain: Mapping[str, Any]) -> "Labels":
        hunts = tuple(HuntPlan(**plan) for plan in plain["hunts"])
        return cls(tuple(plain["stocks"]), tuple(plain["areas"]), hunts)


class PopulationPart(NamedTuple):
    """All animals aged 1+, the mature, or one of several stocks."""

    sizes: Floats
    pristine: Floats
    unexploited: Floats | None = None
    msyl: Floats | None = None


@dataclass(frozen=True, kw_only=True)
class Trajectories:
    """Arrays by replicate and year of management. Those that a model lacks are None.

    `docs/results.md` gives each one's axes. Sizes are at each year's start, so they
    have one year more than catches. Surveys begin one year earlier, and are negative in
    years without one. Where there are several stocks, areas or hunts, the plain arrays
    are totals, and those that begin `stock_`, `area_` or `hunt_` have a last axis more.

    Attributes
    ----------
    one_plus, mature : array
        Animals aged 1+, and the mature.
    pristine_one_plus, pristine_mature, msyl_one_plus, msyl_mature : array
        The same before any catch, and at MSYL.
    unexploited_one_plus, unexploited_mature : array
        The sizes that the same replicate would have had with limits of zero.
    births : array
        Calves.
    catches, sustainable_catches : array
        Animals killed by the hunts, and the catch that the stock could have borne.
    need, limits : array
        Animals a year, and the strikes allowed after the cap of need.
    earlier_catch : array
        The yearly mean over the block before management; with no need, the last catch.
    estimates, cvs : array
        The surveys' estimates of abundance.
    stock_sizes, stock_unexploited_sizes, stock_capacities, stock_msyl_sizes : array
        Each stock's sizes.
    stock_mature, stock_unexploited_mature, stock_pristine_mature : array
        Each stock's mature females.
    stock_catches, hunt_catches, hunt_need, hunt_limits, hunt_earlier_catch : array
        As the totals, for each stock or hunt.
    area_sizes, area_estimates, area_cvs : array
        Each area's animals aged 1+, and its surveys.
    past_one_plus, past_catches, stock_past_sizes : array
        Sizes, and all the animals removed, in the years before management.
    labels : Labels
        The names of the `stocks`, `areas` and `hunts`.
    assessments : dict of arrays
        What the procedure estimated, which is NaN in years when it did not.

    Examples
    --------
    >>> import pyawmp
    >>> run = pyawmp.run("T1-D1", "pbr", replicates=3, years=10).trajectories
    >>> run.one_plus.shape, run.catches.shape
    ((3, 11), (3, 10))
    """

    one_plus: Floats
    catches: Floats
    pristine_one_plus: Floats
    estimates: Floats | None = None
    cvs: Floats | None = None
    mature: Floats | None = None
    pristine_mature: Floats | None = None
    unexploited_one_plus: Floats | None = None
    unexploited_mature: Floats | None = None
    msyl_one_plus: Floats | None = None
    msyl_mature: Floats | None = None
    births: Floats | None = None
    sustainable_catches: Floats | None = None
    need: Floats | None = None
    limits: Floats | None = None
    earlier_catch: Floats | None = None
    stock_sizes: Floats | None = None
    stock_catches: Floats | None = None
    stock_capacities: Floats | None = None
    stock_unexploited_sizes: Floats | None = None
    stock_msyl_sizes: Floats | None = None
    stock_mature: Floats | None = None
    stock_unexploited_mature: Floats | None = None
    stock_pristine_mature: Floats | None = None
    hunt_catches: Floats | None = None
    hunt_need: Floats | None = None
    hunt_limits: Floats | None = None
    hunt_earlier_catch: Floats | None = None
    area_sizes: Floats | None = None
    area_estimates: Floats | None = None
    area_cvs: Floats | None = None
    past_one_plus: Floats | None = None
    past_catches: Floats | None = None
    stock_past_sizes: Floats | None = None
    labels: Labels = field(default_factory=Labels)
    assessments: Mapping[str, Floats] = field(default_factory=dict)

    @classmethod
    def array_names(cls) -> list[str]:
        names = [each.name for each in fields(cls)]
        return [name for name in names if name not in ("labels", "assessments")]

    def arrays(self) -> dict[str, Floats]:
        """Those that the model has, by name."""
        arrays = {name: getattr(self, name) for name in self.array_names()}
        return {name: array for name, array in arrays.items() if array is not None}

    def by_label(self, array: Floats | None, axis: str) -> dict[str, Floats]:
        """An array split along its last axis, which is of stocks, areas or hunts."""
        if array is None:
            return {}
        names = self.labels.along(axis, array.shape[-1])
        return {name: array[..., place] for place, name in enumerate(names)}

    def quantities(
        self, name: str, array: Floats, axes: Sequence[str]
    ) -> dict[str, Floats]:
        """An array under its name, or split, as in `stock_sizes_west`."""
        if not axes or axes[-1] not in _NAMED_AXES:
            return {name: array}
        parts = self.by_label(array, axes[-1])
        return {f"{name}_{label}": part for label, part in parts.items()}

    def population_parts(self) -> dict[str, PopulationPart]:
        """By the suffix of their statistics' names."""
        parts = {
            "": PopulationPart(
                self.one_plus,
                self.pristine_one_plus,
                self.unexploited_one_plus,
                self.msyl_one_plus,
            )
        }
        if self.mature is not None and self.pristine_mature is not None:
            parts["_mature"] = PopulationPart(
                self.mature,
                self.pristine_mature,
                self.unexploited_mature,
                self.msyl_mature,
            )
        capacities = self.by_label(self.stock_capacities, "stock")
        unexploited = self.by_label(self.stock_unexploited_sizes, "stock")
        msyl = self.by_label(self.stock_msyl_sizes, "stock")
        for name, sizes in self.by_label(self.stock_sizes, "stock").items():
            parts[f"_stock_{name}"] = PopulationPart(
                sizes, capacities[name], unexploited.get(name), msyl.get(name)
            )
        capacities = self.by_label(self.stock_pristine_mature, "stock")
        unexploited = self.by_label(self.stock_unexploited_mature, "stock")
        for name, sizes in self.by_label(self.stock_mature, "stock").items():
            parts[f"_mature_stock_{name}"] = PopulationPart(
                sizes, capacities[name], unexploited.get(name)
            )
        return parts

    def of_hunt(self, place: int) -> "Trajectories":
        """With one hunt's arrays in place of the totals."""
        own: dict[str, Any] = {
            name.removeprefix("hunt_"): array[..., place]
            for name, array in self.arrays().items()
            if name.startswith("hunt_")
        }
        return replace(self, **own)

    def between(self, start: int, stop: int, block_years: int) -> "Trajectories":
        """The years from `start` up to `stop`, counting from 0."""
        cut: dict[str, Any] = {}
        for name, array in self.arrays().items():
            axes = AXES.get(name, ())
            if "catch_year" in axes:
                cut[name] = array[:, start:stop]
            elif "year" in axes or "survey_year" in axes:
                cut[name] = array[:, start : stop + 1]
            elif "past_year" in axes and start:
                cut[name] = None
        if start and self.limits is not None:
            cut["earlier_catch"] = _mean_before(self.limits, start, block_years)
        elif start and self.earlier_catch is not None:
            cut["earlier_catch"] = self.catches[:, start - 1]
        if start and self.hunt_limits is not None:
            means = [
                _mean_before(self.hunt_limits[..., place], start, plan.block_years)
                for place, plan in enumerate(self.labels.hunts)
            ]
            cut["hunt_earlier_catch"] = np.stack(means, axis=1)
        assessments = {
            name: each[:, start:stop] for name, each in self.assessments.items()
        }
        return replace(self, **cut, assessments=assessments)

    @classmethod
    def joined(cls, batches: Sequence["Trajectories"]) -> "Trajectories":
        """Batches of replicates, one after another."""
        parts = [batch.arrays() for batch in batches]
        arrays = {
            name: np.concatenate([part[name] for part in parts]) for name in parts[0]
        }
        return cls(
            **arrays, labels=batches[0].labels, assessments=_joined_assessments(batches)
        )


def _mean_before(yearly: Floats, year: int, span: int) -> Floats:
    return yearly[:, max(year - span, 0) : year].mean(axis=1)


def _joined_assessments(batches: Sequence[Trajectories]) -> dict[str, Floats]:
    """A user's rule may give an estimate in some replicates only."""
    shapes = {
        name: array.shape[1:]
        for batch in batches
        for name, array in batch.assessments.items()
    }
    joined = {}
    for name, shape in sorted(shapes.items()):
        parts = [
            batch.assessments.get(name, np.full((len(batch.catches), *shape), np.nan))
            for batch in batches
        ]
        joined[name] = np.concatenate(parts)
    return joined

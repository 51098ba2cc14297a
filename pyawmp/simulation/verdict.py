"""The IWC's verdict on a variant of the RMP, from a multi-stock trial.

Each stock is held to a single stock with the same MSYR and depletion, which the CLA
manages alone at two tunings. `docs/multi-stock.md` gives the method.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import IntEnum
from functools import partial
from statistics import mean
from typing import Any, NamedTuple

import numpy as np

from pyawmp.errors import InputError
from pyawmp.kernels.types import Floats
from pyawmp.models.multistock.model import MultiStockModel
from pyawmp.models.multistock.stock_settings import Draw
from pyawmp.models.multistock.trial import MultiStockTrial
from pyawmp.models.rmp.trial import RmpTrial
from pyawmp.procedures.cla import Cla
from pyawmp.procedures.cla_1999 import Cla1999
from pyawmp.running import notify
from pyawmp.settings import as_plain, validate
from pyawmp.simulation.runner import Job
from pyawmp.statistics.multi_stock import rescaled_sizes

# The CLA's probability, by the median final depletion to which it is tuned.
TUNINGS = {"0.72": 0.4020, "0.60": 0.5222}
STATISTICS = {"final": "Final depletion", "lowest": "Lowest size / size with no hunt"}

_GREATEST_DEPLETION = 0.99
_USUAL_INTERVAL = 5
_ENOUGH_REPLICATES = 100

Watcher = Callable[[str, float], None]


class Grade(IntEnum):
    UNACCEPTABLE = 0
    BORDERLINE = 1
    ACCEPTABLE = 2

    def __str__(self) -> str:
        return self.name.lower()


class Score(NamedTuple):
    """One statistic of one stock's mature females."""

    p5: float
    median: float
    thresholds: dict[str, float]  # the single stock's 5% point, by tuning

    @property
    def grade(self) -> Grade:
        """A tie passes, as when neither stock is ever hunted."""
        if self.p5 >= self.thresholds["0.72"]:
            return Grade.ACCEPTABLE
        if self.p5 >= self.thresholds["0.60"]:
            return Grade.BORDERLINE
        return Grade.UNACCEPTABLE


@dataclass(frozen=True)
class Verdict:
    """`scores` are by stock, and then by statistic."""

    trial: str
    variant: str
    scores: dict[str, dict[str, Score]]
    median_catch: float  # by all the hunts, in animals a year

    def grade_of(self, stock: str) -> Grade:
        """The better of its two statistics'."""
        return max(score.grade for score in self.scores[stock].values())

    @property
    def grade(self) -> Grade:
        """That of its worst stock."""
        return min(map(self.grade_of, self.scores))

    def as_json(self) -> dict[str, Any]:
        stocks = {
            stock: {
                "verdict": str(self.grade_of(stock)),
                **{name: score._asdict() for name, score in scores.items()},
            }
            for stock, scores in self.scores.items()
        }
        return {
            "trial": self.trial,
            "variant": self.variant,
            "verdict": str(self.grade),
            "median_catch": self.median_catch,
            "stocks": stocks,
        }


def verdicts_on(
    jobs: Sequence[Job],
    survey_interval: int | None = None,
    threads: int | None = None,
    progress: Watcher = lambda label, share: None,
) -> list[Verdict]:
    """Jobs whose stocks have the same equivalents share their thresholds."""
    known: dict[str, dict[str, dict[str, float]]] = {}
    models: dict[int, MultiStockModel] = {}
    verdicts = []
    for job in jobs:
        if id(job.trial) not in models:
            models[id(job.trial)] = _prepared(job, threads)
        model = models[id(job.trial)]
        watch = partial(progress, str(job))
        result = job.run(model, threads=threads, keep=False, progress=watch)

        scores = {}
        for stock, single in equivalent_trials(model, job, survey_interval).items():
            key = repr(single)
            if key not in known:
                known[key] = _thresholds(single, job, threads, progress)
            values = {
                "final": result.values[f"final_depletion_mature_stock_{stock}"],
                "lowest": result.values[f"lowest_rescaled_size_mature_stock_{stock}"],
            }
            scores[stock] = {
                name: Score(lower_point(own), float(np.median(own)), known[key][name])
                for name, own in values.items()
            }
        catch = result.statistics["average_catch"]["median"]
        verdicts.append(Verdict(job.trial.name, job.label, scores, catch))
    return verdicts


def _prepared(job: Job, threads: int | None) -> MultiStockModel:
    trial = job.trial
    if not isinstance(trial, MultiStockTrial):
        raise InputError(f"trial {trial.name}: a verdict needs a multi-stock trial")
    if trial.scale_by != "pristine":
        raise InputError(f"trial {trial.name}: a verdict needs scale_by = 'pristine'")
    if trial.replicates < _ENOUGH_REPLICATES:
        notify(
            f"trial {trial.name} has {trial.replicates} replicates, so its 5% points "
            f"are rough; the IWC uses {_ENOUGH_REPLICATES}"
        )
    model = job.prepare(threads)
    assert isinstance(model, MultiStockModel)
    return model


def lower_point(values: Floats) -> float:
    """The 5% point, interpolated as R does by default."""
    return float(np.quantile(values, 0.05))


def equivalent_trials(
    model: MultiStockModel, job: Job, survey_interval: int | None
) -> dict[str, RmpTrial]:
    """By stock. Each replicate starts as depleted as the same one of that stock."""
    trial = model.trial
    stock = trial.stock
    stocks = model.stocks(range(trial.replicates))
    # The past ends with the sizes at the start of management. The IWC takes those of a
    # year earlier.
    depletions = stocks.past.mature[:, -2] / stocks.parameters.capacity
    shared = {
        "model": "age-structured",
        "msyl": stock.msyl,
        "maturity": as_plain(stock.maturity),
        "last_immature_age": stock.last_immature_age,
        "recruitment": _mean_selection(trial),
        "mortality": {
            "kind": "linear",
            "young": stock.mortality,
            "old": stock.old_mortality or stock.mortality,
        },
        "plus_group_age": stock.plus_group_age,
        "msyr_component": stock.msyr_component,
        "msyl_component": stock.msyl_component,
        "density_component": stock.density_component,
        "legacy_version": 12 if job.numerics == "legacy" else None,
    }
    surveys = {
        "interval": survey_interval or _usual_interval(trial),
        "bias": trial.surveys.bias * trial.surveys.detection,
    }

    singles = {}
    for place, (name, own) in enumerate(stock.stocks.items()):
        depletion = np.minimum(depletions[:, place], _GREATEST_DEPLETION).tolist()
        settings = {
            "name": f"of the single stock like {name}",
            "years": trial.years,
            "replicates": trial.replicates,
            "seed": trial.seed,
            "stock": shared | {"msyr": own.msyr, "depletion": depletion},
            "surveys": surveys,
        }
        singles[name] = validate(settings, RmpTrial, f"trial {settings['name']}")
    return singles


def _mean_selection(trial: MultiStockTrial) -> dict[str, float]:
    """Over the sexes and replicates, of the curves in force when management starts."""
    change = trial.stock.later_selection_year
    has_changed = change is not None and change <= trial.hunt.first_year
    curves = []
    for draw in trial.draws[: trial.replicates] or [Draw()]:
        first, later = draw.selections(trial.stock)
        selection = later if has_changed else first
        curves += [selection.males, selection.females]
    return {
        "age": mean(curve.age for curve in curves),
        "spread": mean(curve.spread for curve in curves),
    }


def _usual_interval(trial: MultiStockTrial) -> int:
    """The commonest gap between a sub-area's future surveys."""
    gaps: list[int] = []
    for own in trial.surveys.areas.values():
        gaps += np.diff(own.timetable(trial.managed_years)).tolist()
    return int(np.bincount(gaps).argmax()) if gaps else _USUAL_INTERVAL


def _thresholds(
    single: RmpTrial, job: Job, threads: int | None, progress: Watcher
) -> dict[str, dict[str, float]]:
    """By statistic and tuning."""
    interval = float(single.surveys.interval)
    kind = Cla1999 if job.numerics == "legacy" else Cla
    thresholds: dict[str, dict[str, float]] = {name: {} for name in STATISTICS}
    model = None
    for tuning, probability in TUNINGS.items():
        cla = kind(
            probability=probability,
            cycle_years=interval,
            phase_out_after=max(Cla().phase_out_after, interval),
        )
        own = Job.of(single, cla, job.numerics, job.backend, f"cla at {tuning}")
        model = model or own.prepare(threads)
        watch = partial(progress, str(own))
        run = own.run(model, threads=threads, progress=watch).trajectories
        assert run

        mature = run.population_parts()["_mature"]
        assert mature.unexploited is not None
        lowest = rescaled_sizes(mature.sizes, mature.unexploited).min(axis=1)
        thresholds["final"][tuning] = lower_point(mature.sizes[:, -1] / mature.pristine)
        thresholds["lowest"][tuning] = lower_point(lowest)
    return thresholds

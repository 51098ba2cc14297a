"""Procedures against a user's objectives and each other, with Monte Carlo error."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from pyawmp.errors import InputError
from pyawmp.kernels.types import Floats
from pyawmp.report.cautions import FEWEST_REPLICATES, cautions_of
from pyawmp.report.labels import by_trial, presentable
from pyawmp.settings import did_you_mean
from pyawmp.simulation.outcomes import Outcomes
from pyawmp.simulation.presentable import Objectives
from pyawmp.simulation.results import Result
from pyawmp.statistics.measures import (
    Measure,
    Probability,
    figure_of,
    is_defined,
    resampled,
)
from pyawmp.statistics.objectives import Objective

if TYPE_CHECKING:
    import pandas as pd

EXAMPLE_OBJECTIVES = (
    "final_depletion.p5>=0.6 or relative_increase.p5>=1",
    "need_satisfaction.median>=0.9",
)
_TAIL = 0.025  # on each side of a 95% interval
_ROUNDING = 1e-9  # relative


class Score(NamedTuple):
    """One result against one objective."""

    figures: tuple[float, ...]  # by condition; NaN where its statistic is undefined
    is_met: bool
    is_clear: bool | None  # beyond Monte Carlo error. None with too few replicates


class Gap(NamedTuple):
    """A procedure's figure less a baseline's, and the 95% interval of that."""

    value: float
    low: float = np.nan
    high: float = np.nan

    @property
    def sign(self) -> int:
        """0 unless it is beyond Monte Carlo error."""
        return (self.low > 0) - (self.high < 0)


class Scorecard:
    """Each procedure against the objectives in every trial.

    A notebook shows it as the first tables of the report.

    Attributes
    ----------
    passing : list of str
        The procedures that were run on every trial, and meet every objective in each
        trial that has its statistic.
    baseline : str
        The procedure from which differences are taken.

    Examples
    --------
    >>> import pyawmp
    >>> results = pyawmp.suite("BE09", ["zero", "need"], replicates=20)
    >>> results.compare("average_catch.mean<1").passing
    ['zero']
    """

    def __init__(
        self,
        results: Sequence[Result],
        objectives: Sequence[Objective],
        are_examples: bool,
        baseline: str,
        cautions: Sequence[str],
    ) -> None:
        self.results = results
        self.objectives = objectives
        self.are_examples = are_examples
        self.baseline = baseline
        self.cautions = cautions
        self.trials = list(by_trial(results))
        self.procedures = list(dict.fromkeys(result.procedure for result in results))
        self._by_pair = {(each.trial, each.procedure): each for each in results}
        self._scores = {
            (objective, pair): _score(result, objective)
            for objective in objectives
            for pair, result in self._by_pair.items()
        }

    def result(self, trial: str, procedure: str) -> Result | None:
        return self._by_pair.get((trial, procedure))

    def score(self, trial: str, procedure: str, objective: Objective) -> Score | None:
        """None if it was not run, or lacks the statistic."""
        return self._scores.get((objective, (trial, procedure)))

    def scores(self, procedure: str, objective: Objective) -> dict[str, Score]:
        """By trial, for those that have one."""
        found = {x: self.score(x, procedure, objective) for x in self.trials}
        return {trial: score for trial, score in found.items() if score}

    def trials_not_run(self, procedure: str) -> list[str]:
        return [trial for trial in self.trials if not self.result(trial, procedure)]

    def misses(self, procedure: str) -> bool:
        return any(
            not score.is_met
            for objective in self.objectives
            for score in self.scores(procedure, objective).values()
        )

    def is_judged(self, procedure: str) -> bool:
        """Whether it has every trial, and a score for every objective."""
        has_scores = all(self.scores(procedure, each) for each in self.objectives)
        return has_scores and not self.trials_not_run(procedure)

    @property
    def passing(self) -> list[str]:
        return [x for x in self.procedures if self.is_judged(x) and not self.misses(x)]

    def differences(
        self, trial: str, measure: Measure | Probability, baselines: Sequence[str]
    ) -> dict[tuple[str, str], Gap]:
        """By procedure and baseline, where both have the figure in this trial."""
        values = {}
        for procedure in self.procedures:
            result = self.result(trial, procedure)
            if result and is_defined(measure.statistic, result.values):
                values[procedure] = result.values
        figures = {name: figure_of(measure, each) for name, each in values.items()}
        samples = {name: resampled(measure, each) for name, each in values.items()}

        found = {}
        for baseline in values.keys() & set(baselines):
            has_enough = len(values[baseline]["aav"]) >= FEWEST_REPLICATES
            for name in values:
                gaps = samples[name] - samples[baseline]
                gaps[abs(gaps) <= _ROUNDING * abs(figures[baseline])] = 0
                bounds = _interval(gaps) if has_enough else ()
                value = figures[name] - figures[baseline]
                found[name, baseline] = Gap(value, *bounds)
        return found

    def to_dataframe(self) -> "pd.DataFrame":
        """A row for each trial, procedure, objective, and alternative within that.

        Returns
        -------
        pandas.DataFrame
            With the `statistic`, the `measure` of it and that one's `value`; whether
            the objective is `met`, and whether that is `clear` of Monte Carlo error;
            and the `difference` from the baseline, whose 95% interval runs from `low`
            to `high`.

        Examples
        --------
        >>> import pyawmp
        >>> results = pyawmp.suite("BE09", ["zero", "constant:catch=9"], replicates=20)
        >>> frame = results.compare("average_catch.mean>5").to_dataframe()
        >>> frame[["procedure", "met", "difference"]]
                  procedure    met  difference
        0              zero  False         0.0
        1  constant:catch=9   True         9.0
        """
        import pandas as pd

        columns = ["trial", "procedure", "objective", "statistic", "measure", "value"]
        columns += ["met", "clear", "difference", "low", "high"]
        rows = [row for trial in self.trials for row in self._rows(trial)]
        return pd.DataFrame(rows, columns=columns).astype({"clear": "boolean"})

    def _rows(self, trial: str) -> Iterator[list[Any]]:
        for objective in self.objectives:
            for place, (measure, _, _) in enumerate(objective.conditions):
                differences = self.differences(trial, measure, [self.baseline])
                for procedure in self.procedures:
                    if score := self.score(trial, procedure, objective):
                        pair = (procedure, self.baseline)
                        yield [
                            *(trial, procedure, str(objective)),
                            *(measure.statistic, str(measure), score.figures[place]),
                            *(score.is_met, score.is_clear),
                            *differences.get(pair, Gap(np.nan)),
                        ]

    def __repr__(self) -> str:
        objectives = [str(each) for each in self.objectives]
        name = "example objectives" if self.are_examples else "objectives"
        return f"Scorecard({name}={objectives}, passing={self.passing})"

    def _repr_html_(self) -> str:
        from pyawmp.report.pages.decision import scorecard_html

        return scorecard_html(self)


def scorecard_of(
    outcomes: Outcomes, objectives: Objectives, baseline: str | None
) -> Scorecard:
    results = presentable(outcomes)
    procedures = list(dict.fromkeys(result.procedure for result in results))
    if baseline is not None and baseline not in procedures:
        hint = did_you_mean(str(baseline), procedures)
        raise InputError(
            f"baseline: these results have no procedure {baseline!r}{hint}"
        )

    if isinstance(objectives, str):
        objectives = [objectives]
    if not isinstance(objectives, list | tuple | None):
        raise InputError(f"objectives must be a list of texts, not {objectives!r}")
    known = {name for result in results for name in result.statistics}
    chosen = []
    for text in objectives or EXAMPLE_OBJECTIVES:
        objective = Objective.named(text, known)
        lacking = {each.measure.statistic for each in objective.conditions} - known
        if not lacking:
            chosen.append(objective)
        elif objectives:
            hint = did_you_mean(min(lacking), known)
            raise InputError(
                f"objective {text!r}: none of these results has {min(lacking)}{hint}"
            )
    return Scorecard(
        results,
        list(dict.fromkeys(chosen)),
        are_examples=not objectives,
        baseline=baseline or procedures[0],
        cautions=cautions_of(results, outcomes.failures),
    )


def _score(result: Result, objective: Objective) -> Score | None:
    values = result.values
    figures = []
    verdicts = []  # by condition and resample
    for condition in objective.conditions:
        if is_defined(condition.measure.statistic, values):
            figures.append(figure_of(condition.measure, values))
            verdicts.append(condition.holds(resampled(condition.measure, values)))
        else:
            figures.append(np.nan)
    if not verdicts:
        return None
    pairs = zip(objective.conditions, figures, strict=True)
    is_met = any(condition.holds(figure) for condition, figure in pairs)
    is_clear = None
    if result.provenance["replicates"] >= FEWEST_REPLICATES:
        overturned = np.any(verdicts, axis=0) != is_met
        is_clear = bool(overturned.mean() <= _TAIL)
    return Score(tuple(figures), is_met, is_clear)


def _interval(samples: Floats) -> tuple[float, ...]:
    ordered = np.sort(samples[np.isfinite(samples)])
    tail = int(_TAIL * len(ordered))
    return (float(ordered[tail]), float(ordered[-1 - tail])) if len(ordered) else ()

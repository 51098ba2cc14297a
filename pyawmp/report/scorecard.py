"""Procedures against a user's objectives and each other, with Monte Carlo error."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from pyawmp.errors import InputError
from pyawmp.kernels.types import Floats
from pyawmp.report.cautions import cautions_of, omissions_of
from pyawmp.report.labels import under_labels
from pyawmp.settings import did_you_mean
from pyawmp.simulation.outcomes import Failure, Outcomes
from pyawmp.simulation.presentable import Objectives
from pyawmp.simulation.results import Result
from pyawmp.statistics.measures import (
    FEWEST_REPLICATES,
    TAIL,
    Measure,
    Probability,
    is_defined,
    resampled,
    value_of,
)
from pyawmp.statistics.objectives import Objective
from pyawmp.trials.differences import first_few

if TYPE_CHECKING:
    import pandas as pd

EXAMPLE_OBJECTIVES = (
    "final_depletion.p5>=0.6 or relative_increase.p5>=1",
    "need_satisfaction.median>=0.9",
)
_MOST_NAMED = 4
_ROUNDING = 1e-9  # relative


class Score(NamedTuple):
    """One result against one objective."""

    figures: tuple[float, ...]  # by condition; NaN where its statistic is undefined
    is_met: bool
    is_clear: bool  # beyond Monte Carlo error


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
    >>> results = pyawmp.suite("BE09", ["zero", "need"], replicates=40)
    >>> results.compare("average_catch.mean<1").passing
    ['zero']
    """

    def __init__(
        self,
        results: Sequence[Result],
        objectives: Sequence[Objective],
        are_examples: bool,
        baseline: str,
        failures: Sequence[Failure],
    ) -> None:
        self.results = results
        self.objectives = objectives
        self.are_examples = are_examples
        self.baseline = baseline
        # A run that failed is still owed, so its trial and procedure count.
        owed: list[Result | Failure] = [
            *results,
            *(each for each in failures if each.trial),
        ]
        self.trials = list(dict.fromkeys(each.trial for each in owed))
        self.procedures = list(dict.fromkeys(each.procedure for each in owed))
        self._by_pair = {(each.trial, each.procedure): each for each in results}
        self._scores = {
            (objective, pair): _score(result, objective)
            for objective in objectives
            for pair, result in self._by_pair.items()
        }
        unjudged = [] if are_examples else list(self._unjudged())
        self.omissions = omissions_of(failures) + unjudged
        self.cautions = list(dict.fromkeys(self.omissions + cautions_of(results, ())))

    def trials_lacking(self, objective: Objective) -> list[str]:
        """Those in which some result does not have its statistic."""
        lacking = [
            trial
            for (each, (trial, _)), score in self._scores.items()
            if each == objective and score is None
        ]
        return list(dict.fromkeys(lacking))

    def _unjudged(self) -> Iterator[str]:
        for objective in self.objectives:
            if lacking := self.trials_lacking(objective):
                named = first_few(lacking, _MOST_NAMED)
                yield f"{objective} is not judged in {named}, for lack of its statistic"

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
        figures = {name: value_of(measure, each) for name, each in values.items()}
        samples = {name: resampled(measure, each) for name, each in values.items()}

        found = {}
        for baseline in values.keys() & set(baselines):
            replicates = self._by_pair[trial, baseline].provenance["replicates"]
            has_enough = replicates >= FEWEST_REPLICATES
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
        >>> results = pyawmp.suite("BE09", ["zero", "constant:catch=9"], replicates=40)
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
        return pd.DataFrame(rows, columns=columns)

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
    results = under_labels(outcomes)
    procedures = list(dict.fromkeys(result.procedure for result in results))
    baseline = None if baseline is None else str(baseline)
    if baseline is not None and baseline not in procedures:
        hint = did_you_mean(baseline, procedures)
        raise InputError(
            f"baseline: these results have no procedure {baseline!r}{hint}"
        )

    known = {name for result in results for name in result.statistics}
    chosen = []
    for name, text in _named_texts(objectives):
        objective = Objective.named(text, known)._replace(name=name)
        lacking = {each.measure.statistic for each in objective.conditions} - known
        if not lacking:
            chosen.append(objective)
        elif objectives is not None:
            hint = did_you_mean(min(lacking), known)
            raise InputError(
                f"objective {text!r}: none of these results has {min(lacking)}{hint}"
            )
    return Scorecard(
        results,
        list(dict.fromkeys(chosen)),
        are_examples=objectives is None,
        baseline=baseline or procedures[0],
        failures=outcomes.failures,
    )


def _named_texts(objectives: Objectives) -> list[tuple[str, str]]:
    if objectives is None:
        objectives = EXAMPLE_OBJECTIVES
    if isinstance(objectives, str) or not isinstance(objectives, Iterable):
        objectives = [objectives]
    named = [("", text) for text in objectives]
    if isinstance(objectives, Mapping):
        named = [(str(name), text) for name, text in objectives.items()]
    if not named:
        raise InputError("objectives: give at least one")
    return named


def _score(result: Result, objective: Objective) -> Score | None:
    values = result.values
    figures = []
    verdicts = []  # whether each condition holds, and whether that is clear
    for condition in objective.conditions:
        if is_defined(condition.measure.statistic, values):
            figures.append(value_of(condition.measure, values))
            verdicts.append((condition.holds(figures[-1]), condition.is_clear(values)))
        else:
            figures.append(np.nan)
    if not verdicts:
        return None
    if any(holds for holds, _ in verdicts):
        return Score(tuple(figures), True, (True, True) in verdicts)
    return Score(tuple(figures), False, all(is_clear for _, is_clear in verdicts))


def _interval(samples: Floats) -> tuple[float, ...]:
    ordered = np.sort(samples[np.isfinite(samples)])
    tail = int(TAIL * len(ordered))
    return (float(ordered[tail]), float(ordered[-1 - tail])) if len(ordered) else ()

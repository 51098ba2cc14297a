"""What a user asks of a procedure, as in `final_depletion.p5 >= 0.6`."""

import math
import re
from collections.abc import Collection
from typing import Any, NamedTuple

import numpy as np
from scipy.special import bdtr, bdtrc

from pyawmp.errors import InputError
from pyawmp.statistics.measures import (
    COMPARISONS,
    FEWEST_REPLICATES,
    TAIL,
    Measure,
    Probability,
    Values,
    require_statistic,
    resampled,
    value_of,
)

_LONGEST = 500  # letters
_COMPARISON = r"(>=|<=|>|<)"
_CONDITION = re.compile(rf"([Pp]\(.*\)|[^<>=]+){_COMPARISON}([^<>=]+)")
_PROBABILITY = re.compile(rf"[Pp]\(([^<>=]+){_COMPARISON}([^<>=]+)\)")
_FORMS = "final_depletion.p5>=0.6, or as in P(final_depletion>=0.6)>=0.9"


class Condition(NamedTuple):
    measure: Measure | Probability
    comparison: str
    level: float

    def __str__(self) -> str:
        return f"{self.measure}{self.comparison}{self.level:.12g}"

    @property
    def words(self) -> str:
        _, relation = COMPARISONS[self.comparison]
        return f"{self.measure.words} {relation} {self.level:.12g}"

    def holds(self, figures: Any) -> Any:
        compare, _ = COMPARISONS[self.comparison]
        return compare(figures, self.level)

    def is_clear(self, values: Values) -> bool:
        """Whether its verdict on these replicates is beyond Monte Carlo error.

        A percentile or a probability allows so many replicates to fail, so their count
        gets an exact binomial test. The bootstrap would never doubt a sample's tail.
        """
        is_met = self.holds(value_of(self.measure, values))
        own = values[self.measure.statistic]
        own = own[np.isfinite(own)]
        is_a_floor = self.comparison.startswith(">")
        if isinstance(self.measure, Probability):
            compare, _ = COMPARISONS[self.measure.comparison]
            fails = compare(own, self.measure.level) != is_a_floor
            allowed = 1 - self.level if is_a_floor else self.level
        elif self.measure.summary in ("mean", "pooled"):
            overturned = self.holds(resampled(self.measure, values)) != is_met
            return len(own) >= FEWEST_REPLICATES and bool(overturned.mean() <= TAIL)
        else:
            summary = self.measure.summary
            below = 0.5 if summary == "median" else int(summary[1:]) / 100
            fails = ~self.holds(own)
            allowed = below if is_a_floor else 1 - below
        if is_met:
            return bool(bdtr(int(fails.sum()), len(own), allowed) <= TAIL)
        return bool(bdtrc(int(fails.sum()) - 1, len(own), allowed) <= TAIL)


class Objective(NamedTuple):
    """It is met if any one of its conditions holds."""

    conditions: tuple[Condition, ...]
    name: str = ""

    @classmethod
    def named(cls, text: str, own_statistics: Collection[str] = ()) -> "Objective":
        """`own_statistics` are those that the trials' models add."""
        if not isinstance(text, str) or len(text) > _LONGEST:
            raise InputError(
                f"an objective is a text of up to {_LONGEST} letters, as in {_FORMS}"
            )
        parts = re.split(r"\s+or\s+", text, flags=re.IGNORECASE)
        try:
            return cls(tuple(_condition(part, own_statistics) for part in parts))
        except InputError as error:
            raise InputError(f"objective {text!r}: {error}") from None

    def __str__(self) -> str:
        return " or ".join(map(str, self.conditions))

    @property
    def words(self) -> str:
        words = "; or ".join(condition.words for condition in self.conditions)
        return f"{self.name} ({words})" if self.name else words


def _condition(text: str, own_statistics: Collection[str]) -> Condition:
    if re.search(r"\sand\s", text, re.IGNORECASE):
        raise InputError("all objectives must be met, so give each part as one")
    text = text.replace("\u2265", ">=").replace("\u2264", "<=")
    parts = _CONDITION.fullmatch(re.sub(r"\s*([<>=()]+)\s*", r"\1", text.strip()))
    if parts is None:
        raise InputError(f"write it as in {_FORMS}")
    name, comparison, level = parts.groups()
    if "(" not in name:
        measure = Measure.named(name, own_statistics)
        return Condition(measure, comparison, _number(level))

    event = _PROBABILITY.fullmatch(name)
    if event is None:
        raise InputError(f"write it as in {_FORMS}")
    require_statistic(event[1], own_statistics)
    share = _number(level)
    if not 0 <= share <= 1:
        raise InputError(f"a probability is from 0 to 1, not {level}")
    probability = Probability(event[1], event[2], _number(event[3]))
    return Condition(probability, comparison, share)


def _number(text: str) -> float:
    try:
        number = float(text)
    except ValueError:
        number = math.nan
    if not math.isfinite(number):
        raise InputError(f"{text!r} is not a plain number, such as 0.6")
    return number

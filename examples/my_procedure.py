"""Two procedures of your own.

awmp run GB01BA -p examples/my_procedure.py:lower_bound
awmp run GB01BA -p examples/my_procedure.py:Smoothed
"""

import math

import pyawmp


def lower_bound(history: pyawmp.History, rate: float = 0.01) -> float:
    """A share of the lower 5% point of the latest estimate."""
    estimate, cv = history.surveys[max(history.surveys)]
    return rate * estimate * math.exp(-1.645 * cv)


class Smoothed:
    """Each replicate gets its own instance, so a class may remember its last limit."""

    def __init__(self, rate: float = 0.01) -> None:
        self.rate = rate
        self.last: float | None = None

    def limit(self, history: pyawmp.History, need: float | None) -> float:
        wanted = lower_bound(history, self.rate)
        self.last = wanted if self.last is None else (self.last + wanted) / 2
        return self.last if need is None else min(self.last, need)

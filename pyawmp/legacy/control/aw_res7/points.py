"""Which of the replicates' values AW-RES7 takes as each percentile."""

from dataclasses import dataclass

import numpy as np

from pyawmp.kernels.types import Floats
from pyawmp.legacy.control.aw_res7.runs import Runs
from pyawmp.statistics.summaries import summarise

_LEGACY_REPLICATES = range(20, 101)  # outside these the original leaves its arrays


@dataclass(frozen=True)
class Points:
    """Every method works along the first axis, which is of replicates."""

    count: int
    keeps_slips: bool

    @classmethod
    def of(cls, runs: Runs) -> "Points":
        count = runs.managed.replicates
        return cls(count, runs.keeps_slips and count in _LEGACY_REPLICATES)

    def ordered(self, values: Floats) -> Floats:
        """Undefined values come last, or stay where AW-RES7's sort leaves them."""
        if self.keeps_slips and values.ndim == 1 and np.isnan(values).any():
            return _shell_sorted(values)
        return np.sort(values, axis=0)

    def middle_pair(self, values: Floats) -> Floats:
        """AW-RES7's, which for an odd count ends at the middle."""
        return self.ordered(values)[self.count // 2 - 1 : self.count // 2 + 1]

    def usual(self, values: Floats) -> list[Floats]:
        """The 5% point, the median and the 95% point."""
        if self.keeps_slips:
            ordered = self.ordered(values)
            rank = self.count // 20
            lower, upper = self.middle_pair(values)
            return [ordered[rank - 1], (lower + upper) / 2, ordered[-rank]]
        summary = summarise(_defined(values) if values.ndim == 1 else values)
        return [summary["p5"], summary["median"], summary["p95"]]

    def usual_labels(self) -> list[int]:
        """AW-RES7 prints ranks for percentages, which is right for 100 replicates."""
        if not self.keeps_slips:
            return [5, 50, 96]
        lowest = self.count // 20
        return [lowest, self.count // 2, self.count - lowest + 1]

    def of_trajectories(self, values: Floats) -> list[Floats]:
        """The 5% point and the median in D7 and N7, where AW-RES7 rounds a rank."""
        if not self.keeps_slips:
            return self.usual(values)[:2]
        ordered = self.ordered(values)
        return [ordered[(self.count + 10) // 20 - 1], ordered[(self.count - 1) // 2]]

    def percentile(self, values: Floats, percent: int) -> float:
        """For AW-MSTAT, whose ranks in the original are those of 100 replicates."""
        if percent == 50:
            return float(self.usual(values)[1])
        ordered = self.ordered(values if self.keeps_slips else _defined(values))
        count = 100 if self.keeps_slips else len(ordered)
        from_end = max(count * min(percent, 100 - percent) // 100, 1)
        index = from_end - 1 if percent < 50 else count - from_end
        return float(ordered[index]) if index < len(ordered) else 0.0


def _shell_sorted(values: Floats) -> Floats:
    """Shell's sort, with gaps that halve. Nothing moves past a NaN within a pass."""
    order = values.tolist()
    gap = len(order) // 2
    while gap:
        for start in range(gap, len(order)):
            here = start
            while here >= gap and order[here] < order[here - gap]:
                order[here], order[here - gap] = order[here - gap], order[here]
                here -= gap
        gap //= 2
    return np.array(order)


def _defined(values: Floats) -> Floats:
    """Those that are, unless none is."""
    is_defined = ~np.isnan(values)
    return values[is_defined] if is_defined.any() else values

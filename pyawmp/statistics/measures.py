"""One figure of a result, named as a user names it, and its standard error."""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from pyawmp.errors import InputError
from pyawmp.kernels.types import Floats
from pyawmp.settings import did_you_mean
from pyawmp.statistics.names import STATISTICS, is_usual
from pyawmp.statistics.summaries import SUMMARIES, summary_table

_BOOTSTRAPS = 200


class Measure(NamedTuple):
    """One figure of a result, written as in `final_depletion.median`."""

    statistic: str
    summary: str

    @classmethod
    def named(cls, text: str, own_statistics: Collection[str] = ()) -> "Measure":
        """`own_statistics` are those that the trial's model adds."""
        statistic, _, summary = text.strip().partition(".")
        if not (is_usual(statistic) or statistic in own_statistics):
            hint = did_you_mean(statistic, [*STATISTICS, *own_statistics])
            raise InputError(f"there is no statistic {statistic!r}{hint}")
        is_pooled_aav = statistic == "aav" and summary == "pooled"
        if not (summary in SUMMARIES or is_pooled_aav):
            choices = ", ".join(f".{each}" for each in SUMMARIES)
            raise InputError(f"{text!r}: follow the statistic with one of {choices}")
        return cls(statistic, summary)

    def __str__(self) -> str:
        return f"{self.statistic}.{self.summary}"

    def of(self, values: dict[str, Floats]) -> float:
        """`values` are each statistic's, by replicate."""
        table = summary_table(self._needed(values))
        if self.statistic not in table:
            raise InputError(
                f"the statistic {self.statistic} is not defined for this trial and "
                "procedure"
            )
        return table[self.statistic][self.summary]

    def standard_error(self, values: dict[str, Floats]) -> float:
        """By the bootstrap over replicates (Efron 1979), with a fixed seed."""
        generator = np.random.default_rng(0)
        needed = self._needed(values)
        replicates = len(values["aav"])
        figures = []
        for _ in range(_BOOTSTRAPS):
            rows = generator.integers(replicates, size=replicates)
            resampled = {name: each[rows] for name, each in needed.items()}
            table = summary_table(resampled)
            if self.statistic in table:
                figures.append(table[self.statistic][self.summary])
        are_all_equal = np.ptp(figures) == 0  # when rounding would give them a spread
        return 0.0 if are_all_equal else float(np.std(figures))

    def _needed(self, values: dict[str, Floats]) -> dict[str, Floats]:
        """A table of summaries always pools the AAV."""
        names = (self.statistic, "aav", "aav_weight")
        return {name: values[name] for name in names if name in values}

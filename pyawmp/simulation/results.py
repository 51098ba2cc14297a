"""The result of running one procedure on one trial."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import msgspec

from pyawmp.account import Account, described
from pyawmp.errors import InputError
from pyawmp.kernels.types import Floats
from pyawmp.models.registry import trial_class_of
from pyawmp.statistics.awmp import satisfaction_by_block
from pyawmp.statistics.summaries import summarise, summary_table
from pyawmp.trajectories import AXES, Scoring, Trajectories

_SINGLE_REPLICATES = 2


@dataclass(frozen=True, eq=False)
class Result:
    """The result of one procedure on one trial.

    Attributes
    ----------
    trial, procedure : str
        Their names.
    values : dict
        Each statistic by replicate.
    trajectories : Trajectories or None
        Arrays by replicate and year, if they were kept.
    provenance : dict
        All that made the result.
    reused : bool
        Whether a suite found it in its folder, and so did not run it.
    """

    trial: str
    procedure: str
    values: dict[str, Floats] = field(repr=False)
    trajectories: Trajectories | None = field(repr=False)
    provenance: dict[str, Any] = field(repr=False)
    reused: bool = False

    @cached_property
    def statistics(self) -> dict[str, dict[str, float]]:
        """Each statistic's `p5`, `p10`, `p25`, `median`, `p95` and `mean`."""
        return summary_table(self.values)

    @property
    def assessments(self) -> Mapping[str, Floats]:
        """What the procedure estimated, by replicate and year; NaN when it did not."""
        return self._kept().assessments

    def between(self, start: int, stop: int) -> "Result":
        """The result of the years from `start` up to `stop`, counting from 0."""
        run, scoring = self._kept(), Scoring(**self.provenance["scoring"])
        if not (
            isinstance(start, int)
            and isinstance(stop, int)
            and 0 <= start < stop <= run.catches.shape[1]
        ):
            raise InputError(
                f"the years {start} to {stop} are not within this run's 0 to {run.catches.shape[1]}"
            )
        trial_class = trial_class_of(self.provenance["trial_settings"])
        part = run.between(start, stop, scoring.block_years)
        made = {
            **self.provenance,
            "years": stop - start,
            "from_year": self.provenance.get("from_year", 0) + start,
        }
        return Result(
            self.trial,
            self.procedure,
            trial_class.statistics(part, scoring),
            part,
            made,
        )

    def series(self) -> dict[str, dict[str, Floats]]:
        """Percentiles by year and the first two replicates: D7 and D6, or by block for need, N7 and N8."""
        run = self._kept()
        names = (
            "one_plus",
            "mature",
            "unexploited_one_plus",
            "unexploited_mature",
            "catches",
        )
        arrays = {name: array for name, array in run.arrays().items() if name in names}
        for name in ("stock_sizes", "hunt_catches"):
            if name in run.arrays():
                arrays |= run.quantities(name, run.arrays()[name], AXES[name])
        if run.need is not None:
            arrays["need_satisfaction"] = satisfaction_by_block(
                run, self.provenance["scoring"]["block_years"]
            )
        return {
            name: summarise(array)
            | {
                f"replicate_{n}": row
                for n, row in enumerate(array[:_SINGLE_REPLICATES], 1)
            }
            for name, array in arrays.items()
        }

    def as_json(self) -> dict[str, Any]:
        brief = {
            key: value
            for key, value in self.provenance.items()
            if key != "trial_settings"
        }
        brief["read"] = self._read()
        return {
            "trial": self.trial,
            "procedure": self.procedure,
            "statistics": self.statistics,
            **brief,
        }

    def account_of_tables(self) -> str:
        """What the trial read from tables, in words. It is empty if there were none."""
        return described(msgspec.convert(self._read(), dict[str, Account]))

    def _read(self) -> dict[str, Any]:
        return self.provenance["trial_settings"].get("data", {}).get("read", {})

    def _kept(self) -> Trajectories:
        if self.trajectories is None:
            raise InputError(
                f"{self.trial} with {self.procedure} was run without keeping its trajectories"
            )
        return self.trajectories

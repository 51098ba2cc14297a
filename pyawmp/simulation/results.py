"""The result of running one procedure on one trial."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from numbers import Integral
from pathlib import Path
from typing import TYPE_CHECKING, Any

import msgspec

from pyawmp.account import Account, described
from pyawmp.errors import InputError
from pyawmp.kernels.types import Floats
from pyawmp.models.registry import trial_class_of
from pyawmp.simulation.presentable import Presentable
from pyawmp.statistics.need import satisfaction_by_block
from pyawmp.statistics.summaries import summarise, summary_table
from pyawmp.trajectories import AXES, Scoring, Trajectories

if TYPE_CHECKING:
    from pyawmp.simulation.outcomes import Outcomes

_SINGLE_REPLICATES = 2
_SERIES = (
    "one_plus",
    "mature",
    "unexploited_one_plus",
    "unexploited_mature",
    "catches",
)


@dataclass(frozen=True, eq=False)
class Result(Presentable):
    """The result of one procedure on one trial.

    Attributes
    ----------
    trial, procedure : str
        Their names, or the labels that a suite gave them.
    values : dict of arrays
        Each statistic, by replicate.
    trajectories : Trajectories or None
        Arrays by replicate and year, if they were kept.
    provenance : dict
        All that made the result, and any `warnings` that its run gave.
    reused : bool
        Whether a suite found it in its folder, and so did not run it.
    file : pathlib.Path or None
        Where it is saved. The methods read any trajectories that were left there.
    statistics : dict
        Each statistic's summaries over the replicates.
    assessments : dict of arrays
        What the procedure estimated.

    Examples
    --------
    >>> import pyawmp
    >>> result = pyawmp.run("BE09", "constant:catch=40", replicates=3, years=10)
    >>> result
    Result(trial='BE09', procedure='constant:catch=40', reused=False)
    >>> result.values["average_catch"]
    array([40., 40., 40.])
    """

    trial: str
    procedure: str
    values: dict[str, Floats] = field(repr=False)
    trajectories: Trajectories | None = field(repr=False)
    provenance: dict[str, Any] = field(repr=False)
    reused: bool = False
    file: Path | None = field(default=None, repr=False)

    @cached_property
    def statistics(self) -> dict[str, dict[str, float]]:
        """Each statistic's `p5`, `p10`, `p25`, `median`, `p95` and `mean`.

        Examples
        --------
        >>> import pyawmp
        >>> result = pyawmp.run("BE09", "need", replicates=3, years=10)
        >>> result.statistics["need_satisfaction"]["p5"]
        1.0
        """
        return summary_table(self.values)

    @property
    def assessments(self) -> Mapping[str, Floats]:
        """What the procedure estimated, by replicate and year; NaN when it did not.

        Raises
        ------
        InputError
            If the trajectories were not kept.

        Examples
        --------
        >>> import pyawmp
        >>> def rule(history):
        ...     return pyawmp.Step(10, estimates={"surveys": len(history.surveys)})
        >>> result = pyawmp.run("T1-D1", rule, replicates=1, years=6)
        >>> result.assessments["surveys"]
        array([[ 1., nan, nan, nan, nan,  2.]])
        """
        return self._kept().assessments

    def between(self, start: int, stop: int) -> "Result":
        """The result of some of the years alone.

        Parameters
        ----------
        start, stop : int
            From `start` up to but not including `stop`. Management begins in year 0.

        Returns
        -------
        Result
            With its statistics worked out afresh.

        Raises
        ------
        InputError
            If the years are not within the run, or the trajectories were not kept.

        Examples
        --------
        >>> import pyawmp
        >>> def rule(history, year):
        ...     return 1 if year < 10 else 3
        >>> result = pyawmp.run("T1-D1", rule, replicates=2, years=20)
        >>> result.between(10, 20).statistics["average_catch"]["mean"]
        3.0
        """
        run = self._kept()
        years = run.catches.shape[1]
        are_whole = isinstance(start, Integral) and isinstance(stop, Integral)
        if not are_whole:
            raise InputError(f"years are whole numbers, not {start!r} and {stop!r}")
        start, stop = int(start), int(stop)
        if not 0 <= start < stop <= years:
            raise InputError(
                f"the years {start} to {stop} are not within this run's 0 to {years}"
            )
        scoring = Scoring(**self.provenance["scoring"])
        trial_class = trial_class_of(self.provenance["trial_settings"])
        part = run.between(start, stop, scoring.block_years)
        values = trial_class.statistics(part, scoring)
        provenance = {
            **self.provenance,
            "years": stop - start,
            "from_year": self.provenance.get("from_year", 0) + start,
        }
        return Result(self.trial, self.procedure, values, part, provenance)

    def series(self) -> dict[str, dict[str, Floats]]:
        """Percentiles by year, and the first two replicates.

        These are the IWC's D7 and D6. For need satisfaction they are by block, and are
        N7 and N8.

        Returns
        -------
        dict
            By quantity, such as ``"one_plus"`` or ``"catches"``: an array for each of
            the summaries in `statistics`, and for `replicate_1` and `replicate_2`.

        Raises
        ------
        InputError
            If the trajectories were not kept.

        Examples
        --------
        >>> import pyawmp
        >>> result = pyawmp.run("BE09", "constant:catch=40", replicates=3, years=5)
        >>> result.series()["catches"]["median"]
        array([40., 40., 40., 40., 40.])
        """
        run = self._kept()
        kept = run.arrays()
        arrays = {name: array for name, array in kept.items() if name in _SERIES}
        for name in ("stock_sizes", "hunt_catches"):
            if name in kept:
                arrays |= run.quantities(name, kept[name], AXES[name])
        if run.need is not None:
            block_years = self.provenance["scoring"]["block_years"]
            arrays["need_satisfaction"] = satisfaction_by_block(run, block_years)
        series = {}
        for name, array in arrays.items():
            series[name] = summarise(array)
            for number, replicate in enumerate(array[:_SINGLE_REPLICATES], 1):
                series[name][f"replicate_{number}"] = replicate
        return series

    def as_json(self) -> dict[str, Any]:
        """The result as ``awmp run --json`` prints it.

        Returns
        -------
        dict
            The names, the `statistics`, and the provenance. In place of the trial's
            settings, `read` says what the trial read from tables.

        Examples
        --------
        >>> import pyawmp
        >>> pyawmp.run("BE09", "zero", replicates=3, years=5).as_json()["replicates"]
        3
        """
        brief = dict(self.provenance)
        del brief["trial_settings"]
        return {
            "trial": self.trial,
            "procedure": self.procedure,
            "statistics": self.statistics,
            **brief,
            "read": self._read(),
        }

    def account_of_tables(self) -> str:
        """What the trial read from tables.

        Returns
        -------
        str
            The columns and rows that were used or left out. It is empty if the trial
            read no table.

        Examples
        --------
        >>> import pyawmp
        >>> pyawmp.run("T1-D1", "zero", replicates=2, years=5).account_of_tables()
        ''
        """
        return described(msgspec.convert(self._read(), dict[str, Account]))

    def _read(self) -> dict[str, Any]:
        return self.provenance["trial_settings"].get("data", {}).get("read", {})

    @property
    def first_year(self) -> int:
        """The calendar year of its year 0. Trials with no calendar begin in 0."""
        made = self.provenance
        stated = made["trial_settings"].get("hunt", {}).get("first_year", 0)
        return int(made.get("first_year", stated) + made.get("from_year", 0))

    def whole(self) -> "Result":
        """With any trajectories that were left in its file."""
        from pyawmp.simulation.storage import trajectories_saved_with

        if self.trajectories is not None or self.file is None:
            return self
        return replace(self, trajectories=trajectories_saved_with(self, self.file))

    def with_trajectories(self) -> "Result":
        """As `whole`, but it is an error if there are none."""
        return replace(self, trajectories=self._kept())

    def _kept(self) -> Trajectories:
        trajectories = self.whole().trajectories
        if trajectories is None:
            raise InputError(
                f"{self.trial} with {self.procedure} was run without keeping its "
                "trajectories"
            )
        return trajectories

    def _as_outcomes(self) -> "Outcomes":
        from pyawmp.simulation.outcomes import Outcomes

        return Outcomes([self])

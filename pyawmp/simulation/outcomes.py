"""The list that a suite gives, of results and failures."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

from pyawmp.errors import InputError
from pyawmp.settings import did_you_mean
from pyawmp.simulation.presentable import Presentable
from pyawmp.simulation.results import Result


@dataclass(frozen=True)
class Failure:
    """A trial and procedure that gave no result, and why.

    `pyawmp.suite` gives one in the result's place, and goes on with the rest.

    Attributes
    ----------
    trial, procedure : str
        Their names.
    error : str
        The place and the cause.

    Examples
    --------
    >>> import pyawmp
    >>> def broken(history):
    ...     return 1 / 0
    >>> failure, result = pyawmp.suite("BE09", [broken, "zero"], replicates=2)
    >>> isinstance(failure, pyawmp.Failure)
    True
    >>> "ZeroDivisionError" in failure.error
    True
    """

    trial: str
    procedure: str
    error: str


class Refusal(Failure):
    """A job that was not run, because a different result is saved under its name."""


class Outcomes(list[Result | Failure], Presentable):
    """A list of results, with a `Failure` in the place of any that a suite lacks.

    It has a result's `to_dataframe`, `to_xarray`, `plot`, `compare` and `report`, and
    so has a slice of it, or the sum of two.

    Attributes
    ----------
    results : list of Result
        Those that succeeded.
    failures : list of Failure
        Those that did not.
    reused : int
        How many results were found in the folder, and not run again.

    Examples
    --------
    >>> import pyawmp
    >>> outcomes = pyawmp.suite("BE09", ["zero", "need"], replicates=2)
    >>> len(outcomes.results), outcomes.failures, outcomes.reused
    (2, [], 0)
    """

    # Why results with the same settings were not reused, once for each.
    reasons_to_rerun: Sequence[str] = ()
    # A loaded folder's failures, which are not in the list: that holds only results.
    absent: Sequence[Failure] = ()

    @property
    def results(self) -> list[Result]:
        return [each for each in self if isinstance(each, Result)]

    @property
    def failures(self) -> list[Failure]:
        return [each for each in self if isinstance(each, Failure)] + [*self.absent]

    @property
    def reused(self) -> int:
        return sum(result.reused for result in self.results)

    def select(
        self,
        trials: str | Iterable[str] | None = None,
        procedures: str | Iterable[str] | None = None,
    ) -> "Outcomes":
        """Those of some trials and procedures.

        Parameters
        ----------
        trials, procedures : str or list of str, optional
            Names or labels, or patterns such as ``"GB01*"``. By default, all.

        Returns
        -------
        list
            In the same order, and with the same methods.

        Raises
        ------
        InputError
            If a name matches nothing.

        Examples
        --------
        >>> import pyawmp
        >>> outcomes = pyawmp.suite(["BE01", "BE09"], ["zero", "need"], replicates=2)
        >>> outcomes.select("*09", "need")
        [Result(trial='BE09', procedure='need', reused=False)]
        """
        from pyawmp.report.labels import labelled

        # Those of one name are known by the longer labels of their tables too.
        shown: dict[Result | Failure, Result] = {
            each.original: each.result for each in labelled(self.results)
        }
        every = [*self, *self.absent]
        twins = [(each, shown.get(each, each)) for each in every]
        by_trial = _matching("trial", trials, [{x.trial for x in two} for two in twins])
        by_procedure = _matching(
            "procedure", procedures, [{x.procedure for x in two} for two in twins]
        )
        places = sorted(by_trial & by_procedure)
        chosen = Outcomes(every[place] for place in places if place < len(self))
        chosen.absent = [self.absent[x - len(self)] for x in places if x >= len(self)]
        return chosen

    def copy(self) -> "Outcomes":
        return self + Outcomes()

    def __getitem__(self, place: Any) -> Any:
        found = super().__getitem__(place)
        return Outcomes(found) if isinstance(place, slice) else found

    def __add__(self, others: list[Any]) -> Any:
        joined = Outcomes(super().__add__(others))
        joined.absent = [*self.absent, *getattr(others, "absent", ())]
        return joined

    def __radd__(self, others: list[Any]) -> Any:
        return Outcomes(others) + self

    def _as_outcomes(self) -> "Outcomes":
        return self

    def account(self, folder: Path) -> str:
        lines = [f"Reused {self.reused} of {len(self)} results from {folder}."]
        for reason, count in Counter(self.reasons_to_rerun).items():
            lines.append(f"Ran {count} again, because {reason}.")
        return " ".join(lines)


def _matching(kind: str, patterns: Any, names: Sequence[set[str]]) -> set[int]:
    """The places of the outcomes, each with its `names`, that match any pattern."""
    if patterns is None:
        return set(range(len(names)))
    if isinstance(patterns, str) or not isinstance(patterns, Iterable):
        patterns = [patterns]
    known = set().union(*names)
    wanted = set()
    for pattern in map(str, patterns):
        found = {pattern} & known or {x for x in known if fnmatchcase(x, pattern)}
        if not found:
            hint = did_you_mean(pattern, sorted(known))
            raise InputError(f"these results have no {kind} {pattern!r}{hint}")
        wanted |= found
    return {place for place, own in enumerate(names) if own & wanted}

"""From what users give, with any labels, to jobs."""

import dataclasses
import os
from collections.abc import Iterable, Mapping
from typing import Any, TypeGuard

from msgspec.structs import replace

from pyawmp.bounds import LONGEST_NAME
from pyawmp.errors import InputError
from pyawmp.history import REAL
from pyawmp.kernels import Backend, Numerics
from pyawmp.lookup import find_procedure
from pyawmp.models.trial import Trial
from pyawmp.simulation.runner import Job
from pyawmp.trials import loading
from pyawmp.trials.idle import warn_of_idle_settings

TrialSource = str | os.PathLike[str] | Trial
Trials = TrialSource | Iterable[TrialSource] | Mapping[Any, TrialSource]


def job_of(
    trial: Trial,
    given: Any,
    numerics: Numerics | None,
    backend: Backend | None,
    label: str | None = None,
) -> Job:
    label = label or (given if isinstance(given, str) else None)
    # Procedures' names may be written in any case.
    defaults = {name.lower(): each for name, each in trial.procedures.items()}
    rule = find_procedure(given, defaults | trial.procedures)
    job = Job.of(trial, rule, numerics, backend, label)
    return dataclasses.replace(job, notices=warn_of_idle_settings(trial, job.numerics))


def resized(
    source: TrialSource, replicates: int | None, years: int | None, seed: int | None
) -> Trial:
    given = {"replicates": replicates, "years": years, "seed": seed}
    changes = {key: value for key, value in given.items() if value is not None}
    return loading.trial(source, **changes)


def named_trials(
    trials: Trials, replicates: int | None, years: int | None, seed: int | None
) -> list[Trial]:
    """A label becomes its trial's name."""
    if not _is_labelled(trials):
        return [resized(each, replicates, years, seed) for each in _matching(trials)]
    named = []
    for label, source in trials.items():
        name = _label(label)
        try:
            named.append(replace(resized(source, replicates, years, seed), name=name))
        except InputError as error:
            raise InputError(f"the trial labelled {name!r}: {error}") from None
    return named


def labelled_procedures(procedures: Any) -> list[tuple[str | None, Any]]:
    if _is_labelled(procedures):
        return [(_label(label), each) for label, each in procedures.items()]
    if isinstance(procedures, str) or not isinstance(procedures, Iterable):
        procedures = [procedures]
    return [(None, each) for each in procedures]


def _is_labelled(given: Any) -> TypeGuard[Mapping[Any, Any]]:
    """A pandas series is no mapping, but has labels as one does."""
    return isinstance(given, Mapping) or hasattr(given, "to_frame")


def _label(key: Any) -> str:
    is_plain = isinstance(key, (str, REAL))
    if not is_plain or not str(key).strip() or len(str(key)) > LONGEST_NAME:
        raise InputError(
            f"a label is a number, or a text of up to {LONGEST_NAME} letters, "
            f"not {key!r}"
        )
    return str(key)


def _matching(trials: TrialSource | Iterable[TrialSource]) -> list[TrialSource]:
    """With each pattern replaced by the names that it matches."""
    if isinstance(trials, str) or not isinstance(trials, Iterable):
        trials = [trials]
    matching: list[TrialSource] = []
    for source in trials:
        if isinstance(source, str):
            matching += loading.matching_trials(source)
        else:
            matching.append(source)
    return matching

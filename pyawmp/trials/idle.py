"""Warnings of settings that a trial accepts, but that its other settings leave idle."""

import warnings
from collections.abc import Iterator

from pyawmp.errors import InputError
from pyawmp.kernels import Numerics
from pyawmp.models.trial import Trial
from pyawmp.procedures.registry import PROCEDURES
from pyawmp.running import Notice
from pyawmp.settings import did_you_mean, validate
from pyawmp.trials.derived import IdleSettingWarning


def warn_of_idle_settings(
    trial: Trial, numerics: Numerics = "converged"
) -> frozenset[Notice]:
    """Gives back the warnings."""
    messages = [f"trial {trial.name}: {x}" for x in idle_settings(trial, numerics)]
    for message in messages:
        warnings.warn(message, IdleSettingWarning, stacklevel=1)
    return frozenset((message, IdleSettingWarning) for message in messages)


def idle_settings(trial: Trial, numerics: Numerics = "converged") -> list[str]:
    """A sentence, beginning with its key, for each setting without its stated effect.

    A setting at its default value is taken not to have been given.
    """
    return [
        *_idle_for_procedures(trial),
        *_idle_delays(trial),
        *trial.idle_settings(numerics),
    ]


def _idle_delays(trial: Trial) -> Iterator[str]:
    if trial.delay is None:
        return
    for name in ("surveys", "catches"):
        if getattr(trial.delay, name) >= trial.years:
            yield f"delay.{name} is so long that no new {name} are ever seen"


def _idle_for_procedures(trial: Trial) -> Iterator[str]:
    """Those of a procedure that is not in this run are checked too."""
    for name, settings in trial.procedures.items():
        known = name.lower()
        if known not in PROCEDURES:
            yield (
                f"procedures.{name} has no effect, because no built-in procedure has "
                f"that name{did_you_mean(name, PROCEDURES)}"
            )
        elif name != known and known in trial.procedures:
            yield f"procedures.{name} has no effect beside procedures.{known}"
        elif known == "average":
            yield (
                f"procedures.{name} has no effect; write its settings as in "
                "average(first;second):snap=0.95"
            )
        else:
            kind, preset, _ = PROCEDURES[known]
            try:
                validate({**preset, **settings}, kind, "", from_text=True)
            except InputError as error:
                yield f"procedures.{name} cannot be used: {error}"

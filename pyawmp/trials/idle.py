"""Warnings of settings that a trial accepts, but that its other settings leave idle."""

import warnings
from collections.abc import Iterable, Iterator

from pyawmp.errors import InputError
from pyawmp.kernels import Numerics
from pyawmp.procedures.registry import PROCEDURES
from pyawmp.settings import did_you_mean, validate
from pyawmp.trials.idle_awmp import idle_in_awmp
from pyawmp.trials.idle_rmp import idle_in_rmp
from pyawmp.trials.schema import AgeSexTrial, AwmpTrial, RmpTrial, SmallTrial, Trial


def warn_of_idle_settings(trial: Trial, numerics: Numerics = "converged") -> None:
    _warn(trial, idle_settings(trial, numerics))


def idle_settings(trial: Trial, numerics: Numerics = "converged") -> list[str]:
    """A sentence for each setting without its stated effect, which begins with its key.

    A setting at its default value is taken not to have been given.
    """
    found = list(_idle_for_procedures(trial))
    if isinstance(trial, RmpTrial):
        found += idle_in_rmp(trial, numerics)
    elif isinstance(trial, AwmpTrial):
        found += idle_in_awmp(trial)
    return found


def warn_of_overridden(trial: Trial, changed: Iterable[str]) -> None:
    """Warn if any of these dotted keys, which a user has just changed, is overridden.

    The trial alone cannot show this, since every trial of its kind has a value there.
    """
    overriding = _overriding(trial)
    sentences = [f"{key} has no effect, because {overriding[key]}" for key in changed if key in overriding]
    _warn(trial, sentences)


def _warn(trial: Trial, sentences: list[str]) -> None:
    for sentence in sentences:
        warnings.warn(f"trial {trial.name}: {sentence}", stacklevel=1)


def _overriding(trial: Trial) -> dict[str, str]:
    if isinstance(trial, RmpTrial) and trial.stock.random_parameters:
        keys = ["stock.msyr", "stock.depletion"]
        return dict.fromkeys(keys, "stock.random_parameters draws it")
    if isinstance(trial, AgeSexTrial) and trial.conditioning.posterior:
        keys = ["conditioning.draws", "conditioning.resamples", "conditioning.seed"]
        return dict.fromkeys(keys, "the draws are saved; run `awmp condition` again")
    if isinstance(trial, SmallTrial) and trial.stock.resilience:
        return {"stock.msyr": "stock.resilience is given"}
    return {}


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
            yield (f"procedures.{name} has no effect; write its settings as in average(first;second):snap=0.95")
        else:
            kind, preset, _ = PROCEDURES[known]
            try:
                validate({**preset, **settings}, kind, "", from_text=True)
            except InputError as error:
                yield f"procedures.{name} cannot be used: {error}"

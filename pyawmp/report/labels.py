"""Labels that keep apart different trials, or different procedures, of one name."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from pyawmp.errors import InputError
from pyawmp.simulation.identity import (
    differing_settings,
    settings_of_procedure,
    settings_of_trial,
)
from pyawmp.simulation.outcomes import Outcomes
from pyawmp.simulation.results import Result
from pyawmp.trials.differences import short_digest, shown

_MOST_SETTINGS = 4
_LONG_NUMBER = re.compile(r"(?<==)-?\d+\.\d{5,}(?![\w.])")


@dataclass(frozen=True)
class Labelled:
    """A result under its labels, and as it was."""

    result: Result
    original: Result


def under_labels(outcomes: Outcomes) -> list[Result]:
    """The results under their labels. There is at least one."""
    if not outcomes.results:
        causes = "".join(f"; {each.error}" for each in outcomes.failures[:1])
        raise InputError(f"there are no results to show{causes}")
    return [each.result for each in labelled(outcomes.results)]


def by_trial(results: Iterable[Result]) -> dict[str, list[Result]]:
    groups = defaultdict(list)
    for result in results:
        groups[result.trial].append(result)
    return dict(groups)


def in_natural_order(outcomes: Outcomes) -> Outcomes:
    """By family, trial and procedure, with the numbers in names in order of size."""

    def natural(name: str) -> list[Any]:
        parts = re.split(r"(\d+(?:\.\d+)?(?:e[-+]\d+)?)", name)
        return [float(x) if place % 2 else x for place, x in enumerate(parts)]

    def order(result: Result) -> Any:
        family = result.provenance["scoring"]["family"]
        return family, natural(result.trial), natural(result.procedure)

    return Outcomes([*sorted(outcomes.results, key=order), *outcomes.failures])


def briefly(names: Sequence[str]) -> list[str]:
    """With long numbers rounded, unless two names would then be alike."""
    rounded = [_LONG_NUMBER.sub(lambda x: f"{float(x[0]):.4g}", name) for name in names]
    return rounded if len(set(rounded)) == len(set(names)) else list(names)


def labelled(results: Sequence[Result]) -> list[Labelled]:
    """No two results get the same pair of labels."""
    trials = _labels(
        [result.trial for result in results],
        [settings_and_period(result) for result in results],
    )
    procedures = _labels(
        [result.procedure for result in results],
        [settings_of_procedure(result.provenance) for result in results],
    )
    counts = Counter(zip(trials, procedures, strict=True))
    files = Counter(result.file.name for result in results if result.file)
    entries = []
    for place, result in enumerate(results):
        trial = trials[place]
        procedure = procedures[place]
        # The same settings, run by other code or copied: only where it is tells.
        if counts[trial, procedure] > 1:
            file = result.file.name if result.file else ""
            procedure += f" [{file if files[file] == 1 else f'result {place + 1}'}]"
        renamed = replace(result, trial=trial, procedure=procedure)
        entries.append(Labelled(renamed, result))
    return entries


def settings_and_period(result: Result) -> dict[str, Any]:
    """Those of its trial. The period is another if `between` made the result."""
    made = result.provenance
    period = {"years": made["years"], "from_year": made.get("from_year", 0)}
    return settings_of_trial(made) | period


def _labels(names: Sequence[str], settings: Sequence[Mapping[str, Any]]) -> list[str]:
    """Each name, with the settings in which those of that name differ."""
    namesakes = defaultdict(list)
    for name, own in zip(names, settings, strict=True):
        namesakes[name].append(own)
    differing = {name: differing_settings(each) for name, each in namesakes.items()}
    labels = []
    for name, own in zip(names, settings, strict=True):
        keys = differing[name]
        parts = [f"{key}={shown(own.get(key))}" for key in keys]
        if len(parts) > _MOST_SETTINGS:
            rest = parts[_MOST_SETTINGS - 1 :]
            parts[_MOST_SETTINGS - 1 :] = [f"{len(rest)} more #{short_digest(rest)}"]
        labels.append(f"{name} [{', '.join(parts)}]" if parts else name)
    return labels

"""Labels that keep apart different trials, or different procedures, of one name."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from pyawmp.errors import InputError
from pyawmp.simulation import storage
from pyawmp.simulation.identity import (
    differing_settings,
    settings_of_procedure,
    settings_of_trial,
)
from pyawmp.simulation.results import Result
from pyawmp.trials.differences import short_digest, shown

_MOST_SETTINGS = 4


@dataclass(frozen=True)
class Labelled:
    """A saved result under its labels and without trajectories, and its own names."""

    path: Path
    result: Result
    trial_name: str
    procedure_name: str

    def whole(self) -> Result:
        """With its trajectories, which are read again so that a large suite fits."""
        saved = storage.load_file(self.path)
        if short_digest(saved.provenance) != short_digest(self.result.provenance):
            raise InputError(f"{self.path} was replaced while it was read; try again")
        return replace(saved, trial=self.result.trial, procedure=self.result.procedure)


def read_labelled(path: Path) -> list[Labelled]:
    """The results that can be read in a folder or file."""
    return labelled(storage.readable_results(path))


def labelled(saved: Iterable[tuple[Path, Result]]) -> list[Labelled]:
    """No two results get the same pair of labels."""
    by_path = {path: replace(result, trajectories=None) for path, result in saved}
    results = list(by_path.values())
    trials = _labels(
        [result.trial for result in results],
        [settings_of_trial(result.provenance) for result in results],
    )
    procedures = _labels(
        [result.procedure for result in results],
        [settings_of_procedure(result.provenance) for result in results],
    )
    counts = Counter(zip(trials, procedures, strict=True))
    entries = []
    for path, trial, procedure in zip(by_path, trials, procedures, strict=True):
        # The same settings, run by other code or copied: only the file tells.
        if counts[trial, procedure] > 1:
            procedure = f"{procedure} [{path.name}]"
        result = by_path[path]
        renamed = replace(result, trial=trial, procedure=procedure)
        entries.append(Labelled(path, renamed, result.trial, result.procedure))
    return entries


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

"""Whether a saved result may stand for a job, and if not, why."""

import json
from typing import Any

import numpy as np

from pyawmp.simulation.identity import (
    OF_PROCEDURE,
    Provenance,
    code_digest,
    differing_settings,
    settings_of,
)
from pyawmp.simulation.results import Result
from pyawmp.simulation.runner import Job
from pyawmp.trials.differences import first_few, shown

_MOST_DIFFERENCES = 3
# The parts of a procedure's provenance that hold a digest for each name.
_DIGESTS_BY_NAME = ("modules", "files", "sha256", "environment")
_CODE_AND_STATE = "its code, or a value that it holds, has changed"


def reason_to_rerun(job: Job, saved: Result, keep: bool) -> str | None:
    """Why a result with the job's settings will not do. `keep` wants trajectories."""
    unknown = job.procedure.unknown_parts or saved.provenance.get("unknown_parts")
    if unknown:
        return f"changes cannot be seen in {', '.join(unknown)}"
    if code_digest() is None:
        return "pyawmp's files have changed since it was imported"
    if saved.provenance.get("code") != code_digest():
        return "the build of pyawmp, NumPy or SciPy has changed"
    if keep and saved.trajectories is None:
        return "no trajectories were saved"
    return None


def is_same(saved: Result, new: Result) -> bool:
    """Whether the new result has the saved one's settings and its very numbers."""
    if differences(saved.provenance, new.provenance):
        return False
    pairs = [(saved.values, new.values)]
    if saved.trajectories and new.trajectories:
        pairs.append((saved.trajectories.arrays(), new.trajectories.arrays()))
    for before, after in pairs:
        for name, array in before.items():
            if name not in after:
                return False
            if not np.array_equal(array, after[name], equal_nan=True):
                return False
    return True


def differences(saved: Provenance, wanted: Provenance) -> str:
    """The settings that differ, in words. It is empty if none do."""
    old = settings_of(saved)
    # As they would be if saved and read back.
    new = settings_of(json.loads(json.dumps(wanted)))
    keys = differing_settings([old, new])
    if "code" not in saved:
        # Such a result records less of a procedure. It is not reused: a run will tell.
        keys = [key for key in keys if key in old or not key.startswith(OF_PROCEDURE)]

    parts = []
    edits = []
    for key in keys:
        if edit := _edit(key, old, new):
            edits.append(edit)
        else:
            before = shown(old.get(key))
            after = shown(new.get(key))
            parts.append(f"{key} (saved with {before}, now {after})")
    # The digest of the whole changes with any part, so is told only if it is alone.
    if set(edits) - {_CODE_AND_STATE} or any(OF_PROCEDURE in part for part in parts):
        edits = [edit for edit in edits if edit != _CODE_AND_STATE]
    if edits:
        parts.insert(0, f"{OF_PROCEDURE}code or data ({_first_few(edits)})")
    return _first_few(parts)


def _edit(key: str, old: dict[str, Any], new: dict[str, Any]) -> str | None:
    """What a changed digest means. None if the setting is not a digest."""
    if not key.startswith(OF_PROCEDURE):
        return None
    name = key.removeprefix(OF_PROCEDURE)
    # An average's halves have their provenances within its own.
    while name.startswith(("first.", "second.")):
        name = name.partition(".")[2]
    table, _, entry = name.partition(".")
    if name == "code_and_state":
        return _CODE_AND_STATE
    if name == "sha256":
        owner = key.removesuffix(name)
        file = new.get(f"{owner}file", new.get(f"{owner}name"))
        return f"{file} has changed" if file else _CODE_AND_STATE
    if table not in _DIGESTS_BY_NAME:
        return None
    if table == "environment":
        entry = f"the environment variable {entry}"
    if old.get(key) is None:
        return f"{entry} is new"
    if new.get(key) is None:
        return f"{entry} is no longer used"
    return f"{entry} has changed"


def _first_few(phrases: list[str]) -> str:
    return first_few(list(dict.fromkeys(phrases)), _MOST_DIFFERENCES)

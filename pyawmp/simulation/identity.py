"""What made a result, in a form that tells whether two were made alike."""

import hashlib
import json
import time
from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from importlib.util import find_spec
from itertools import chain
from pathlib import Path
from typing import Any

from pyawmp.settings import flattened
from pyawmp.trials.differences import effective_settings, is_within, short_digest

Provenance = Mapping[str, Any]
OF_PROCEDURE = "the procedure's "
# In a procedure's provenance, files that it was given but does not name. They are
# recorded and not compared, so such a procedure must have `unknown_parts`.
NEARBY_FILES = "nearby_files"

_PACKAGE = Path(__file__).parents[1]
_IMPORTED_AT = time.time()
_INSTRUCTION_SETS = ("baseline", "avx2", "avx512")
# Nothing in these folders takes part in a calculation.
_PRESENTATION = ("cli", "report", "audit", "regression", "examples")


def code_digest() -> str | None:
    """A digest of pyawmp's source and cores, and of NumPy's and SciPy's versions.

    The version number cannot serve: it may stay the same while a result is corrected.
    None means that the code is not known.
    """
    import numpy
    import scipy

    parts = [source_digest(), _cores_digest(), numpy.__version__, scipy.__version__]
    return None if None in parts else short_digest(parts)


@cache
def source_digest() -> str | None:
    sources = [
        path
        for path in _PACKAGE.rglob("*.py")
        if path.relative_to(_PACKAGE).parts[0] not in _PRESENTATION
    ]
    return _digest_of(sources) if sources else None


@cache
def _cores_digest() -> str | None:
    """Of every instruction set's core, so that it does not depend on the processor."""
    # An editable install keeps them outside the package's folder.
    specs = [find_spec(f"pyawmp.kernels._core_{name}") for name in _INSTRUCTION_SETS]
    return _digest_of(Path(spec.origin) for spec in specs if spec and spec.origin)


def _digest_of(paths: Iterable[Path]) -> str | None:
    """None if a file changed after the import, since it may not be what is running."""
    digest = hashlib.sha256()
    try:
        for path in sorted(paths):
            if _IMPORTED_AT < path.stat().st_ctime <= time.time():
                return None
            digest.update(path.name.encode())
            digest.update(path.read_bytes())
    except OSError:
        return None
    return digest.hexdigest()


def settings_of_trial(made: Provenance) -> dict[str, Any]:
    """By dotted key. A trial's settings for procedures count as the procedure's."""
    settings = effective_settings(made["trial_settings"])
    own = {
        key: value
        for key, value in settings.items()
        if not is_within(key, "procedures", "legacy")
    }
    return own | {"numerics": made["numerics"]}


def settings_of_procedure(made: Provenance) -> dict[str, Any]:
    """By dotted key, without the choices that only follow the run's."""
    settings = {}
    for key, value in flattened(made["procedure_settings"]):
        last = key.rpartition(".")[2]
        follows_run = last in ("numerics", "backend") and value == made[last]
        if not follows_run and NEARBY_FILES not in key.split("."):
            settings[key] = value
    return settings


def settings_of(made: Provenance) -> dict[str, Any]:
    """All that a user chooses for a result.

    The instruction set is left out, so that a suite may resume on another machine.
    """
    procedure = settings_of_procedure(made)
    return {
        "trial": made["trial_settings"].get("name"),
        **settings_of_trial(made),
        "backend": made["backend"],
        **{OF_PROCEDURE + key: value for key, value in procedure.items()},
    }


def differing_settings(tables: Sequence[Mapping[str, Any]]) -> list[str]:
    """The keys whose values are not the same in all these tables."""
    differing = []
    for key in dict.fromkeys(chain(*tables)):
        values = {json.dumps(table.get(key), sort_keys=True) for table in tables}
        if len(values) > 1:
            differing.append(key)
    return differing

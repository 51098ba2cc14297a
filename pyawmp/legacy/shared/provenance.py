"""pyawmp.json, for a folder that gathers the outputs of several runs.

It has a record for each output, which holds a digest of its text. So a record follows
a file that is renamed or packed, and lapses if something else overwrites the file.
"""

import hashlib
import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pyawmp.files import read_text
from pyawmp.legacy.shared.folders import find
from pyawmp.legacy.shared.packed import read_output_text

PROVENANCE_FILE = "pyawmp.json"

Record = dict[str, Any]


def with_records(folder: Path, texts: Mapping[str, str], record: Record) -> str:
    """The text of the folder's file, with this record for each of these outputs."""
    records = _records(folder)
    for name, text in texts.items():
        records[name] = record | {"sha256": _digest(text)}
    return json.dumps({"outputs": records}) + "\n"


def record_of(output: Path) -> Record | None:
    """None unless pyawmp wrote this very output, in the folder where it lies."""
    records = _records(output.parent)
    if not records:
        return None
    digest = _digest(read_output_text(output))
    own = {name: each for name, each in records.items() if each.get("sha256") == digest}
    return own.get(output.name) or next(iter(own.values()), None)


def _records(folder: Path) -> dict[str, Record]:
    """A file that is damaged, or is another program's, has none."""
    path = find(folder, PROVENANCE_FILE)
    if path is None:
        return {}
    try:
        outputs = json.loads(read_text(path))["outputs"]
        return {name: dict(record) for name, record in outputs.items()}
    except (AttributeError, LookupError, TypeError, ValueError):
        return {}


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()

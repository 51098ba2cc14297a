"""Finding the cases in an archive."""

import os
from pathlib import Path

from pyawmp.errors import InputError
from pyawmp.legacy import registry

SINGLE_CALCULATIONS = ("cla.json", "cla_1994.json", "gray_whale.json", "rmp_areas.json")


def find_cases(root: Path) -> list[Path]:
    """Each folder with a deck, and each file of single calculations, from here down."""
    if root.is_file():
        return [root]
    if not root.is_dir():
        raise InputError(f"{root}: there is no such file or folder")
    deck_names = registry.deck_names()
    cases = []
    for folder, subfolders, files in os.walk(root, onerror=_refuse_unread):
        subfolders[:] = sorted(name for name in subfolders if not name.startswith("."))
        present = {name.lower() for name in files}
        if any(name.lower() in present for name in deck_names):
            cases.append(Path(folder))
        cases += [Path(folder, name) for name in SINGLE_CALCULATIONS if name in files]
    if not cases:
        raise InputError(f"{root}: no folder here holds a {' or '.join(deck_names)}")
    return cases


def _refuse_unread(error: OSError) -> None:
    """To pass over a folder would let an audit pass without its cases."""
    raise InputError(f"{error.filename}: {error.strerror}")

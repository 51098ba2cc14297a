"""The project's own archive of legacy results, and finding cases in any archive."""

import os
import tomllib
from functools import cache
from pathlib import Path

from pyawmp.errors import InputError

SINGLE_CALCULATIONS = ("cla.json", "gray_whale.json")


def own_archive() -> Path:
    """Inside the package once it is installed, and beside it in a checkout."""
    package = Path(__file__).parents[1]
    return (
        package / "regression"
        if (package / "regression").is_dir()
        else package.parent / "regression"
    )


@cache
def tolerances() -> dict[str, dict[str, float]]:
    return tomllib.loads((own_archive() / "tolerances.toml").read_text())


def find_cases(root: Path) -> list[Path]:
    """Every folder at or below `root` that holds a deck, and every file of single calculations."""
    if root.is_file():
        return [root]
    if not root.is_dir():
        raise InputError(f"{root}: there is no such file or folder")
    cases = []
    for folder, subfolders, files in os.walk(root):
        subfolders[:] = sorted(name for name in subfolders if not name.startswith("."))
        cases += [Path(folder)] * ("copy.dat" in map(str.lower, files))
        cases += [Path(folder, name) for name in SINGLE_CALCULATIONS if name in files]
    if not cases:
        raise InputError(f"{root}: no folder here holds a COPY.DAT")
    return cases

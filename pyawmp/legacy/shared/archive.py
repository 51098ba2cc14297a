"""The project's own archive of legacy results, and how closely it must be matched."""

import tomllib
from functools import cache
from pathlib import Path


def own_archive() -> Path:
    """Inside the package once it is installed, and beside it in a checkout."""
    package = Path(__file__).parents[2]
    installed = package / "regression"
    return installed if installed.is_dir() else package.parent / "regression"


@cache
def tolerances() -> dict[str, dict[str, float]]:
    with (own_archive() / "tolerances.toml").open("rb") as file:
        return tomllib.load(file)

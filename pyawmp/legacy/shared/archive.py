"""The project's own archive of legacy results, and how closely it must be matched."""

import tomllib
from functools import cache
from pathlib import Path

from pyawmp.files import shipped_folder


def own_archive() -> Path:
    return shipped_folder("regression")


@cache
def tolerances() -> dict[str, dict[str, float]]:
    with (own_archive() / "tolerances.toml").open("rb") as file:
        return tomllib.load(file)

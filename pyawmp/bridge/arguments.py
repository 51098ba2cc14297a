"""Checking the arguments that the legacy bridge and the audit share."""

import os
from numbers import Integral
from pathlib import Path
from typing import Any

from pyawmp.errors import InputError
from pyawmp.files import path_of

PathLike = str | os.PathLike[str]


def existing_path(given: object, name: str) -> Path:
    path = path_of(given, name)
    if not os.path.exists(path):  # noqa: PTH110
        raise InputError(f"{path}: there is no such file or folder")
    return path


def optional_count(given: object, name: str, most: int | None = None) -> int | None:
    if given is None:
        return None
    is_whole = isinstance(given, Integral) and not isinstance(given, bool)
    count = int(given) if is_whole else 0  # type: ignore[call-overload]
    if count < 1 or (most and count > most):
        span = f"from 1 to {most:,}" if most else "of at least 1"
        raise InputError(f"{name} must be a whole number {span}, not {given!r:.80}")
    return count


def substitute_name(procedure: Any, own: str | None) -> str | None:
    """What a program's check is told of a procedure: None if it is the deck's own."""
    if procedure is None:
        return None
    if isinstance(procedure, str | os.PathLike):
        return None if procedure == own else os.fspath(procedure)
    return "a procedure from Python"

"""Checking the arguments that the legacy bridge and the audit share."""

import os
from numbers import Integral
from pathlib import Path
from typing import Any

from pyawmp.errors import InputError

PathLike = str | os.PathLike[str]


def path_of(given: object, name: str) -> Path:
    """An empty name is refused, since `Path` would take it as the current folder."""
    text = os.fspath(given) if isinstance(given, str | os.PathLike) else None
    if not isinstance(text, str) or not text or "\0" in text:
        raise InputError(f"{name} must be a path, not {given!r:.80}")
    return Path(text)


def optional_path(given: object, name: str) -> Path | None:
    return None if given is None else path_of(given, name)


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

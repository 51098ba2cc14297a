"""The user's modules that the calling program has imported, perhaps out of date."""

import os
import sys
import time
from collections.abc import Iterable
from contextlib import suppress
from functools import cache
from importlib.machinery import ModuleSpec, PathFinder
from pathlib import Path
from types import ModuleType
from typing import Any
from weakref import WeakKeyDictionary

from pyawmp.user_code.ownership import (
    FILE_PREFIX,
    file_of,
    is_compiled,
    is_installed,
    package_of,
)
from pyawmp.user_code.surroundings import EXCLUSIVE, digest_of

# Reloading a module gives it a new spec.
_FIRST_SEEN: WeakKeyDictionary[ModuleType, tuple[ModuleSpec | None, str | None]] = (
    WeakKeyDictionary()
)


def live_modules() -> dict[str, ModuleType]:
    """By name."""
    modules = sys.modules.copy()
    return {name: each for name, each in modules.items() if _is_users(name, each)}


def _is_users(name: str, module: Any) -> bool:
    """Whether it is a file or package of the user's own Python source."""
    if not isinstance(module, ModuleType) or name.startswith((FILE_PREFIX, "__")):
        return False
    is_on_disk = bool(file_of(module)) or "__path__" in vars(module)
    return is_on_disk and not is_installed(module) and not is_compiled(module)


def unusable_modules(folder: Path) -> list[str]:
    """Live modules that may be out of date, or whose names mean another file here."""
    live = live_modules()
    if any(_is_edited(module) for module in live.values()):
        return list(live)
    packages = {package_of(name) for name in live} & live.keys()
    if any(_is_shadowed(name, live[name], folder) for name in packages):
        # Any other module may have imported that one.
        return list(live)
    return []


def _is_shadowed(name: str, module: ModuleType, folder: Path) -> bool:
    spec = PathFinder.find_spec(name, [str(folder)])
    if spec is None:
        return False
    if spec.origin is None:
        return True
    return Path(spec.origin).resolve() != Path(file_of(module)).resolve()


def outdated(names: Iterable[str]) -> list[str]:
    """The files of those live modules that were edited but not reloaded."""
    files = []
    with EXCLUSIVE:
        for name in sorted(set(names) & sys.modules.keys()):
            module = sys.modules[name]
            if name.startswith((FILE_PREFIX, "__")) or not file_of(module):
                continue
            digest = digest_of(Path(file_of(module)))
            spec, first_digest = _FIRST_SEEN.get(module, (None, None))
            if spec is None or spec is not module.__spec__:
                _FIRST_SEEN[module] = (module.__spec__, digest)
            elif digest != first_digest:
                files.append(file_of(module))
    return files


def _is_edited(module: ModuleType) -> bool:
    """Whether a module's file has been written since this process began."""
    if not file_of(module):
        return False
    try:
        return Path(file_of(module)).stat().st_ctime >= _process_start()
    except OSError:
        return True


@cache
def _process_start() -> float:
    """In seconds since 1970, or zero where the system does not tell."""
    with suppress(OSError, AttributeError, ValueError, IndexError):
        # The fields after the command's name; proc(5) calls this one starttime.
        fields = Path("/proc/self/stat").read_bytes().rpartition(b")")[2].split()
        started = int(fields[19]) / os.sysconf("SC_CLK_TCK")
        age = time.clock_gettime(time.CLOCK_BOOTTIME) - started
        return time.time() - age
    return 0.0

"""All that decides a user's Python procedure, in a form that can be compared."""

import hashlib
import os
import platform
import sys
from pathlib import Path
from typing import Any

from pyawmp.user_code import ownership
from pyawmp.user_code.inventory import Inventory
from pyawmp.user_code.loading import Loaded
from pyawmp.user_code.surroundings import digest_of
from pyawmp.user_code.usage import FOLDER_LISTERS

_PROGRAMS = "other programs that it runs"
_UNSEEDED = "random numbers that have no seed"
_COMPUTED_IMPORTS = "modules that it imports by a computed name"
_OUTSIDE_PACKAGES = {
    _PROGRAMS: {"subprocess", "rpy2", "juliacall", "oct2py"},
    "compiled libraries that it loads": {"ctypes", "_ctypes", "cffi"},
    "a database that it reads": {"sqlite3", "_sqlite3", "shelve", "dbm", "sqlalchemy"},
    "what it gets from the network": {"socket", "urllib", "http", "requests", "httpx"},
    _UNSEEDED: {"secrets", "uuid"},
}
# A name counts only with one of the packages that has it.
_OUTSIDE_NAMES = {
    _PROGRAMS: ({"system", "popen"}, {"os", "posix"}),
    "which files there are": (
        {"exists", "isfile", "is_file", *FOLDER_LISTERS},
        {"os", "posix", "posixpath", "genericpath", "pathlib", "glob"},
    ),
    "the time of day": (
        {"time_ns", "time", "now", "today", "perf_counter", "monotonic"},
        {"time", "datetime"},
    ),
    _UNSEEDED: ({"urandom", "SystemRandom", "getpid"}, {"os", "posix", "random"}),
    _COMPUTED_IMPORTS: ({"import_module", "run_path"}, {"importlib", "runpy"}),
}
_WATCHED_TYPES = (bool, int, float, str, list, dict, set)
# pyawmp itself changes these while a user's code runs.
_NOT_WATCHED = ("sys.modules", "sys.path")


class Fingerprint:
    """`parts` goes into the provenance. `unknown` has words for what it cannot hold."""

    def __init__(
        self, inventory: Inventory, loaded: Loaded, folder: Path | None
    ) -> None:
        named_files = _named_files(inventory)
        self.data_files = {**loaded.data, **named_files}
        versions = _versions(inventory)
        self.parts: dict[str, Any] = {
            "code_and_state": inventory.digest,
            "modules": _by_name(_module_files(inventory, loaded), folder),
            "files": _by_name(self.data_files, folder),
            "environment": _environment(inventory),
            "packages": versions,
        }
        unknown = {*inventory.opaque, *_outside_inputs(inventory)}
        for package, version in versions.items():
            if not version:
                unknown.add(f"the version of {package}")
        readers = [usage for usage in inventory.usages if usage.reads_files]
        builds_names = any(usage.builds_file_names for usage in readers)
        if builds_names or (readers and not named_files):
            unknown.add("files whose names it works out as it runs")
        self.unknown = sorted(unknown)


def _by_name(
    digests: dict[Path, str | None], folder: Path | None
) -> dict[str, str | None]:
    """Names are from the procedure's folder, so that the whole may be moved."""
    named = {}
    for path, digest in digests.items():
        if folder is not None and path.is_relative_to(folder):
            path = path.relative_to(folder)
        named[path.as_posix()] = digest
    return dict(sorted(named.items()))


def _module_files(inventory: Inventory, loaded: Loaded) -> dict[Path, str | None]:
    """Those that were compiled for it count as they were then."""
    files = {}
    for name, module in inventory.modules.items():
        file = ownership.file_of(module)
        if file and name not in ("__main__", loaded.module.__name__):
            path = Path(file)
            files[path] = loaded.imports.sources.get(path) or digest_of(path)
    if ownership.file_of(loaded.module):
        files |= {**loaded.borrowed, **loaded.imports.sources}
    return files


def _named_files(inventory: Inventory) -> dict[Path, str | None]:
    """The files that its strings name, if it reads any: here, or beside its code."""
    if not any(usage.reads_files for usage in inventory.usages):
        return {}
    texts = [text for text in inventory.texts if text.strip("./ ") and "\0" not in text]
    folders = {Path.cwd(), *(Path(folder).absolute() for folder in inventory.folders)}
    beside = {folder / text for folder in folders for text in texts}
    # A string may name the folder in which another names a file.
    folders = set(filter(os.path.isdir, beside))
    within = {folder / text for folder in folders for text in texts}
    files = filter(os.path.isfile, beside | within)
    return {path: digest_of(path) for path in files if path.suffix != ".py"}


def _environment(inventory: Inventory) -> dict[str, str]:
    """The variables that it names, as digests, since their values may be secret."""
    if not inventory.names & {"environ", "getenv"}:
        return {}
    names = sorted(inventory.texts & os.environ.keys())
    return {
        name: hashlib.sha256(os.fsencode(os.environ[name])).hexdigest()
        for name in names
    }


def _versions(inventory: Inventory) -> dict[str, str | None]:
    unversioned = {"pyawmp", "None", *sys.stdlib_module_names}
    packages = {"numpy", *inventory.packages} - unversioned
    versions = {package: ownership.version_of(package) for package in sorted(packages)}
    return {"python": platform.python_version(), **versions}


def _outside_inputs(inventory: Inventory) -> set[str]:
    found = set()
    for words, packages in _OUTSIDE_PACKAGES.items():
        if packages & inventory.packages:
            found.add(words)
    for words, (names, packages) in _OUTSIDE_NAMES.items():
        called = inventory.called & names
        if called and packages & inventory.packages:
            found.add(words)
    if "__import__" in inventory.names:
        found.add(_COMPUTED_IMPORTS)
    if any(usage.is_unseeded for usage in inventory.usages):
        found.add(_UNSEEDED)
    return found


def library_state(inventory: Inventory) -> dict[str, str]:
    """The plain values that it names in libraries and the environment."""
    names = inventory.names | inventory.texts
    state = {
        f"the environment variable {name}": value
        for name, value in _environment(inventory).items()
    }
    for library in inventory.libraries & sys.modules.keys():
        members = vars(sys.modules[library])
        for name in names & members.keys():
            full_name = f"{library}.{name}"
            value = members[name]
            if isinstance(value, _WATCHED_TYPES) and full_name not in _NOT_WATCHED:
                state[full_name] = repr(value)
    return state

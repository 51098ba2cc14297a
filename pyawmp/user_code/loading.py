"""Reading a user's Python file and the modules that it imports, apart from all others.

Python keeps one module of each name for a whole process, and trusts compiled copies by
their date and size. So the user's modules are compiled from their text, kept here, and
put in `sys.modules` only while their code runs.
"""

import hashlib
import os
import re
import sys
import threading
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import cache
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any
from weakref import WeakKeyDictionary

from pyawmp.errors import InputError
from pyawmp.user_code.ownership import (
    FILE_PREFIX,
    file_of,
    is_compiled,
    is_installed,
    is_installed_file,
    package_of,
)
from pyawmp.user_code.surroundings import EXCLUSIVE, Chance, FileWatch, generators_lent

_MOST_KEPT = 64
# Reloading a module gives it a new spec.
_FIRST_SEEN: WeakKeyDictionary[ModuleType, tuple[ModuleSpec | None, str | None]] = (
    WeakKeyDictionary()
)
_IMPORT_LINE = re.compile(r"\b(?:from|import)[ \t]+([\w., \t]+)")


def digest_of(path: Path) -> str | None:
    """None stands for a file that cannot be read."""
    try:
        if not path.is_file():
            return None
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return None


class Imports:
    """A private set of the user's modules.

    Attributes
    ----------
    modules
        By name.
    before, after
        Folders to search before and after Python's own.
    hidden
        Modules in `sys.modules` that must not be taken for ours.
    sources
        The SHA-256 of each file that was compiled.
    """

    def __init__(
        self,
        before: Sequence[str] = (),
        after: Sequence[str] = (),
        hidden: Sequence[str] = (),
    ) -> None:
        self.modules: dict[str, ModuleType] = {}
        self.before = list(before)
        self.after = list(after)
        self.hidden = hidden
        self.sources: dict[Path, str | None] = {}
        self.found: set[str] = set()

    def holding(self, modules: dict[str, ModuleType]) -> "Imports":
        imports = Imports(self.before, self.after, self.hidden)
        imports.modules = modules
        return imports

    @contextmanager
    def active(self) -> Iterator[None]:
        with EXCLUSIVE:
            names = {*self.modules, *self.hidden}
            displaced = {
                name: sys.modules.pop(name) for name in names if name in sys.modules
            }
            sys.modules.update(self.modules)
            path = sys.path
            sys.path = [*self.before, *path, *self.after]
            finder = _finder()
            outer = finder.serving
            finder.serving = (threading.get_ident(), self)
            try:
                yield
            finally:
                finder.serving = outer
                self._keep_folders(path)
                sys.path = path
                for name in {*self.modules, *self.found} & sys.modules.keys():
                    self.modules[name] = sys.modules.pop(name)
                sys.modules.update(displaced)

    def _keep_folders(self, usual: list[str]) -> None:
        """Remember the folders that the user's code has added to the path."""
        for place, folder in enumerate(sys.path):
            if folder not in usual and folder not in self.before + self.after:
                is_last = not any(each in usual for each in sys.path[place:])
                (self.after if is_last else self.before).append(folder)


class _FreshLoader(SourceFileLoader):
    sources: dict[Path, str | None]

    def get_code(self, fullname: str) -> CodeType:
        text = self.get_data(self.path)
        self.sources[Path(self.path)] = hashlib.sha256(text).hexdigest()
        return compile(text, self.path, "exec", dont_inherit=True)


class _Finder:
    """Finds what Python would, and hands the user's modules to the `Imports` in use."""

    serving: tuple[int, Imports] | None = None

    def find_spec(self, name: str, path: Any, target: Any = None) -> ModuleSpec | None:
        if not self.serving or self.serving[0] != threading.get_ident():
            return None
        imports = self.serving[1]
        others = (
            each
            for each in sys.meta_path
            if each is not self and hasattr(each, "find_spec")
        )
        spec = next(
            filter(None, (each.find_spec(name, path, target) for each in others)), None
        )
        if spec is None or package_of(name) == "pyawmp":
            return spec
        place = spec.origin or next(iter(spec.submodule_search_locations or ()), None)
        if not place or is_installed_file(place):
            return spec
        if spec.origin is None:
            imports.found.add(name)
        elif spec.origin.endswith(".py"):
            spec.loader = loader = _FreshLoader(name, spec.origin)
            loader.sources = imports.sources
            imports.found.add(name)
        return spec


@cache
def _finder() -> _Finder:
    finder = _Finder()
    sys.meta_path.insert(0, finder)
    return finder


class Loaded:
    """A user's file, run once. With no path, it holds only what a function imports.

    Attributes
    ----------
    data
        The SHA-256 of each data file that was read on the way.
    borrowed
        The same for modules that the calling program had already imported.
    """

    def __init__(self, path: str, source: str) -> None:
        self.data: dict[Path, str | None] = {}
        self.borrowed: dict[Path, str | None] = {}
        self.module = ModuleType(
            FILE_PREFIX + hashlib.sha256((path + source).encode()).hexdigest()[:12]
        )
        self.imports = Imports()
        self._surroundings = _surroundings()
        PathFinder.invalidate_caches()
        if not path:
            return
        # As for a script, the file may import its neighbours.
        folder = Path(path).parent
        self.imports = Imports([str(folder)], hidden=_unusable_modules(folder))
        self.module.__file__ = path
        sys.modules[self.module.__name__] = self.module
        with self.importing():
            exec(compile(source, path, "exec", dont_inherit=True), vars(self.module))
        self._note_borrowed(source)

    @contextmanager
    def importing(self) -> Iterator[None]:
        """Whatever a module draws as it is imported is the same in every process."""
        watch = FileWatch()
        with (
            generators_lent(),
            Chance(0, 2**32).as_global(),
            self.imports.active(),
            watch.watching(),
        ):
            yield
        self.data |= {path: digest_of(path) for path in watch.inputs}

    def _note_borrowed(self, source: str) -> None:
        live = {
            name: file_of(module)
            for name, module in _live_modules().items()
            if name not in self.imports.hidden
        }
        texts = [
            source,
            *(path.read_text(errors="replace") for path in self.imports.sources),
        ]
        for text in texts:
            words = set(re.findall(r"\w+", " ".join(_IMPORT_LINE.findall(text))))
            for name, file in live.items():
                path = Path(file)
                if (
                    package_of(name) in words
                    and path not in self.borrowed
                    and path.is_file()
                ):
                    self.borrowed[path] = digest_of(path)
                    texts.append(path.read_text(errors="replace"))

    def is_current(self) -> bool:
        if self.borrowed or self._surroundings != _surroundings():
            return False
        if any(
            name in sys.modules and name not in self.imports.hidden
            for name in self.imports.modules
        ):
            return False
        files = {**self.imports.sources, **self.data}
        return all(digest_of(path) == digest for path, digest in files.items())


_KEPT: dict[tuple[str, str], Loaded] = {}


def load(path: str, source: str) -> Loaded:
    """A file is run again only if something that it read has changed."""
    with EXCLUSIVE:
        loaded = _KEPT.pop((path, source), None)
        if loaded is None or not loaded.is_current():
            loaded = Loaded(path, source)
        _KEPT[path, source] = loaded
        if len(_KEPT) > _MOST_KEPT:
            del _KEPT[next(iter(_KEPT))]
        return loaded


class Pin:
    """Holds a run to one version of the user's modules, in this process or another."""

    def __init__(self, loaded: Loaded) -> None:
        self._loaded: Loaded | None = loaded
        self._sources = loaded.imports.sources

    def __getstate__(self) -> dict[str, Any]:
        return {"_loaded": None, "_sources": self._sources}

    def loaded(self, path: str, source: str) -> Loaded:
        if self._loaded is None:
            for file, digest in self._sources.items():
                if digest_of(file) not in (digest, None):
                    raise InputError(f"{file} is not as it was when the run began")
            self._loaded = load(path, source)
        return self._loaded


def _surroundings() -> tuple[Any, ...]:
    return Path.cwd(), dict(os.environ), list(sys.path)


def _live_modules() -> dict[str, ModuleType]:
    """The user's modules that the calling program has imported."""
    return {
        name: module
        for name, module in sys.modules.copy().items()
        if isinstance(module, ModuleType)
        and not name.startswith((FILE_PREFIX, "__"))
        and (file_of(module) or "__path__" in vars(module))
        and not is_installed(module)
        and not is_compiled(module)
    }


def _unusable_modules(folder: Path) -> list[str]:
    """Live modules that may be out of date, or whose names mean another file here."""
    live = _live_modules()
    if any(_is_edited(module) for module in live.values()):
        return list(live)
    shadowed = set()
    for package in {package_of(name) for name in live} & live.keys():
        spec = PathFinder.find_spec(package, [str(folder)])
        if spec and (
            spec.origin is None
            or Path(spec.origin).resolve() != Path(file_of(live[package])).resolve()
        ):
            shadowed.add(package)
    # Any other module may have imported one of those.
    return list(live) if shadowed else []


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
    with suppress(OSError):
        return (
            bool(file_of(module))
            and Path(file_of(module)).stat().st_ctime >= _process_start()
        )
    return True


@cache
def _process_start() -> float:
    """In seconds since 1970, or zero where the system does not tell."""
    with suppress(OSError, AttributeError, ValueError, IndexError):
        ticks = int(Path("/proc/self/stat").read_text().rpartition(")")[2].split()[19])
        age = time.clock_gettime(time.CLOCK_BOOTTIME) - ticks / os.sysconf("SC_CLK_TCK")
        return time.time() - age
    return 0.0

"""Reading a user's Python file, and knowing when it must be read again."""

import hashlib
import os
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.machinery import PathFinder
from pathlib import Path
from types import ModuleType
from typing import Any

from pyawmp.errors import InputError
from pyawmp.user_code.imports import Imports
from pyawmp.user_code.live_modules import live_modules, unusable_modules
from pyawmp.user_code.ownership import (
    FILE_PREFIX,
    file_of,
    package_of,
)
from pyawmp.user_code.surroundings import (
    EXCLUSIVE,
    Chance,
    FileWatch,
    digest_of,
    generators_lent,
)

_MOST_KEPT = 64
# Code that runs on import draws as a replicate that no trial has.
_NO_REPLICATE = 2**32
_IMPORT_LINE = re.compile(r"\b(?:from|import)[ \t]+([\w., \t]+)")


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
        digest = hashlib.sha256((path + source).encode()).hexdigest()
        self.module = ModuleType(FILE_PREFIX + digest[:12])
        self.imports = Imports()
        self._surroundings = _surroundings()
        PathFinder.invalidate_caches()
        if not path:
            return
        # As for a script, the file may import its neighbours.
        folder = Path(path).parent
        self.imports = Imports([str(folder)], hidden=unusable_modules(folder))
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
            Chance(0, _NO_REPLICATE).as_global(),
            self.imports.active(),
            watch.watching(),
        ):
            yield
        self.data |= {path: digest_of(path) for path in watch.inputs}

    def _note_borrowed(self, source: str) -> None:
        live = {}
        for name, module in live_modules().items():
            if name not in self.imports.hidden:
                live[name] = Path(file_of(module))
        texts = [source]
        texts += [_text_of(path) for path in self.imports.sources]
        # What a borrowed module imports is borrowed too, so the list grows.
        for text in texts:
            imported = set(re.findall(r"\w+", " ".join(_IMPORT_LINE.findall(text))))
            for name, path in live.items():
                is_new = package_of(name) in imported and path not in self.borrowed
                if is_new and path.is_file():
                    self.borrowed[path] = digest_of(path)
                    texts.append(_text_of(path))

    def is_current(self) -> bool:
        if self.borrowed or self._surroundings != _surroundings():
            return False
        imported_since = self.imports.modules.keys() & sys.modules.keys()
        if imported_since.difference(self.imports.hidden):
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


def _text_of(path: Path) -> str:
    return path.read_text(encoding="utf-8", errors="replace")

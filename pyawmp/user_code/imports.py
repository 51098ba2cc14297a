"""The modules that a user's code imports, kept apart from all others.

Python keeps one module of each name for a whole process, and trusts compiled copies by
their date and size. So the user's modules are compiled from their text, kept here, and
put in `sys.modules` only while their code runs.
"""

import hashlib
import sys
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from importlib.machinery import ModuleSpec, SourceFileLoader
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

from pyawmp.user_code.ownership import (
    is_installed_file,
    package_of,
)
from pyawmp.user_code.surroundings import EXCLUSIVE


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
            in_the_way = {*self.modules, *self.hidden} & sys.modules.keys()
            displaced = {name: sys.modules.pop(name) for name in in_the_way}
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
                folders = self.after if is_last else self.before
                folders.append(folder)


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
        spec = self._usual_spec(name, path, target)
        if spec is None or package_of(name) == "pyawmp":
            return spec
        place = spec.origin or next(iter(spec.submodule_search_locations or ()), None)
        if not place or is_installed_file(place):
            return spec
        if spec.origin is None:
            imports.found.add(name)
        elif spec.origin.endswith(".py"):
            loader = _FreshLoader(name, spec.origin)
            loader.sources = imports.sources
            spec.loader = loader
            imports.found.add(name)
        return spec

    def _usual_spec(self, name: str, path: Any, target: Any) -> ModuleSpec | None:
        for finder in sys.meta_path:
            if finder is self or not hasattr(finder, "find_spec"):
                continue
            if spec := finder.find_spec(name, path, target):
                return spec
        return None


@cache
def _finder() -> _Finder:
    finder = _Finder()
    sys.meta_path.insert(0, finder)
    return finder

"""Everything that a user's procedure can reach, found by following its references.

One walk gives a digest that is the same in any process, and what copying must know.
"""

import hashlib
import os
import random
import sys
import types
from collections import defaultdict, deque
from collections.abc import Iterator
from contextlib import suppress
from enum import Enum
from importlib.util import resolve_name
from io import StringIO
from pathlib import PurePath
from queue import Queue, SimpleQueue
from typing import Any

import numpy as np

from pyawmp.procedures.base import Procedure
from pyawmp.user_code import kinds, ownership
from pyawmp.user_code.loading import Loaded
from pyawmp.user_code.references import (
    ANY_GLOBAL,
    every_global,
    filled_cells,
    globals_used,
    parts_of_callable,
    recipe_of,
)
from pyawmp.user_code.surroundings import EXCLUSIVE
from pyawmp.user_code.usage import Import, Usage, usage_of

# Code that has one of these names may use any member of a module.
_ANY_MEMBER = {"getattr", "vars", "dir", "__dict__", "attrgetter", "getmembers"}
# It finds modules by name as it runs.
_ANY_MODULE = {"import_module", "__import__", "modules"}
_PICKLERS = {"pickle", "_pickle", "joblib", "multiprocessing", "concurrent"}
_NOT_BEHAVIOUR = {
    "__module__",
    "__doc__",
    "__annotations__",
    "__firstlineno__",
    *kinds.CLASS_BOOKKEEPING,
}
_LONGEST_FILE_NAME = 1000
_GENERATORS = (np.random.BitGenerator, np.random.RandomState, random.Random)
_LOG_TYPES = (list, dict, set, defaultdict, deque, Queue, SimpleQueue, StringIO)


class Inventory:
    """What was reached from `root`.

    Attributes
    ----------
    names, texts
        The names in its code, and the strings and paths in its code and data.
    called
        The names of the attributes and library functions that it uses.
    libraries
        The installed modules that it uses, by name.
    modules
        The user's modules that it holds or imports, by name.
    homes, folders
        The modules and folders that its functions came from.
    logs
        Lists and the like that it adds to and never reads, by identity. They cannot
        affect a limit, so they are not copied, and the user finds them filled.
    opaque
        Words for the objects that cannot be looked into.
    size
        Roughly the bytes that a copy takes.
    """

    def __init__(self, root: Any, loaded: Loaded) -> None:
        self.names: set[str] = set()
        self.called: set[str] = set()
        self.texts: set[str] = set()
        self.usages: list[Usage] = []
        self.libraries: set[str] = set()
        self.modules: dict[str, types.ModuleType] = {}
        self.folders: set[str] = set()
        self.logs: dict[int, Any] = {}
        self.opaque: set[str] = set()
        self.has_generator = False
        self.has_own_imports = False
        self.size = 0
        self._loaded = loaded
        self._hash = hashlib.sha256()
        # Each object is kept beside its number, so that its identity is not reused.
        self._seen: dict[int, tuple[int, Any]] = {}
        self._held_modules: list[types.ModuleType] = []
        self.homes: set[str] = set()
        with EXCLUSIVE:
            self._add(root)
            self._add_members_of_modules()
        # One that was reached some other way may be read after all.
        for identity in self.logs.keys() & self._seen.keys():
            del self.logs[identity]
        self.digest = self._hash.hexdigest()

    @property
    def finds_modules_by_name(self) -> bool:
        return bool(self.names & _ANY_MODULE or self.packages & _PICKLERS)

    @property
    def packages(self) -> set[str]:
        return {ownership.package_of(name) for name in self.libraries}

    def members_used(self, module: types.ModuleType) -> list[str]:
        members = vars(module)
        if self.names & (ANY_GLOBAL | _ANY_MEMBER | _ANY_MODULE):
            return every_global(members)
        used = members.keys() & {*self.names, "__getattr__"}
        if self.packages & _PICKLERS:
            # A pickle names its classes, which are looked up in the module.
            used.update(_classes_defined_in(module))
        return sorted(used)

    def _write(self, *words: Any) -> None:
        self._hash.update(repr(words).encode(errors="backslashreplace"))

    def _add(self, value: Any) -> None:
        kind = type(value)
        if kind in kinds.ATOMS or isinstance(value, kinds.VALUES):
            self._add_value(value)
        elif kind is tuple:
            self._add_items("tuple", value)
        elif kind is frozenset:
            self._add_set(value)
        elif kind is types.CodeType:
            self._add_code(value)
        elif id(value) in self._seen:
            self._write("again", self._seen[id(value)][0])
        else:
            self._seen[id(value)] = (len(self._seen), value)
            self._add_object(value)

    def _add_value(self, value: Any) -> None:
        if isinstance(value, np.number):
            # Their `repr` follows NumPy's print options.
            self._write(value.dtype.name, value.item())
        else:
            self._write(value)
        if isinstance(value, PurePath):
            self.libraries.add("pathlib")
        if isinstance(value, str | PurePath) and len(str(value)) < _LONGEST_FILE_NAME:
            self.texts.add(str(value))

    def _add_items(self, label: str, items: Any) -> None:
        self._write(label, len(items))
        self.size += 8 * len(items)
        if len(items) > 100 and kinds.are_atoms(items):
            self._write(*items)
            return
        for item in items:
            self._add(item)

    def _add_set(self, items: Any) -> None:
        """A set's order differs between processes."""
        key = repr if kinds.are_atoms(items) else self._digest_apart
        self._add_items("set", sorted(items, key=key))

    def _digest_apart(self, value: Any) -> str:
        outer_hash = self._hash
        outer_seen = self._seen
        outer_modules = self._held_modules
        self._hash = hashlib.sha256()
        self._seen = outer_seen.copy()
        self._held_modules = []
        self._add(value)
        digest = self._hash.hexdigest()
        self._hash = outer_hash
        self._seen = outer_seen
        self._held_modules = outer_modules
        return digest

    def _add_object(self, value: Any) -> None:
        kind = type(value)
        if kind is list:
            self._add_items("list", value)
        elif kind is set:
            self._add_set(value)
        elif kind in (dict, types.MappingProxyType):
            self._add_items("keys", list(value))
            self._add_items("values", list(value.values()))
        elif kind in (np.ndarray, np.memmap):
            self._add_array(value)
        elif kind is types.FunctionType:
            self._add_function(value)
        elif isinstance(value, types.ModuleType):
            self._add_module(value)
        elif kinds.is_inert(value):
            self._write("inert")
        elif isinstance(value, type):
            self._add_class(value)
        elif isinstance(value, Procedure):
            self._write(value.provenance())
            self.opaque.update(value.unknown_parts)
        elif (parts := parts_of_callable(value)) is not None:
            if kind is types.BuiltinFunctionType:
                self.called.add(value.__name__)
            self._add_items(kind.__name__, parts)
        elif isinstance(value, Enum):
            self._add_items("member", (kind, value.name, value.value))
        elif value is os.environ:
            self.names.add("environ")
        elif name := ownership.library_name(value):
            self._add_library(kind.__module__, name)
        else:
            self._add_instance(value)

    def _add_array(self, array: np.ndarray) -> None:
        self._write("array", array.dtype.descr, array.shape)
        self.size += array.nbytes if array.flags.writeable else 0
        if array.dtype.hasobject:
            self._add(array.tolist())
        else:
            self._hash.update(array.tobytes())

    def _add_instance(self, value: Any) -> None:
        """An object is what it would be pickled as."""
        if isinstance(value, _GENERATORS):
            self.has_generator = True
        try:
            recipe = recipe_of(value)
        except Exception:
            self._add(type(value))
            self.opaque.add(kinds.in_words(value))
            return
        if isinstance(recipe, str):
            module = getattr(value, "__module__", None) or type(value).__module__
            self._add_library(module, recipe)
        else:
            self._add_items("object", (type(value), *recipe))

    def _add_library(self, module: Any, name: str) -> None:
        self.libraries.add(str(module))
        last_name = name.rpartition(".")[2]
        self.names.add(last_name)
        self.called.add(last_name)
        self._write("library", module, name)

    def _add_code(self, code: types.CodeType) -> None:
        """Not its file or line numbers, which decide nothing."""
        self._write(
            code.co_code,
            code.co_exceptiontable,
            code.co_names,
            code.co_varnames,
            code.co_freevars,
        )
        self._write(
            code.co_argcount,
            code.co_posonlyargcount,
            code.co_kwonlyargcount,
            code.co_flags,
        )
        self._add(code.co_consts)

    def _add_function(self, function: types.FunctionType) -> None:
        if not ownership.is_own_function(function):
            self._add_library(function.__module__, function.__qualname__)
            return
        code = function.__code__
        usage = usage_of(code)
        defaults = (function.__defaults__, function.__kwdefaults__)
        self._add_items("function", (code, *defaults, vars(function)))
        for name, cell in filled_cells(function):
            self._add_variable(name, cell.cell_contents, usage)
        namespace = function.__globals__
        if not ownership.has_own_globals(function):
            self.libraries.add(namespace["__name__"])
            return
        self.usages.append(usage)
        self.names |= usage.names
        self.called |= usage.attributes
        self.homes.add(namespace.get("__name__", ""))
        self.folders.add(str(PurePath(code.co_filename).parent))
        for name in globals_used(function):
            # The name of a file's module is of our making.
            if name != "__name__":
                self._add_variable(name, namespace[name], usage)
        for statement in usage.imports:
            self._add_import(statement, namespace)

    def _add_variable(self, name: str, value: Any, usage: Usage) -> None:
        self._write(name)
        is_read = name in usage.read or usage.names & ANY_GLOBAL
        if type(value) in _LOG_TYPES and not is_read:
            self.logs[id(value)] = value
        else:
            self._add(value)

    def _add_import(self, statement: Import, namespace: dict[str, Any]) -> None:
        name = statement.name
        if statement.level == 0 and ownership.is_library(sys.modules.get(name)):
            self._add(sys.modules[name])
            return
        found = {}
        # If the import fails, so will the user's own, and be reported with its line.
        with suppress(Exception, SystemExit), self._loaded.importing():
            __import__(name, namespace, None, statement.members, statement.level)
            relative_name = "." * statement.level + name
            name = resolve_name(relative_name, namespace.get("__package__"))
            parts = name.split(".")
            wanted = [".".join(parts[: count + 1]) for count in range(len(parts))]
            wanted += [f"{name}.{member}" for member in statement.members]
            found = {each: sys.modules[each] for each in wanted if each in sys.modules}
        self._write("import", list(found))
        for module in found.values():
            self.has_own_imports |= not ownership.is_library(module)
            self._add(module)

    def _add_module(self, module: types.ModuleType) -> None:
        if ownership.is_library(module):
            self.libraries.add(module.__name__)
            self._write("library", module.__name__)
            return
        self.modules[module.__name__] = module
        if ownership.is_compiled(module):
            self.opaque.add(f"the compiled module {module.__name__}")
        else:
            self._held_modules.append(module)

    def _add_members_of_modules(self) -> None:
        """A member's code may name more members, so go on until there are none."""
        added: set[tuple[int, str]] = set()
        count = None
        while count != len(added):
            count = len(added)
            if self.finds_modules_by_name:
                self._add_modules_found_by_name()
            for module in self._held_modules:
                for name in self.members_used(module):
                    if (id(module), name) not in added:
                        added.add((id(module), name))
                        self._write(name)
                        self._add(vars(module)[name])

    def _add_modules_found_by_name(self) -> None:
        is_file = bool(ownership.file_of(self._loaded.module))
        private = self._loaded.imports.modules if is_file else {}
        names = {*private, *self.texts}
        if "modules" in self.names or self.packages & _PICKLERS:
            names |= self.homes
        for name in sorted(names):
            module = private.get(name)
            if module is None and name not in self._loaded.imports.hidden:
                module = sys.modules.get(name)
            if module and id(module) not in self._seen:
                self._add(module)

    def _add_class(self, kind: type) -> None:
        if not ownership.is_own_class(kind):
            self._add_library(kind.__module__, kind.__qualname__)
            return
        self.homes.add(kind.__module__)
        members = {}
        for name, member in vars(kind).items():
            is_enum_bookkeeping = issubclass(kind, Enum) and name.startswith("_")
            if name not in _NOT_BEHAVIOUR and not is_enum_bookkeeping:
                members[name] = member
        self._add_items("class", (kind.__name__, type(kind), kind.__bases__, members))


def _classes_defined_in(module: types.ModuleType) -> Iterator[str]:
    for name, member in vars(module).items():
        if isinstance(member, type) and member.__module__ == module.__name__:
            yield name

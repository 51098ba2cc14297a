"""A user's Python function or class as a procedure."""

import copy
import hashlib
import inspect
import sys
import threading
import traceback
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import lru_cache, partial
from pathlib import Path
from types import ModuleType
from typing import Any, ClassVar, Self

import numpy as np
from msgspec.structs import replace

from pyawmp.errors import InputError, ProcedureError
from pyawmp.files import read_text
from pyawmp.history import REAL, History
from pyawmp.kernels.types import Floats
from pyawmp.procedures.base import Manager, Procedure, Setting
from pyawmp.records import Records
from pyawmp.settings import did_you_mean, validate

_PLAIN = (str, int, float, bool, type(None))
_LOADING = threading.Lock()


class PythonProcedure(Procedure, frozen=True, kw_only=True):
    """A function of (history, year, need), or a class whose `limit` method is one.

    Each replicate gets its own instance of a class. Code from a file travels as its text, so
    that a worker on another machine can run it.
    """

    title: str
    settings: dict[str, Any]
    given: Any = None
    path: str = ""
    source: str = ""

    name: ClassVar[str] = "python"

    @classmethod
    def of(cls, given: Any, settings: Mapping[str, Any]) -> Procedure:
        if not (callable(given) or hasattr(given, "limit")):
            raise InputError(f"a procedure is a name, a function or a class, not {given!r}")
        title = getattr(given, "__name__", type(given).__name__)
        return cls(title=title, settings={}, given=given).changed(settings)

    @classmethod
    def from_file(cls, path: Path, title: str, settings: Mapping[str, Any]) -> Procedure:
        return cls(title=title, settings={}, path=str(path.absolute()), source=read_text(path)).changed(settings)

    def changed(self, settings: Mapping[str, Any]) -> Self:
        ours = {key: settings[key] for key in Procedure.__struct_fields__ if key in settings}
        theirs = {key: value for key, value in settings.items() if key not in ours}
        checked = validate(ours, Procedure, f"procedure {self.title}", from_text=True)
        changed = replace(self, settings={**self.settings, **theirs}, **{key: getattr(checked, key) for key in ours})
        changed.rule()
        return changed

    def describe(self) -> str:
        return ":".join(filter(None, [self.title, ",".join(f"{key}={value}" for key, value in self.settings.items())]))

    def setting(self, name: str) -> Any:
        """As given, or else the default in the code's signature."""
        code = self._code()
        declared = inspect.signature(code if inspect.isclass(code) else getattr(code, "limit", code)).parameters
        return self.settings.get(name, declared[name].default if name in declared else None)

    def _code(self) -> Any:
        return self.given if self.given is not None else _member(self.path, self.source, self.title)

    def provenance(self) -> dict[str, Any]:
        digest = hashlib.sha256(self.source.encode()).hexdigest() if self.source else None
        return {
            "name": self.title,
            "settings": {
                key: value if isinstance(value, _PLAIN) else repr(value) for key, value in self.settings.items()
            },
            "file": Path(self.path).name,
            "sha256": digest,
            "block_years": self.block_years,
        }

    def rule(self) -> "_Rule":
        """A fresh rule for one replicate."""
        with _reported(self.path):
            if inspect.isclass(code := self._code()):
                return _Rule(code(**self.settings), {})
            return _Rule(code if inspect.isroutine(code) else copy.deepcopy(code), self.settings)

    def limits(self, records: Records, need: Floats | None, rules: "list[_Rule] | None" = None) -> Floats:
        limits = np.empty(len(records))
        for row, rule in enumerate(rules or [self.rule() for _ in limits]):
            with _reported(self.path, row):
                limit = rule(History._from_records(records, row), records.year, None if need is None else need[row])
            if isinstance(limit, np.ndarray) and limit.size == 1:
                limit = limit.item()
            if not isinstance(limit, REAL) or not -1e300 < limit < 1e300:
                raise ProcedureError(f"{self.title} returned {limit!r}, which is not a finite number", row)
            limits[row] = limit
        return limits

    def manager(self, setting: Setting) -> Manager:
        return _Instances(self, setting)


class _Rule:
    """Calls the user's code with as many of (history, year, need) as it takes."""

    def __init__(self, code: Any, settings: Mapping[str, Any]) -> None:
        function: Callable[..., Any] = getattr(code, "limit", code)
        self._function = partial(function, **settings)
        signature = inspect.signature(function)
        parameters = [each for each in signature.parameters.values() if each.name not in settings]
        required = [
            each
            for each in parameters
            if each.kind in (each.POSITIONAL_ONLY, each.POSITIONAL_OR_KEYWORD) and each.default is each.empty
        ]
        self._count = min(max(len(required), 1), 3)
        self._named = [each.name for each in parameters if each.name in ("year", "need") and each not in required]
        signature.bind(*range(self._count), **dict.fromkeys(self._named), **settings)

    def __call__(self, history: History, year: int, need: float | None) -> Any:
        named = {"year": year, "need": need}
        return self._function(*(history, year, need)[: self._count], **{key: named[key] for key in self._named})


class _Instances(Manager):
    def __init__(self, procedure: PythonProcedure, setting: Setting) -> None:
        super().__init__(procedure, setting)
        self._python = procedure
        self._rules = [procedure.rule() for _ in setting.replicates]

    def fresh_limits(self, records: Records, need: Floats | None, trial_only: bool) -> Floats:
        return self._python.limits(records, need, copy.deepcopy(self._rules) if trial_only else self._rules)


@contextmanager
def _reported(path: str, row: int = 0) -> Iterator[None]:
    """Turn any failure of the user's code into one line that says where it happened."""
    try:
        yield
    except (Exception, SystemExit) as error:
        frames = [frame for frame in traceback.extract_tb(error.__traceback__) if frame.filename != __file__]
        own = [frame for frame in frames if frame.filename == path] or [
            f for f in frames if "contextlib" not in f.filename
        ]
        place = f"{own[-1].filename}, line {own[-1].lineno}: " if own else f"{path}: " if path else ""
        cause = str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
        raise ProcedureError(place + cause, row) from error


def _member(path: str, source: str, title: str) -> Any:
    with _LOADING:
        members = vars(_module(path, source))
    if title not in members:
        raise InputError(f"there is no {title!r} in this file{did_you_mean(title, members)}")
    return members[title]


@lru_cache(maxsize=64)
def _module(path: str, source: str) -> ModuleType:
    module = ModuleType(f"pyawmp_user_{hashlib.sha256((path + source).encode()).hexdigest()[:12]}")
    module.__file__ = path
    sys.modules[module.__name__] = module
    # As for a script, the file may import its neighbours.
    sys.path.insert(0, folder := str(Path(path).parent))
    try:
        exec(compile(source, path, "exec"), vars(module))
    finally:
        with suppress(ValueError):
            sys.path.remove(folder)
    return module

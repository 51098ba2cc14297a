"""A user's Python function or class as a procedure."""

import hashlib
import inspect
import re
import sys
import traceback
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager
from pathlib import Path
from types import FrameType
from typing import Any, ClassVar, Self

import numpy as np
from msgspec.structs import replace

from pyawmp import running
from pyawmp.bounds import MOST_REPLICATES
from pyawmp.errors import InputError, ProcedureError
from pyawmp.files import read_text
from pyawmp.history import REAL, History
from pyawmp.kernels.types import Floats
from pyawmp.procedures.base import (
    BLOCK_YEARS,
    Manager,
    Procedure,
    Setting,
    usable_limits,
)
from pyawmp.records import Records
from pyawmp.settings import did_you_mean, validate
from pyawmp.user_code import arguments, ownership
from pyawmp.user_code.fingerprint import Fingerprint, library_state
from pyawmp.user_code.loading import Loaded, Pin, load, outdated
from pyawmp.user_code.replicas import Original, Replica
from pyawmp.user_code.surroundings import Chance, FileWatch

_PLAIN = (str, int, float, bool, type(None))
_ADDRESS = re.compile(r" at 0x[0-9a-fA-F]+")
_BYTES_PER_BATCH = 200 * 10**6


class PythonProcedure(Procedure, frozen=True, kw_only=True):
    """A function of the history, or a class or object whose `limit` method is one.

    Each replicate runs its own copy. Code from a file travels as its text, so that a
    worker on another machine can run it.
    """

    title: str
    settings: dict[str, Any]
    given: Any = None
    path: str = ""
    source: str = ""
    common: tuple[str, ...] = ()  # those of `Procedure`'s settings that were given
    pin: Pin | None = None

    name: ClassVar[str] = "python"

    @classmethod
    def of(cls, given: Any, settings: Mapping[str, Any]) -> Procedure:
        if not (callable(given) or hasattr(given, "limit")):
            raise InputError(
                f"a procedure is a name, a function or a class, not {given!r}"
            )
        title = getattr(given, "__name__", type(given).__name__)
        return cls(title=title, settings={}, given=given).changed(settings)

    @classmethod
    def from_file(
        cls, path: Path, title: str, settings: Mapping[str, Any]
    ) -> Procedure:
        return cls(
            title=title, settings={}, path=str(path.absolute()), source=read_text(path)
        ).changed(settings)

    def changed(self, settings: Mapping[str, Any]) -> Self:
        ours = {
            key: settings[key] for key in Procedure.__struct_fields__ if key in settings
        }
        theirs = {key: value for key, value in settings.items() if key not in ours}
        checked = validate(ours, Procedure, f"procedure {self.title}", from_text=True)
        changed = replace(
            self,
            settings={**self.settings, **theirs},
            **{key: getattr(checked, key) for key in ours},
        )
        changed = replace(changed, common=tuple(sorted({*self.common, *ours})))
        # A bad setting is refused now, and not in the middle of a run.
        original = changed.original()
        with original.turn(), changed.reported():
            Replica(original, Chance(0, 0))
        return changed

    def pinned(self) -> Self:
        return replace(self, pin=Pin(self._loaded()))

    def describe(self) -> str:
        settings = {key: _shown(value, str) for key, value in self.settings.items()}
        written = ",".join(f"{key}={value}" for key, value in settings.items())
        return f"{self.title}:{written}" if written else self.title

    def full_name(self) -> str:
        """With its file, as in mine.py:share."""
        code = getattr(self.given, "__code__", None)
        file = self.path or (code.co_filename if code else "")
        return f"{Path(file).name}:{self.title}" if file.endswith(".py") else self.title

    def setting(self, name: str) -> Any:
        """As given, or else the default in the code's signature."""
        if name in self.settings:
            return self.settings[name]
        code = self._code(self._loaded())
        declared = dict(arguments.parameters_of(arguments.rule_of(code)))
        if inspect.isclass(code):
            declared |= arguments.parameters_of(code)
        return declared[name].default if name in declared else None

    def _loaded(self) -> Loaded:
        with self.reported():
            return (
                self.pin.loaded(self.path, self.source)
                if self.pin
                else load(self.path, self.source)
            )

    def _code(self, loaded: Loaded) -> Any:
        if self.given is not None:
            ownership.adopt_package_of(self.given)
            return self.given
        members = vars(loaded.module)
        if self.title not in members:
            raise InputError(
                f"{self.path}: there is no {self.title!r} in this file{did_you_mean(self.title, members)}"
            )
        return members[self.title]

    def original(self) -> Original:
        loaded = self._loaded()
        code = self._code(loaded)
        common = {name: getattr(self, name) for name in self.common}
        with self.reported():
            return Original(code, self.settings, common, loaded)

    def fingerprint(self, original: Original) -> Fingerprint:
        folder = Path(self.path).parent if self.path else None
        return Fingerprint(original.inventory, original.loaded, folder)

    def provenance(self) -> dict[str, Any]:
        original = self.original()
        source_digest = hashlib.sha256(self.source.encode()).hexdigest()
        return {
            "name": self.title,
            "settings": {
                key: _shown(value, repr) for key, value in self.settings.items()
            },
            "file": Path(self.path).name,
            "sha256": source_digest if self.source else original.inventory.digest,
            **{name: getattr(self, name) for name in Procedure.__struct_fields__},
            **self.fingerprint(original).parts,
        }

    @property
    def unknown_parts(self) -> list[str]:
        return self.fingerprint(self.original()).unknown

    @property
    def largest_batch(self) -> int:
        """Each replicate in a batch holds a copy of the procedure's data."""
        fitting = _BYTES_PER_BATCH // max(self.original().inventory.size, 1)
        return min(max(fitting, 1), MOST_REPLICATES)

    def limits(self, records: Records, need: Floats | None) -> Floats:
        """Alone, it draws as the first replicate of a trial whose seed is zero."""
        years = self.block_years or BLOCK_YEARS
        setting = Setting(
            range(len(records)), records.year, years, records.estimates.max(axis=1)
        )
        with closing(self.manager(setting)) as manager:
            return manager.limits(records, need)

    def manager(self, setting: Setting) -> Manager:
        return _Replicas(self, setting)

    @contextmanager
    def reported(self) -> Iterator[None]:
        """Turn any failure of the user's code into one line that says where it was."""
        try:
            with running.user_code(_place_of_frame):
                yield
        except (Exception, SystemExit) as error:
            frames = list(traceback.walk_tb(error.__traceback__))
            place = _innermost_own(frames[::-1]) or self.full_name()
            cause = (
                str(error)
                if isinstance(error, InputError)
                else f"{type(error).__name__}: {error}"
            )
            raise ProcedureError(f"{place}: {cause}") from error


class _Replicas(Manager):
    def __init__(self, procedure: PythonProcedure, setting: Setting) -> None:
        super().__init__(procedure, setting)
        self._python = procedure
        self._name = procedure.full_name()
        self._original = original = procedure.original()
        self._library_state = library_state(original.inventory)
        self._files = FileWatch()
        self._replicas = []
        with original.turn(), self._files.watching(), procedure.reported():
            for replicate in setting.replicates:
                self._files.replicate = replicate
                self._replicas.append(
                    Replica(original, Chance(setting.seed, replicate))
                )
        assert original.arguments is not None
        if unfilled := original.arguments.unfilled:
            raise InputError(f"{self._name}: {arguments.missing(unfilled[0])}")
        for doubt in original.arguments.doubts:
            running.notify(f"{self._name}: {doubt}")
        if not procedure.path:
            for file in outdated(
                {*original.inventory.modules, *original.inventory.homes}
            ):
                running.notify(
                    f"{file} was edited after it was imported, so its old code is run; reload it"
                )

    def fresh_limits(
        self, records: Records, need: Floats | None, trial_only: bool
    ) -> Floats:
        answers: list[Any] = []
        try:
            with self._original.turn(), self._files.watching(), self._python.reported():
                for row, replica in enumerate(self._replicas):
                    self._files.replicate = self.setting.replicates[row]
                    rule = replica.fork() if trial_only else replica
                    history = History._from_records(records, row)
                    answers.append(
                        _number(
                            rule(
                                history,
                                records.year,
                                None if need is None else need[row],
                            )
                        )
                    )
        except ProcedureError as error:
            raise ProcedureError(str(error), len(answers)) from error.__cause__
        return usable_limits(np.array(answers, dtype=float), self._name)

    def close(self) -> None:
        """In a trial, report what the replicates could not be kept from sharing."""
        batch = running.current_batch()
        if batch is None:
            return
        original = self._original
        before = self._library_state
        after = library_state(original.inventory)
        shared = [
            *original.shared,
            *(
                name
                for name in {*before, *after}
                if before.get(name) != after.get(name)
            ),
            *(f"the file {path}" for path in self._files.shared()),
        ]
        for words in shared:
            running.notify(
                f"{self._name}: its replicates share {words}, which cannot be copied "
                "for each, so they may not be independent and the result may "
                "depend on the threads"
            )
        if original.inventory.has_generator:
            running.notify(
                f"{self._name}: each replicate has a copy of its random generator, so "
                "all draw the same numbers; a parameter called rng, with no "
                "default, is given a generator for each"
            )
        if self._python.original().inventory.digest != original.inventory.digest:
            batch.unlisted.add(running.CHANGED)
        if self._files.inputs:
            listed = self._python.fingerprint(original).data_files
            batch.unlisted.update(
                str(path) for path in self._files.inputs - listed.keys()
            )


def _number(limit: Any) -> Any:
    if isinstance(limit, np.ndarray) and limit.size == 1:
        limit = limit.item()
    if not isinstance(limit, REAL) or not -1e300 < limit < 1e300:
        raise InputError(f"it returned {limit!r}, which is not a finite number")
    return limit


def _shown(value: Any, in_words: Any) -> Any:
    """A setting as people read it, and the same in every process."""
    if isinstance(value, _PLAIN):
        return value
    if isinstance(value, set | frozenset):
        value = sorted(value, key=repr)
    return _ADDRESS.sub("", in_words(value))


def _innermost_own(frames: list[tuple[FrameType, int]]) -> str:
    """The first of these frames that is in the user's code, as its file and line."""
    for frame, line in frames:
        file = frame.f_code.co_filename
        is_library = ownership.is_library(
            sys.modules.get(frame.f_globals.get("__name__", ""))
        )
        if not is_library and not file.startswith("<frozen"):
            return f"{file}, line {line}"
    return ""


def _place_of_frame(frame: FrameType | None) -> str:
    frames = []
    # Beyond our own call lies the program that started the run.
    while frame and frame.f_code.co_filename != __file__:
        frames.append((frame, frame.f_lineno or frame.f_code.co_firstlineno))
        frame = frame.f_back
    return _innermost_own(frames)

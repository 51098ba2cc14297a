"""A user's Python function or class as a procedure."""

import hashlib
import inspect
import re
import traceback
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, ClassVar, Self

from msgspec.structs import replace

from pyawmp import running
from pyawmp.bounds import MOST_REPLICATES
from pyawmp.errors import InputError, ProcedureError
from pyawmp.files import read_text
from pyawmp.kernels.types import Floats
from pyawmp.procedures.base import Procedure
from pyawmp.procedures.protocol import Context, Step
from pyawmp.settings import did_you_mean, validate
from pyawmp.user_code import arguments, ownership
from pyawmp.user_code.fingerprint import Fingerprint
from pyawmp.user_code.loading import Loaded, Pin, load
from pyawmp.user_code.places import innermost_own, place_of_frame
from pyawmp.user_code.replicas import Original, Replica
from pyawmp.user_code.rules import Rules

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
    is_for_batches: bool = False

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
        source = read_text(path)
        bare = cls(title=title, settings={}, path=str(path.absolute()), source=source)
        return bare.changed(settings)

    def changed(self, settings: Mapping[str, Any]) -> Self:
        common_names = settings.keys() & Procedure.__struct_fields__
        common = {key: settings[key] for key in sorted(common_names)}
        own = {key: value for key, value in settings.items() if key not in common}
        checked = validate(common, Procedure, f"procedure {self.title}", from_text=True)
        changed = replace(
            self,
            settings={**self.settings, **own},
            common=tuple(sorted({*self.common, *common})),
            **{key: getattr(checked, key) for key in common},
        )
        # A bad setting is refused now, and not in the middle of a run.
        original = changed.original()
        with original.turn(), changed.reported():
            Replica(original, original.chance_alone())
        return replace(changed, is_for_batches=original.is_for_batches)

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
            if self.pin:
                return self.pin.loaded(self.path, self.source)
            return load(self.path, self.source)

    def _code(self, loaded: Loaded) -> Any:
        if self.given is not None:
            ownership.adopt_package_of(self.given)
            return self.given
        members = vars(loaded.module)
        if self.title not in members:
            hint = did_you_mean(self.title, members)
            raise InputError(
                f"{self.path}: there is no {self.title!r} in this file{hint}"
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

    @property
    def sees_all_areas(self) -> bool:
        return self.is_for_batches

    @contextmanager
    def start(self, context: Context) -> Iterator[Rules]:
        """Alone, it draws as the first replicate of a trial whose seed is zero."""
        rules = Rules(self, context)
        try:
            yield rules
            rules.report_idle_state()
        finally:
            rules.report_what_was_shared()

    def step(self, rules: Rules, data: Any, need: Floats | None) -> Step:
        if self.is_for_batches:
            return rules.step_together(data, need)
        return rules.step_each(data, need)

    def fork(self, rules: Rules) -> Rules:
        return rules.fork()

    @contextmanager
    def reported(self) -> Iterator[None]:
        """Turn any failure of the user's code into one line that says where it was."""
        try:
            with running.user_code(place_of_frame):
                yield
        except (Exception, SystemExit) as error:
            frames = list(traceback.walk_tb(error.__traceback__))
            place = innermost_own(frames[::-1]) or self.full_name()
            cause = str(error)
            if not isinstance(error, InputError):
                cause = f"{type(error).__name__}: {cause}"
            raise ProcedureError(f"{place}: {cause}") from error


def _shown(value: Any, in_words: Any) -> Any:
    """A setting as people read it, and the same in every process."""
    if isinstance(value, _PLAIN):
        return value
    if isinstance(value, set | frozenset):
        value = sorted(value, key=repr)
    return _ADDRESS.sub("", in_words(value))

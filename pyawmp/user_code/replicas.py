"""Each replicate's own copy of a user's procedure, with its own random numbers."""

import copy
import inspect
import sys
from collections.abc import Iterator, Mapping
from contextlib import AbstractContextManager, ExitStack, contextmanager, nullcontext
from typing import Any, Self

from pyawmp.errors import InputError
from pyawmp.history import History
from pyawmp.records import Records
from pyawmp.user_code import arguments
from pyawmp.user_code.arguments import Arguments
from pyawmp.user_code.batch_rules import is_batch_rule
from pyawmp.user_code.copying import Copier
from pyawmp.user_code.imports import Imports
from pyawmp.user_code.inventory import Inventory
from pyawmp.user_code.loading import Loaded
from pyawmp.user_code.surroundings import BatchChance, Chance, generators_lent

_NEVER_DRAW = {"numpy", "pyawmp", *sys.stdlib_module_names} - {"tempfile", "importlib"}
_MAY_DRAW = {"getattr", "eval", "exec", "samples", "__import__"}


class Original:
    """A user's code and settings, which are never run: only copies are.

    `common` are settings that every procedure takes. The code gets any that it names.

    Attributes
    ----------
    shared
        Words for whatever its copies have had to share.
    """

    def __init__(
        self,
        code: Any,
        settings: Mapping[str, Any],
        common: Mapping[str, Any],
        loaded: Loaded,
    ) -> None:
        self.code = code
        self.is_for_batches = is_batch_rule(code)
        self.settings = dict(settings)
        self.common = common
        self.loaded = loaded
        self.inventory = Inventory((code, dict(sorted(settings.items()))), loaded)
        self.shared: set[str] = set()
        self.arguments: Arguments | None = None
        self.imports_as_it_runs = (
            self.inventory.has_own_imports or self.inventory.finds_modules_by_name
        )
        self.may_draw = _may_draw(self.inventory)

    def chance_alone(self) -> Chance:
        return BatchChance(0, range(1)) if self.is_for_batches else Chance(0, 0)

    def turn(self) -> AbstractContextManager[None]:
        """Code that may use the global generators runs on one thread at a time."""
        return generators_lent() if self.may_draw else nullcontext()


def _may_draw(inventory: Inventory) -> bool:
    names = inventory.names | inventory.libraries
    if any("random" in name for name in names) or names & _MAY_DRAW:
        return True
    return bool(inventory.opaque or inventory.packages - _NEVER_DRAW)


class Replica:
    """One replicate's procedure. Make it and call it within `Original.turn`."""

    def __init__(self, original: Original, chance: Chance) -> None:
        self._original = original
        self._chance = chance
        modules = original.inventory.modules if original.imports_as_it_runs else {}
        self._imports: Imports = original.loaded.imports.holding(modules)
        self._code = original.code
        self._settings = original.settings
        self._take_copies()
        if inspect.isclass(self._code):
            with self._in_place():
                self._make_instance()
        if original.arguments is None:
            original.arguments = self._match_arguments()
        self._arguments = original.arguments
        self._settings |= _named_in(self._arguments.names, original.common)

    def _take_copies(self) -> Copier:
        copier = Copier(self._original.inventory)
        self._code = copier.copy(self._code)
        self._settings = copier.copy(self._settings)
        self._imports = self._imports.holding(copier.copy(self._imports.modules))
        self._original.shared |= copier.shared
        return copier

    def _make_instance(self) -> None:
        """A setting goes to `__init__` if that takes it, and otherwise to `limit`."""
        kind = self._code
        parameters = arguments.parameters_of(kind)
        names = arguments.named(parameters)
        method = getattr(kind, "limit", kind.__call__)
        later = arguments.parameters_of(method) if inspect.isfunction(method) else {}
        if arguments.takes_any_name(parameters):
            names += list(self._settings)
        elif not arguments.takes_any_name(later):
            arguments.refuse_unknown(self._settings, names + _settings_of(later))
        given = _named_in(names, {**self._original.common, **self._settings})
        if "rng" not in given and arguments.wants_rng(parameters.get("rng")):
            given["rng"] = self._chance.rng
        for name in arguments.named(parameters):
            if name not in given and arguments.is_required(parameters[name]):
                raise InputError(f"the setting {name!r} must be given")
        self._code = kind(**given)
        self._settings = {
            name: value for name, value in self._settings.items() if name not in given
        }

    def _match_arguments(self) -> Arguments:
        parameters = arguments.parameters_of(arguments.rule_of(self._code))
        if not arguments.takes_any_name(parameters):
            arguments.refuse_unknown(self._settings, _settings_of(parameters))
        given = [*self._settings, *self._original.common]
        if self._original.is_for_batches:
            given.append("state")
        return Arguments(parameters, given)

    def fork(self) -> Self:
        """A copy as it now stands, for a call that must leave no trace."""
        fork = copy.copy(self)
        copier = fork._take_copies()
        fork._chance = self._chance.fork(copier.copy)
        return fork

    @contextmanager
    def _in_place(self) -> Iterator[None]:
        with ExitStack() as stack:
            if self._original.may_draw:
                stack.enter_context(self._chance.as_global())
            if self._original.imports_as_it_runs:
                stack.enter_context(self._imports.active())
            yield

    def __call__(
        self, history: History | Records, year: int, need: Any, state: Any = None
    ) -> Any:
        """Only a batch rule is given `Records`, and its `state`."""
        supplied: dict[str, Any] = {"history": history, "year": year, "need": need}
        if "rng" in self._arguments.roles:
            supplied["rng"] = self._chance.rng
        settings = self._settings
        if self._original.is_for_batches and "state" in self._arguments.names:
            settings = {**settings, "state": state}
        rule = arguments.rule_of(self._code)
        if not (self._original.may_draw or self._original.imports_as_it_runs):
            return self._arguments.call(rule, supplied, settings)
        with self._in_place():
            return self._arguments.call(rule, supplied, settings)


def _named_in(names: list[str], settings: Mapping[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in settings.items() if name in names}


def _settings_of(parameters: Mapping[str, inspect.Parameter]) -> list[str]:
    """All but the first, which is the history or `self`, unless that has a default."""
    names = arguments.named(parameters)
    if not names:
        return names
    first = next(iter(parameters.values()))
    is_filled = arguments.is_positional(first) and arguments.is_required(first)
    return names[1:] if is_filled else names

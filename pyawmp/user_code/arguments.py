"""Which of a user's parameters gets the history, year, need, `rng` or a setting."""

import inspect
import re
from collections.abc import Callable, Collection, Iterable, Mapping
from inspect import Parameter
from typing import Any

from pyawmp.errors import InputError
from pyawmp.procedures.base import Procedure
from pyawmp.settings import did_you_mean

SUPPLIED = ("history", "year", "need", "rng")
# A rule written as (h, y, n) gets these by position.
_BY_POSITION = ("history", "year", "need")
_USUAL_NAMES = {
    "year": re.compile(
        r"(?!n$)[a-z]|_.*|i?yr?\d?|.*(?:year|_yr)|year_.*"
        r"|time|now|when|date|unused|ignored"
    ),
    "need": re.compile(r"(?!y$)[a-z]|_.*|nd|.*need(?:s|ed)?|demand|unused|ignored"),
}
_POSITIONAL = (Parameter.POSITIONAL_ONLY, Parameter.POSITIONAL_OR_KEYWORD)
_GATHERING = (Parameter.VAR_POSITIONAL, Parameter.VAR_KEYWORD)


def rule_of(code: Any) -> Callable[..., Any]:
    """An object's `limit` method, or else the object itself."""
    limit = getattr(code, "limit", None)
    rule: Callable[..., Any] = limit if callable(limit) else code
    return rule


def parameters_of(code: Any) -> Mapping[str, Parameter]:
    try:
        return inspect.signature(code).parameters
    except (TypeError, ValueError):
        if inspect.isclass(code):
            return {}
        raise InputError(
            "it must be a function, or have a method called limit"
        ) from None


def named(parameters: Mapping[str, Parameter]) -> list[str]:
    return [name for name, each in parameters.items() if each.kind not in _GATHERING]


def takes_any_name(parameters: Mapping[str, Parameter]) -> bool:
    return any(each.kind == Parameter.VAR_KEYWORD for each in parameters.values())


def is_required(parameter: Parameter) -> bool:
    return parameter.default is Parameter.empty


def is_positional(parameter: Parameter) -> bool:
    return parameter.kind in _POSITIONAL


def wants_rng(parameter: Parameter | None) -> bool:
    """A generator that the user has given as the default is left alone."""
    if parameter is None:
        return False
    return parameter.default is None or is_required(parameter)


def refuse_unknown(settings: Iterable[str], known: Collection[str]) -> None:
    own = [name for name in known if name not in SUPPLIED]
    listed = f"its own are {', '.join(own)}" if own else "it has none of its own"
    for name in settings:
        if name not in known:
            hint = did_you_mean(name, [*own, *Procedure.__struct_fields__])
            raise InputError(f"there is no setting {name!r}{hint}; {listed}")


def missing(name: str) -> str:
    return (
        f"{name!r} is not one of {', '.join(SUPPLIED)}, so it must have a default or "
        "be given as a setting"
    )


class Arguments:
    """How to call one rule.

    Attributes
    ----------
    roles
        For each parameter that pyawmp fills, which of `SUPPLIED` it gets.
    doubts
        Warnings of parameters that are filled by position, but do not look meant to be.
    unfilled
        Parameters that have nothing as yet. A sweep or a tuning may still set them.
    """

    def __init__(
        self, parameters: Mapping[str, Parameter], settings: Collection[str]
    ) -> None:
        self.roles: dict[str, str] = {}
        self.doubts: list[str] = []
        self.unfilled: list[str] = []
        self.names = named(parameters)
        self._parameters = parameters
        free = [parameters[name] for name in named(parameters) if name not in settings]
        for each in free:
            if each.name in _BY_POSITION or (each.name == "rng" and wants_rng(each)):
                self.roles[each.name] = each.name
        self._place_history(free)
        required = [each for each in free if is_required(each)]
        taken = {self.roles.get(each.name) for each in required}
        for place, each in enumerate(required):
            if each.name in self.roles:
                continue
            if not is_positional(each) or place >= len(_BY_POSITION):
                raise InputError(missing(each.name))
            self._fill_by_position(each.name, _BY_POSITION[place], taken)
        self._positional = self._passed_by_position()

    def _place_history(self, free: list[Parameter]) -> None:
        """Whatever its name, it is the first parameter that is not something else."""
        self._gathers_history = False
        if "history" in self.roles:
            return
        positional = filter(is_positional, free)
        first = next((each for each in positional if each.name not in self.roles), None)
        kinds = [each.kind for each in self._parameters.values()]
        if first and (first is free[0] or is_required(first)):
            self.roles[first.name] = "history"
        elif Parameter.VAR_POSITIONAL in kinds:
            self._gathers_history = True
        elif not self.roles:
            raise InputError("it must take the history as its first argument")

    def _fill_by_position(self, name: str, role: str, taken: set[str | None]) -> None:
        if role in taken or role == "history":
            # As in (h, need, y), where a name has displaced it.
            vacant = [each for each in _USUAL_NAMES if each not in taken]
            suggested = [each for each in vacant if _suggests(name, each)]
            if not suggested:
                self.unfilled.append(name)
                return
            role = suggested[0]
        elif not _suggests(name, role):
            self.doubts.append(
                f"{name!r} is given the {role}, because of its position. If it is a "
                "setting, give it a value or a default; if not, call it 'year' or "
                "'need', whichever is meant"
            )
        self.roles[name] = role
        taken.add(role)

    def _passed_by_position(self) -> list[Parameter]:
        """A decorator may pass on only what comes by position, so all that can does."""
        positional = list(filter(is_positional, self._parameters.values()))
        count = 0
        for place, each in enumerate(positional, 1):
            role = self.roles.get(each.name)
            must_be_filled = role == "history" or (role and is_required(each))
            if must_be_filled or each.kind == Parameter.POSITIONAL_ONLY:
                count = place
        return positional[:count]

    def call(
        self,
        rule: Callable[..., Any],
        supplied: Mapping[str, Any],
        settings: Mapping[str, Any],
    ) -> Any:
        values = dict(settings)
        for name, role in self.roles.items():
            values[name] = supplied[role]
        leading = [values.pop(each.name, each.default) for each in self._positional]
        if self._gathers_history:
            leading.append(supplied["history"])
        return rule(*leading, **values)


def _suggests(name: str, role: str) -> bool:
    return _USUAL_NAMES[role].fullmatch(name.lower()) is not None

"""What one object refers to directly. Digests and copies both follow these."""

import copyreg
import types
import weakref
from collections.abc import Iterator
from typing import Any

from pyawmp.user_code import kinds
from pyawmp.user_code.usage import usage_of

# Code that has one of these names may use any global.
ANY_GLOBAL = {"globals", "eval", "exec", "modules", "__globals__"}
_PARTS_OF_RECIPE = 6


def parts_of_callable(value: Any) -> tuple[Any, ...] | None:
    """What a method, property or cached function is made of."""
    if isinstance(value, types.MethodType):
        return value.__func__, value.__self__
    if isinstance(value, types.BuiltinFunctionType | types.MethodWrapperType):
        return value.__name__, value.__self__
    if isinstance(value, kinds.DESCRIPTORS):
        # The `repr` of a long regular expression is cut short.
        pattern = getattr(value, "pattern", None)
        flags = getattr(value, "flags", None)
        return pattern, flags, repr(value)
    if isinstance(value, staticmethod | classmethod):
        return (value.__func__,)
    if isinstance(value, property):
        return value.fget, value.fset, value.fdel
    if kinds.is_cache(value):
        return (value.__wrapped__,)
    if kinds.is_jitted(value):
        return type(value), value.py_func
    if isinstance(value, weakref.WeakKeyDictionary):
        return ()
    return None


def recipe_of(value: Any) -> str | tuple[Any, ...]:
    """An object's name if it is unique, or else how `pickle` would rebuild it.

    That is a maker, its arguments, a state, a list of items, a list of pairs, and a
    function that sets the state. Any of the last four may be None.
    """
    reducer = copyreg.dispatch_table.get(type(value))
    recipe: Any = reducer(value) if reducer else value.__reduce_ex__(4)
    if isinstance(recipe, str):
        return recipe
    left_out = (None,) * (_PARTS_OF_RECIPE - len(recipe))
    maker, arguments, state, items, pairs, setter = tuple(recipe) + left_out
    return maker, arguments, state, items and list(items), pairs and list(pairs), setter


def every_global(namespace: dict[str, Any]) -> list[str]:
    return sorted(
        name for name in namespace if not name.startswith("__") or name == "__getattr__"
    )


def globals_used(function: types.FunctionType) -> list[str]:
    usage = usage_of(function.__code__)
    used = usage.globals & function.__globals__.keys()
    if usage.names & ANY_GLOBAL:
        used.update(every_global(function.__globals__))
    return sorted(used - {"__builtins__"})


def filled_cells(function: types.FunctionType) -> Iterator[tuple[str, types.CellType]]:
    """The variables in its closure that have a value, with their names."""
    names = function.__code__.co_freevars
    for name, cell in zip(names, function.__closure__ or (), strict=True):
        try:
            cell.cell_contents  # noqa: B018
        except ValueError:
            continue
        yield name, cell

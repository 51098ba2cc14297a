"""A copy of a user's procedure that shares no state with it.

`copy.deepcopy` stops at functions, classes and modules. This goes on into the user's
own, so that a copy has its own closures, defaults, class attributes, globals and
caches.
"""

import abc
import copy
import functools
import sys
import types
import weakref
from collections.abc import Iterator
from contextlib import contextmanager
from enum import Enum
from typing import Any

import numpy as np

from pyawmp.procedures.base import Procedure
from pyawmp.user_code import kinds, ownership
from pyawmp.user_code.inventory import Inventory
from pyawmp.user_code.references import filled_cells, globals_used, recipe_of

_MODULE_DETAILS = (
    "__name__",
    "__file__",
    "__package__",
    "__path__",
    "__spec__",
    "__loader__",
    "__builtins__",
)
# A class needs these from the moment that it is made.
_CLASS_SKELETON = ("__module__", "__doc__", "__slots__", "__orig_bases__")
_UNCHANGING = (*kinds.VALUES, *kinds.DESCRIPTORS, types.CodeType, Enum, Procedure)


class Copier:
    """Makes one copy, of however many objects.

    Attributes
    ----------
    shared
        Words for the objects that may hold state, and could not be copied.
    """

    def __init__(self, inventory: Inventory) -> None:
        self.shared: set[str] = set()
        self._inventory = inventory
        self._copies: dict[int, Any] = dict(inventory.logs)
        self._originals: list[Any] = []  # kept so that their identities are not reused
        self._namespaces: dict[int, types.ModuleType] = {}

    def copy(self, value: Any) -> Any:
        kind = type(value)
        if kind in kinds.ATOMS:
            return value
        if id(value) in self._copies:
            return self._copies[id(value)]
        if kind is types.FunctionType:
            return self._function(value)
        if kind in (tuple, frozenset):
            return value if kinds.are_atoms(value) else kind(map(self.copy, value))
        if kind in (list, set):
            return self._collection(value)
        if kind is dict:
            return self._dictionary(value)
        if kind is np.ndarray and not value.dtype.hasobject:
            return self._keep(value, self._array(value))
        if isinstance(value, types.ModuleType):
            return self._module(value)
        if isinstance(value, _UNCHANGING):
            return value
        if kinds.is_inert(value) or kinds.is_jitted(value):
            return value
        if isinstance(value, type):
            return self._class(value)
        if (wrapper := self._wrapper(value)) is not None:
            # It may have been reached again from within itself.
            return self._copies.get(id(value)) or self._keep(value, wrapper)
        return self._instance(value)

    def _keep(self, original: Any, duplicate: Any) -> Any:
        self._copies[id(original)] = duplicate
        self._originals.append(original)
        return duplicate

    def _collection(self, items: Any) -> Any:
        if kinds.are_atoms(items):
            return self._keep(items, items.copy())
        duplicate = self._keep(items, type(items)())
        add_all = duplicate.extend if isinstance(items, list) else duplicate.update
        add_all([self.copy(item) for item in items])
        return duplicate

    def _dictionary(self, table: dict[Any, Any]) -> Any:
        if kinds.are_atoms(table) and kinds.are_atoms(table.values()):
            return self._keep(table, table.copy())
        duplicate = self._keep(table, {})
        for key, item in list(table.items()):
            duplicate[self.copy(key)] = self.copy(item)
        return duplicate

    def _array(self, array: np.ndarray) -> np.ndarray:
        base = array.base
        if base is None and not array.flags.writeable:
            return array
        is_plain_view = type(base) is np.ndarray and base.flags.c_contiguous
        if base is None or not is_plain_view or not array.size:
            return array.copy(order="K")
        # A view stays a view, so that a change to it is seen in the whole.
        offset = array.ctypes.data - base.ctypes.data
        return np.ndarray(
            array.shape, array.dtype, self.copy(base), offset, array.strides
        )

    def _namespace(self, original: dict[str, Any]) -> types.ModuleType:
        """The home of the copies of one module's globals, which at first is bare."""
        if id(original) not in self._namespaces:
            module = types.ModuleType("")
            for name in _MODULE_DETAILS:
                if name in original:
                    vars(module)[name] = original[name]
            self._namespaces[id(original)] = module
            self._keep(original, vars(module))
        return self._namespaces[id(original)]

    def _fill(self, original: dict[str, Any], names: list[str]) -> None:
        namespace = vars(self._namespace(original))
        for name in names:
            if name not in namespace:
                namespace[name] = self.copy(original[name])

    def _module(self, module: types.ModuleType) -> Any:
        if ownership.is_library(module):
            return self._keep(module, module)
        if ownership.is_compiled(module):
            self.shared.add(f"the compiled module {module.__name__}")
            return self._keep(module, module)
        duplicate = self._keep(module, self._namespace(vars(module)))
        self._fill(vars(module), self._inventory.members_used(module))
        return duplicate

    def _function(self, function: types.FunctionType) -> Any:
        if not ownership.is_own_function(function):
            return self._keep(function, function)
        has_own_globals = ownership.has_own_globals(function)
        namespace = function.__globals__
        if has_own_globals:
            namespace = vars(self._namespace(namespace))
        cells = function.__closure__ or ()
        new_cells = {id(cell) for cell in cells} - self._copies.keys()
        for cell in cells:
            if id(cell) in new_cells:
                self._keep(cell, types.CellType())
        closure = tuple(self._copies[id(cell)] for cell in cells)
        duplicate = types.FunctionType(
            function.__code__, namespace, function.__name__, None, closure
        )
        self._keep(function, duplicate)
        for name in ("__module__", "__qualname__", "__doc__"):
            setattr(duplicate, name, getattr(function, name))
        for name in ("__defaults__", "__kwdefaults__", "__dict__"):
            setattr(duplicate, name, self.copy(getattr(function, name)))
        for _, cell in filled_cells(function):
            if id(cell) in new_cells:
                self._copies[id(cell)].cell_contents = self.copy(cell.cell_contents)
        if has_own_globals:
            self._fill(function.__globals__, globals_used(function))
        return duplicate

    def _class(self, kind: type) -> Any:
        if issubclass(kind, Enum) or not ownership.is_own_class(kind):
            return self._keep(kind, kind)
        metaclass = self.copy(type(kind))
        bases = self.copy(kind.__bases__)
        if id(kind) in self._copies:
            # It was reached again through one of its bases.
            return self._copies[id(kind)]
        members = {}
        skeleton = {"__qualname__": kind.__qualname__}
        for name, member in vars(kind).items():
            if name in _CLASS_SKELETON:
                skeleton[name] = member
            elif name not in kinds.CLASS_BOOKKEEPING:
                members[name] = member
        maker: Any = abc.ABCMeta if isinstance(kind, abc.ABCMeta) else type
        try:
            with _without_subclass_hooks(bases):
                duplicate = maker.__new__(metaclass, kind.__name__, bases, skeleton)
        except TypeError:
            self.shared.add(f"the attributes of the class {kind.__name__}")
            return self._keep(kind, kind)
        self._keep(kind, duplicate)
        # Methods come first, since a class may hold instances of itself.
        for name in sorted(members, key=lambda name: not name.startswith("__")):
            if not isinstance(members[name], types.MemberDescriptorType):
                type.__setattr__(duplicate, name, self.copy(members[name]))
        return duplicate

    def _wrapper(self, value: Any) -> Any:
        """A copy of a method, property or the like; or None for any other object."""
        if isinstance(value, types.MethodType):
            return types.MethodType(
                self.copy(value.__func__), self.copy(value.__self__)
            )
        if isinstance(value, types.BuiltinFunctionType | types.MethodWrapperType):
            owner = self.copy(value.__self__)
            return value if owner is value.__self__ else getattr(owner, value.__name__)
        if isinstance(value, staticmethod | classmethod):
            return type(value)(self.copy(value.__func__))
        if type(value) is property:
            return property(
                self.copy(value.fget), self.copy(value.fset), self.copy(value.fdel)
            )
        if kinds.is_cache(value):
            if ownership.is_library(sys.modules.get(value.__module__)):
                return value
            cached = functools.lru_cache(**value.cache_parameters())
            return cached(self.copy(value.__wrapped__))
        if isinstance(value, types.MappingProxyType):
            return types.MappingProxyType(self.copy(dict(value)))
        if isinstance(value, weakref.WeakKeyDictionary):
            return weakref.WeakKeyDictionary(self.copy(dict(value)))
        return None

    def _instance(self, value: Any) -> Any:
        if ownership.library_name(value):
            return self._keep(value, value)
        try:
            recipe = recipe_of(value)
        except Exception:
            return self._keep(value, self._by_its_own_means(value))
        if isinstance(recipe, str):
            return self._keep(value, value)
        maker, arguments, state, items, pairs, setter = recipe
        maker = self.copy(maker)
        arguments = self.copy(arguments)
        if id(value) in self._copies:
            # It was reached again through its class.
            return self._copies[id(value)]
        duplicate = self._keep(value, maker(*arguments))
        if state is not None:
            set_state = self.copy(setter) or _set_state
            set_state(duplicate, self.copy(state))
        for item in items or ():
            duplicate.append(self.copy(item))
        for key, item in pairs or ():
            duplicate[self.copy(key)] = self.copy(item)
        return duplicate

    def _by_its_own_means(self, value: Any) -> Any:
        if hasattr(type(value), "__deepcopy__"):
            return copy.deepcopy(value)
        self.shared.add(kinds.in_words(value))
        return value


def _set_state(instance: Any, state: Any) -> None:
    """As `pickle` does."""
    if hasattr(type(instance), "__setstate__"):
        instance.__setstate__(state)
        return
    attributes, slots = state if isinstance(state, tuple) else (state, {})
    if attributes:
        vars(instance).update(attributes)
    for name, value in slots.items():
        object.__setattr__(instance, name, value)


@contextmanager
def _without_subclass_hooks(bases: tuple[type, ...]) -> Iterator[None]:
    """The hooks have had their effect on the original, and that is copied with it."""
    hooks = {}
    for base in bases:
        for ancestor in filter(ownership.is_own_class, base.__mro__):
            if "__init_subclass__" in vars(ancestor):
                hooks[ancestor] = vars(ancestor)["__init_subclass__"]
    for ancestor in hooks:
        type.__delattr__(ancestor, "__init_subclass__")
    try:
        yield
    finally:
        for ancestor, hook in hooks.items():
            type.__setattr__(ancestor, "__init_subclass__", hook)

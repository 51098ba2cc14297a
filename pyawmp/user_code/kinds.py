"""The kinds of object in a user's code that need neither copying nor looking into."""

import dataclasses
import io
import logging
import re
import threading
import types
from collections.abc import Iterable
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction
from pathlib import PurePath
from typing import Any

import numpy as np

# Their `repr` is whole and exact.
ATOMS = frozenset(
    {
        type(None),
        bool,
        int,
        float,
        complex,
        str,
        bytes,
        range,
        type(...),
        type(NotImplemented),
    }
)
VALUES = (
    np.number,
    np.bool_,
    np.str_,
    np.dtype,
    PurePath,
    Decimal,
    Fraction,
    date,
    timedelta,
)
# Nothing that a replicate leaves in these comes back to another.
_INERT = (
    type(threading.Lock()),
    type(threading.RLock()),
    logging.Logger,
    logging.Handler,
    dataclasses.Field,
    types.MemberDescriptorType,
    types.GetSetDescriptorType,
    types.GenericAlias,
    types.UnionType,
)
_INERT_NAMES = ("_tuplegetter", "writer", "_DataclassParams")
DESCRIPTORS = (
    types.MethodDescriptorType,
    types.WrapperDescriptorType,
    types.ClassMethodDescriptorType,
    re.Pattern,
)
# Python keeps these in a class for its own ends, and adds some as it goes.
CLASS_BOOKKEEPING = {
    "__dict__",
    "__weakref__",
    "_abc_impl",
    "__slotnames__",
    "__abstractmethods__",
}


def are_atoms(values: Iterable[Any]) -> bool:
    return ATOMS.issuperset(map(type, values))


def is_inert(value: Any) -> bool:
    kind = type(value)
    if isinstance(value, io.IOBase) and not isinstance(value, io.StringIO | io.BytesIO):
        return value.closed or not value.readable()
    return (
        isinstance(value, _INERT)
        or kind is object
        or kind.__name__ in _INERT_NAMES
        or kind.__module__ == "typing"
    )


def is_cache(value: Any) -> bool:
    """Whether it was made by `functools.cache` or `lru_cache`."""
    return type(value).__name__ == "_lru_cache_wrapper"


def is_jitted(value: Any) -> bool:
    """Numba's functions treat their globals as constants."""
    return type(value).__module__.startswith("numba.") and hasattr(value, "py_func")


def in_words(value: Any) -> str:
    name = getattr(value, "__qualname__", None)
    kind = f"a {type(value).__name__} object"
    return f"{kind} ({name})" if isinstance(name, str) else kind

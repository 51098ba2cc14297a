"""Batches of rows, held as named tuples of arrays that share their first axes."""

from collections.abc import Sequence
from typing import Any, TypeVar

import numpy as np

Arrays = TypeVar("Arrays", bound=tuple[Any, ...])


def selected(arrays: Arrays, index: Any) -> Arrays:
    """The same rows, or rows and years, of every field. A slice gives views."""
    return type(arrays)(*(array[index] for array in arrays))


def joined(batches: Sequence[Arrays]) -> Arrays:
    """The rows of each batch in turn, in new arrays."""
    by_field = zip(*batches, strict=True)
    return type(batches[0])(*(np.concatenate(field) for field in by_field))


def in_batches(rows: range, size: int) -> list[range]:
    """The last may be smaller."""
    return [rows[first : first + size] for first in range(0, len(rows), size)]

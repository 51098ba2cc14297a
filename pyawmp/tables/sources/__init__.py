"""From a text file, a workbook or a data frame to grids of cells."""

import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from pyawmp.errors import InputError
from pyawmp.files import read_bytes
from pyawmp.tables.cells import CellGrid
from pyawmp.tables.sources.frames import frame_grid, is_frame
from pyawmp.tables.sources.text_files import splittings
from pyawmp.tables.sources.workbooks import sheets

__all__ = ["Source", "examples", "is_frame"]

_EXAMPLES = Path(__file__).parents[2] / "data"
_EXAMPLE_PREFIX = "example:"


def examples() -> dict[str, Path]:
    paths = sorted(_EXAMPLES.glob("*.csv"))
    return {f"{_EXAMPLE_PREFIX}{path.stem}": path for path in paths}


class Source(NamedTuple):
    """Where a table is. `name` is what the user called it."""

    name: str
    content: Any  # a path or a data frame

    @classmethod
    def of(cls, given: Any, table: str, folder: Path = Path()) -> "Source":
        """A file named from `folder`, an example's name, or a data frame."""
        if is_frame(given):
            return cls(f"the data frame of {table}", given)
        if not isinstance(given, str | os.PathLike):
            kind = type(given).__name__
            raise InputError(f"{table} must be a file or a data frame, not {kind}")
        name = os.fspath(given)
        if not name.startswith(_EXAMPLE_PREFIX):
            return cls(name, folder / name)
        if name not in examples():
            known = ", ".join(examples())
            raise InputError(f"there is no {name}; the examples are {known}")
        return cls(name, examples()[name])

    @property
    def place(self) -> str:
        """For messages, which must lead to the file from where the user stands."""
        is_file = isinstance(self.content, Path)
        return (
            str(self.content) if is_file and self.name not in examples() else self.name
        )

    def readings(self) -> Iterator[list[CellGrid]]:
        """The ways to read it, likeliest first. Each has a grid for each sheet."""
        if is_frame(self.content):
            yield [frame_grid(self.place, self.content)]
            return
        data = read_bytes(self.content)
        if data.startswith(b"\xd0\xcf\x11\xe0"):
            raise InputError(
                f"{self.place}: this is an old or encrypted Excel file; save it as "
                ".xlsx or CSV"
            )
        if data.startswith(b"PK\x03\x04"):
            yield sheets(self.place, data)
            return
        for grid in splittings(self.place, self.content):
            yield [grid]

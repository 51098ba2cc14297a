"""Reading a legacy program's output as named arrays."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from pyawmp.account import counted
from pyawmp.bridge.arguments import PathLike, existing_path
from pyawmp.errors import InputError
from pyawmp.files import is_folder, path_of
from pyawmp.kernels.types import Floats
from pyawmp.legacy import registry
from pyawmp.legacy.shared.arrays import BY_YEAR
from pyawmp.legacy.shared.packed import (
    find_output,
    find_outputs,
    outputs_ending,
    read_output_text,
)
from pyawmp.legacy.shared.program import AnyProgram
from pyawmp.report.pages import notebook
from pyawmp.settings import did_you_mean

if TYPE_CHECKING:
    import pandas as pd

_ROW_AXES = (BY_YEAR, ("replicate",), ("year",))


@dataclass(frozen=True, repr=False, eq=False)
class Output:
    """A legacy program's output. `output[name]` is one of its arrays.

    Sizes and catches are in animals. A figure that the program marks as missing, or
    has no room to print, is NaN.

    Attributes
    ----------
    source : str
        The file.
    program : str
        The legacy program whose layout it has.
    arrays : dict of arrays
        By name.
    axes : dict of tuples
        For each array, the names of its axes.
    coordinates : dict of arrays
        The labels along each axis. Replicates count from 1, and year 0 is the first
        of management. If the file has dates, `calendar_year` gives them.

    Examples
    --------
    >>> import pyawmp
    >>> output = pyawmp.legacy.read("regression/mantst/T1-D1/RESTEST")
    >>> output.axes["one_plus"], output["one_plus"].shape
    (('replicate', 'year'), (20, 101))
    """

    source: str
    program: str
    arrays: dict[str, Floats]
    axes: dict[str, tuple[str, ...]]
    coordinates: dict[str, np.ndarray]

    def __getitem__(self, name: str) -> Floats:
        if name not in self.arrays:
            hint = did_you_mean(str(name), self.arrays)
            raise KeyError(
                f"{self.source} has no array {name!r}{hint}; "
                f"it has {', '.join(self.arrays)}"
            )
        return self.arrays[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self.arrays)

    def to_dataframe(self, by: str | Sequence[str] = BY_YEAR) -> pd.DataFrame:
        """A row for each replicate and year, and a column for each quantity.

        A quantity that is by stock or area has a column for each, such as
        `one_plus_north`.

        Parameters
        ----------
        by : {("replicate", "year"), "replicate", "year"}
            What a row is. "replicate" gives the figures that have no year, such as
            pristine sizes. "year" gives the fin whale program's best fit.

        Returns
        -------
        pandas.DataFrame

        Examples
        --------
        >>> import pyawmp
        >>> output = pyawmp.legacy.read("regression/mantst/T1-D1/RESTEST")
        >>> output.to_dataframe().head(2)
           replicate  year      mature    one_plus   catches     births
        0          1     0  1546.45007  2246.66841  14.81868  126.56723
        1          1     1  1533.79773  2233.31944  14.81868  126.04659
        """
        import pandas as pd

        rows = tuple(by) if isinstance(by, list | tuple) else (by,)
        choices = [axes for axes in _ROW_AXES if self._columns(axes)]
        if rows not in choices:
            spelt = (repr(axes[0] if len(axes) == 1 else axes) for axes in choices)
            raise InputError(
                f"{self.source}: by must be {' or '.join(spelt)}, not {by!r}"
            )
        axes = choices[choices.index(rows)]

        places = np.indices([len(self.coordinates[axis]) for axis in axes])
        labels = {}
        for axis, place in zip(axes, places, strict=True):
            labels[axis] = self.coordinates[axis][place]
            if axis == "year" and "calendar_year" in self.coordinates:
                labels["calendar_year"] = self.coordinates["calendar_year"][place]
        columns = labels | self._columns(axes)
        return pd.DataFrame({name: each.ravel() for name, each in columns.items()})

    def _columns(self, rows: tuple[str, ...]) -> dict[str, Floats]:
        """The quantities that have these axes, with each stock or area apart."""
        columns = {}
        for name, axes in self.axes.items():
            if axes == rows:
                columns[name] = self.arrays[name]
            elif axes[:-1] == rows and axes[-1] != "year":
                for place, label in enumerate(self.coordinates[axes[-1]]):
                    columns[f"{name}_{label}"] = self.arrays[name][..., place]
        return columns

    def _headline(self) -> str:
        replicates = counted(len(self.coordinates["replicate"]), "replicate")
        years = self.coordinates["year"]
        return (
            f"{self.source}, in the layout of {self.program}: "
            f"{replicates} of years {years[0]} to {years[-1]}"
        )

    def __repr__(self) -> str:
        return f"<Output: {self._headline()}; {', '.join(self.arrays)}>"

    def _repr_html_(self) -> str:
        rows = [
            (name, ", ".join(self.axes[name]), *_spread(values))
            for name, values in self.arrays.items()
        ]
        heading = ("Array", "Axes", "Least", "Median", "Greatest")
        lead = notebook.paragraph(f"{self._headline()}.")
        return lead + notebook.table(heading, rows, labels=2)


def _spread(values: Floats) -> list[str]:
    known = values[~np.isnan(values)]
    if not known.size:
        return [""] * 3
    return [f"{point:,.6g}" for point in np.percentile(known, [0, 50, 100])]


def output_of(program: AnyProgram, text: str, source: str) -> Output:
    arrays = program.arrays(program.read(text, source), source)
    quantities = arrays.quantities.items()
    return Output(
        source,
        program.name,
        arrays={name: quantity.values for name, quantity in quantities},
        axes={name: quantity.axes for name, quantity in quantities},
        coordinates=arrays.coordinates,
    )


def read(source: PathLike) -> Output:
    """Read the trajectories that a legacy program wrote, or `run` in its place.

    Parameters
    ----------
    source : str or path
        An output such as RESTEST, RES0, AW-RES or a fin whale `.restest` file, which
        may be packed by xz. A folder stands for the managed run that it holds.

    Returns
    -------
    Output
        Named NumPy arrays, which `to_dataframe` makes a table of.

    Raises
    ------
    InputError
        If the file is damaged, or holds no trajectories.

    Examples
    --------
    >>> import pyawmp
    >>> output = pyawmp.legacy.read("regression/mantst/T1-D1")
    >>> depletion = output["mature"] / output["pristine_mature"][:, None]
    >>> print(depletion[0, 0].round(2))
    0.99
    """
    path = path_of(source, "source")
    if is_folder(path):
        path = _main_output(path)
    elif is_folder(path.parent):
        path = find_output(path.parent, path.name) or path
    text = read_output_text(existing_path(path, "source"))
    program = registry.program_that_wrote(text, path)
    if program is None:
        raise InputError(
            f"{path}: this is not a legacy program's output of trajectories, "
            "such as RESTEST or AW-RES"
        )
    return output_of(program, text, str(path))


def _main_output(folder: Path) -> Path:
    names = [name for program in registry.PROGRAMS for name in program.outputs[:1]]
    for program in registry.PROGRAMS:
        if program.output_suffix:
            names += outputs_ending(folder, program.output_suffix)
    managed = find_outputs(folder, names)
    if len(managed) == 1:
        return managed.popitem()[1]

    others = [name for program in registry.PROGRAMS for name in program.outputs]
    held = managed or find_outputs(folder, others)
    if not held:
        raise InputError(f"{folder}: there is no legacy program's output here")
    raise InputError(f"{folder}: name the file to read: {' or '.join(held)}")

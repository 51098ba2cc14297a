"""Comparing two files of results, or two folders of them."""

from pathlib import Path

import numpy as np

from pyawmp.errors import InputError
from pyawmp.kernels.types import Floats
from pyawmp.legacy import registry
from pyawmp.legacy.shared.comparison import (
    Comparison,
    Difference,
    compare_lines,
    last_digits,
)
from pyawmp.legacy.shared.overlap import compare_overlap
from pyawmp.legacy.shared.packed import (
    SUFFIX,
    find_output,
    find_outputs,
    read_output_text,
)
from pyawmp.simulation.storage import load_file
from pyawmp.trajectories import AXES, first_along


def compare_paths(
    first: Path, second: Path, tolerance: float | None
) -> dict[str, Comparison]:
    """A comparison for each file: of two folders, for each output that both hold."""
    if not (first.is_dir() or second.is_dir()):
        return {first.name: _diff_files(first, second, tolerance)}
    for path in (first, second):
        if not path.exists():
            raise InputError(f"{path}: there is no such file or folder")

    files = [path for path in (first, second) if not path.is_dir()]
    names = [path.name.removesuffix(SUFFIX) for path in files]
    if not names:
        names = _output_names(first)
    comparisons = {}
    for name in names:
        left = find_output(first, name) if first.is_dir() else first
        right = find_output(second, name) if second.is_dir() else second
        if left and right:
            comparisons[name] = _diff_files(left, right, tolerance)
    if not comparisons:
        raise InputError(f"{first} and {second} have no output files in common")
    return comparisons


def unpaired_outputs(first: Path, second: Path) -> list[str]:
    """Of two folders, the outputs that only one holds."""
    if not (first.is_dir() and second.is_dir()):
        return []
    unpaired = []
    for own, other in ((first, second), (second, first)):
        held = find_outputs(own, _output_names(own))
        unpaired += [name for name in held if not find_output(other, name)]
    return unpaired


def _output_names(folder: Path) -> list[str]:
    saved = sorted(path.name for path in folder.glob("*.nc"))
    return registry.output_names(folder) + saved


def _diff_files(first: Path, second: Path, tolerance: float | None) -> Comparison:
    if ".nc" in (first.suffix, second.suffix):
        return _diff_saved(first, second, tolerance or 0.0)
    left = read_output_text(first)
    right = read_output_text(second)
    # Two runs that both failed leave empty files, which must not pass as a match.
    if not (left.strip() or right.strip()):
        raise InputError(f"{first} and {second} are both empty")

    of_first = registry.program_that_wrote(left, first)
    of_second = registry.program_that_wrote(right, second)
    if program := of_first or of_second:
        expected = program.read(left, str(first))
        try:
            found = program.read(right, str(second))
        except InputError:
            # Only now, since two versions of a program may share a layout.
            if of_second in (None, program):
                raise
            assert of_second
            raise InputError(
                f"{first} and {second} cannot be compared, as they are from different "
                f"programs: {program.name}, and {of_second.name}"
            ) from None
        return compare_overlap(program, expected, found, first.name, tolerance)

    def allowance(line: str, number: str) -> float:
        return last_digits(line, number) if tolerance is None else tolerance

    return compare_lines(left.splitlines(), right.splitlines(), first.name, allowance)


def _saved_arrays(path: Path) -> dict[str, Floats]:
    result = load_file(path)
    trajectories = result.trajectories.arrays() if result.trajectories else {}
    return {**trajectories, **result.values}


def _diff_saved(first: Path, second: Path, tolerance: float) -> Comparison:
    left = _saved_arrays(first)
    right = _saved_arrays(second)
    parts = []
    for name, expected in left.items():
        if name not in right:
            continue
        found = right[name]
        if expected.shape != found.shape:
            shapes = (f"shape of {name}", expected.shape, found.shape)
            left_out = "They differ in size, so their values were not compared."
            return Comparison(0, 1, Difference.overall(first.name, *shapes), left_out)
        parts.append(_diff_arrays(expected, found, first.name, name, tolerance))
    return Comparison.combined(parts)


def _diff_arrays(
    expected: Floats, found: Floats, file: str, name: str, tolerance: float
) -> Comparison:
    apart = np.nan_to_num(np.abs(expected - found))
    one_is_missing = np.isnan(expected) != np.isnan(found)
    beyond = np.argwhere((apart > tolerance) | one_is_missing).tolist()
    first = None
    if beyond:
        index = tuple(beyond[0])
        first = Difference(
            file,
            line=None,
            replicate=index[0] + 1,
            year=_year(name, index, expected.shape),
            quantity=name,
            expected=expected[index],
            found=found[index],
        )
    return Comparison(float(apart.max()), len(beyond), first)


def _year(name: str, index: tuple[int, ...], shape: tuple[int, ...]) -> int | None:
    axis = AXES.get(name, [""])[0]
    if not axis.endswith("year"):
        return None
    return first_along(axis, shape[1]) + index[1]

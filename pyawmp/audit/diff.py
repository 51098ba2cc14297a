"""Comparing two files of results, or two folders of them."""

from pathlib import Path

import numpy as np

from pyawmp.audit.compare import (
    Comparison,
    Difference,
    compare_lines,
    compare_outputs,
    last_digits,
)
from pyawmp.bounds import MOST_OUTPUT_BYTES
from pyawmp.errors import InputError
from pyawmp.files import read_text
from pyawmp.legacy.folders import find
from pyawmp.legacy.manres_files import FILE_NAMES
from pyawmp.legacy.output_reader import parse_output
from pyawmp.simulation.storage import load_file
from pyawmp.trajectories import AXES


def diff(first: Path, second: Path, tolerance: float | None) -> dict[str, Comparison]:
    """A comparison for each file. Of two folders, the outputs that both hold are compared."""
    if not (first.is_dir() or second.is_dir()):
        return {first.name: _diff_files(first, second, tolerance)}
    names = [path.name for path in (first, second) if not path.is_dir()]
    for path in (first, second):
        if not path.exists():
            raise InputError(f"{path}: there is no such file or folder")
    names = names or [
        "RESTEST",
        "RES0",
        *FILE_NAMES,
        *sorted(path.name for path in first.glob("*.nc")),
    ]
    comparisons = {}
    for name in names:
        left, right = (
            find(path, name) if path.is_dir() else path for path in (first, second)
        )
        if left and right:
            comparisons[name] = _diff_files(left, right, tolerance)
    if not comparisons:
        raise InputError(f"{first} and {second} have no output files in common")
    return comparisons


def _diff_files(first: Path, second: Path, tolerance: float | None) -> Comparison:
    if first.suffix == ".nc" or second.suffix == ".nc":
        return _diff_saved(first, second, tolerance or 0.0)
    texts = [read_text(path, MOST_OUTPUT_BYTES) for path in (first, second)]
    if any("\nTrial:" in text for text in texts):
        return compare_outputs(
            parse_output(texts[0], str(first)),
            parse_output(texts[1], str(second)),
            first.name,
            tolerance,
        )
    allowance = last_digits if tolerance is None else lambda line, number: tolerance
    return compare_lines(
        texts[0].splitlines(), texts[1].splitlines(), first.name, allowance
    )


def _diff_saved(first: Path, second: Path, tolerance: float) -> Comparison:
    left, right = (
        {
            **(result.trajectories.arrays() if result.trajectories else {}),
            **result.values,
        }
        for result in map(load_file, (first, second))
    )
    parts = []
    for name in filter(right.__contains__, left):
        if left[name].shape != right[name].shape:
            shapes = Difference(
                first.name,
                None,
                None,
                None,
                f"shape of {name}",
                left[name].shape,
                right[name].shape,
            )
            return Comparison(0, 1, shapes)
        apart = np.nan_to_num(np.abs(left[name] - right[name]))
        beyond = np.argwhere(
            (apart > tolerance) | (np.isnan(left[name]) != np.isnan(right[name]))
        ).tolist()
        place = None
        if beyond:
            index = tuple(beyond[0])
            year = (
                index[1] - (axis == "survey_year")
                if (axis := AXES.get(name, [""])[0]).endswith("year")
                else None
            )
            place = Difference(
                first.name,
                None,
                index[0] + 1,
                year,
                name,
                left[name][index],
                right[name][index],
            )
        parts.append(Comparison(float(apart.max()), len(beyond), place))
    return Comparison.combined(parts)

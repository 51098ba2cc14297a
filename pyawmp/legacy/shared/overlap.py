"""Comparing two outputs of any program, which need not be of the same size."""

import warnings
from dataclasses import replace
from typing import Any

from pyawmp.account import counted
from pyawmp.errors import DataWarning, InputError
from pyawmp.legacy.shared.comparison import Comparison, Difference
from pyawmp.legacy.shared.program import AnyProgram


def compare_overlap(
    program: AnyProgram,
    expected: Any,
    found: Any,
    file: str,
    tolerance: float | None = None,
    replicates: int | None = None,
) -> Comparison:
    """As `program.compare`, on the replicates that both have, and saying what is left.

    Outputs of different sizes never match.
    """
    whole = program.compare(expected, found, file, tolerance, replicates)
    if whole:
        return whole
    try:
        # A file that is cut short is told of below, by its count of replicates.
        with warnings.catch_warnings(action="ignore", category=DataWarning):
            theirs = program.arrays(expected, file).coordinates
            ours = program.arrays(found, file).coordinates
    except InputError:
        return whole  # such a file has no replicates, and is compared line by line

    for axis, labels in theirs.items():
        if axis != "replicate" and len(labels) != len(ours.get(axis, ())):
            name = axis.replace("_", " ")
            left_out = f"They differ in their {name}s, so not all rows were compared."
            return replace(whole, left_out=left_out)

    counts = [len(each["replicate"][:replicates]) for each in (theirs, ours)]
    if counts[0] == counts[1]:
        return whole
    shared = program.compare(expected, found, file, tolerance, min(counts))
    sizes = Comparison.of(Difference.overall(file, "replicates", *counts))
    left_out = (
        f"They have {counts[0]} and {counts[1]} replicates, so only the "
        f"{counted(min(counts), 'replicate')} in both could be compared."
    )
    return replace(Comparison.combined([shared, sizes]), left_out=left_out)

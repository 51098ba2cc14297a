"""Comparing two outputs of the fin whale program, which must agree to the digit."""

from collections.abc import Iterator

import numpy as np

from pyawmp.legacy.fin.output import Block, FinOutput
from pyawmp.legacy.shared.comparison import Comparison, Difference, compare_lines

_COUNT = " Number of trials"


def compare_outputs(
    expected: FinOutput,
    found: FinOutput,
    file: str,
    tolerance: float | None = None,
    replicates: int | None = None,
) -> Comparison:
    """`tolerance` is in animals. Only the first `replicates` count."""
    theirs = expected.replicates[:replicates]
    ours = found.replicates[:replicates]
    is_whole = len(theirs) == len(expected.replicates)

    def compared(first: list[str], second: list[str]) -> Comparison:
        if not is_whole:
            first = ["" if line.startswith(_COUNT) else line for line in first]
            second = ["" if line.startswith(_COUNT) else line for line in second]
        return compare_lines(first, second, file, lambda line, number: 0.0)

    parts = [compared(expected.heading, found.heading)]
    if len(theirs) != len(ours):
        counts = Difference.overall(file, "replicates", len(theirs), len(ours))
        return Comparison.combined([*parts, Comparison.of(counts)])

    pairs = zip((expected.best_fit, *theirs), (found.best_fit, *ours), strict=True)
    for number, pair in enumerate(pairs):
        parts += _blocks(*pair, number, file, tolerance or 0.0)
    if is_whole:
        above = [""] * _last_line(expected)
        parts.append(compared(above + expected.footer, above + found.footer))
    return Comparison.combined(parts)


def _last_line(output: FinOutput) -> int:
    last = (output.best_fit, *output.replicates)[-1]
    return last.first_line + len(last.years) - 1


def _shape(block: Block) -> str:
    stocks = block.stock_sizes.shape[1]
    areas = block.yearly["one_plus"].shape[1]
    years = f"{block.years.start} to {block.years.stop - 1}"
    return f"{stocks} stocks in {areas} sub-areas from {years}"


def _blocks(
    expected: Block, found: Block, number: int, file: str, tolerance: float
) -> Iterator[Comparison]:
    """The best fit is number 0."""
    for name, pair in (
        ("seeds", (expected.title.split()[3:], found.title.split()[3:])),
        ("size", (_shape(expected), _shape(found))),
    ):
        if pair[0] != pair[1]:
            yield Comparison.of(Difference(file, None, number, None, name, *pair))
    if _shape(expected) != _shape(found):
        return

    sizes = ("1+ animals", expected.stock_sizes, found.stock_sizes)
    yearly = [(name, own, found.yearly[name]) for name, own in expected.yearly.items()]
    dated = []
    for name, theirs, ours in (sizes, *yearly):
        apart = np.nan_to_num(np.abs(theirs - ours))
        beyond = np.argwhere((apart > tolerance) | (np.isnan(theirs) != np.isnan(ours)))
        first = None
        if len(beyond):
            step, place = beyond[0].tolist()
            is_yearly = name in expected.yearly
            first = Difference(
                file,
                line=expected.first_line + (step if is_yearly else step - 3),
                replicate=number,
                year=expected.years[step] if is_yearly else None,
                quantity=f"{name.replace('_', ' ')} {place + 1}",
                expected=float(theirs[step, place]),
                found=float(ours[step, place]),
            )
        part = Comparison(float(apart.max()), len(beyond), first)
        dated.append(((first.line or 0) if first else 0, part))
    yield from (part for _, part in sorted(dated, key=lambda pair: pair[0]))

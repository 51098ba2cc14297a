"""The contents of AW-RES, or of its like for another hunt."""

from dataclasses import dataclass, field
from typing import Any

from pyawmp.kernels.types import Floats
from pyawmp.legacy.control.output_layout import Layout


@dataclass(frozen=True)
class Output:
    """One run of a control program. The layout gives the names in each mapping.

    A name that has a value for each stock, area or seed has that as its last axis.
    Marks for a missing value, -1 and -2, stand as they are printed.

    Attributes
    ----------
    heading
        The case's name and description, and its settings.
    need
        For each hunt, the total in each block.
    parameters
        By replicate.
    pristine
        The row for the unexploited stock, by replicate.
    yearly
        By replicate and year, from the heading's `first_year` to the last year of
        management. Years and sizes go on for one year more.
    first_lines
        The line of each replicate's first year, if it was read from a file.
    """

    layout: Layout
    heading: dict[str, Any]
    need: list[Floats]
    parameters: dict[str, Floats]
    pristine: dict[str, Floats]
    yearly: dict[str, Floats]
    source: str = ""
    first_lines: list[int] = field(default_factory=list)

    @property
    def replicates(self) -> int:
        return len(self.parameters["replicate"])

    @property
    def years(self) -> int:
        """Of management."""
        return int(self.heading["years"])

    @property
    def past_years(self) -> int:
        """The index of year 0 in `yearly`."""
        return -int(self.heading["first_year"])

    @property
    def block_years(self) -> list[int]:
        """For each hunt."""
        return [int(self.heading[name]) for name in self.layout.block_settings]

    def line_of(self, replicate: int, index: int) -> int | None:
        """Where an element of `yearly` was read."""
        return self.first_lines[replicate] + index if self.first_lines else None

"""What the other parts ask of a true stock."""

from typing import Protocol

from pyawmp.kernels.types import Floats


class Stock(Protocol):
    """The true animals of a batch of replicates: one stock, or several that mix.

    Attributes
    ----------
    names : tuple of str
        Those of the stocks, if there are several.
    pristine_sizes : array (replicate, area)
        Animals aged 1+, before any catch.

    Examples
    --------
    `examples/two_areas.py` has a whole one.
    """

    @property
    def names(self) -> tuple[str, ...]: ...

    @property
    def pristine_sizes(self) -> Floats: ...

    def remove(self, year: int, sought: Floats, male_share: float | None) -> Floats:
        """Take as many of the animals sought as there are, and go on to the next year.

        Both those sought and those taken are by replicate and area.
        """

    def surveyed(self, year: int) -> Floats:
        """Animals there to count at the year's start, by replicate and area.

        It is asked after that year's `remove`, so a stock must keep its earlier sizes.
        It is also asked of the year before management.
        """

    def trajectories(self) -> dict[str, Floats | None]:
        """The fields of `Trajectories` that describe the animals.

        `one_plus` and `pristine_one_plus` are required.
        """

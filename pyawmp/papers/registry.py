"""The papers by name."""

from collections.abc import Callable
from typing import NamedTuple

from pyawmp.papers import (
    awmp_lite,
    cla_variants,
    gray_whales,
    small_populations,
    west_greenland,
)
from pyawmp.papers.study import Study


class Paper(NamedTuple):
    citation: str
    regenerate: Callable[[Study], None]
    replicates: int  # by default
    lacking: tuple[str, ...]  # what cannot be made again or compared, and why


PAPERS = {
    "cla-variants": Paper(
        "Aldrin, Huseby and Schweder (2006): Variants of the Catch Limit Algorithm",
        cla_variants.regenerate,
        400,
        cla_variants.LACKING,
    ),
    "gray-whales": Paper(
        "Dereksdóttir and Magnússon (2005): the AKF-SLA for gray whales",
        gray_whales.regenerate,
        1000,
        gray_whales.LACKING,
    ),
    "west-greenland": Paper(
        "Brandão and Butterworth: four SLAs for West Greenland bowhead whales",
        west_greenland.regenerate,
        1000,
        west_greenland.LACKING,
    ),
    "awmp-lite": Paper(
        "Punt: AWMP-Lite (version 5.0)", awmp_lite.regenerate, 1000, awmp_lite.LACKING
    ),
    "small-populations": Paper(
        "Punt and Breiwick: SLAs for populations reduced to small numbers",
        small_populations.regenerate,
        1000,
        small_populations.LACKING,
    ),
}

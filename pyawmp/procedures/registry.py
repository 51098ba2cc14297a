"""The built-in procedures by name."""

from typing import Any, NamedTuple

from pyawmp.procedures.akf import Akf, AkfBowhead
from pyawmp.procedures.average import Average, Gup
from pyawmp.procedures.base import Procedure
from pyawmp.procedures.cla import Cla
from pyawmp.procedures.cla_1994 import Cla1994
from pyawmp.procedures.cla_1999 import Cla1999
from pyawmp.procedures.fixed import Constant, Need, Zero
from pyawmp.procedures.interim import (
    Interim,
    InterimTrend,
    InterimTrendMild,
    InterimTrendMildWary,
    InterimTrendWary,
    InterimWeighted,
)
from pyawmp.procedures.johnston_butterworth import JohnstonButterworth
from pyawmp.procedures.maximum_likelihood import MaximumLikelihood
from pyawmp.procedures.pbr import Pbr
from pyawmp.procedures.rmp.procedure import Rmp


class Entry(NamedTuple):
    kind: type[Procedure]
    settings: dict[str, Any]
    summary: str


def _plain(*kinds: type[Procedure]) -> dict[str, Entry]:
    return {
        kind.name: Entry(kind, {}, (kind.__doc__ or "").partition("\n")[0])
        for kind in kinds
    }


def _variant(
    name: str, tuned_by: str, probability: float, **settings: float
) -> dict[str, Entry]:
    """Aldrin, Huseby and Schweder (2006), table 1. It prints no tuned values."""
    summary = f"Variant {name} of Aldrin et al. (2006), to be tuned by its {tuned_by}."
    return {
        f"cla-{name.lower()}": Entry(
            Cla, {"probability": probability, **settings}, summary
        )
    }


PROCEDURES = {
    **_plain(Cla),
    "cla-adopted": Entry(
        Cla, {}, "The CLA with the adopted tuning, whatever a trial file sets."
    ),
    "cla-alternative": Entry(
        Cla, {"probability": 0.5, "slope": 4.7157}, "The Norwegian alternative tuning."
    ),
    **_plain(Cla1999, Cla1994),
    "cla-1994-fine": Entry(
        Cla1994,
        {"mu_steps": 50, "k_step": 0.05, "depletion_step": 0.005, "bias_steps": 100},
        "The grid CLA of 1994, with steps fine enough for a real stock.",
    ),
    **_plain(Rmp),
    **_variant("V1g", "slope", 0.5),
    **_variant("V2g", "slope", 0.3),
    **_variant("V3g", "slope", 0.5, protection_level=0.48),
    **_variant("V4g", "slope", 0.3, protection_level=0.48),
    **_variant("V5g", "slope", 0.5, mu_max=0.075),
    **_variant("V6ipl", "protection_level", 0.5),
    **_plain(Akf, AkfBowhead, JohnstonButterworth, Gup, Average),
    **_plain(
        Interim,
        InterimWeighted,
        InterimTrend,
        InterimTrendMild,
        InterimTrendWary,
        InterimTrendMildWary,
        Pbr,
        MaximumLikelihood,
        Constant,
        Need,
        Zero,
    ),
}

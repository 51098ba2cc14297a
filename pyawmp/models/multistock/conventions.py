"""All that differs between the two numerics. `docs/departures.md` has the effects."""

from dataclasses import dataclass, fields

from pyawmp.kernels import Numerics


@dataclass(frozen=True)
class Conventions:
    """Each is a slip of the fin whale program."""

    # Density acts on mature females, whichever component A and z were solved for.
    density_is_always_mature: bool = False
    # A is solved at MSYL's own depletion, and not that of the density's component.
    ignores_msyl_component: bool = False
    # z and a fished start come from loose searches, and the plus group is all selected.
    searches_loosely: bool = False
    # Where a ground has several sub-areas, the nth ground bears the nth one's catch.
    misplaces_catches: bool = False
    # Future surveys see equal shares of such a ground.
    shares_grounds_equally: bool = False
    # The cap on dispersal may cut a return flow alone, which then fails to balance.
    caps_return_flow_alone: bool = False
    # Catches are reported as sought, even if the whales were not there.
    reports_catches_sought: bool = False
    # The normal, Poisson and chi-square deviates are MANTST's.
    has_rough_deviates: bool = False

    @classmethod
    def of(cls, numerics: Numerics) -> "Conventions":
        return cls(*(numerics == "legacy" for _ in fields(cls)))

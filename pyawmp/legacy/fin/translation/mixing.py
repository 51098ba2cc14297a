"""The factors of the mixing matrix, four of which follow from two others."""

from collections.abc import Mapping

from pyawmp.legacy.fin.deck.draws import numbered
from pyawmp.legacy.shared.sheet import Values

DERIVED_FACTORS = 6  # the last that is
FACTOR = "g"


def has_dispersal(deck: Values) -> bool:
    return bool(deck["NDELTA"] > 0 or sum(deck["AVDISP"]) > 0)


def factors_of(row: Mapping[str, float], deck: Values) -> dict[str, float]:
    """From a row of parameters, each factor as it is used."""
    given = [row[name] for name in numbered("GAMMA", deck["NGAMMA"])]
    g1, g3 = given[0], given[2]
    g4 = 1 - g1
    if has_dispersal(deck):
        g2 = 1 - g3
        g5, g6 = g1 * g2, g4 * g2
    else:
        g2 = g1 * g3
        g5, g6 = 1 - 2 * g3, g4 * g3
    used = [g1, g2, g3, g4, g5, g6, *given[DERIVED_FACTORS:]]
    return dict(zip(numbered(FACTOR, len(used)), used, strict=True))

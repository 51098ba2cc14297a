"""Where MANTST departs from its specification, and the decks that each slip touches.

`docs/departures.md` gives each one's measured effect, under the same key.
"""

from collections.abc import Callable
from typing import NamedTuple

from pyawmp.kernels.types import SurveyDesign
from pyawmp.legacy.mantst.layout import is_age_structured, layout_of
from pyawmp.legacy.shared.sheet import Values
from pyawmp.models.parts.sightings import survey_design


class Departure(NamedTuple):
    """`option` is the line that brings it on; None if it touches nearly every deck."""

    key: str
    summary: str
    option: str | None
    touches: Callable[[Values], bool]


def _survey_designs(deck: Values) -> list[SurveyDesign]:
    """Before and after any change of CV; none if surveys have no error."""
    if deck["OPTDET"]:
        return []
    cvs = [deck[name] for name in ("CV1EST", "CV2EST") if name in deck]
    return [survey_design(cv, deck["ETA"], deck["DOFMIN"]) for cv in cvs]


def _has_odd_degrees(deck: Values) -> bool:
    return any(design.degrees_of_freedom % 2 for design in _survey_designs(deck))


def _has_many_sightings(deck: Values) -> bool:
    greatest_density = max(deck["K99"], 1)
    return any(
        1 / design.true_per_density * greatest_density >= 70
        for design in _survey_designs(deck)
    )


def _on_mortality(deck: Values) -> bool:
    return is_age_structured(deck) and bool(deck["OPTDT"])


def _ignores_msyr_trend(deck: Values) -> bool:
    has_trend = deck["MSYR99"] > 0 and deck["MSYR99"] != 1
    return has_trend and is_age_structured(deck) and layout_of(deck).version == 14


def _mismatches_density(deck: Values) -> bool:
    if deck["OPTMOD"] not in (3, 4):
        return False
    maturity = (deck["MAT1"], deck["MSIG"])
    recruitment = (deck["REC1"], deck["RSIG"])
    one_ogive = maturity == recruitment and not deck["MINMAT"]
    if deck["OPTMOD"] == 3:
        return not one_ogive or deck["OPTDD"] == 1
    return bool(deck["OPTDD"] != 2)


DEPARTURES = (
    Departure(
        "two-pi",
        "the normal deviate uses 6.238319 for two pi",
        None,
        lambda deck: not deck["OPTDET"],
    ),
    Departure(
        "chi-square",
        "the chi-square is approximate for odd degrees of freedom",
        None,
        _has_odd_degrees,
    ),
    Departure(
        "many-sightings",
        "from 70 expected sightings on, their count has no error",
        None,
        _has_many_sightings,
    ),
    Departure(
        "quadrature",
        "the CLA's integral is found only to a tolerance",
        None,
        lambda deck: True,
    ),
    Departure(
        "fixed-tolerance",
        "that tolerance is 0.2 animals, however small the limits",
        None,
        lambda deck: layout_of(deck).version == 12,
    ),
    Departure(
        "loose-searches",
        "resilience, exponent and K come from loose searches",
        None,
        lambda deck: True,
    ),
    Departure(
        "zero-estimate",
        "one survey that sees no whales sets the limit to zero for ever",
        None,
        lambda deck: bool(deck.get("NZERO")),
    ),
    Departure(
        "msyr-trend",
        "the trend in MSYR is ignored in the age-structured models",
        None,
        _ignores_msyr_trend,
    ),
    Departure(
        "msyl-line",
        "the MSYL Outputs line is partly zeros and leftovers, and MANRES stops on it",
        "OPTDT",
        _on_mortality,
    ),
    Departure(
        "mortality-leak",
        "the first year of catch has the mortality of year 0, "
        "left over from the search for K",
        "OPTDT",
        lambda deck: _on_mortality(deck) and deck["OPTMOD"] == 5,
    ),
    Departure(
        "epidemics",
        "the fall in mortality that offsets epidemics is misapplied, "
        "and the last 1+ size misses its epidemic",
        "ERATE",
        lambda deck: bool(deck.get("ERATE")),
    ),
    Departure(
        "exploitable-as-1+",
        "with MSYR on 1+ animals, all of them count as exploitable "
        "when resilience is solved for",
        "OPTF",
        lambda deck: deck.get("OPTF") == 1 and 0 in (deck["OPTMSYL"], deck["OPTDD"]),
    ),
    Departure(
        "lagged-density",
        "resilience is solved for another component or ogive "
        "than the one on which density then acts",
        "OPTDD",
        _mismatches_density,
    ),
)


def touching(deck: Values) -> list[Departure]:
    """`deck` may also hold NZERO, the count of zero estimates in its output."""
    return [departure for departure in DEPARTURES if departure.touches(deck)]

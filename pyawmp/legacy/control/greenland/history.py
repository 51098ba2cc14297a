"""A West Greenland deck's past catches, by year, source and sex."""

import numpy as np

from pyawmp.kernels.types import Floats
from pyawmp.legacy.control.decks.greenland import GreenlandDeck
from pyawmp.models.awmp.age_sex.conventions import Conventions
from pyawmp.models.parts.constants import SEX_COUNT

SOURCES = 3  # the hunt, bycatch and Canada's catch
HUNT = 0
OTHERS = slice(1, None)

_EVEN_SEXES = 1  # by OPTHC
_RECENT_BIAS = 2
_LAST_UNSEXED_YEAR = 1964
_FIRST_RECENT_YEAR = 1940


def reported_catches(
    deck: GreenlandDeck, years: range, conventions: Conventions
) -> Floats:
    catches = np.zeros((len(years), SOURCES, SEX_COUNT))
    for year, *row in deck.catches.rows:
        if int(year) in years:
            catches[int(year) - years.start] = np.reshape(row, catches.shape[1:])
    catches[:, OTHERS] = conventions.rounded(catches[:, OTHERS])
    return catches


def true_catches(deck: GreenlandDeck, years: range, conventions: Conventions) -> Floats:
    values = deck.values
    catches = reported_catches(deck, years, conventions)
    calendar = np.array(years)
    is_biased = calendar <= values["ICATB"]
    if values["OPTHC"] == _RECENT_BIAS:
        catches[is_biased & (calendar >= _FIRST_RECENT_YEAR)] *= values["BIASC"]
    elif values["OPTHC"] < _RECENT_BIAS:
        catches[is_biased] *= values["BIASC"]
        catches[:, OTHERS] = conventions.rounded(catches[:, OTHERS])
    if values["OPTHC"] == _EVEN_SEXES:
        is_unsexed = calendar <= _LAST_UNSEXED_YEAR
        catches[is_unsexed] = catches[is_unsexed].mean(axis=2, keepdims=True)
    return catches

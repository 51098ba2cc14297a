"""A gray whale deck's past catches: as reported, and as taken from each stock.

The areas are the north, the PCFG's from December to May and from June to November,
and the south.
"""

import numpy as np

from pyawmp.kernels.types import Floats
from pyawmp.legacy.control.decks.gray import GrayDeck
from pyawmp.legacy.shared.sheet import Values

AREAS = "1234"
_EVEN_SEXES = 1  # values of OPTHC
_ALL_BIASED = 2
_EVEN_SEXES_UNTIL = 1964
_ALL_BIASED_FROM = 1940


def reported_catches(deck: GrayDeck, years: range) -> Floats:
    """By year, area and sex."""
    return _catches(deck, "C", years) + _catches(deck, "CABO", years)


def true_catches(deck: GrayDeck, years: range) -> Floats:
    """By year, stock and sex."""
    values = deck.values
    calendar = np.array(years)
    is_biased = calendar <= values["ICATB"]
    commercial = _catches(deck, "C", years)
    if values["OPTHC"] < _ALL_BIASED:
        commercial[is_biased] *= values["BIASC"]
    by_area = commercial + values["ABOMUL"] * _catches(deck, "CABO", years)

    catches = np.einsum("yax,as->ysx", by_area, past_shares(values))
    if values["OPTHC"] == _EVEN_SEXES:
        is_evened = calendar <= _EVEN_SEXES_UNTIL
        catches[is_evened] = catches[is_evened].mean(axis=2, keepdims=True)
    elif values["OPTHC"] == _ALL_BIASED:
        catches[is_biased & (calendar >= _ALL_BIASED_FROM)] *= values["BIASC"]
    return np.asarray(catches)


def past_shares(values: Values) -> Floats:
    """Each stock's share of a past catch, by area and stock."""
    pcfg = np.array([0, values["HPCFG1"], 1, values["HPCFG2"]])
    return np.column_stack([1 - pcfg, pcfg])


def _catches(deck: GrayDeck, kind: str, years: range) -> Floats:
    """By year, area and sex. They are zero outside the table's years."""
    table = deck.catches
    listed = [[table[f"{kind}{sex}{area}"] for sex in "MF"] for area in AREAS]
    by_year = np.moveaxis(np.array(listed), 2, 0)
    catches = np.zeros((len(years), *by_year.shape[1:]))
    catches[np.isin(years, table["YEAR"])] = by_year[np.isin(table["YEAR"], years)]
    return catches

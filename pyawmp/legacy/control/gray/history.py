"""A gray whale deck's past catches: as reported, and as taken from each stock.

The areas are the north, the PCFG's from December to May and from June to November,
and the south.
"""

import numpy as np

from pyawmp.kernels.types import Floats
from pyawmp.legacy.control.decks.gray import GrayDeck
from pyawmp.legacy.shared.sheet import Values
from pyawmp.procedures.misfed import AKF_START

AREAS = "1234"
_EVEN_SEXES = 1  # values of OPTHC
_ALL_BIASED = 2
_EVEN_SEXES_UNTIL = 1964
_ALL_BIASED_FROM = 1940
_MISREAD_YEARS = 73  # from AKF's start
_AREAS_ASSUMED = 3
_FIRST_ASSUMED_YEAR = -410  # from the start of management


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

    catches = by_stock(values, by_area)
    if values["OPTHC"] == _EVEN_SEXES:
        is_evened = calendar <= _EVEN_SEXES_UNTIL
        catches[is_evened] = catches[is_evened].mean(axis=2, keepdims=True)
    elif values["OPTHC"] == _ALL_BIASED:
        catches[is_biased & (calendar >= _ALL_BIASED_FROM)] *= values["BIASC"]
    return np.asarray(catches)


def by_stock(values: Values, by_area: Floats) -> Floats:
    """From past catches by year, area and sex."""
    pcfg = np.array([0, values["HPCFG1"], 1, values["HPCFG2"]])
    shares = np.column_stack([1 - pcfg, pcfg])
    return np.asarray(np.einsum("yax,as->ysx", by_area, shares))


def misread_catches(deck: GrayDeck) -> list[float]:
    """AKF's. The table has four areas a year, and is read as if it had three."""
    first_year = deck.values["IYRMAN"]
    table_years = range(first_year - deck.layout.longest_past, first_year)
    entries = reported_catches(deck, table_years).sum(axis=2).ravel()
    first = _AREAS_ASSUMED * (AKF_START + 1 - _FIRST_ASSUMED_YEAR)
    taken = entries[first : first + _AREAS_ASSUMED * _MISREAD_YEARS]
    return list(map(float, np.reshape(taken, (-1, _AREAS_ASSUMED)).sum(axis=1)))


def _catches(deck: GrayDeck, kind: str, years: range) -> Floats:
    """By year, area and sex. They are zero outside the table's years."""
    table = deck.catches
    listed = [[table[f"{kind}{sex}{area}"] for sex in "MF"] for area in AREAS]
    by_year = np.moveaxis(np.array(listed), 2, 0)
    catches = np.zeros((len(years), *by_year.shape[1:]))
    catches[np.isin(years, table["YEAR"])] = by_year[np.isin(table["YEAR"], years)]
    return catches

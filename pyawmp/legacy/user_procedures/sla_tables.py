"""The arrays in which each control program hands its data to an SLA."""

from typing import NamedTuple

import numpy as np

from pyawmp.errors import ProcedureError
from pyawmp.kernels.types import Floats
from pyawmp.legacy.user_procedures.deck_facts import DeckFacts
from pyawmp.models.awmp.age_sex.hunts.hunts import BYCATCH
from pyawmp.models.parts.hunts import OTHERS
from pyawmp.records import NO_SURVEY, Records

LAST_YEAR = 99  # of every array, in years of management


class Interface(NamedTuple):
    """The shapes of one program's arrays. sla_host.c has them too."""

    name: str
    arguments: int  # of SLCG
    first_catch: int  # in years of management
    first_survey: int
    kinds: int  # of catch
    stocks: int


GRAY = Interface("gray whale", 11, -411, -44, kinds=4, stocks=2)
GREENLAND = Interface("West Greenland", 17, -450, -39, kinds=3, stocks=1)


class SlaTables(NamedTuple):
    """Each has the program's full range of years.

    Attributes
    ----------
    catches : array (replicate, year, kind, sex)
        The gray whale program's kinds are areas, and the other's are sources.
    surveys : array (replicate, year, stock, estimate or CV)
    """

    interface: Interface
    catches: Floats
    surveys: Floats

    def in_memory(self, row: int) -> Floats:
        """One replicate's, in the order of SLCG's arguments and of Fortran's arrays."""
        axes = (2, 0, 1) if self.interface == GRAY else (1, 2, 0)
        catches = self.catches[row].transpose(axes)
        surveys = self.surveys[row].transpose(2, 0, 1)
        return np.concatenate([catches.ravel(), surveys.ravel()])


def tables_of(
    interface: Interface, records: Records, first_year: int, facts: DeckFacts | None
) -> SlaTables:
    """`first_year` is that of management."""
    if records.year - first_year > LAST_YEAR:
        raise ProcedureError(
            f"the {interface.name} program's arrays end in year {LAST_YEAR} of "
            "management; shorten the trial"
        )
    by_kind = _by_area(records) if interface == GRAY else _by_source(records)
    start = records.first_year - first_year
    catches = _spanning(by_kind, start, interface.first_catch, 0.0, "catches")

    seen = np.stack([records.estimates, records.cvs], axis=-1).swapaxes(1, 2)
    shape = (*seen.shape[:2], interface.stocks, 2)
    by_stock = np.full(shape, NO_SURVEY)
    by_stock[:, :, : len(records.areas)] = seen[:, :, : interface.stocks]
    surveys = _spanning(by_stock, start, interface.first_survey, NO_SURVEY, "surveys")

    if facts:
        catches = facts.with_own_past(catches, first_year + interface.first_catch)
        unheld = listed_surveys(interface, first_year, facts)
        surveys = np.where(surveys[..., :1] >= 0, surveys, unheld)
    return SlaTables(interface, catches, surveys)


def listed_surveys(interface: Interface, first_year: int, facts: DeckFacts) -> Floats:
    """Those of the deck's file, by year, stock, and estimate or CV."""
    years = LAST_YEAR - interface.first_survey + 1
    surveys = np.full((years, interface.stocks, 2), NO_SURVEY)
    for stock, rows in enumerate(facts.surveys):
        for year, *survey in rows:
            if interface.first_survey <= year - first_year < 0:
                surveys[int(year) - first_year - interface.first_survey, stock] = survey
    return surveys


def by_year_and_sex(parts: Floats) -> Floats:
    """From catches by replicate, kind, sex and year. The unsexed are shared evenly."""
    by_sex = parts[:, :, :2] + parts[:, :, 2:] / 2
    return by_sex.transpose(0, 3, 1, 2)


def _by_source(records: Records) -> Floats:
    """The first area's: hunts, bycatch, and all else."""
    parts = records.catch_parts[:, 0]
    is_bycatch = np.isin(records.sources, BYCATCH)
    is_other = np.isin(records.sources, OTHERS)
    kinds = (~is_bycatch & ~is_other, is_bycatch, is_other)
    totals = [parts[:, is_of_kind].sum(axis=1) for is_of_kind in kinds]
    return by_year_and_sex(np.stack(totals, axis=1))


def _by_area(records: Records) -> Floats:
    """The second is the second stock's hunt, which the first may count too."""
    parts = records.catch_parts
    is_second = ~np.isin(records.sources, (records.sources[0], BYCATCH, OTHERS))
    is_second &= len(records.areas) > 1
    areas = np.zeros((len(records), GRAY.kinds, *parts.shape[3:]))
    areas[:, 0] = parts[:, 0][:, ~is_second].sum(axis=1)
    areas[:, 1] = parts[:, -1][:, is_second].sum(axis=1)
    return by_year_and_sex(areas)


def _spanning(
    values: Floats, start: int, first: int, blank: float, what: str
) -> Floats:
    """Values by replicate and year from `start`, in an array from the year `first`."""
    surplus = max(first - start, 0)
    if (values[:, :surplus] != blank).any():
        raise ProcedureError(
            f"SLCG has room for {what} only from {-first} years before management"
        )
    kept = values[:, surplus:]
    table = np.full((len(values), LAST_YEAR - first + 1, *values.shape[2:]), blank)
    place = max(start - first, 0)
    table[:, place : place + kept.shape[1]] = kept
    return table

"""GUP as the gray whale program feeds it. `docs/departures.md` describes each slip."""

from dataclasses import dataclass, replace

import numpy as np

from pyawmp.kernels import Numerics
from pyawmp.kernels.types import Floats
from pyawmp.legacy.control.decks.gray import GrayDeck
from pyawmp.legacy.control.decks.tuning import TUNING_FILE
from pyawmp.legacy.control.gray import history
from pyawmp.procedures.akf import Akf
from pyawmp.procedures.average import Gup
from pyawmp.procedures.johnston_butterworth import JohnstonButterworth
from pyawmp.procedures.kalman_filters import Filtered
from pyawmp.procedures.protocol import Step
from pyawmp.records import Series
from pyawmp.settings import validate

# In years from the start of management. The SLAs were written for one in 2003.
_AKF_START = -80
_JB_START = -73
_MISREAD_YEARS = 73  # from AKF's start
_AREAS_ASSUMED = 3
_FIRST_ASSUMED_YEAR = -410


@dataclass(frozen=True)
class DataSlips:
    """How the program mishandles its rules' data. All are false when converged."""

    misreads_catches: bool = False
    akf_is_a_year_late: bool = False
    starts_late: bool = False
    omits_recent_pcfg_catches: bool = False
    pcfg_rule_is_a_year_late: bool = False

    @classmethod
    def of(cls, numerics: Numerics) -> "DataSlips":
        return cls(**dict.fromkeys(cls.__dataclass_fields__, numerics == "legacy"))


class MisfedAkf(Akf, frozen=True, kw_only=True):
    wrong_catches: tuple[float, ...] = ()  # in place of those from `wrong_from`
    wrong_from: int = 0
    years_late: int = 0

    def step(self, state: Filtered | None, series: Series, need: Floats | None) -> Step:
        series = series.since(self.start_year).before(series.year - self.years_late)
        catches = series.catches.copy()
        first = self.wrong_from - series.first_year
        catches[:, first : first + len(self.wrong_catches)] = self.wrong_catches
        return super().step(state, replace(series, catches=catches), need)


def gup_of(deck: GrayDeck, slips: DataSlips) -> Gup:
    first_year = deck.values["IYRMAN"]
    tuning = deck.tuning
    akf = {
        "process_variance": tuning["Q"],
        "added_cv": tuning["CVADD"],
        "start_depletion": tuning["ALFA"],
        "percentile": tuning["GAMMA"],
        "start_variance": tuning["P0HIST"],
        "wrong_catches": _misread_catches(deck) if slips.misreads_catches else (),
        "wrong_from": first_year + _AKF_START,
        "years_late": int(slips.akf_is_a_year_late),
    }
    jb = JohnstonButterworth()
    if slips.starts_late:
        akf["start_year"] = first_year + _AKF_START
        jb = JohnstonButterworth(start_year=first_year + _JB_START)
    source = str(deck.sheets[TUNING_FILE].path)
    return Gup(akf=validate(akf, MisfedAkf, source), jb=jb)


def _misread_catches(deck: GrayDeck) -> list[float]:
    """The table has four areas a year, and is read as if it had three."""
    first_year = deck.values["IYRMAN"]
    table_years = range(first_year - deck.layout.longest_past, first_year)
    entries = history.reported_catches(deck, table_years).sum(axis=2).ravel()
    first = _AREAS_ASSUMED * (_AKF_START + 1 - _FIRST_ASSUMED_YEAR)
    taken = entries[first : first + _AREAS_ASSUMED * _MISREAD_YEARS]
    return list(map(float, np.reshape(taken, (-1, _AREAS_ASSUMED)).sum(axis=1)))

"""The hunt where two stocks mix, drawn strike by strike (IWC 2013, Annex E)."""

from collections.abc import Callable
from enum import IntEnum
from functools import reduce
from typing import NamedTuple

import numpy as np

from pyawmp.kernels.types import Flags, Floats, Integers
from pyawmp.models.awmp.age_sex.conventions import Conventions
from pyawmp.models.awmp.age_sex.settings.second_stock import SecondStock
from pyawmp.models.awmp.age_sex.trial import FIRST, SECOND
from pyawmp.models.awmp.spec import along

_TRACE = 1e-4  # animals, added to sizes that divide, since they may be zero


class Ending(IntEnum):
    """Why a season ended."""

    OPEN = 0
    LOST = 1
    LANDED = 2
    MATCHED = 3
    NEED_MET = 4
    LANDED_IN_PERIOD = 5


class Seasons(NamedTuple):
    """Whales by replicate and year, and each season's `Ending`."""

    limits: Integers
    strikes: Integers
    of_second_stock: Integers
    landed: Integers
    lost: Integers
    matched: Integers
    endings: Integers


def whole_strikes(need: Floats) -> Floats:
    """The strikes that meet a year's need: the nearest number, with a half going up."""
    return np.floor(need + 0.5)


class Strikes:
    """Each replicate takes its next uniform only as it needs one."""

    def __init__(
        self,
        second: SecondStock,
        years: range,
        uniforms: Floats,
        conventions: Conventions,
    ) -> None:
        assert second.hunt and second.hunt.matching
        spec = second.hunt.matching
        self._spec = spec
        self._presence = second.presence_in(second.shared_grounds[spec.ground])
        self._false_match_chances = along(spec.false_match_chance, years)
        self._rounded = conventions.rounded
        shape = (len(Seasons._fields), len(uniforms), len(years))
        self.seasons = Seasons._make(np.zeros(shape, dtype=np.int32))
        self._uniforms = conventions.rounded(uniforms)
        self._next = np.arange(len(uniforms)) * uniforms.shape[1]  # as flat indices

    def hunt(
        self,
        step: int,
        limits: Floats,
        need: float,
        sizes: Floats,
        by_age: Callable[[int], Floats],
    ) -> Seasons:
        """One year's season, by replicate.

        `need` is in whole strikes. `sizes` are the 1+ animals by replicate and stock.
        `by_age` gives one stock's animals by replicate and age.
        """
        spec = self._spec
        season = Seasons._make(counts[:, step] for counts in self.seasons)
        season.limits[:] = np.minimum(limits, np.iinfo(np.int32).max)
        present = sizes[:, SECOND] + self._presence * sizes[:, FIRST]
        second_share = self._rounded(sizes[:, SECOND] / np.maximum(present, 1e-100))
        true_match = 1 - self._missed_match_chance(by_age)
        false_match = self._false_match_chances[step]

        period = slice(step - step % spec.period_years, step)
        landed_before = self.seasons.landed[:, period].sum(axis=1)
        landings_left = spec.most_landed_in_period - landed_before

        while True:
            endings = self._endings(season, landings_left, need)
            is_open = (present > 0) & ~reduce(np.logical_or, endings.values())
            if not is_open.any():
                break
            is_second = self._happens(second_share, is_open)
            is_lost = self._happens(spec.loss_chance, is_open)
            is_landed = is_open & ~is_lost
            match_chance = self._rounded(np.where(is_second, true_match, false_match))
            is_matched = self._happens(match_chance, is_landed)
            if spec.lost_match_after is not None:
                is_matched |= is_lost & (season.strikes >= spec.lost_match_after)

            season.strikes[:] += is_open
            season.of_second_stock[:] += is_second
            season.landed[:] += is_landed
            season.lost[:] += is_lost
            season.matched[:] += is_matched

        for ending, holds in reversed(endings.items()):
            season.endings[holds] = ending
        return season

    def _happens(self, chance: float | Floats, draws: Flags) -> Flags:
        """It is false in the replicates that do not draw."""
        uniforms = self._uniforms.take(self._next)
        self._next += draws
        return draws & (uniforms < chance)

    def _endings(
        self, season: Seasons, landings_left: Integers, need: float
    ) -> dict[Ending, Flags]:
        """Whether each holds. The first that does is the season's."""
        spec = self._spec
        return {
            Ending.LOST: season.lost >= spec.most_lost,
            Ending.MATCHED: season.matched >= season.limits,
            Ending.LANDED_IN_PERIOD: season.landed >= landings_left,
            Ending.LANDED: season.landed >= spec.most_landed,
            Ending.NEED_MET: season.strikes >= need,
        }

    def _missed_match_chance(self, by_age: Callable[[int], Floats]) -> Floats | float:
        age = self._spec.catalogued_from_age
        if age is None:
            return self._spec.missed_match_chance
        numbers = by_age(SECOND)
        catalogued = numbers[:, age:].sum(axis=1) + _TRACE
        return 1 - catalogued / (numbers[:, 1:].sum(axis=1) + _TRACE)

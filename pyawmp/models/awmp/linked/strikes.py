"""The hunt where two stocks mix, drawn strike by strike (IWC 2013, Annex E)."""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from pyawmp.kernels import Kernels
from pyawmp.kernels.types import Flags, Floats, Integers
from pyawmp.models.awmp.linked.conventions import LinkedConventions
from pyawmp.models.awmp.linked.spec import LARGE, SMALL, MatchedHunt

_DRAWS_PER_STRIKE = 3  # its stock, whether it is lost, and if not, whether it matches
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
    of_small_stock: Integers
    landed: Integers
    lost: Integers
    matched: Integers
    endings: Integers


class Strikes:
    """Each replicate draws from a stream of its own, only as it strikes."""

    def __init__(
        self,
        spec: MatchedHunt,
        years: int,
        seeds: Integers,
        conventions: LinkedConventions,
        core: Kernels,
    ) -> None:
        self._spec = spec
        self._rounded = conventions.rounded
        shape = (len(Seasons._fields), len(seeds), years)
        self.seasons = Seasons._make(np.zeros(shape, dtype=np.int32))
        most_draws = _DRAWS_PER_STRIKE * (spec.most_lost + spec.most_landed) * years
        uniforms = core.draw_uniforms(core.seed_streams(seeds), most_draws)
        self._uniforms = conventions.rounded(uniforms)
        self._drawn = np.zeros(len(seeds), dtype=int)

    def hunt(
        self, step: int, limits: Floats, need: float, sizes: Floats, small_ages: Floats
    ) -> Seasons:
        """One year's season, by replicate.

        `sizes` are the 1+ animals by replicate and stock. `small_ages` are the small
        stock's by replicate and age.
        """
        spec = self._spec
        season = Seasons._make(counts[:, step] for counts in self.seasons)
        season.limits[:] = np.minimum(limits, np.iinfo(np.int32).max)
        present = sizes[:, SMALL] + spec.presence * sizes[:, LARGE]
        small_share = self._rounded(sizes[:, SMALL] / np.maximum(present, 1e-100))
        true_match = 1 - self._missed_match_chance(small_ages)
        false_match = spec.false_match_chances[step]

        while True:
            season.endings[:] = self._endings(step, season, need)
            is_open = (season.endings == Ending.OPEN) & (present > 0)
            if not is_open.any():
                return season
            is_small = self._happens(small_share, is_open)
            is_lost = self._happens(spec.loss_chance, is_open)
            is_landed = is_open & ~is_lost
            match_chance = self._rounded(np.where(is_small, true_match, false_match))
            is_matched = self._happens(match_chance, is_landed)
            is_matched |= is_lost & (season.strikes >= spec.lost_match_after)

            season.strikes[:] += is_open
            season.of_small_stock[:] += is_small
            season.landed[:] += is_landed
            season.lost[:] += is_lost
            season.matched[:] += is_matched

    def _happens(self, chance: float | Floats, draws: Flags) -> Flags:
        """It is false in the replicates that do not draw."""
        uniforms = self._uniforms[np.arange(len(draws)), self._drawn]
        self._drawn += draws
        return draws & (uniforms < chance)

    def _endings(self, step: int, season: Seasons, need: float) -> Integers:
        """The first that holds."""
        spec = self._spec
        period = slice(step - step % spec.period_years, step + 1)
        landed_in_period = self.seasons.landed[:, period].sum(axis=1)
        tests = {
            Ending.LOST: season.lost >= spec.most_lost,
            Ending.MATCHED: season.matched >= season.limits,
            Ending.LANDED_IN_PERIOD: landed_in_period >= spec.most_landed_in_period,
            Ending.LANDED: season.landed >= spec.most_landed,
            Ending.NEED_MET: season.strikes >= int(need + 0.5),
        }
        return np.select(list(tests.values()), list(tests), Ending.OPEN)

    def _missed_match_chance(self, small_ages: Floats) -> Floats:
        age = self._spec.catalogued_from_age
        if age is None:
            return np.full(len(small_ages), self._spec.missed_match_chance)
        catalogued = small_ages[:, age:].sum(axis=1) + _TRACE
        return 1 - catalogued / (small_ages[:, 1:].sum(axis=1) + _TRACE)

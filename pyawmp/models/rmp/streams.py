"""Each replicate's five random streams, and all that is drawn from them beforehand.

No draw depends on the stock, so every procedure meets the same random numbers.
"""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from pyawmp import kernels
from pyawmp.errors import InputError
from pyawmp.kernels import Backend
from pyawmp.kernels.types import Flags, Floats, Integers
from pyawmp.models.parts.constants import LEGACY_CV_SEEDS
from pyawmp.models.rmp.spec import GREATEST_SEED, Seeding

_LONGEST_RANDOM_INTERVAL = 9  # years
_RANDOM_PARAMETERS = 3  # MSYR, depletion and the years of catch
_CHAINED_SEEDS = 1_000_000  # MANTST makes a new seed as a uniform number times this


class Stream(IntEnum):
    """In the order of a row of seeds."""

    SURVEY_ERROR = 0
    EPIDEMICS = 1
    CVS = 2
    PARAMETERS = 3
    INTERVALS = 4


class StreamDraws(NamedTuple):
    """Each has a row for each replicate."""

    # By year, from that of the first survey.
    normals: Floats  # for the lognormal error
    count_uniforms: Floats  # for the Poisson count
    cv_seeds: Integers  # for the reported CV
    random_surveys: Flags  # whether there is a survey, if intervals are random

    epidemic_uniforms: Floats  # by year of management, for its end
    parameter_uniforms: Floats  # for each of the `_RANDOM_PARAMETERS`


def derived_seeds(seed: int, replicates: int) -> Integers:
    """A row for each replicate. A longer run begins with the same rows."""
    bits = np.random.PCG64(seed).random_raw(len(Stream) * replicates)
    seeds = np.asarray(bits % GREATEST_SEED + 1, dtype=np.int32)
    return seeds.reshape(replicates, len(Stream))


class Streams:
    """`seeds` are by replicate and stream. States are by stream, replicate and word."""

    def __init__(
        self,
        seeding: Seeding,
        seed: int,
        replicates: int,
        years: int,
        full_turn: float,
        backend: Backend,
    ) -> None:
        self._years = years
        self._full_turn = full_turn
        self._backend = backend
        self._first_states: Integers | None = None
        if seeding.mode == "reseed":
            self.seeds = _seed_rows(seeding, seed, replicates)
        else:
            only_row = _seed_rows(seeding, seed, seeding.first_row)[-1]
            self.seeds = np.tile(only_row, (replicates, 1))
            self._first_states = self._run_on(chained=seeding.mode == "chain")

    def draws(self, replicates: range) -> StreamDraws:
        rows = slice(replicates.start, replicates.stop)
        if self._first_states is None:
            return self._draw(self._seeded(self.seeds[rows]))
        return self._draw(self._first_states[:, rows].copy())

    def _seeded(self, seeds: Integers) -> Integers:
        replicates, streams = seeds.shape
        states = kernels.load(self._backend).seed_streams(seeds.T.ravel())
        return states.reshape(streams, replicates, -1)

    def _run_on(self, chained: bool) -> Integers:
        """Each replicate's first states, when they go on from the replicate before."""
        core = kernels.load(self._backend)
        reseeded = [Stream.SURVEY_ERROR, Stream.CVS]
        replicates = len(self.seeds)
        states = self._seeded(self.seeds[:1])
        first_states = states.repeat(replicates, axis=1)
        for replicate in range(replicates):
            if chained and replicate > 0:
                # Their seeds come from the first draws of the replicate before.
                states_before = first_states[reseeded, replicate - 1]
                uniforms = core.draw_uniforms(states_before, 1)[:, 0]
                self.seeds[replicate, reseeded] = uniforms * _CHAINED_SEEDS
                new_seeds = self.seeds[replicate, reseeded]
                states[reseeded] = self._seeded(new_seeds[None])
            first_states[:, replicate] = states[:, 0]

            draws = self._draw(states)
            # MANTST draws an interval only for each survey made, so rewind to there.
            states[Stream.INTERVALS] = first_states[Stream.INTERVALS, replicate]
            core.draw_uniforms(states[Stream.INTERVALS], draws.random_surveys.sum())
        return first_states

    def _draw(self, states: Integers) -> StreamDraws:
        """This advances the states."""
        core = kernels.load(self._backend)
        survey_years = self._years + 1
        normals, count_uniforms = core.draw_survey_noise(
            states[Stream.SURVEY_ERROR], survey_years, self._full_turn
        )
        for_cvs = core.draw_uniforms(states[Stream.CVS], survey_years)
        for_intervals = core.draw_uniforms(states[Stream.INTERVALS], survey_years)
        for_epidemics = core.draw_uniforms(states[Stream.EPIDEMICS], self._years)
        for_stock = core.draw_uniforms(states[Stream.PARAMETERS], _RANDOM_PARAMETERS)
        return StreamDraws(
            normals=normals,
            count_uniforms=count_uniforms,
            cv_seeds=(for_cvs * LEGACY_CV_SEEDS).astype(np.int32),
            random_surveys=_random_surveys(for_intervals),
            epidemic_uniforms=for_epidemics,
            parameter_uniforms=for_stock,
        )


def _seed_rows(seeding: Seeding, seed: int, count: int) -> Integers:
    if seeding.rows is None:
        return derived_seeds(seed, count)
    if len(seeding.rows) < count:
        raise InputError(
            f"too few seeds: {count} rows are needed and {len(seeding.rows)} are given"
        )
    return np.array(seeding.rows[:count], dtype=np.int32)


def _random_surveys(uniforms: Floats) -> Flags:
    """A survey in the first year, and another after each interval drawn."""
    replicates, years = uniforms.shape
    intervals = (uniforms * _LONGEST_RANDOM_INTERVAL).astype(int) + 1
    # Those that fall too late all go to a spare last column.
    columns = np.minimum(intervals.cumsum(axis=1), years)
    is_surveyed = np.zeros((replicates, years + 1), dtype=bool)
    np.put_along_axis(is_surveyed, columns, True, axis=1)
    is_surveyed[:, 0] = True
    return is_surveyed[:, :years]

"""Each replicate's five random streams, and all that is drawn from them before the loop.

No draw depends on the stock, so every procedure meets the same random numbers.
"""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from pyawmp import kernels
from pyawmp.errors import InputError
from pyawmp.kernels import Backend
from pyawmp.kernels.types import Flags, Floats, Integers
from pyawmp.models.rmp.spec import GREATEST_SEED, Seeding

_LONGEST_RANDOM_INTERVAL = 9


class Stream(IntEnum):
    SURVEY_ERROR = 0
    EPIDEMICS = 1
    CVS = 2
    PARAMETERS = 3
    INTERVALS = 4


class StreamDraws(NamedTuple):
    """By replicate and year. Surveys begin in year -1, and epidemics strike from year 1."""

    normals: Floats
    count_uniforms: Floats
    cv_seeds: Integers
    epidemic_uniforms: Floats
    parameter_uniforms: Floats
    random_surveys: Flags


def derived_seeds(seed: int, replicates: int) -> Integers:
    """A row for each replicate. A longer run begins with the same rows."""
    raw = np.random.PCG64(seed).random_raw(len(Stream) * replicates)
    return np.asarray(raw % GREATEST_SEED + 1, dtype=np.int32).reshape(replicates, -1)


class Streams:
    def __init__(
        self,
        seeding: Seeding,
        seed: int,
        replicates: int,
        years: int,
        full_turn: float,
        backend: Backend,
    ) -> None:
        self._years, self._full_turn, self._backend = years, full_turn, backend
        wanted = replicates if seeding.mode == "reseed" else seeding.first_row
        if seeding.rows is None:
            rows = derived_seeds(seed, wanted)
        elif len(seeding.rows) < wanted:
            raise InputError(
                f"too few seeds: {wanted} rows are needed and {len(seeding.rows)} are given"
            )
        else:
            rows = np.array(seeding.rows[:wanted], dtype=np.int32)

        self.seeds: Integers = rows
        self._starts: Integers | None = None
        if seeding.mode != "reseed":
            self.seeds = np.tile(rows[-1], (replicates, 1))
            self._starts = self._run_on(chained=seeding.mode == "chain")

    def draws(self, replicates: range) -> StreamDraws:
        rows = slice(replicates.start, replicates.stop)
        return self._draw(
            self._seeded(self.seeds[rows])
            if self._starts is None
            else self._starts[:, rows].copy()
        )

    def _seeded(self, seeds: Integers) -> Integers:
        """The state of each stream, by stream and replicate."""
        states: Integers = kernels.load(self._backend).seed_streams(seeds.T.ravel())
        return states.reshape(seeds.shape[1], len(seeds), -1)

    def _run_on(self, chained: bool) -> Integers:
        """Where each replicate's streams start, when they go on from the replicate before."""
        states = self._seeded(self.seeds[:1])
        starts = np.empty(
            (len(Stream), len(self.seeds), states.shape[-1]), dtype=np.int32
        )
        reseeded = [Stream.SURVEY_ERROR, Stream.CVS]
        core = kernels.load(self._backend)
        for replicate in range(len(self.seeds)):
            if chained and replicate:
                first = core.draw_uniforms(starts[reseeded, replicate - 1], 1)[:, 0]
                self.seeds[replicate, reseeded] = first * 1_000_000
                states[reseeded] = self._seeded(
                    self.seeds[replicate : replicate + 1, reseeded]
                )
            starts[:, replicate] = states[:, 0]
            surveys = self._draw(states).random_surveys.sum()
            # One interval is used for each survey made.
            states[Stream.INTERVALS] = starts[Stream.INTERVALS, replicate]
            core.draw_uniforms(states[Stream.INTERVALS], surveys)
        return starts

    def _draw(self, states: Integers) -> StreamDraws:
        core, years = kernels.load(self._backend), self._years + 1
        normals, uniforms = core.draw_survey_noise(
            states[Stream.SURVEY_ERROR], years, self._full_turn
        )
        intervals = (
            core.draw_uniforms(states[Stream.INTERVALS], years)
            * _LONGEST_RANDOM_INTERVAL
        )
        surveyed = np.zeros((len(normals), years + 1), dtype=bool)
        np.put_along_axis(
            surveyed,
            np.minimum((intervals.astype(int) + 1).cumsum(axis=1), years),
            True,
            axis=1,
        )
        surveyed[:, 0] = True
        return StreamDraws(
            normals,
            uniforms,
            cv_seeds=(core.draw_uniforms(states[Stream.CVS], years) * 100_000).astype(
                np.int32
            ),
            epidemic_uniforms=core.draw_uniforms(states[Stream.EPIDEMICS], years - 1),
            parameter_uniforms=core.draw_uniforms(states[Stream.PARAMETERS], 3),
            random_surveys=surveyed[:, :years],
        )

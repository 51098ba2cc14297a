"""An age-sex trial ready to run, and the parts of a batch of its replicates."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from pyawmp import kernels
from pyawmp.arrangement import Arrangement, DataSlips
from pyawmp.errors import InputError
from pyawmp.kernels import Backend, Kernels
from pyawmp.models.awmp.age_sex.biology.course import Course
from pyawmp.models.awmp.age_sex.biology.stocks import AgeSexStocks
from pyawmp.models.awmp.age_sex.conditioning.posterior import Posterior
from pyawmp.models.awmp.age_sex.conventions import Conventions
from pyawmp.models.awmp.age_sex.draws import Draws
from pyawmp.models.awmp.age_sex.hunts.hunts import Hunts, need_of, plans_of
from pyawmp.models.awmp.age_sex.observer import AreaObserver
from pyawmp.models.awmp.age_sex.past_records import past_records
from pyawmp.models.awmp.age_sex.streams import own, programs
from pyawmp.models.awmp.age_sex.streams.luck import Luck
from pyawmp.models.awmp.age_sex.trial import FIRST, AgeSexTrial
from pyawmp.models.parts.arrays import selected
from pyawmp.models.world import World
from pyawmp.records import Records


class Batch(NamedTuple):
    """A world, and those of its parts that keep more than its trajectories do."""

    world: World
    stocks: AgeSexStocks
    hunts: Hunts


@dataclass(frozen=True)
class AgeSexModel:
    trial: AgeSexTrial
    posterior: Posterior
    course: Course
    records: Records  # of one replicate
    backend: Backend | None

    @classmethod
    def of(
        cls,
        trial: AgeSexTrial,
        posterior: Posterior,
        conventions: Conventions,
        backend: Backend | None,
    ) -> "AgeSexModel":
        _require_a_row_for_each_replicate(trial, posterior)
        if trial.control_program and trial.control_program.seeds:
            programs.refuse_what_has_no_stream(trial, conventions.program == "gray")
        years = range(trial.stock.start_year, trial.managed_years.stop)
        course = Course(trial, years, conventions)
        return cls(trial, posterior, course, past_records(trial, conventions), backend)

    @property
    def facts(self) -> dict[str, Any]:
        return self.posterior.facts

    @property
    def past_years(self) -> int:
        first_year = min(self.records.first_year, self.trial.stock.start_year)
        return self.trial.hunt.first_year - first_year

    def start(self, replicates: range) -> World:
        return self.batch(replicates).world

    def batch(
        self, replicates: range, kind: type[AgeSexStocks] = AgeSexStocks
    ) -> Batch:
        """A `kind` of stocks may keep more than the usual one does."""
        core = kernels.load(self.backend)
        trial = self.trial
        draws = self.draws_of(replicates)
        luck = self._luck(replicates, draws, core)
        stocks = kind(self.course, draws, luck, core)
        records = self.records.rows(np.zeros(len(replicates), dtype=int))
        observers = [
            AreaObserver(tables.surveys, area, stocks, records, luck, core)
            for area, tables in enumerate(trial.each_stock)
            if tables.surveys
        ]
        hunts = Hunts(stocks, observers[FIRST], luck)
        surveys = [observer.surveys for observer in observers]
        years = trial.managed_years
        world = World(years, records, stocks, hunts, surveys, self._arrangement())
        return Batch(world, stocks, hunts)

    def draws_of(self, replicates: range) -> Draws:
        draws = self.posterior.draws
        if self.posterior.is_in_order:
            return selected(draws, np.array(replicates))
        rows = own.picks(self.trial, replicates) * draws.size
        return selected(draws, rows.astype(int))

    def _luck(self, replicates: range, draws: Draws, core: Kernels) -> Luck:
        trial = self.trial
        program = trial.control_program
        if program is None or program.seeds is None:
            return own.own_luck(trial, replicates, core)
        rows = program.seeds[replicates.start : replicates.stop]
        seeds = np.array(rows, dtype=np.int32)
        # Draws that are our own have no seed, so the stream that is unused gives one.
        chance_seeds = np.where(draws.chance_seed, draws.chance_seed, seeds[:, 3])
        conventions = self.course.conventions
        return programs.program_luck(
            trial, seeds, chance_seeds.astype(np.int32), conventions, core
        )

    def _arrangement(self) -> Arrangement | None:
        trial = self.trial
        hunt = trial.hunt
        conventions = self.course.conventions
        hunts = len(plans_of(trial))
        governed = hunts
        second = trial.second_stock
        if second and second.hunt and second.hunt.limit != "procedure":
            governed = 1
        misread: tuple[float, ...] = ()
        if trial.control_program and conventions.misreads_catches:
            misread = trial.control_program.misread_catches
        arrangement = Arrangement(
            governed_hunts=governed,
            notice_years=hunt.notice_years,
            counts_all_areas=hunt.counts_both_areas and second is not None,
            slips=DataSlips(
                omits_recent_other_catches=conventions.omits_recent_other_catches,
                reprieve_ignores_its_survey=conventions.reprieve_ignores_its_survey,
                misread_catches=misread,
                akf_is_a_year_late=conventions.akf_is_a_year_late,
                slas_start_late=conventions.slas_start_late,
            ),
        )
        if hunt.phase_out:
            need = tuple(need_of(trial)[:, FIRST].tolist())
            return arrangement._replace(
                has_reprieves=True, need=need, is_capped=hunt.capped_by_need
            )
        return None if arrangement == Arrangement(hunts) else arrangement


def _require_a_row_for_each_replicate(trial: AgeSexTrial, posterior: Posterior) -> None:
    rows = {}
    if posterior.is_in_order:
        rows["conditioning.posterior.draws"] = posterior.draws.size
    if trial.control_program and trial.control_program.seeds:
        rows["control_program.seeds"] = len(trial.control_program.seeds)
    for key, count in rows.items():
        if trial.replicates > count:
            raise InputError(
                f"replicates: each takes its own row of {key}, which has only {count}"
            )

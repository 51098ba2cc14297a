"""Calling the entry points of an SLA, in the process of each replicate."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from pyawmp.kernels.types import Floats
from pyawmp.legacy.user_procedures.deck_facts import DeckFacts
from pyawmp.legacy.user_procedures.fortran_host import Host
from pyawmp.legacy.user_procedures.sla_tables import (
    Interface,
    SlaTables,
    listed_surveys,
    tables_of,
)
from pyawmp.records import Records

_INTERIM = 2  # SLAOPT, in a trial that has no deck


class Routine(IntEnum):
    """sla_host.c has these numbers too."""

    SET_UP = 0  # ISLC and RSLC
    SLCG = 1
    SLCPFCG = 2


@dataclass
class SlaCalls:
    """A batch's processes. `first_year` is that of management."""

    interface: Interface
    hosts: list[Host]
    replicates: range
    first_year: int
    facts: DeckFacts | None
    is_set_up: bool = False

    def tables(self, records: Records) -> SlaTables:
        return tables_of(self.interface, records, self.first_year, self.facts)

    def answers(
        self,
        routine: Routine,
        records: Records,
        tables: SlaTables,
        year: int,
        block_need: Floats,
        block_years: int,
    ) -> Floats:
        """What the routine returns for the block that starts in `year`."""
        if not self.is_set_up:
            self.is_set_up = True
            past = self._before_any_replicate(tables)
            self.answers(Routine.SET_UP, records, past, year, block_need, block_years)
        starts = np.subtract(self._starts(records), self.first_year)
        option = self.facts.option if self.facts else _INTERIM
        common = [routine, year - self.first_year, *starts, block_years, option]
        answers = np.empty(len(self.hosts))
        for row, host in enumerate(self.hosts):
            own = [self.first_year, self.replicates[row] + 1, block_need[row]]
            request = np.concatenate([common, own, tables.in_memory(row)])
            answers[row] = host.ask(request, row)
        return answers

    def _starts(self, records: Records) -> tuple[int, int, int]:
        """The first years of the model, the catches and the surveys."""
        if facts := self.facts:
            return facts.model_start, facts.first_catch_year, facts.first_survey_year
        start = max(records.first_year, self.first_year + self.interface.first_catch)
        surveyed = np.flatnonzero((records.estimates >= 0).any(axis=(0, 1)))
        first_survey = self.first_year - 1
        if len(surveyed):
            first_survey = min(first_survey, records.first_year + int(surveyed[0]))
        return start, start, first_survey

    def _before_any_replicate(self, tables: SlaTables) -> SlaTables:
        """ISLC sees only the files' surveys, and zeros in the years to come."""
        if not self.facts:
            return tables
        listed = listed_surveys(self.interface, self.first_year, self.facts)
        listed[-self.interface.first_survey :] = 0
        return tables._replace(surveys=np.broadcast_to(listed, tables.surveys.shape))

"""A user's Fortran SLA, called as if it were linked into the gray whale program."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, ClassVar, NamedTuple

import numpy as np
from msgspec.structs import replace

from pyawmp.kernels.types import Floats
from pyawmp.legacy.control.decks.gray import GrayDeck
from pyawmp.legacy.control.gray import history, paths
from pyawmp.legacy.control.gray.to_trial import NOTICE_YEARS, STOCKS
from pyawmp.legacy.control.gray.variants import variant_of
from pyawmp.legacy.user_procedures.deck_facts import DeckFacts
from pyawmp.legacy.user_procedures.fortran_sla import FortranSla
from pyawmp.legacy.user_procedures.sla_calls import Routine, SlaCalls
from pyawmp.legacy.user_procedures.sla_tables import GRAY, SlaTables
from pyawmp.models.awmp.age_sex.trial import AgeSexTrial
from pyawmp.procedures.base import Procedure
from pyawmp.procedures.protocol import Context, Step, usable_limits
from pyawmp.records import Records


class _State(NamedTuple):
    """The arrays change in place. No survey of these trials asks for a trial step."""

    calls: SlaCalls
    has_pcfg_rule: bool
    latest: Floats  # the limits last set, by replicate and hunt
    northern: Floats  # those that have come to apply, by replicate and year


class LinkedSla(Procedure, frozen=True, kw_only=True):
    """SLCG is called ahead of each northern block, and SLCPFCG as each other starts."""

    sla: Any
    values: Any  # the deck's
    sets_pcfg_limit: bool  # which some variants of the hunt fix

    name: ClassVar[str] = "fortran"
    steps_yearly: ClassVar[bool] = True

    @property
    def sees_all_areas(self) -> bool:
        return True

    @property
    def largest_batch(self) -> int:
        return int(self.sla.largest_batch)

    def governed(self, trial: AgeSexTrial) -> AgeSexTrial:
        """The trial, with SLCPFCG in place of the PCFG's usual rule."""
        pcfg = trial.second_stock
        if not (self.sets_pcfg_limit and pcfg and pcfg.hunt):
            return trial
        hunt = replace(pcfg.hunt, limit="procedure")
        return replace(trial, second_stock=replace(pcfg, hunt=hunt))

    @contextmanager
    def start(self, context: Context) -> Iterator[_State]:
        count = len(context.replicates)
        latest = np.zeros((count, len(STOCKS)))
        northern = np.zeros((count, self.values["NYEAR"]))
        with self.sla.calls(context.replicates, context.first_year) as calls:
            yield _State(calls, self.sla.has_pcfg_rule, latest, northern)

    def step(self, state: _State, records: Records, need: Floats | None) -> Step:
        step = records.year - state.calls.first_year
        block_years = self.values["IQUOTA1"]
        ahead = step + NOTICE_YEARS
        if ahead % block_years == 0 and ahead < self.values["NYEAR"]:
            state.latest[:, 0] = self._limits(state, records, Routine.SLCG, ahead)
        elif step == 0:
            state.latest[:, 0] = self._limits(state, records, Routine.SLCG, step)
        if state.has_pcfg_rule and step % self.values["IQUOTA2"] == 0:
            matches = self._limits(state, records, Routine.SLCPFCG, step)
            state.latest[:, 1] = np.floor(matches)
        if step % block_years == 0:
            state.northern[:, step : step + block_years] = state.latest[:, :1]
        return Step(
            np.column_stack([state.northern[:, step], state.latest[:, 1]]), state
        )

    def _limits(
        self, state: _State, records: Records, routine: Routine, step: int
    ) -> Floats:
        """For each year of the block that starts in this year of management."""
        stock = "1" if routine == Routine.SLCG else "2"
        years = self.values[f"IQUOTA{stock}"]
        need = paths.block_need(self.values, stock)[step // years]
        answers = state.calls.answers(
            routine,
            records,
            self._tables(state, records),
            state.calls.first_year + step,
            np.full(len(records), need),
            self.values["IQUOTA1"],  # which SLCPFCG is given too
        )
        yearly = answers / years if routine == Routine.SLCG else answers
        return np.minimum(usable_limits(yearly, self.sla.describe()), need / years)

    def _tables(self, state: _State, records: Records) -> SlaTables:
        """The program enters a northern block's catches as soon as it starts."""
        tables = state.calls.tables(records)
        males = state.northern * self.values["CRATIO1"]
        managed = np.s_[-GRAY.first_catch : -GRAY.first_catch + males.shape[1]]
        tables.catches[:, managed, 0] = np.stack([males, state.northern - males], -1)
        return tables


def linked_sla(deck: GrayDeck, procedure: Procedure | None) -> LinkedSla | None:
    """None unless the procedure has this program's entry points."""
    if not (isinstance(procedure, FortranSla) and procedure.interface == GRAY):
        return None
    values = deck.values
    if procedure.block_years not in (None, values["IQUOTA1"]):
        return None
    facts = DeckFacts(
        model_start=values["ISTART"],
        first_catch_year=values["ICAT1"],
        first_survey_year=values["ISUR1"],
        catches=history.reported_catches(
            deck, range(values["ICAT1"], values["IYRMAN"])
        ),
        surveys=tuple(np.array(table.rows) for table in deck.surveys or ()),
    )
    is_free = variant_of(deck).fixed_limit is None
    return LinkedSla(
        sla=procedure.in_deck(facts),
        values=values,
        sets_pcfg_limit=procedure.has_pcfg_rule and is_free,
    )

"""A user's Fortran, with a control program's ISLC, RSLC and SLCG, as a rule."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

from pyawmp.errors import InputError
from pyawmp.kernels.types import Floats
from pyawmp.legacy.user_procedures import entry_points, fortran_build
from pyawmp.legacy.user_procedures.argument_types import mistyped_arguments
from pyawmp.legacy.user_procedures.fortran_build import Linkage
from pyawmp.legacy.user_procedures.fortran_program import FortranProgram
from pyawmp.legacy.user_procedures.sla_calls import Routine, SlaCalls
from pyawmp.legacy.user_procedures.sla_tables import GRAY, Interface
from pyawmp.procedures.protocol import Context, Step, usable_limits
from pyawmp.records import Records
from pyawmp.running import notify


class _State(NamedTuple):
    calls: SlaCalls | None
    context: Context
    is_tentative: bool = False


class FortranSla(FortranProgram, frozen=True, kw_only=True):
    """SLCG sets the limit of a trial's one hunt, at the start of each block."""

    facts: Any = None  # any `DeckFacts`

    @property
    def interface(self) -> Interface:
        return entry_points.interface_of(self.sources)

    @property
    def has_pcfg_rule(self) -> bool:
        defined = entry_points.subroutines(self.sources)
        return self.interface == GRAY and "SLCPFCG" in defined

    @property
    def linkage(self) -> Linkage:
        macros: tuple[str, ...] = ("PYAWMP_GRAY",) if self.interface == GRAY else ()
        if self.has_pcfg_rule:
            macros += ("PYAWMP_PCFG",)
        return Linkage("sla_host.c", ("ISLC", "RSLC", "SLCG"), macros)

    @property
    def sees_all_areas(self) -> bool:
        return True

    @contextmanager
    def calls(self, replicates: range, first_year: int) -> Iterator[SlaCalls]:
        interface = self.interface
        if interface == GRAY and entry_points.reads_a_year_late(self.sources):
            notify(
                f"{self.describe()} declares a table from year -410 or -43, where the "
                "program's start in -411 and -44; through it, as in the program, all "
                "data seem a year later than they are"
            )
        self._warn_of_mistyped_arguments()
        with self.hosts(len(replicates)) as hosts:
            yield SlaCalls(interface, hosts, replicates, first_year, self.facts)

    def _warn_of_mistyped_arguments(self) -> None:
        """It is no error, since an argument that is only passed on comes to no harm."""
        prototypes = fortran_build.prototypes(
            self.sources, self.compiled, self.preprocessed, self.linkage
        )
        for mistake in mistyped_arguments(self.sources, prototypes, self.interface):
            notify(
                f"{self.describe()}: {mistake}; any limit that depends on these is "
                "wrong, here as in the program, so declare them as it does"
            )

    @contextmanager
    def start(self, context: Context) -> Iterator[_State]:
        if len(context.hunts) > 1:
            names = " and ".join(hunt.name for hunt in context.hunts)
            raise InputError(
                f"{self.describe()}: SLCG sets the limit of one hunt, and this trial "
                f"asks for those of {names}"
            )
        if not context.is_trial:
            yield _State(None, context)
            return
        with self.calls(context.replicates, context.first_year) as calls:
            yield _State(calls, context)

    def step(self, state: _State, records: Records, need: Floats | None) -> Step:
        need = self.required(need)
        if self.has_pcfg_rule and len(records.areas) > 1:
            notify(
                f"the SLCPFCG of {self.describe()} is called only in a gray whale "
                "deck; here the second hunt keeps to the trial's own rule"
            )
        if state.calls and not state.is_tentative:
            return Step(self._limits(state.calls, records, need), state)

        # A process cannot be copied, so a call that must leave no trace has its own.
        first_year = state.context.first_year
        if not state.calls:
            first_survey_year = first_year - 1
            room = -self.interface.first_survey - 1
            first_year = min(records.year, first_survey_year + room)
            notify(
                f"{self.describe()} is called on its own for a limit: year 0 is put "
                "as late as the surveys allow, and all catches are the hunt's"
            )
        with self.calls(state.context.replicates, first_year) as calls:
            calls.facts = self.facts if state.calls else None
            return Step(self._limits(calls, records, need), state)

    def fork(self, state: _State) -> _State:
        return state._replace(is_tentative=True)

    def _limits(self, calls: SlaCalls, records: Records, need: Floats) -> Floats:
        if not calls.is_set_up and records.year > calls.first_year:
            notify(
                f"a call of {self.describe()} outside the blocks' own starts it "
                "afresh, without what it keeps from its other calls"
            )
        years = self.years_in_block
        tables = calls.tables(records)
        block_limits = calls.answers(
            Routine.SLCG, records, tables, records.year, need[:, 0] * years, years
        )
        return usable_limits(block_limits / years, self.describe())[:, None]

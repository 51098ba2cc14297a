"""A user's Python procedure at work on a batch of replicates. This is its state."""

import copy
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, Self

from pyawmp import running
from pyawmp.errors import InputError, ProcedureError
from pyawmp.history import History
from pyawmp.kernels.types import Floats
from pyawmp.procedures.protocol import Context, Step, usable_limits
from pyawmp.records import Records, Series
from pyawmp.user_code import arguments
from pyawmp.user_code.answers import (
    Answer,
    answer_for_one,
    step_of_answers,
    step_of_batch,
)
from pyawmp.user_code.fingerprint import library_state
from pyawmp.user_code.live_modules import outdated
from pyawmp.user_code.replicas import Replica
from pyawmp.user_code.surroundings import BatchChance, Chance, FileWatch

if TYPE_CHECKING:
    from pyawmp.user_code.python_procedure import PythonProcedure


class Rules:
    """A copy of the user's code for each replicate, or one copy of a batch rule."""

    def __init__(self, procedure: "PythonProcedure", context: Context) -> None:
        self._procedure = procedure
        self._context = context
        self._name = procedure.full_name()
        self._original = procedure.original()
        self._library_state = library_state(self._original.inventory)
        self._files = FileWatch()
        self._batch_state: Any = None
        self._has_given_step = False
        self._has_stepped = False
        self._chances = [Chance(context.seed, each) for each in context.replicates]
        if procedure.is_for_batches:
            self._chances = [BatchChance(context.seed, context.replicates)]
        self._replicas = []
        with self._in_user_code():
            for replicate, chance in zip(
                context.replicates, self._chances, strict=False
            ):
                self._files.replicate = replicate
                self._replicas.append(Replica(self._original, chance))
        self._check_before_starting()

    @contextmanager
    def _in_user_code(self) -> Iterator[None]:
        with self._original.turn(), self._files.watching(), self._procedure.reported():
            yield

    def _check_before_starting(self) -> None:
        original = self._original
        assert original.arguments is not None
        if unfilled := original.arguments.unfilled:
            raise InputError(f"{self._name}: {arguments.missing(unfilled[0])}")
        for doubt in original.arguments.doubts:
            running.notify(f"{self._name}: {doubt}")
        if not self._procedure.path:
            inventory = original.inventory
            for file in outdated({*inventory.modules, *inventory.homes}):
                running.notify(
                    f"{file} was edited after it was imported, so its old code is run; "
                    "reload it"
                )

    def fork(self) -> Self:
        fork = copy.copy(self)
        with self._in_user_code():
            fork._replicas = [replica.fork() for replica in self._replicas]
            fork._batch_state = copy.deepcopy(self._batch_state)
        return fork

    def step_each(self, series: Series, need: Floats | None) -> Step:
        answers: list[Answer] = []
        try:
            with self._in_user_code():
                for row, replica in enumerate(self._replicas):
                    self._files.replicate = self._context.replicates[row]
                    history = History._from_series(series, row)
                    own_need = None if need is None else need[row]
                    answers.append(
                        answer_for_one(replica(history, series.year, own_need))
                    )
        except ProcedureError as error:
            message = str(error)
            if "records" in self._parameter_names:
                message += " (a rule on Records must be marked @pyawmp.batch_rule)"
            raise ProcedureError(message, len(answers)) from error.__cause__
        step = step_of_answers(answers)
        return Step(usable_limits(step.limits, self._name), self, step.estimates)

    def step_together(self, records: Records, need: Floats | None) -> Step:
        hunts = [plan.name for plan in self._context.hunts]
        own_need = None if need is None else need.copy()
        with self._in_user_code():
            returned = self._replicas[0](
                records.read_only(), records.year, own_need, self._batch_state
            )
            step = step_of_batch(returned, len(records), hunts)
        self._has_stepped = True
        if isinstance(returned, Step):
            self._keep_state(returned.state)
        return Step(usable_limits(step.limits, self._name), self, step.estimates)

    def _keep_state(self, state: Any) -> None:
        self._batch_state = state
        self._has_given_step = True
        if state is not None and "state" not in self._parameter_names:
            running.notify(
                f"{self._name}: its Step has a state, but it has no parameter called "
                "state to get that back. Estimates go by name, as in "
                "Step(limits, estimates={...})"
            )

    @property
    def _parameter_names(self) -> list[str]:
        assert self._original.arguments is not None
        return self._original.arguments.names

    def report_idle_state(self) -> None:
        """In a trial, say if the state that a batch rule asks for was always None."""
        was_idle = self._has_stepped and not self._has_given_step
        if self._context.is_trial and was_idle and "state" in self._parameter_names:
            running.notify(
                f"{self._name}: it asks for its state, which was always None; to keep "
                "one, return Step(limits, state=...)"
            )

    def report_what_was_shared(self) -> None:
        """In a trial, say what the replicates could not be kept from sharing."""
        batch = running.current_batch()
        if batch is None:
            return
        original = self._original
        for words in self._shared():
            running.notify(
                f"{self._name}: its replicates share {words}, which cannot be copied "
                "for each, so they may not be independent and the result may "
                "depend on the threads"
            )
        if original.inventory.has_generator:
            running.notify(
                f"{self._name}: each replicate has a copy of its random generator, so "
                "all draw the same numbers; a parameter called rng, with no default, "
                "is given a generator for each"
            )
        if self._procedure.original().inventory.digest != original.inventory.digest:
            batch.unlisted.add(running.CHANGED)
        if self._files.inputs:
            listed = self._procedure.fingerprint(original).data_files
            batch.unlisted.update(map(str, self._files.inputs - listed.keys()))

    def _shared(self) -> Iterator[str]:
        yield from self._original.shared
        before = self._library_state
        after = library_state(self._original.inventory)
        for name in {*before, *after}:
            if before.get(name) != after.get(name):
                yield name
        for path in self._files.shared():
            yield f"the file {path}"
        chance = self._chances[0]
        if isinstance(chance, BatchChance) and chance.has_drawn_globally:
            yield "the global random generator (ask for rng instead)"

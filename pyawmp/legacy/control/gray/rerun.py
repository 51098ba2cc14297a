"""Standing in for the gray whale program: a deck in, and its AW-RES out."""

from collections.abc import Callable

from pyawmp.errors import InputError
from pyawmp.legacy.control.deck_model import model_of, procedure_of
from pyawmp.legacy.control.decks.gray import GrayDeck
from pyawmp.legacy.control.decks.tuning import TUNING_FILE
from pyawmp.legacy.control.gray import jb_log, paths, scope
from pyawmp.legacy.control.gray.heading import heading_of
from pyawmp.legacy.control.gray.linked_sla import linked_sla
from pyawmp.legacy.control.gray.tables import tables_of
from pyawmp.legacy.control.gray.to_trial import STOCKS, trial_of
from pyawmp.legacy.control.output import Output
from pyawmp.legacy.control.output_layout import GRAY
from pyawmp.legacy.control.tables import Tables
from pyawmp.legacy.control.translation.to_trial import CONSTANT, SLA
from pyawmp.legacy.shared.batch_runs import blaming, run_batches
from pyawmp.legacy.shared.program import RunOptions
from pyawmp.models.awmp.age_sex.biology.bycatch import DiedOutError
from pyawmp.models.awmp.age_sex.conventions import Conventions
from pyawmp.simulation.loop import simulate


def own_procedure(deck: GrayDeck) -> str:
    """The name of that which sets the northern limit."""
    return {SLA: "gup", CONSTANT: "constant"}.get(deck.management["MANAGE"], "zero")


def rerun(
    deck: GrayDeck, options: RunOptions, conventions: Conventions | None = None
) -> Output:
    """`conventions` replace those of the numerics, to measure one alone."""
    return rerun_with_logs(deck, options, conventions)[0]


def rerun_with_logs(
    deck: GrayDeck, options: RunOptions, conventions: Conventions | None = None
) -> tuple[Output, dict[str, str]]:
    """The output, and the text of any logs, by name."""
    uses_sla = deck.management["MANAGE"] == SLA
    scope.refuse_unsupported(deck, options.numerics, uses_sla and not options.procedure)
    if options.procedure and not uses_sla:
        raise InputError(
            f"{deck.path}: MANAGE.DAT fixes the limits, so no procedure would be used; "
            "start it with a blank"
        )
    linked = linked_sla(deck, options.procedure)
    with blaming(deck.path):
        trial = linked.governed(trial_of(deck)) if linked else trial_of(deck)
        model = model_of(trial, options, conventions)
    if model.course.conventions.balances_die_offs_roughly:
        scope.refuse_leaking_die_offs(deck, model)
    tuning = str(deck.sheets[TUNING_FILE].path) if TUNING_FILE in deck.sheets else ""
    procedure = (
        linked
        or options.procedure
        or procedure_of(model.trial, own_procedure(deck), tuning)
    )
    procedure = jb_log.logging(procedure.within(options.numerics, options.backend))
    replicates = min(options.replicates or len(deck.draws), len(deck.draws))

    def run_batch(rows: range, after_year: Callable[[], None]) -> Tables:
        try:
            batch = model.batch(rows)
        except DiedOutError as error:
            raise scope.refusal_of_extinction(deck, error) from None
        scope.refuse_missed_starts(batch.stocks, rows)
        if linked:
            batch.world.arrangement = None  # it keeps the program's timetable itself
        done = simulate(batch.world, procedure, rows, after_year=after_year)
        if options.numerics == "legacy":
            scope.refuse_spared_calves(batch.stocks)
            scope.warn_of_exhaustion(batch.stocks)
        tables = tables_of(deck, batch, rows)
        if set(jb_log.LOGGED) <= done.assessments.keys():
            tables.yearly.update({key: done.assessments[key] for key in jb_log.LOGGED})
        return tables

    years = model.trial.managed_years
    with blaming(deck.path):
        batches = run_batches(
            run_batch, replicates, years, procedure.largest_batch, options
        )
    tables = Tables.joined(batches)
    logged = [tables.yearly.pop(key) for key in jb_log.LOGGED if key in tables.yearly]
    logs = {jb_log.LOG_FILE: jb_log.log_text(deck.values, *logged)} if logged else {}
    output = Output(
        layout=GRAY,
        heading=heading_of(deck, replicates),
        need=[paths.block_need(deck.values, stock) for stock in STOCKS],
        **tables._asdict(),
    )
    return output, logs

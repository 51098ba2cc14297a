"""Standing in for the gray whale program: a deck in, and its AW-RES out."""

from collections.abc import Callable

from pyawmp.errors import InputError
from pyawmp.legacy.control.batch_runs import Tables, blaming, run_batches
from pyawmp.legacy.control.decks.gray import GrayDeck
from pyawmp.legacy.control.gray import paths, scope
from pyawmp.legacy.control.gray.gup import DataSlips, gup_of
from pyawmp.legacy.control.gray.heading import heading_of
from pyawmp.legacy.control.gray.limits import FixedLimits, SlaLimits
from pyawmp.legacy.control.gray.tables import tables_of
from pyawmp.legacy.control.gray.translate import STOCKS, model_of
from pyawmp.legacy.control.gray.variants import variant_of
from pyawmp.legacy.control.output import Output
from pyawmp.legacy.control.output_layout import GRAY
from pyawmp.legacy.shared.program import RunOptions
from pyawmp.models.awmp.linked.conventions import LinkedConventions
from pyawmp.procedures.base import Procedure
from pyawmp.simulation.loop import simulate

_SLA = " "  # the hunts' letters
_CONSTANT = "C"


def rerun(
    deck: GrayDeck,
    options: RunOptions,
    conventions: LinkedConventions | None = None,
    slips: DataSlips | None = None,
) -> Output:
    """`conventions` and `slips` replace those of the numerics, to measure one alone."""
    uses_sla = deck.management["MANAGE"] == _SLA
    scope.refuse_unsupported(deck, options.numerics, uses_sla and not options.procedure)
    if options.procedure and not uses_sla:
        raise InputError(
            f"{deck.path}: MANAGE.DAT fixes the limits, so no procedure would be used; "
            "start it with a blank"
        )
    conventions = conventions or LinkedConventions.of(options.numerics)
    model = model_of(deck, conventions, options.backend)
    if conventions.balances_die_offs_roughly:
        scope.refuse_leaking_die_offs(deck, model)
    procedure = _procedure(deck, options, slips or DataSlips.of(options.numerics))
    replicates = min(options.replicates or len(deck.draws), len(deck.draws))

    def run_batch(rows: range, after_year: Callable[[], None]) -> Tables:
        batch = model.batch(rows)
        scope.refuse_missed_starts(batch.stocks, rows)
        simulate(batch.world, procedure, rows, after_year=after_year)
        if options.numerics == "legacy":
            scope.refuse_spared_calves(batch.stocks, model)
            scope.warn_of_exhaustion(batch.stocks)
        return tables_of(deck, model, batch, rows)

    with blaming(deck.path):
        tables = run_batches(
            run_batch, replicates, model.years, procedure.largest_batch, options
        )
    return Output(
        layout=GRAY,
        heading=heading_of(deck, replicates),
        need=[paths.block_need(deck.values, stock) for stock in STOCKS],
        **tables._asdict(),
    )


def _procedure(deck: GrayDeck, options: RunOptions, slips: DataSlips) -> Procedure:
    management = deck.management
    if management["MANAGE"] == _CONSTANT:
        return FixedLimits(limits=(management["CCONST1"], management["CCONST2"]))
    if management["MANAGE"] != _SLA:
        return FixedLimits()
    sla = options.procedure or gup_of(deck, slips)
    return SlaLimits(
        sla=sla.within(options.numerics, options.backend),
        fixed_pcfg_limit=variant_of(deck).fixed_limit,
        slips=slips,
    )

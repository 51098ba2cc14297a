"""Standing in for the West Greenland program: a deck in, and its AW-RES out."""

from collections.abc import Callable

from pyawmp import running
from pyawmp.legacy.control.deck_model import model_of, procedure_of
from pyawmp.legacy.control.decks.greenland import GreenlandDeck
from pyawmp.legacy.control.greenland import paths, scope
from pyawmp.legacy.control.greenland.facts import told_of
from pyawmp.legacy.control.greenland.heading import heading_of
from pyawmp.legacy.control.greenland.tables import tables_of
from pyawmp.legacy.control.greenland.to_trial import trial_of
from pyawmp.legacy.control.greenland.yields import StockWithYields
from pyawmp.legacy.control.output import Output
from pyawmp.legacy.control.output_layout import GREENLAND
from pyawmp.legacy.control.tables import Tables
from pyawmp.legacy.control.translation.to_trial import CONSTANT, SLA
from pyawmp.legacy.shared.batch_runs import blaming, run_batches
from pyawmp.legacy.shared.program import RunOptions
from pyawmp.models.awmp.age_sex.conventions import Conventions
from pyawmp.models.awmp.age_sex.model import AgeSexModel
from pyawmp.simulation.loop import simulate

# By SLAOPT. Option 4 is an outside one.
SLAS = {1: "need", 2: "interim", 3: "interim-weighted", 5: "zero"}


def own_procedure(deck: GreenlandDeck) -> str | None:
    """The name of that which sets the limit, unless it is an outside one."""
    hunt = deck.management["MANAGE"]
    if hunt == SLA:
        return SLAS.get(deck.management["SLAOPT"])
    return "constant" if hunt == CONSTANT else "zero"


def rerun(
    deck: GreenlandDeck, options: RunOptions, conventions: Conventions | None = None
) -> Output:
    """`conventions` replace those of the numerics, to measure one alone."""
    as_the_program = Conventions.of("legacy", "greenland")
    conventions = conventions or Conventions.of(options.numerics, "greenland")
    scope.refuse_unsupported(deck, options, conventions)
    with blaming(deck.path):
        model = model_of(trial_of(deck), options, conventions)
    if options.procedure and conventions.omits_recent_other_catches:
        _tell_of_omitted_catches(deck, model)
    name = own_procedure(deck) or ""
    procedure = options.procedure or procedure_of(model.trial, name, str(deck.path))
    procedure = told_of(deck, procedure, conventions)
    procedure = procedure.within(options.numerics, options.backend)
    replicates = min(options.replicates or len(deck.draws), len(deck.draws))
    draws_file = deck.sheets[deck.values["FILNAM"]].path
    kind = StockWithYields.for_deck(deck)

    def run_batch(rows: range, after_year: Callable[[], None]) -> Tables:
        with blaming(draws_file):
            batch = model.batch(rows, kind)
        # Corrections move the past from the sizes that the draws were conditioned to.
        if conventions == as_the_program:
            scope.refuse_missed_sizes(deck, batch.stocks, rows)
        with blaming(deck.path):
            simulate(batch.world, procedure, rows, after_year=after_year)
        with blaming(draws_file):
            return tables_of(deck, batch, rows)

    years = model.trial.managed_years
    batches = run_batches(
        run_batch, replicates, years, procedure.largest_batch, options
    )
    return Output(
        layout=GREENLAND,
        heading=heading_of(deck, replicates),
        need=[paths.block_need(deck)],
        **Tables.joined(batches)._asdict(),
    )


def _tell_of_omitted_catches(deck: GreenlandDeck, model: AgeSexModel) -> None:
    trial = model.trial
    if trial.data.bycatch or trial.data.other_catches or trial.hunt.other_catches:
        running.notify(
            f"{deck.path}: the procedure is told of no bycatch or Canadian catch in "
            "the year before a block, where the program's SLAUSE.DAT has those of the "
            "replicate before"
        )

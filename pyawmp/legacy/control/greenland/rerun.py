"""Standing in for the West Greenland program: a deck in, and its AW-RES out."""

from collections.abc import Callable

from msgspec.structs import replace

from pyawmp import running
from pyawmp.legacy.control.batch_runs import Tables, blaming, run_batches
from pyawmp.legacy.control.decks.greenland import GreenlandDeck
from pyawmp.legacy.control.greenland import paths, scope
from pyawmp.legacy.control.greenland.heading import heading_of
from pyawmp.legacy.control.greenland.limits import BlockLimits
from pyawmp.legacy.control.greenland.tables import tables_of
from pyawmp.legacy.control.greenland.translate import model_of
from pyawmp.legacy.control.output import Output
from pyawmp.legacy.control.output_layout import GREENLAND
from pyawmp.legacy.shared.program import RunOptions
from pyawmp.models.awmp.single.conventions import SingleConventions
from pyawmp.models.awmp.single.model import SingleModel
from pyawmp.models.awmp.single.spec import BYCATCH
from pyawmp.simulation.loop import simulate

_SLA = " "  # the hunts' letters
_CONSTANT = "C"


def rerun(
    deck: GreenlandDeck,
    options: RunOptions,
    conventions: SingleConventions | None = None,
) -> Output:
    """`conventions` replace those of the numerics, to measure one alone."""
    conventions = conventions or SingleConventions.of(options.numerics)
    scope.refuse_unsupported(deck, options, conventions)
    model = model_of(deck, conventions, options.backend)
    replicates = min(options.replicates or len(deck.draws), len(deck.draws))
    procedure = _procedure(deck, model, options)
    draws_file = deck.sheets[deck.values["FILNAM"]].path

    def run_batch(rows: range, after_year: Callable[[], None]) -> Tables:
        with blaming(draws_file):
            batch = model.batch(rows)
        # Corrections move the past from the sizes that the draws were conditioned to.
        if model.conventions == SingleConventions.of("legacy"):
            scope.refuse_missed_sizes(deck, batch.stock, rows)
        with blaming(deck.path):
            simulate(batch.world, procedure, rows, after_year=after_year)
        with blaming(draws_file):
            return tables_of(deck, model, batch, rows)

    tables = run_batches(
        run_batch, replicates, model.years, procedure.largest_batch, options
    )
    return Output(
        layout=GREENLAND,
        heading=heading_of(deck, replicates),
        need=[paths.block_need(deck)],
        **tables._asdict(),
    )


def _procedure(
    deck: GreenlandDeck, model: SingleModel, options: RunOptions
) -> BlockLimits:
    management = deck.management
    fixed = None
    if management["MANAGE"] != _SLA:
        fixed = float(management["CCONST"]) * (management["MANAGE"] == _CONSTANT)
    outside = options.procedure
    if outside:
        removals = model.removals
        others = (removals.reported_catches[:, BYCATCH:], removals.foreign_catches)
        if any(each.any() for each in others):
            running.notify(
                f"{deck.path}: the procedure is told of no bycatch or Canadian catch "
                "in the year before a block, where the program's SLAUSE.DAT has those "
                "of the replicate before"
            )
        block_years = outside.block_years or removals.block_years
        outside = replace(outside, block_years=block_years)
        outside = outside.within(options.numerics, options.backend)
    return BlockLimits(
        need=tuple(model.removals.need.tolist()),
        conventions=model.conventions,
        fixed=fixed,
        option=management["SLAOPT"],
        outside=outside,
    )

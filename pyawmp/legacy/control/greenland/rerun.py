"""Standing in for the West Greenland program: a deck in, and its AW-RES out."""

import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from msgspec.structs import replace

from pyawmp import running
from pyawmp.errors import InputError
from pyawmp.kernels.types import Floats
from pyawmp.legacy.control.decks.greenland import GreenlandDeck
from pyawmp.legacy.control.gray.tables import Tables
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
from pyawmp.simulation import batches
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
    parts = _run_batches(deck, model, replicates, options)
    return Output(
        layout=GREENLAND,
        heading=heading_of(deck, replicates),
        need=[paths.block_need(deck)],
        parameters=_joined([part.parameters for part in parts]),
        pristine=_joined([part.pristine for part in parts]),
        yearly=_joined([part.yearly for part in parts]),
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


def _run_batches(
    deck: GreenlandDeck, model: SingleModel, replicates: int, options: RunOptions
) -> list[Tables]:
    procedure = _procedure(deck, model, options)
    run = uuid.uuid4().hex
    notices: set[running.Notice] = set()
    # Corrections move the past from the sizes that the draws were conditioned to.
    checks_sizes = model.conventions == SingleConventions.of("legacy")

    draws_file = deck.sheets[deck.values["FILNAM"]].path

    def work(rows: range, after_year: Callable[[], None]) -> Tables:
        with running.batch_of(run) as own:
            with _blaming(draws_file):
                batch = model.batch(rows)
            if checks_sizes:
                scope.refuse_missed_sizes(deck, batch.stock, rows)
            with _blaming(deck.path):
                simulate(batch.world, procedure, rows, after_year=after_year)
        notices.update(own.notices)
        with _blaming(draws_file):
            return tables_of(deck, model, batch, rows)

    threads = batches.thread_count(options.threads)
    years = len(model.years)
    span = model.past_years + years
    ranges = batches.split(replicates, span, threads, procedure.largest_batch)
    progress = options.progress or (lambda share: None)
    parts = batches.on_threads(work, ranges, years, threads, progress, run)
    running.notify_all(notices)
    return parts


@contextmanager
def _blaming(path: Path) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _joined(parts: list[dict[str, Floats]]) -> dict[str, Floats]:
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}

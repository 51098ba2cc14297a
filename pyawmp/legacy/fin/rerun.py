"""Standing in for the fin whale program: a deck in, and its `*.restest` out."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from msgspec.structs import replace

from pyawmp.errors import InputError
from pyawmp.kernels import default_backend
from pyawmp.kernels.types import Floats
from pyawmp.legacy.fin import file_names
from pyawmp.legacy.fin.deck.files import FinDeck
from pyawmp.legacy.fin.deck.management import GRID
from pyawmp.legacy.fin.findings import finding
from pyawmp.legacy.fin.heading import footer_of, heading_of
from pyawmp.legacy.fin.output import Block, FinOutput, replicate_title
from pyawmp.legacy.fin.translation.to_trial import trial_of, true_catches
from pyawmp.legacy.shared.batch_runs import blaming, run_batches
from pyawmp.legacy.shared.findings import Finding
from pyawmp.legacy.shared.program import RunOptions
from pyawmp.models.multistock.conventions import Conventions
from pyawmp.models.multistock.model import MultiStockModel
from pyawmp.models.multistock.stocks import MixingStocks
from pyawmp.models.multistock.trial import MultiStockTrial
from pyawmp.procedures.base import Procedure
from pyawmp.procedures.cla import Cla
from pyawmp.procedures.fixed import Zero
from pyawmp.procedures.registry import PROCEDURES
from pyawmp.procedures.rmp.procedure import BINDING_CAPS, Rmp
from pyawmp.running import notify
from pyawmp.settings import validate
from pyawmp.simulation.loop import simulate


class Rerun(NamedTuple):
    output: FinOutput
    final_depletions: Floats  # of mature females, by replicate and stock
    findings: list[Finding]


class _Batch(NamedTuple):
    blocks: list[Block]
    final_depletions: Floats
    estimates: Floats  # by replicate, year of management and sub-area
    binding_caps: int


def rerun(
    deck: FinDeck, options: RunOptions, conventions: Conventions | None = None
) -> Rerun:
    """`conventions` replace those of the numerics, to measure one alone."""
    conventions = conventions or Conventions.of(options.numerics)
    backend = options.backend or default_backend()
    trial = trial_of(deck)
    procedure = _procedure(deck, trial, options).within(options.numerics, backend)
    if not conventions.density_is_always_mature and deck.values["OPTDD"] == 0:
        notify(
            f"{deck.path}: its parameters were conditioned with density acting on "
            "mature females; with that slip corrected, they no longer fit the surveys"
        )
    with blaming(deck.path):
        model = trial.prepare_under(conventions, backend)
        best_fit = replace(trial, draws=()).prepare_under(conventions, backend)

    def run_batch(rows: range, after_year: Callable[[], None]) -> _Batch:
        with blaming(deck.path):
            return _run(deck, model, procedure, rows, after_year)

    count = min(options.replicates or deck.replicates, deck.replicates)
    batches = []
    if count:
        years = trial.managed_years
        batches = run_batches(run_batch, count, years, procedure.largest_batch, options)
    blocks = [block for batch in batches for block in batch.blocks]
    estimates = np.concatenate([x.estimates for x in batches]) if batches else None

    # The program prints A and z before it finds them, and counts one replicate's zeros.
    curves = [model.facts["resilience"], model.facts["exponent"]]
    counted = estimates
    if options.numerics == "legacy":
        curves = [[0.0] * len(each) for each in curves]
        counted = None if estimates is None else estimates[-1:]

    binding_caps = sum(batch.binding_caps for batch in batches)
    output = FinOutput(
        heading=heading_of(deck, count, *curves),
        best_fit=_blocks(deck, best_fit.stocks(range(1)), [""], has_future=False)[0],
        replicates=blocks,
        footer=footer_of(deck, counted, count, binding_caps),
    )
    none = np.empty((0, deck.values["NSTK"]))
    depletions = np.concatenate([none, *(x.final_depletions for x in batches)])
    return Rerun(output, depletions, _zero_estimates(deck, trial, estimates))


def _procedure(deck: FinDeck, trial: MultiStockTrial, options: RunOptions) -> Procedure:
    """A rule for one stock takes the place of the CLA, within the deck's areas."""
    given = options.procedure
    if given and given.sees_all_areas:
        return given
    if "rmp" not in trial.procedures:
        if given:
            path = deck.sheets[file_names.VARIANT].path
            raise InputError(f"{path}: this variant takes no catch, so it takes no -p")
        return Zero()

    settings = dict(trial.procedures["rmp"])
    name = settings.pop("rule")
    source = str(deck.sheets[deck.cla_file.name].path)
    if options.numerics != "legacy" and Cla.name in trial.procedures:
        name = Cla.name
    rule = given or validate(trial.procedures[name], PROCEDURES[name][0], source)
    with blaming(deck.sheets[file_names.VARIANT].path):
        return Rmp(rule=rule).changed(settings)


def _run(
    deck: FinDeck,
    model: MultiStockModel,
    procedure: Procedure,
    rows: range,
    after_year: Callable[[], None],
) -> _Batch:
    trial = model.trial
    world = model.start(rows)
    run = simulate(world, procedure, rows, trial.seed, trial.delay, after_year)
    stocks = world.stock
    assert isinstance(stocks, MixingStocks)
    assert run.area_estimates is not None

    titles = [replicate_title(row + 1, trial.draws[row].seeds or ()) for row in rows]
    return _Batch(
        blocks=_blocks(deck, stocks, titles, has_future=True),
        final_depletions=stocks.mature[:, -1] / stocks.parameters.capacity,
        estimates=run.area_estimates[:, 1:],
        binding_caps=int(np.nansum(run.assessments.get(BINDING_CAPS, 0))),
    )


def _blocks(
    deck: FinDeck, stocks: MixingStocks, titles: list[str], has_future: bool
) -> list[Block]:
    course = stocks.course
    past = deck.catch_years
    modelled = range(course.past_years.start, stocks.years.stop + 1)
    years = range(past.start, modelled.stop if has_future else past.stop)
    skipped = modelled.start - past.start

    def sizes(later: Floats, pristine: Floats) -> Floats:
        """After a later start, the program has none until its second year."""
        if not skipped:
            return later
        blank = np.zeros((len(later), skipped, later.shape[2]))
        return np.concatenate([pristine[:, None], blank, later[:, 1:]], axis=1)

    def catches(later: Floats) -> Floats:
        return np.pad(later, ((0, 0), (skipped, 1), (0, 0)))

    at_capacity = stocks.pristine_one_plus[:, None]
    pristine = course.on_grounds(stocks.parameters, at_capacity, modelled[:1])[:, 0]
    on_grounds = course.on_grounds(stocks.parameters, stocks.one_plus, modelled)
    area_catches = catches(stocks.sought)
    unmodelled = true_catches(deck)[:skipped].sum(axis=2)
    for place, ground in enumerate(course.ground_places):
        area_catches[:, :skipped, ground] += unmodelled[:, place]

    yearly = {
        "mature_females": sizes(stocks.mature, stocks.parameters.capacity),
        "one_plus": sizes(on_grounds, pristine),
        "stock_catches": catches(stocks.stock_catches),
        "area_catches": area_catches,
    }
    at_start = stocks.past.one_plus[:, -1]
    stock_sizes = np.stack([stocks.pristine_one_plus, at_start], axis=1)
    return [
        Block(
            title,
            len(past),
            stock_sizes[row],
            years,
            {name: table[row, : len(years)] for name, table in yearly.items()},
        )
        for row, title in enumerate(titles)
    ]


def _zero_estimates(
    deck: FinDeck, trial: MultiStockTrial, estimates: Floats | None
) -> list[Finding]:
    rmp = trial.procedures.get("rmp")
    if estimates is None or rmp is None:
        return []
    areas = (*rmp["areas"], *rmp.get("later_areas", ()))
    names = {name for area in areas for name in area.get("sub_areas", ())}
    places = [trial.stock.sub_areas.index(name) for name in sorted(names)]
    rows = np.flatnonzero((estimates[:, :-1, places] == 0).any(axis=(1, 2)))
    if not len(rows):
        return []

    effect = "the Norwegian CLA sets the area's limit to 0 for ever"
    if deck.management["OPTCLC"] == GRID:
        effect = "the program stops rather than pass one to the grid CLA"
    cause = (
        f"{len(rows)} replicates, from number {rows[0] + 1}, have zero estimates in "
        f"the variant's areas; {effect}, and it stops at a pool of nothing else"
    )
    sheet = deck.sheets[file_names.MANAGEMENT]
    remedy = "none in the program; converged numerics use them"
    return [finding("fault", sheet, "OPTCLC", cause, remedy, "zero-estimate")]

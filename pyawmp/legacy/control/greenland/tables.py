"""What the West Greenland program prints of each replicate of a finished batch."""

import numpy as np

from pyawmp.kernels.types import Floats
from pyawmp.legacy.control.batch_runs import Tables
from pyawmp.legacy.control.decks.greenland import GreenlandDeck
from pyawmp.legacy.control.greenland import paths
from pyawmp.legacy.control.output import Output
from pyawmp.legacy.control.productivity import productivity
from pyawmp.legacy.shared.fixed_format import real
from pyawmp.models.awmp.single.model import SingleBatch, SingleModel

RATES_FILE = "STOCHMODEL.OUT"

_MISSING = -1.0
_PRINTED_SEEDS = 4
_FIRST_YIELD_YEAR = -19
_CATCHES = ("catches", "bycatches", "canadian_catches")
# Each parameter's width and decimals in the `RATES_FILE`, after its first two.
_RATES = {
    "juvenile_survival": (7, 5),
    "adult_survival": (7, 5),
    "first_calf_survival": (7, 5),
    "first_yearling_survival": (7, 5),
    "first_oldest_survival": (7, 5),
    "drawn_age_at_maturity": (6, 1),
    "resilience": (10, 7),
    "pristine_fecundity": (10, 7),
    "exponent": (10, 7),
    "recruitment_age": (10, 7),
}


def tables_of(
    deck: GreenlandDeck, model: SingleModel, batch: SingleBatch, replicates: range
) -> Tables:
    yearly = _stock(deck, batch) | _catches(model, batch, replicates)
    yearly |= _surveys(deck, batch)
    parameters = _parameters(deck, model, batch, replicates)
    parameters |= _productivity(model, batch)
    return Tables(parameters, _pristine(deck, model, batch, yearly), yearly)


def rates_text(output: Output) -> str:
    """The `RATES_FILE` of a rerun. An output that was read lacks its values."""
    parameters = output.parameters
    lines = []
    for row in range(output.replicates):
        counts = [parameters[name][row] for name in ("replicate", "last_juvenile_age")]
        cells = [f"{count:4.0f}" for count in counts]
        cells += [real(parameters[name][row], *form) for name, form in _RATES.items()]
        lines.append(f" {' '.join(cells)}\n")
    return "".join(lines)


def _parameters(
    deck: GreenlandDeck, model: SingleModel, batch: SingleBatch, replicates: range
) -> dict[str, Floats]:
    stock = batch.stock
    draws = stock.draws
    vitals = stock.vitals
    columns = {"highest_pregnancy_rate": "PREG", "inertia": "AR", "gamma": "GAMMA"}
    if model.conventions.misreads_draws:
        columns = {"highest_pregnancy_rate": "GAMMA", "inertia": "PREG"}
    columns["drawn_age_at_maturity"] = "MAT50"
    survival = stock.survival_in(model.years.start)
    mature = [row[0].schedule.pristine["mature"] for row in vitals.compensations]
    return {
        "replicate": np.array(replicates) + 1.0,
        "seeds": -np.array(deck.seeds, dtype=float)[replicates, :_PRINTED_SEEDS],
        "age_at_maturity": draws.age_at_first_birth * 1.0,
        "last_juvenile_age": draws.last_juvenile_age * 1.0,
        "juvenile_survival": draws.juvenile_survival[:, 0],
        "adult_survival": draws.adult_survival,
        "additional_cv": draws.added_cv[:, 0],
        "pristine_fecundity": vitals.life.birth_rate[:, 0],
        "pristine_female_fecundity": 1 / np.array(mature),
        "first_calf_survival": survival[:, 0],
        "first_yearling_survival": survival[:, 1],
        "first_oldest_survival": survival[:, -1],
        "resilience": vitals.resilience[:, 0],
        "exponent": vitals.life.exponent[:, 0],
        "recruitment_age": np.full(len(replicates), deck.values["AREC"]),
        "gamma": np.zeros(len(replicates)),
    } | {name: deck.draws[column][replicates] for name, column in columns.items()}


def _productivity(model: SingleModel, batch: SingleBatch) -> dict[str, Floats]:
    draws = batch.stock.draws
    figures = productivity(
        batch.stock.vitals,
        model.biology.components,
        draws.msyr,
        draws.msyl,
        model.conventions.searches_loosely,
    )
    return {name: by_stock[:, 0] for name, by_stock in figures.items()}


def _stock(deck: GreenlandDeck, batch: SingleBatch) -> dict[str, Floats]:
    values = deck.values
    stock = batch.stock
    replicates, span = stock.one_plus.shape
    calendar = np.tile(values["IYRPRJ"] + np.arange(span * 1.0), (replicates, 1))
    years = calendar - values["IYRMAN"]
    yields = np.nan_to_num(stock.yields, nan=_MISSING)
    yields[years < _FIRST_YIELD_YEAR] = 0
    yields[:, 0] = 0

    # The ideal limit is 0 wherever there was a yield to set it from.
    ideal = np.full_like(yields, _MISSING)
    past = values["IYRMAN"] - values["IYRPRJ"]
    for start in paths.block_starts(values):
        has_yield = ~np.isnan(stock.yields[:, past + max(start - 1, 0)])
        ideal[has_yield, past + start] = 0
    return {
        "year": years,
        "calendar_year": calendar,
        "mature_females": stock.mature,
        "one_plus": stock.one_plus,
        "surveyed": stock.countable,
        "calves": stock.calves[:, :-1],
        "replacement_yield": yields[:, :-1],
        "recruited": stock.recruited[:, :-1],
        "ideal_limit": ideal[:, :-1],
    }


def _catches(
    model: SingleModel, batch: SingleBatch, replicates: range
) -> dict[str, Floats]:
    past = model.own_draws.past_catches[replicates]
    catches = np.concatenate([past, batch.hunt.catches], axis=1)
    return {
        f"{sex}_{name}": catches[..., source, place]
        for source, name in enumerate(_CATCHES)
        for place, sex in enumerate(("male", "female"))
    }


def _surveys(deck: GreenlandDeck, batch: SingleBatch) -> dict[str, Floats]:
    series = batch.world.records.series().since(deck.values["IYRPRJ"])
    is_printed = np.arange(series.first_year, series.year) >= deck.values["ISUR1"]
    return {
        "estimates": np.where(is_printed, series.estimates, _MISSING),
        "cvs": np.where(is_printed, series.cvs, _MISSING),
        "school_cvs": np.full_like(series.cvs, _MISSING),
    }


def _pristine(
    deck: GreenlandDeck,
    model: SingleModel,
    batch: SingleBatch,
    yearly: dict[str, Floats],
) -> dict[str, Floats]:
    stock = batch.stock
    capacity = stock.draws.capacity[:, 0]
    per_calf = [row[0].schedule.pristine for row in stock.vitals.compensations]
    recruited = [each["recruited"] / each["one_plus"] for each in per_calf]
    row = {name: np.full_like(capacity, _MISSING) for name in yearly}
    row["calendar_year"][:] = deck.values["ISTART"]
    row["year"][:] = deck.values["ISTART"] - deck.values["IYRMAN"]
    return row | {
        "mature_females": stock.vitals.pristine_mature[:, 0],
        "one_plus": capacity,
        "surveyed": capacity * np.mean(model.surveys.selectivity),
        "recruited": capacity * recruited,
    }

"""What the West Greenland program prints of each replicate of a finished batch."""

import numpy as np

from pyawmp.kernels.types import Floats
from pyawmp.legacy.control.decks.greenland import GreenlandDeck
from pyawmp.legacy.control.greenland import history, paths
from pyawmp.legacy.control.greenland.yields import StockWithYields
from pyawmp.legacy.control.output import Output
from pyawmp.legacy.control.productivity import productivity
from pyawmp.legacy.control.tables import Tables
from pyawmp.legacy.shared.fixed_format import real
from pyawmp.models.awmp.age_sex.model import Batch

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


def tables_of(deck: GreenlandDeck, batch: Batch, replicates: range) -> Tables:
    yearly = _stock(deck, batch) | _catches(deck, batch)
    yearly |= _surveys(deck, batch)
    parameters = _parameters(deck, batch, replicates)
    for name, by_stock in productivity(batch.stocks).items():
        parameters[name] = by_stock[:, 0]
    return Tables(parameters, _pristine(deck, batch, yearly), yearly)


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
    deck: GreenlandDeck, batch: Batch, replicates: range
) -> dict[str, Floats]:
    stock = batch.stocks
    draws = stock.draws
    vitals = stock.vitals
    columns = {"highest_pregnancy_rate": "PREG", "inertia": "AR", "gamma": "GAMMA"}
    if stock.course.conventions.misreads_draws:
        columns = {"highest_pregnancy_rate": "GAMMA", "inertia": "PREG"}
    columns["drawn_age_at_maturity"] = "MAT50"
    survival = stock.survival_in(stock.course.past)[:, 0]
    mature = vitals.schedule(stock.course.trial.stock).pristine("mature")[:, 0]
    return {
        "replicate": np.array(replicates) + 1.0,
        "seeds": -np.array(deck.seeds, dtype=float)[replicates, :_PRINTED_SEEDS],
        "age_at_maturity": draws.age_at_first_birth * 1.0,
        "last_juvenile_age": draws.last_juvenile_age * 1.0,
        "juvenile_survival": draws.juvenile_survival[:, 0],
        "adult_survival": draws.adult_survival,
        "additional_cv": draws.added_cv[:, 0],
        "pristine_fecundity": vitals.birth_rate[:, 0],
        "pristine_female_fecundity": 1 / mature,
        "first_calf_survival": survival[:, 0],
        "first_yearling_survival": survival[:, 1],
        "first_oldest_survival": survival[:, -1],
        "resilience": vitals.resilience[:, 0],
        "exponent": vitals.exponent[:, 0],
        "recruitment_age": np.full(len(replicates), deck.values["AREC"]),
        "gamma": np.zeros(len(replicates)),
    } | {name: deck.draws[column][replicates] for name, column in columns.items()}


def _stock(deck: GreenlandDeck, batch: Batch) -> dict[str, Floats]:
    values = deck.values
    stock = batch.stocks
    assert isinstance(stock, StockWithYields)
    replicates, span = stock.yields.shape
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
        "mature_females": stock.mature[..., 0],
        "one_plus": stock.one_plus[..., 0],
        "surveyed": stock.countable[..., 0],
        "calves": stock.calves[:, :-1, 0],
        "replacement_yield": yields[:, :-1],
        "recruited": stock.exposed[..., 0],
        "ideal_limit": ideal[:, :-1],
    }


def _catches(deck: GreenlandDeck, batch: Batch) -> dict[str, Floats]:
    course = batch.stocks.course
    draws = batch.stocks.draws
    true = history.true_catches(deck, course.trial.past_years, course.conventions)
    past = np.stack([true] * draws.size)
    past[:, :, history.HUNT] = course.past_hunt(draws)[:, :, 0]
    catches = np.concatenate([past, batch.hunts.reported[:, :, :, 0]], axis=1)
    return {
        f"{sex}_{name}": catches[..., source, place]
        for source, name in enumerate(_CATCHES)
        for place, sex in enumerate(("male", "female"))
    }


def _surveys(deck: GreenlandDeck, batch: Batch) -> dict[str, Floats]:
    series = batch.world.records.series().since(deck.values["IYRPRJ"])
    is_printed = np.arange(series.first_year, series.year) >= deck.values["ISUR1"]
    return {
        "estimates": np.where(is_printed, series.estimates, _MISSING),
        "cvs": np.where(is_printed, series.cvs, _MISSING),
        "school_cvs": np.full_like(series.cvs, _MISSING),
    }


def _pristine(
    deck: GreenlandDeck,
    batch: Batch,
    yearly: dict[str, Floats],
) -> dict[str, Floats]:
    stock = batch.stocks
    capacity = stock.draws.capacity[:, 0]
    trial = stock.course.trial
    schedule = stock.vitals.schedule(trial.stock)
    recruited = (schedule.pristine("recruited") / schedule.pristine("1+"))[:, 0]
    row = {name: np.full_like(capacity, _MISSING) for name in yearly}
    row["calendar_year"][:] = deck.values["ISTART"]
    row["year"][:] = deck.values["ISTART"] - deck.values["IYRMAN"]
    return row | {
        "mature_females": capacity * stock.vitals.mature_share[:, 0],
        "one_plus": capacity,
        "surveyed": capacity * np.mean(trial.surveys.selectivity),
        "recruited": capacity * recruited,
    }

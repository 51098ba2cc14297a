"""What the gray whale program prints of each replicate, from a batch that has run."""

import numpy as np

from pyawmp.kernels.types import Floats
from pyawmp.legacy.control.batch_runs import Tables
from pyawmp.legacy.control.decks.gray import GrayDeck
from pyawmp.legacy.control.gray import history
from pyawmp.legacy.control.gray.translate import by_stock
from pyawmp.legacy.control.productivity import productivity
from pyawmp.models.awmp.linked.model import LinkedBatch, LinkedModel

_MISSING = -1.0
# Each count's field of `Seasons`, and its mark in the years before any survey.
_COUNTS = {
    "pcfg_limit": ("limits", -1),
    "strikes": ("strikes", -1),
    "landed": ("landed", -2),
    "lost": ("lost", -2),
    "matched": ("matched", -2),
    "reason": ("endings", -2),
}
_PRINTED_SEEDS = 4


def tables_of(
    deck: GrayDeck, model: LinkedModel, batch: LinkedBatch, replicates: range
) -> Tables:
    yearly = _stocks(deck, batch) | _hunts(deck, batch) | _surveys(deck, batch)
    parameters = _parameters(deck, batch, replicates) | _productivity(model, batch)
    return Tables(parameters, _pristine(deck, batch, yearly), yearly)


def _parameters(
    deck: GrayDeck, batch: LinkedBatch, replicates: range
) -> dict[str, Floats]:
    draws = batch.stocks.draws
    birth_rate = batch.stocks.vitals.life.birth_rate
    shared: dict[str, np.ndarray] = {
        "age_at_maturity": draws.age_at_first_birth,
        "last_juvenile_age": draws.last_juvenile_age,
        "adult_survival": draws.adult_survival,
    }
    return {
        "replicate": np.array(replicates) + 1.0,
        "seeds": -np.array(deck.seeds, dtype=float)[replicates, :_PRINTED_SEEDS],
        "juvenile_survival": draws.juvenile_survival,
        "highest_pregnancy_rate": by_stock(deck, "PREG")[replicates],
        "additional_cv": draws.added_cv,
        "pristine_fecundity": birth_rate,
        "pristine_female_fecundity": birth_rate / 2,
        **{name: np.column_stack([each, each]) * 1.0 for name, each in shared.items()},
    }


def _productivity(model: LinkedModel, batch: LinkedBatch) -> dict[str, Floats]:
    draws = batch.stocks.draws
    return productivity(
        batch.stocks.vitals,
        model.biology.components,
        draws.msyr,
        draws.msyl,
        model.conventions.searches_loosely,
    )


def _stocks(deck: GrayDeck, batch: LinkedBatch) -> dict[str, Floats]:
    stocks = batch.stocks
    replicates, years, _ = stocks.one_plus.shape
    calendar = np.tile(deck.values["IYRPRJ"] + np.arange(years * 1.0), (replicates, 1))
    calves = stocks.calves[:, :-1].copy()
    calves[:, 0] = 0  # the program counts only those that it has seen born
    return {
        "year": calendar - deck.values["IYRMAN"],
        "calendar_year": calendar,
        "mature_females": stocks.mature,
        "one_plus": stocks.one_plus,
        "surveyed": stocks.counted(stocks.one_plus),
        "male_catches": stocks.catches[..., 0],
        "female_catches": stocks.catches[..., 1],
        "calves": calves,
        "replacement_yield": np.full_like(calves, _MISSING),
        "recruited": stocks.exposed,
        "incidental_catches": stocks.bycatch,
        "immigrants": stocks.migrants,
    }


def _hunts(deck: GrayDeck, batch: LinkedBatch) -> dict[str, Floats]:
    values = deck.values
    years = range(values["IYRPRJ"], batch.world.years.stop)
    past = batch.world.years.start - years.start
    strikes = batch.hunts.strikes_by_hunt
    by_area = np.stack([history.reported_catches(deck, years)] * len(strikes))
    male_shares = np.array([values["CRATIO1"], values["CRATIO2"]])
    # The hunts are in the first two areas.
    by_area[:, past:, :2, 0] = strikes * male_shares
    by_area[:, past:, :2, 1] = strikes * (1 - male_shares)

    tables = {
        "male_area_catches": by_area[..., 0],
        "female_area_catches": by_area[..., 1],
    }
    for name, (field, mark) in _COUNTS.items():
        counts = np.zeros((len(strikes), len(years)))
        counts[:, np.array(years) < values["ISUR1"]] = mark
        counts[:, past:] = getattr(batch.hunts.strikes.seasons, field)
        tables[name] = counts
    return tables


def _surveys(deck: GrayDeck, batch: LinkedBatch) -> dict[str, Floats]:
    records = batch.world.records
    areas = [
        records.series(area).since(deck.values["IYRPRJ"]) for area in records.areas
    ]
    return {
        "estimates": np.stack([area.estimates for area in areas], axis=2),
        "cvs": np.stack([area.cvs for area in areas], axis=2),
    }


def _pristine(
    deck: GrayDeck, batch: LinkedBatch, yearly: dict[str, Floats]
) -> dict[str, Floats]:
    stocks = batch.stocks
    row = {name: np.full_like(each[:, 0], _MISSING) for name, each in yearly.items()}
    for name, (_, mark) in _COUNTS.items():
        row[name][:] = mark
    row["calendar_year"][:] = deck.values["ISTART"]
    row["year"][:] = deck.values["ISTART"] - deck.values["IYRMAN"]
    # A stock that starts pristine has this figure overwritten by its first year's.
    starts_pristine = deck.values["ISTART"] == deck.values["IYRPRJ"]
    return row | {
        "mature_females": stocks.vitals.pristine_mature,
        "one_plus": stocks.draws.capacity,
        "surveyed": stocks.pristine_sizes,
        "recruited": stocks.exposed[:, 0] if starts_pristine else stocks.draws.capacity,
    }

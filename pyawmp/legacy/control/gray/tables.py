"""What the gray whale program prints of each replicate, from a batch that has run."""

import numpy as np

from pyawmp.kernels.types import Floats
from pyawmp.legacy.control.decks.gray import GrayDeck
from pyawmp.legacy.control.gray import history
from pyawmp.legacy.control.gray.to_trial import by_stock
from pyawmp.legacy.control.productivity import productivity
from pyawmp.legacy.control.tables import Tables
from pyawmp.models.awmp.age_sex.hunts.hunts import BYCATCH_CAUSE
from pyawmp.models.awmp.age_sex.model import Batch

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
_HUNTS = 2


def tables_of(deck: GrayDeck, batch: Batch, replicates: range) -> Tables:
    yearly = _stocks(deck, batch) | _hunts(deck, batch) | _surveys(deck, batch)
    parameters = _parameters(deck, batch, replicates) | productivity(batch.stocks)
    return Tables(parameters, _pristine(deck, batch, yearly), yearly)


def _parameters(deck: GrayDeck, batch: Batch, replicates: range) -> dict[str, Floats]:
    draws = batch.stocks.draws
    birth_rate = batch.stocks.vitals.birth_rate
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


def _removals(batch: Batch) -> tuple[Floats, Floats]:
    """The hunts' catches and the bycatch, by replicate, year, stock and sex.

    As the program prints them, bycatch has the first claim on a scarce sex.
    """
    stocks = batch.stocks
    course = stocks.course
    sought = batch.hunts.sought
    bycatch = sought[:, :, BYCATCH_CAUSE]
    taken = stocks.taken[:, course.past :]
    hunted = sought[:, :, :_HUNTS].sum(axis=2)
    is_short = taken < sought.sum(axis=2)
    hunted = np.where(is_short, np.maximum(taken - bycatch, 0), hunted)

    def after(past: Floats, future: Floats) -> Floats:
        return np.concatenate([np.stack([past] * len(future)), future], axis=1)

    past = course.removals
    return after(past.hunted, hunted), after(past.bycatch, bycatch)


def _stocks(deck: GrayDeck, batch: Batch) -> dict[str, Floats]:
    stocks = batch.stocks
    replicates, years, _ = stocks.one_plus.shape
    calendar = np.tile(deck.values["IYRPRJ"] + np.arange(years * 1.0), (replicates, 1))
    catches, bycatch = _removals(batch)
    calves = stocks.calves[:, :-1].copy()
    calves[:, 0] = 0  # the program counts only those that it has seen born
    return {
        "year": calendar - deck.values["IYRMAN"],
        "calendar_year": calendar,
        "mature_females": stocks.mature,
        "one_plus": stocks.one_plus,
        "surveyed": stocks.by_area(stocks.one_plus),
        "male_catches": catches[..., 0],
        "female_catches": catches[..., 1],
        "calves": calves,
        "replacement_yield": np.full_like(calves, _MISSING),
        "recruited": stocks.exposed,
        "incidental_catches": bycatch.sum(axis=3),
        "immigrants": stocks.migrants,
    }


def _hunts(deck: GrayDeck, batch: Batch) -> dict[str, Floats]:
    values = deck.values
    years = range(values["IYRPRJ"], batch.world.years.stop)
    past = batch.world.years.start - years.start
    assert batch.hunts.strikes
    by_sex = batch.hunts.sought[:, :, :_HUNTS].sum(axis=3)
    by_area = np.stack([history.reported_catches(deck, years)] * len(by_sex))
    by_area[:, past:, :_HUNTS] = by_sex  # the hunts are in the first two areas

    tables = {
        "male_area_catches": by_area[..., 0],
        "female_area_catches": by_area[..., 1],
    }
    for name, (field, mark) in _COUNTS.items():
        counts = np.zeros((len(by_sex), len(years)))
        counts[:, np.array(years) < values["ISUR1"]] = mark
        counts[:, past:] = getattr(batch.hunts.strikes.seasons, field)
        tables[name] = counts
    return tables


def _surveys(deck: GrayDeck, batch: Batch) -> dict[str, Floats]:
    records = batch.world.records
    areas = [
        records.series(area).since(deck.values["IYRPRJ"]) for area in records.areas
    ]
    estimates = np.stack([area.estimates for area in areas], axis=2)
    cvs = np.stack([area.cvs for area in areas], axis=2)
    # The deck's zeros are printed, though the PCFG's are in no trial.
    past = range(deck.values["IYRPRJ"], deck.values["IYRMAN"])
    for year, estimate, cv in deck.surveys[-1].rows:
        cell = np.s_[:, int(year) - past.start, -1]
        if estimate == 0 and int(year) in past and (estimates[cell] < 0).all():
            estimates[cell] = estimate
            cvs[cell] = cv
    return {"estimates": estimates, "cvs": cvs}


def _pristine(
    deck: GrayDeck, batch: Batch, yearly: dict[str, Floats]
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
        "mature_females": stocks.vitals.mature_share * stocks.draws.capacity,
        "one_plus": stocks.draws.capacity,
        "surveyed": stocks.pristine_sizes,
        "recruited": stocks.exposed[:, 0] if starts_pristine else stocks.draws.capacity,
    }

"""Decks of invented whales for the fin whale program, with every option drawn."""

from itertools import pairwise

import numpy as np

from pyawmp.legacy.fin.checks.check import check_files
from pyawmp.legacy.fin.deck.layout import SUB_AREAS
from pyawmp.legacy.fin.deck.variant import Role, Use, VariantFile
from pyawmp.legacy.fin.translation.conversion import from_trial
from pyawmp.legacy.shared.free_format import Table
from pyawmp.models.multistock.trial import MultiStockTrial
from pyawmp.settings import validate

UNIONS = {8: (3, 4), 9: (4, 5, 6), 10: (3, 4, 5), 11: (3, 4, 5, 6), 12: (3, 4, 5)}
MEMBERS = {9: (4, 5, 6), 10: (5, 8), 11: (3, 4, 5, 6), 12: (3, 4, 5)}
SMALL, COMBINATION, MEDIUM, CASCADED, FORGONE = map(Role, range(1, 6))
VARIANTS = {
    "alone": {4: (SMALL, 4), 6: (SMALL, 6)},
    "shared": {10: (SMALL, 3, 4, 5), 1: (SMALL, 1)},
    "cascaded": {8: (CASCADED, 4), 5: (FORGONE,), 10: (COMBINATION,)},
    "capped": {3: (SMALL, 3), 4: (SMALL, 4), 5: (SMALL, 5), 12: (MEDIUM,)},
    "both": {
        **{area: (CASCADED, area) for area in (4, 5, 6)},
        **{3: (SMALL, 3), 9: (COMBINATION,), 11: (MEDIUM,)},
    },
    "capped-first": {
        **{area: (CASCADED, area) for area in (3, 4, 5)},
        **{6: (SMALL, 6), 11: (MEDIUM,), 12: (COMBINATION,)},
    },
}


def write_random_deck(folder, seed, number, norwegian=0.15):
    """It is first made as a trial, and then given what only a deck can have."""
    random = np.random.default_rng([seed, number])
    folder.mkdir(parents=True)
    settings = _trial(random, f"OWN-{number:03}", random.random() < norwegian)
    _write(folder, from_trial(validate(settings, MultiStockTrial, "the trial")))

    deck = check_files(folder).deck
    _vary_the_past(deck, random)
    _vary_the_management(deck, random)
    _write(folder, deck.texts())


def _write(folder, texts):
    for name, text in texts.items():
        (folder / name).write_text(text)


def _trial(random, name, is_norwegian):
    def pick(*options):
        return options[random.integers(len(options))]

    def between(low, high, digits=2):
        return round(random.uniform(low, high), digits)

    def selection():
        return {
            sex: {"age": between(2, 7), "spread": between(0.3, 1.5)}
            for sex in ("males", "females")
        }

    first_year = pick(1950, 2015, 2024)
    start_year = first_year - int(random.integers(35, 60))
    is_late = random.random() < 0.25
    is_joined = random.random() < 0.2
    names = [str(number + 1) for number in range(5 if is_joined else pick(2, 4, 6))]
    grounds = ["EC", "WG", "EG_WI", "EI", "No", "Sp"] if is_joined else SUB_AREAS
    pairs = [pair for pair in pairwise(names) if pick(0, 1)]
    slides = random.random() < 0.3

    def mixing():
        return {ground: between(0.05, 1) for ground in grounds}

    stocks = {}
    for each in names:
        factors = {pick(*grounds): f"g{random.integers(1, 8)}" for _ in range(3)}
        stocks[each] = {
            "msyr": pick(0.01, 0.025, 0.04),
            "capacity": 3000,
            "mixing": mixing(),
            "mixing_factors": factors,
        }
        if slides and (each == "1" or pick(0, 1)):
            stocks[each]["later_mixing"] = mixing()

    def factors():
        g1, g3, g7 = between(0.2, 0.8), between(0.1, 0.4), between(0.5, 2)
        g2 = 1 - g3 if pairs else g1 * g3
        g5, g6 = (g1 * g2, (1 - g1) * g2) if pairs else (1 - 2 * g3, (1 - g1) * g3)
        values = (g1, g2, g3, 1 - g1, g5, g6, g7)
        return {f"g{number}": value for number, value in enumerate(values, 1)}

    stock = {
        "model": "multi-stock",
        "start_year": start_year,
        "sub_areas": SUB_AREAS,
        "stocks": stocks,
        "factors": factors(),
        "dispersal": [{"between": pair, "rate": 0.05} for pair in pairs],
        "plus_group_age": pick(15, 25, 40),
        "mortality": between(0.05, 0.1),
        "old_mortality": pick(None, None, 0.11),
        "maturity": {"age": between(5, 9, 1), "spread": pick(0, 0, 1.2)},
        "last_immature_age": pick(0, 3),
        "msyl": pick(0.55, 0.6, 0.7),
        **{f"{x}_component": pick("1+", "mature") for x in ("msyr", "msyl", "density")},
    }
    if slides:
        path = [[first_year - 20, 0], [first_year + 3, 1], [first_year + 15, 0]]
        stock["mixing_path"] = path[: pick(2, 3)]
    if is_joined:
        shares = {"EG": 0.625, "WI": 0.375}
        stock["grounds"] = {"EG_WI": {"shares": shares, "share_sd": 0.05}}
    changes = random.random() < 0.25
    if changes:
        stock |= {"later_selection": {}, "later_selection_year": first_year - 12}
    else:
        stock["selection_decline"] = pick(0, 0, 0.04)

    def draw():
        return {
            "capacity": {x: round(np.exp(between(6.5, 9.3))) for x in names},
            "start_depletion": {x: between(0.5, 0.95) for x in names if is_late},
            "factors": factors(),
            "dispersal": [between(0.01, pick(0.1, 0.1, 0.45)) for _ in pairs],
            "selection": selection(),
            "later_selection": selection() if changes else None,
            "seeds": random.integers(1, 99_999, 6).tolist(),
        }

    catch_years = range(start_year - 4 * is_late, first_year)
    catches = [
        [year, area, *random.integers(0, 14, 2).tolist()]
        for year in catch_years
        for area in SUB_AREAS
        if year == catch_years.start or random.random() < 0.3
    ]
    surveys = [
        [first_year - back, area, int(random.integers(1500, 9000)), between(0.15, 0.6)]
        for area in SUB_AREAS
        for back in (12, pick(5, 4))
    ]
    data = {"catches": catches, "surveys": surveys}
    if pick(0, 0, 1):
        data["reported_catches"] = [[*row[:2], row[2] / 2, row[3]] for row in catches]
    if pick(0, 0, 1):
        data["reported_surveys"] = [[*row[:2], row[2] - 500, row[3]] for row in surveys]

    interval = pick(5, 6, 8)
    areas = {
        area: {
            "interval": interval,
            "first_year": first_year + pick(0, 1),
            "added_cv": pick(0, 0, 0.2),
            **pick({}, {}, {"share": 0.8}, {"share": 0.7, "share_sd": 0.1}),
        }
        for area in SUB_AREAS
    }
    cla = {"cla-1994": {"mu_steps": pick(5, 8), "probability": pick(0.41, 0.5)}}
    return {
        "name": name,
        "description": "Invented whales",
        "years": int(random.integers(8, 14) if is_norwegian else pick(20, 33, 60)),
        "replicates": 2,
        "delay": {"surveys": 1},
        "procedures": {"cla-1999": {"tolerance": 1}} if is_norwegian else cla,
        "stock": stock,
        "hunt": {"first_year": first_year, "other_catches": pick({"WG": 19}, {})},
        "surveys": {
            "areas": areas,
            "bias": pick(1, 1, 1.2),
            "detection": pick(1, 0.8),
            "degrees_of_freedom": pick(10, 5, 30),
        },
        "data": data,
        "draws": [draw(), draw()],
    }


def _vary_the_past(deck, random):
    values = deck.values
    deck.management["OPTDET"] = int(random.random() < 0.03)
    values["CMULT"] = int(random.integers(1, 3))
    values["SSAMPL"] = random.choice([1.0, 1.0, 3.0])
    if random.random() < 0.3:
        values["NREG"][6] = int(random.integers(0, 7))
        rows = [(*row[:-2], 0.0, 0.0) for row in deck.sexed_catches.rows]
        deck.sexed_catches = Table(deck.sexed_catches.columns, rows)
    if values["NSTK"] > 1 and values["OPTDSP"][0] == 0 and values["NDELTA"]:
        values["AVDISP"][0] = 0.03

    rows = deck.draws.rows
    numbers = [0, *random.choice(400, 2, replace=False) + 1]
    deck.seeds = [tuple(row) for row in random.integers(1, 99_999, (400, 6)).tolist()]
    deck.draws.rows = [(n, *row[1:]) for n, row in zip(numbers, rows, strict=True)]


def _vary_the_management(deck, random):
    first = deck.first_managed_year
    surveyed = [year for year in deck.surveys.entries("AREA 4") if year >= first]
    interval = surveyed[1] - surveyed[0]
    pools = {first - 12: 1, first - 4: 2}
    pools |= dict.fromkeys(range(first + 1, first + 101, interval), 2)
    cycle = int(random.integers(4, 8))
    rows = []
    for year, *entries in deck.surveys.timetable.rows:
        is_assessed = int(year >= first and (year - first) % cycle == 0)
        rows.append((year, *entries[:7], *[pools.get(year, 0)] * 5, is_assessed))
    deck.surveys.timetable.rows = rows

    fixed = deck.variant.procedures[0][2]
    names = random.choice(list(VARIANTS), random.choice([1, 1, 2]))
    procedures = []
    for name in names:
        uses = dict.fromkeys(range(1, 13), Use()) | {2: fixed}
        for area, (role, *places) in VARIANTS[name].items():
            uses[area] = Use(role, tuple(places))
        procedures.append(uses)
    number = int(random.random() > 0.08)
    deck.variant = VariantFile(
        title=f"V{number}  {', then '.join(names)}",
        number=number,
        surveys=deck.variant.surveys,
        sub_areas=deck.variant.sub_areas | UNIONS,
        procedures=procedures,
        members=dict.fromkeys(range(1, 13), ()) | MEMBERS,
    )

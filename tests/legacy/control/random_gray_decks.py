"""Seeded gray whale decks of invented whales, with every switch varied together."""

import random

from pyawmp.legacy.control.decks.catches import SURVEYS
from pyawmp.legacy.control.decks.gray import GrayDeck
from pyawmp.legacy.control.decks.priors import Prior
from pyawmp.legacy.shared.free_format import Table

FIRST_CATCH = 1845
FIRST_SURVEY = 1975
VARIANTS = [*range(1, 12), *range(21, 27)]
PRIORS = {
    "MSYL1": (0.5, 0.7),
    "MSYL2": (0.5, 0.7),
    "MSYR1": (0.02, 0.05),
    "MSYR2": (0.01, 0.05),
    "TRANSA": (0, 3),
    "JUVS": (0.5, 0.95),
    "ADULTS": (0.95, 0.99),
    "INTERVAL": (1.5, 3.5),
    "MATURITY": (4, 11),
    "TARGET1": (1, 40),
    "TARGET2": (0.01, 0.6),
    "CVADD1": (0, 0.3),
    "CVADD2": (0, 0.3),
    "K1": (18, 32),
    "K2": (0.15, 0.5),
    "CVADDC": (0.1, 0.5),
    "EXTRAS": (0.7, 1),
}


def random_deck(seed, number, replicates=2):
    rng = random.Random(f"{seed}/{number}")
    values = _settings(rng) | _hunt(rng) | _surveys(rng) | _changes(rng)
    values |= {"CASE": f"G{number}", "TITLE": "Invented whales", "NTRIAL": replicates}
    values |= {"FILNAM": "DRAWS.PAR", "MATNAM": "DATA.DAT"}
    hunt = rng.choice("      CIZ")
    if hunt != " ":
        values["IQUOTA1"] = rng.choice([2, 5, 10])
    last = values["IYRMAN"]
    return GrayDeck(
        values=values,
        priors={name: Prior("U", ends) for name, ends in PRIORS.items()},
        management={
            "MANAGE": hunt,
            "DOCON": 0,
            "CCONST1": float(rng.choice([80, 300, 2500])),
            "CCONST2": float(rng.randint(0, 5)),
            "PCFGCASE": rng.choice(VARIANTS),
        },
        seeds=[tuple(rng.sample(range(1, 99_999), 5)) for _ in range(replicates)],
        catches=_catches(rng, last),
        surveys=(_past_surveys(rng, 16_000, last), _past_surveys(rng, 170, last)),
        draws=Table(GrayDeck.draw_columns, [_draw(rng) for _ in range(replicates)]),
        tuning={
            **dict.fromkeys(["Q", "QHIST"], rng.choice([0.001, 0.002])),
            "CVADD": _between(rng, 0.05, 0.15),
            "ALFA": _between(rng, 0.2, 0.5),
            "GAMMA": _between(rng, 0.6, 0.85),
            "P0HIST": rng.choice([0.0, 0.01]),
        },
    )


def write(deck, folder):
    for name, text in deck.files().items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text, encoding="utf-8")
    return folder


def _between(rng, low, high):
    return round(rng.uniform(low, high), 3)


def _settings(rng):
    start = rng.choice([1900, 1930, 1950])
    return {
        "NYEAR": rng.choice([30, 40, 70, 100]),
        "ISTART": rng.choice([1700, 1700, start]),
        "IYRPRJ": start,
        "IYRMAN": rng.choice([2010, 2011, 2014]),
        "MAXAGE": rng.randint(13, 22),
        **{name: int(rng.random() < 0.3) for name in ("OPTF", "OPMSYL", "OPTDD")},
        "OPTIMMI": rng.randint(0, 3),
        "IMMIREF": _between(rng, 0, 5),
        "IMMIPOW": rng.choice([1.0, 1.0, 0.5, 2.0]),
        "ILAG": rng.randint(0, 4),
        "OPTHC": rng.randint(0, 2),
        "BIASC": rng.choice([1.0, 0.8, 1.3]),
        "ABOMUL": rng.choice([1.0, 1.5]),
        "ICAT1": FIRST_CATCH,
        "ICATB": 1970,
        "IYRTAR": 1980,
        "NY": 0,
        "AREC": 1.0,
        "LINKED": 0,
    }


def _hunt(rng):
    chances = ("HPCFG1", "FNORTH", "PFNEG", "PRSTRK", "CRATIO1", "CRATIO2")
    return {
        **{name: _between(rng, 0.15, 0.75) for name in chances},
        **{name: _between(rng, 0.005, 0.05) for name in ("HPCFG2", "PFPOS1", "PFPOS2")},
        **{f"INCC{area}": _between(rng, 0, 3) for area in "1234"},
        "IQUOTA1": 5,
        "IQUOTA2": rng.choice([1, 1, 2]),
        "NEED01": _between(rng, 80, 200),
        "NEEDF1": _between(rng, 100, 700),
        "NEED02": _between(rng, 2, 8),
        "NEEDF2": _between(rng, 2, 12),
        "MONHA": 4,
    }


def _surveys(rng):
    values = {
        "ISUR1": FIRST_SURVEY,
        "IGSURV": 2015,
        "OPTDET": int(rng.random() < 0.15),
        "OPTB": int(rng.random() < 0.2),
        "IFREQ1": rng.choice([3, 5, 7, 10]),
        "IFREQ2": rng.choice([1, 1, 2, 6]),
        "FRACOBS": rng.choice([0.0, 0.003]),
        "DOF": rng.choice([19.0, 10.0, 6.5]),
    }
    for stock in "12":
        for name in ("BIASH1", "BIASH2", "BIAS25", "BIASF", "BIASB"):
            values[name + stock] = rng.choice([1.0, 1.0, 0.7, 1.2])
        values[f"SDB{stock}"] = rng.choice([0.0, 0.1])
        values[f"CV1EST{stock}"] = _between(rng, 0.05, 0.35)
    return values


def _changes(rng):
    has_die_offs = rng.random() < 0.3
    kind = rng.choice([3, -3, 5]) if has_die_offs else 0
    mortality = [0] if has_die_offs else [0, 0, 1, 2, 4, 5, 6]
    return {
        "NEVENT": kind,
        "EVENTS": rng.choice([15, 20]) * (-1 if kind == -3 else 1) * has_die_offs,
        "OPTEE": int(kind == 3 and rng.random() < 0.4),
        "OPTA": rng.choice([0, 0, 1, 2, 3, 4]),
        **{f"OPTK{stock}": rng.choice([0, 0, 1, 2, 3]) for stock in "12"},
        **{f"OPTM{stock}": rng.choice(mortality) for stock in "12"},
    }


def _catches(rng, first_managed):
    """For each area, commercial and aboriginal males and females."""
    most = [45] * 4 + [1, 1, 0, 0] + [0] * 4 + [6, 6, 0, 0]
    rows = [
        (year, *(rng.randint(0, each) * (rng.random() < 0.7) for each in most))
        for year in range(FIRST_CATCH, first_managed)
    ]
    return Table(GrayDeck.catch_columns, rows)


def _past_surveys(rng, size, first_managed):
    rows = []
    for year in range(FIRST_SURVEY, first_managed):
        survey = (round(size * rng.uniform(0.8, 1.2)), _between(rng, 0.05, 0.2))
        rows.append((year, *(survey if year % 3 == 0 else (-1, -1))))
    return Table(SURVEYS, rows)


def _draw(rng):
    draw = {"AGEJ": rng.choice([0, 0, 2]), "MAT50": rng.randint(5, 12), "ISEED": -1}
    draw["SURA"] = _between(rng, *PRIORS["ADULTS"])
    for name in ("CVADDC", "EXTRAS"):
        draw[name] = _between(rng, *PRIORS[name])
    for stock in "12":
        for name in ("MSYL", "MSYR", "CVADD"):
            draw[name + stock] = _between(rng, *PRIORS[name + stock])
        capacity = 1000 * _between(rng, *PRIORS[f"K{stock}"])
        draw[f"K{stock}"] = capacity
        draw[f"SURJ{stock}"] = _between(rng, 0.75, 0.95)
        draw[f"PREG{stock}"] = 0.4
        for name in ("PINIT", "PTARG", "PLAST"):
            draw[name + stock] = round(capacity * rng.uniform(0.3, 0.8), 1)
    return tuple(draw[name] for name in GrayDeck.draw_columns)

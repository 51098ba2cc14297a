"""The multi-stock trial that a deck stands for."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from pyawmp.kernels.types import Floats
from pyawmp.legacy.fin import file_names
from pyawmp.legacy.fin.checks.scope import WEST_GREENLAND
from pyawmp.legacy.fin.deck import catches, layout
from pyawmp.legacy.fin.deck.draws import LATER, has_later_selection, numbered
from pyawmp.legacy.fin.deck.files import FinDeck
from pyawmp.legacy.fin.deck.layout import JOINED, SUB_AREAS
from pyawmp.legacy.fin.translation.mixing import FACTOR, factors_of
from pyawmp.legacy.fin.translation.timetable import future_years
from pyawmp.legacy.fin.translation.to_rmp import (
    cla_settings,
    rmp_settings,
    sub_area_names,
)
from pyawmp.legacy.shared.free_format import Table
from pyawmp.legacy.shared.sheet import Values
from pyawmp.models.multistock.trial import MultiStockTrial
from pyawmp.settings import validate

JOINED_GROUND = "_".join(JOINED)
WEST_GREENLAND_CATCH = 19.0
COMPONENTS = ("1+", "mature")
BY_AGE = -1  # MORT3, when the other two apply
EFFORT_AREA = "WI"
_LAST_YEAR_OF_LOSSES = 1915  # to which CMULT applies

Row = Mapping[str, float]


def trial_of(deck: FinDeck) -> MultiStockTrial:
    """The stock has the best fit's values, and each replicate's are in the draws."""
    values = deck.values
    best, *rows = (deck.draws.row(index) for index in range(len(deck.draws)))
    procedures = cla_settings(deck)
    if rmp := rmp_settings(deck):
        procedures["rmp"] = rmp

    settings = {
        "name": deck.name.strip(),
        "description": values["DESC"],
        "years": values["NYEAR"],
        "replicates": max(len(rows), 1),
        # A year's survey is made after the next year's assessment.
        "delay": {"surveys": 1},
        "procedures": procedures,
        "stock": _stock(values, best),
        "hunt": _hunt(deck, rmp),
        "surveys": _surveys(deck),
        "data": _catches(deck) | _estimates(deck),
        "draws": [_draw(deck, row) for row in rows],
    }
    return validate(settings, MultiStockTrial, str(deck.path))


def ground_names(count: int) -> list[str]:
    if count == len(SUB_AREAS):
        return list(SUB_AREAS)
    joined = (JOINED_GROUND if name in JOINED else name for name in SUB_AREAS)
    return list(dict.fromkeys(joined))


def _stock(values: Values, best: Row) -> dict[str, Any]:
    rates = _dispersal_rates(values, best)
    stock = {
        "model": "multi-stock",
        "start_year": values["FIRSTYR"],
        "sub_areas": SUB_AREAS,
        "stocks": _stocks(values, best),
        "factors": factors_of(best, values),
        "dispersal": [
            {"between": [str(number), str(number + 1)], "rate": rate}
            for number, rate in rates.items()
        ],
        "plus_group_age": values["MAXAGE"],
        "mortality": values["MORT3"],
        "maturity": {"age": values["MAT1"], "spread": max(values["MSIG"], 0)},
        "last_immature_age": values["MINMAT"],
        "msyl": values["MSYL"],
        "msyr_component": COMPONENTS[values["OPTF"]],
        "msyl_component": COMPONENTS[values["OPMSYL"]],
        "density_component": COMPONENTS[values["OPTDD"]],
        "selection_decline": max(values["SELDEC"], 0),
        **_selections(values, best),
    }
    if values["MORT3"] == BY_AGE:
        stock |= {"mortality": values["MORT1"], "old_mortality": values["MORT2"]}
    if has_later_selection(values):
        stock["later_selection_year"] = values["SELYR"]
    if values["OPTMIX"] >= 2 and 2 in values["NMIX"]:
        years = [values[name] for name in numbered("IMIX", values["OPTMIX"])]
        stock["mixing_path"] = list(zip(years, (0, 1, 0), strict=False))
    if values["NSUBA"] < len(SUB_AREAS):
        shares = dict(zip(JOINED, (values["EGWIP"], 1 - values["EGWIP"]), strict=True))
        ground = {"shares": shares, "share_sd": math.sqrt(values["EGWIV"])}
        stock["grounds"] = {JOINED_GROUND: ground}
    return stock


def _stocks(values: Values, best: Row) -> dict[str, Any]:
    sizes = _sizes(values, best)
    stocks = {}
    for number, table in enumerate(values["MIXING"], 1):
        name = str(number)
        own = {"msyr": values[f"MSYR{number}"], **_mixing(table, 0, values["NSUBA"])}
        if len(table) > 1 and values["OPTMIX"] >= 2:
            later = _mixing(table, 1, values["NSUBA"])
            own |= {f"later_{key}": each for key, each in later.items()}
        stocks[name] = own | {key: each[name] for key, each in sizes.items()}
    return stocks


def _mixing(table: Table, matrix: int, grounds: int) -> dict[str, Any]:
    row = table.row(matrix)
    weights = {}
    factors = {}
    for number, name in enumerate(ground_names(grounds), 1):
        if weight := row[f"weight {number}"]:
            weights[name] = weight
        if factor := row[f"factor {number}"]:
            factors[name] = f"{FACTOR}{factor}"
    return {"mixing": weights, "mixing_factors": factors}


def _sizes(values: Values, row: Row) -> dict[str, dict[str, float]]:
    columns = {"capacity": "KMAT"}
    if values["FIRSTYR"] != values["ISTART"]:
        columns["start_depletion"] = "INITDEP"
    names = numbered("", values["NSTK"])
    return {
        key: {name: row[column + name] for name in names}
        for key, column in columns.items()
    }


def _dispersal_rates(values: Values, row: Row) -> dict[int, float]:
    """By the number of the first of two neighbours."""
    fitted = iter(numbered("DELTA", values["NDELTA"]))
    rates = {}
    for place, fixed in enumerate(values["AVDISP"]):
        if values["OPTDSP"][place] == 1:
            rates[place + 1] = row[next(fitted)]
        elif fixed > 0:
            rates[place + 1] = fixed
    return rates


def _selections(values: Values, row: Row) -> dict[str, Any]:
    prefixes = {"selection": ""}
    if has_later_selection(values):
        prefixes["later_selection"] = LATER
    return {
        key: {
            "males": {"age": row[f"{prefix}RM50"], "spread": row[f"{prefix}RMSIG"]},
            "females": {"age": row[f"{prefix}RF50"], "spread": row[f"{prefix}RFSIG"]},
        }
        for key, prefix in prefixes.items()
    }


def _draw(deck: FinDeck, row: Row) -> dict[str, Any]:
    values = deck.values
    return {
        **_sizes(values, row),
        "factors": factors_of(row, values),
        "dispersal": list(_dispersal_rates(values, row).values()),
        **_selections(values, row),
        "seeds": deck.seeds[int(row["N"]) - 1],
    }


def _hunt(deck: FinDeck, rmp: dict[str, Any] | None) -> dict[str, Any]:
    fixed = sub_area_names(deck.variant.procedures[0][WEST_GREENLAND].taken_in)
    hunt = {
        "first_year": deck.first_managed_year,
        "other_catches": dict.fromkeys(fixed, WEST_GREENLAND_CATCH),
    }
    areas = (*rmp["areas"], *rmp.get("later_areas", ())) if rmp else ()
    hunted = {name for area in areas for name in area.get("taken_in", ())}
    if hunted:
        hunt["sub_areas"] = [name for name in SUB_AREAS if name in hunted]
    return hunt


def _surveys(deck: FinDeck) -> dict[str, Any]:
    values = deck.values
    shares, share_sds = values["SRATIO"], values["VRATIO"]
    if deck.other_surveys:
        shares, share_sds = deck.other_surveys.shares, deck.other_surveys.share_sds

    areas = {}
    for place, name in enumerate(SUB_AREAS):
        years = future_years(deck, place + 1)
        if years and years[0] < deck.first_managed_year + values["NYEAR"]:
            areas[name] = {
                "years": years,
                "added_cv": abs(values[layout.ADDED_CVS[place].name]),
                "effort": values["SSAMPL"] if name == EFFORT_AREA else 1.0,
                "share": shares[place],
                "share_sd": abs(share_sds[place]) if shares[place] != 1 else 0.0,
            }
    return {
        "areas": areas,
        "bias": values["BIAS"],
        "detection": values["G0"],
        "degrees_of_freedom": values["DF"] * values["SSAMPL"],
    }


def true_catches(deck: FinDeck) -> Floats:
    """By year from ISTART, sub-area and sex. Half of the unsexed are female."""
    values = deck.values
    totals = catches.by_sub_area(deck.catch_series[values["CTYPE"]], values["NREG"])
    sexed = catches.by_sex(deck.sexed_catches)
    unsexed = totals - sexed[..., 0] - sexed[..., 1]
    is_early = np.array(deck.catch_years) <= _LAST_YEAR_OF_LOSSES
    factors = np.where(is_early, values["CMULT"], 1)
    return np.asarray(factors[:, None, None] * (sexed + unsexed[..., None] / 2))


def _catches(deck: FinDeck) -> dict[str, Any]:
    def rows(by_sex: Floats) -> list[tuple[Any, ...]]:
        return [
            (deck.catch_years[step], SUB_AREAS[place], *by_sex[step, place].tolist())
            for step, place in np.argwhere(by_sex.any(axis=2))
        ]

    true = true_catches(deck)
    best = deck.catch_series[file_names.BEST_SERIES]
    reported = catches.by_sub_area(best, deck.values["NREG"])
    tables = {"catches": rows(true)}
    if not np.allclose(true.sum(axis=2), reported, rtol=1e-14, atol=0):
        tables["reported_catches"] = rows(np.stack([reported / 2] * 2, axis=2))
    return tables


def _estimates(deck: FinDeck) -> dict[str, Any]:
    def by_place(table: Table) -> dict[tuple[int, str], tuple[Any, ...]]:
        rows = {}
        for row in map(table.row, range(len(table))):
            place = (int(row["YEAR"]), SUB_AREAS[int(row["SUB-AREA"]) - 1])
            rows[place] = (*place, row["ESTIMATE"], row["CV"])
        return rows

    usual = by_place(deck.surveys.estimates)
    tables = {"surveys": list(usual.values())}
    if deck.other_surveys:
        seen = usual | by_place(deck.other_surveys.estimates)
        if seen != usual:
            tables["reported_surveys"] = list(seen.values())
    return tables

"""From a gray whale deck to a trial of two age-sex stocks."""

from typing import Any

import numpy as np

from pyawmp.kernels.types import Floats
from pyawmp.legacy.control import trends
from pyawmp.legacy.control.decks.gray import GrayDeck
from pyawmp.legacy.control.gray import history, paths
from pyawmp.legacy.control.gray.variants import variant_of
from pyawmp.legacy.control.translation import to_trial as shared
from pyawmp.legacy.control.translation.priors import Link, Translator, own_links
from pyawmp.legacy.control.translation.series import (
    catch_rows,
    path_from,
    path_of,
    survey_tables,
    tidy,
)
from pyawmp.legacy.shared.sheet import Values
from pyawmp.models.awmp.age_sex.draws import PREFIXES
from pyawmp.models.awmp.age_sex.settings.conditions import KILLED_RANGE
from pyawmp.models.awmp.age_sex.settings.stock import OWN_RANGES
from pyawmp.models.awmp.age_sex.trial import AgeSexTrial
from pyawmp.settings import merged

STOCKS = "12"  # as they end the names of settings
NAMES = ("north", "pcfg")
SERIES = NAMES  # of the surveys that are conditioned on

# Migration, and the mix of the stocks in an area, are stated at these sizes.
MIXING_SIZES = (20_000.0, 200.0)
EVENT_YEARS = (1999, 2000)  # of the die-off in the north, and any pulse of migrants
PULSES = {1: 20.0, 2: 30.0, 3: 10.0}  # by OPTIMMI
DIE_OFF = Link("EXTRAS", scale=-1, shift=1)
LAST_FALSE_MATCH_YEAR = 99
NOTICE_YEARS = 3  # a northern limit is set this long before its block
AKF_TUNING = {
    "process_variance": "Q",
    "added_cv": "CVADD",
    "start_depletion": "ALFA",
    "percentile": "GAMMA",
    "start_variance": "P0HIST",
}
_OPPOSED_DIE_OFFS = -3  # by NEVENT


def trial_of(deck: GrayDeck, priors: Translator | None = None) -> AgeSexTrial:
    """The one that the program would run, or condition."""
    settings = merged(past_settings(deck, priors), _future_settings(deck))
    trial = shared.built(merged(settings, _survey_data(deck)))
    return trial if deck.conditions else shared.with_draws(trial, draw_columns(deck))


def past_trial(deck: GrayDeck) -> AgeSexTrial:
    """With no surveys, and no future of its own."""
    return shared.built(past_settings(deck))


def by_stock(deck: GrayDeck, column: str) -> Floats:
    """A column of the draws, by replicate and stock."""
    return np.column_stack([deck.draws[column + stock] for stock in STOCKS])


def draw_columns(deck: GrayDeck) -> dict[str, Floats]:
    columns = shared.life_columns(deck, "PREG1")
    for prefix, stock in zip(PREFIXES, STOCKS, strict=True):
        own = shared.own_columns(deck, stock)
        columns |= {prefix + name: values for name, values in own.items()}
    return columns | {"die_off_share": 1 - deck.draws["EXTRAS"]}


def past_settings(deck: GrayDeck, priors: Translator | None = None) -> dict[str, Any]:
    """All that conditioning depends on, but for the surveys' estimates."""
    values = deck.values
    priors = priors or Translator(deck.priors)
    first, second = (_own_priors(values, priors, stock) for stock in STOCKS)
    pulses = [[year, PULSES.get(values["OPTIMMI"])] for year in EVENT_YEARS]
    settings = shared.common_settings(deck) | {
        "stock": shared.life_history(values, priors) | first | {"name": NAMES[0]},
        "hunt": {"first_year": values["IYRMAN"], "need": 0},
        "surveys": _past_surveys(values, "1", other_share=1.0),
        "conditions": {
            "drawn_die_offs": {
                "years": EVENT_YEARS,
                "killed": priors.one(DIE_OFF, KILLED_RANGE),
            }
        },
        "bycatch": {
            "reference_years": [paths.BYCATCH_REFERENCE_YEARS[end] for end in (0, -1)],
            "animals": values["INCC1"],
            "past_share": paths.past_bycatch_share(values["IYRPRJ"]),
            "reported": False,
        },
        "second_stock": {
            **second,
            "name": NAMES[1],
            "linked_reference": values["LINKED"] == 1,
            "migration": {
                "rate": values["IMMIREF"],
                "at_size": MIXING_SIZES[0],
                "power": values["IMMIPOW"],
                "pulses": pulses if values["OPTIMMI"] else [],
            },
            "bycatch": values["INCC3"],
            "mixing_sizes": MIXING_SIZES,
            "surveys": _past_surveys(values, "2", other_share=values["FRACOBS"]),
        },
    }
    return merged(settings, _catches(deck))


def _own_priors(values: Values, priors: Translator, stock: str) -> dict[str, Any]:
    links = own_links(stock)
    if shared.starts_pristine(values):
        del links["capacity"]
    return priors.all_of(links, OWN_RANGES)


def _past_surveys(values: Values, stock: str, other_share: float) -> dict[str, Any]:
    """The northern counts, off California, pass both stocks."""
    bias = path_of(shared.past_biases(values, stock))
    return {"cv": 1.0, "bias": bias, "other_stock_share": other_share}


def _catches(deck: GrayDeck) -> dict[str, Any]:
    values = deck.values
    past = range(values["IYRPRJ"], values["IYRMAN"])
    listed = range(values["ICAT1"], values["IYRMAN"])
    by_area = history.reported_catches(deck, listed).swapaxes(0, 1)
    north, winter, summer, south = (catch_rows(listed, each) for each in by_area)
    data: list[dict[str, Any]] = [
        {"catches": north, "surveys": [], "first_reported_year": listed.start},
        {"catches": summer},
    ]
    true = history.true_catches(deck, past)
    unbiased = history.by_stock(values, history.reported_catches(deck, past))
    for place, own in enumerate(data):
        if not np.allclose(true[:, place], unbiased[:, place], rtol=1e-13, atol=0):
            own["misreporting"] = {"catches": catch_rows(past, true[:, place])}

    grounds = {
        "winter": {
            "share": variant_of(deck).pcfg_share,
            "past_share": values["HPCFG1"],
            "catches": winter,
            "bycatch": values["INCC2"],
        },
        "south": {
            "share": values["HPCFG2"],
            "catches": south,
            "reported_in": "first",
            "bycatch": values["INCC4"],
        },
    }
    return {
        "data": data[0],
        "second_stock": {"data": data[1], "shared_grounds": grounds},
    }


def _survey_data(deck: GrayDeck) -> dict[str, Any]:
    north, pcfg = (_surveys_of(deck, place) for place in range(len(STOCKS)))
    return {"data": north, "second_stock": {"data": pcfg}}


def _surveys_of(deck: GrayDeck, place: int) -> dict[str, Any]:
    tables: dict[str, Any] = {}
    if deck.surveys:
        # The PCFG's rule passes over an estimate of zero, so these only fill its table.
        seen = {
            int(year): (estimate, cv)
            for year, estimate, cv in deck.surveys[place].rows
            if estimate >= 0 and year < deck.values["IYRMAN"]
            if not (place and estimate == 0 and cv <= 0)
        }
        tables = survey_tables(seen)
    if not deck.conditions:
        return tables

    fitted = deck.observations[SERIES[place]]
    matrix = deck.observations[f"{SERIES[place]}_covariance"]
    biases = fitted["BIAS"]
    return {
        "surveys": [row[:3] for row in fitted.rows],
        "log_covariance": [row[1:] for row in matrix.rows] or None,
        "survey_biases": biases if (biases != 1).any() else None,
        "reported_surveys": tables.get("reported_surveys") or tables.get("surveys"),
    }


def _future_settings(deck: GrayDeck) -> dict[str, Any]:
    values = deck.values
    hunt = deck.management["MANAGE"]
    north, pcfg = (
        {
            "hunt": _hunt(values, stock),
            "surveys": _surveys(values, stock),
            "conditions": _trends(values, stock) | {"episodes": episodes},
        }
        for stock, episodes in zip(STOCKS, _episodes(values), strict=True)
    )
    north["hunt"] |= {
        "capped_by_need": hunt != shared.CONSTANT,
        "notice_years": NOTICE_YEARS,
        "counts_both_areas": True,
    }
    if values["NEVENT"] and values["OPTEE"]:
        north["conditions"]["youngest_first_from"] = values["IYRMAN"] + 1
    pcfg["hunt"] |= {"limit": _pcfg_limit(deck), "matching": _matching(deck)}
    return north | {
        "second_stock": pcfg,
        "bycatch": {"continues": hunt != shared.NO_REMOVALS},
        "control_program": {
            "seeds": deck.seeds,
            "misread_catches": history.misread_catches(deck),
        },
        "procedures": procedures_of(deck),
    }


def procedures_of(deck: GrayDeck) -> dict[str, Any]:
    procedures: dict[str, Any] = {}
    if deck.tuning:
        akf = {key: deck.tuning[name] for key, name in AKF_TUNING.items()}
        procedures["gup"] = {"akf": akf}
    if deck.management["MANAGE"] == shared.CONSTANT:
        procedures["constant"] = {"catch": max(deck.management["CCONST1"], 0.0)}
    return procedures


def _hunt(values: Values, stock: str) -> dict[str, Any]:
    return {
        "need": paths.need_path(values, stock),
        "block_years": values[f"IQUOTA{stock}"],
        "male_share": values[f"CRATIO{stock}"],
    }


def _pcfg_limit(deck: GrayDeck) -> Any:
    hunt = deck.management["MANAGE"]
    if hunt == shared.CONSTANT:
        return max(deck.management["CCONST2"], 0.0)
    if hunt != shared.SLA:
        return 0.0
    fixed = variant_of(deck).fixed_limit
    return {} if fixed is None else fixed


def _matching(deck: GrayDeck) -> dict[str, Any]:
    values = deck.values
    before_may = variant_of(deck).strikes_before_may
    first_year = values["IYRMAN"]
    false_matches = {
        first_year: values["PFPOS1"],
        first_year + LAST_FALSE_MATCH_YEAR: values["PFPOS2"],
    }
    return {
        "ground": "winter",
        "loss_chance": values["PRSTRK"],
        "lost_match_after": max(before_may, 0) if np.isfinite(before_may) else None,
        "false_match_chance": path_of(false_matches),
        "missed_match_chance": values["PFNEG"],
        "catalogued_from_age": None if values["IFREQ2"] == 1 else values["IFREQ2"],
    }


def _surveys(values: Values, stock: str) -> dict[str, Any]:
    random_bias = {
        "kind": "log-normal",
        "mean": values[f"BIASB{stock}"],
        "sd": values[f"SDB{stock}"],
    }
    is_biased = (random_bias["mean"], random_bias["sd"]) != (1, 0)
    regular = paths.regular_survey_years(values, stock)
    return {
        "cv": values[f"CV1EST{stock}"],
        "interval": regular.step,
        "first_year": regular.start,
        "extra_years": [] if values["IGSURV"] in regular else [values["IGSURV"]],
        "bias": shared.bias_path(values, stock),
        "degrees_of_freedom": values["DOF"],
        "noise": not values["OPTDET"],
        "random_bias": random_bias if is_biased and not values["OPTDET"] else None,
    }


def _trends(values: Values, stock: str) -> dict[str, Any]:
    first_year = values["IYRMAN"]
    years = values["NYEAR"]
    mortality = trends.mortality_trend(values[f"OPTM{stock}"], years)
    return {
        "capacity": path_from(first_year, trends.trend(values[f"OPTK{stock}"], years)),
        "resilience": path_from(first_year, trends.trend(values["OPTA"], years)),
        "mortality": path_from(first_year - 1, [1.0, *mortality]),
    }


def _episodes(values: Values) -> tuple[Any, Any]:
    """Each stock's."""
    kind = values["NEVENT"]
    share = tidy(values["EVENTS"] / 100)
    if not kind:
        return None, None
    pcfg = shared.episodes(kind, share)
    if kind == _OPPOSED_DIE_OFFS:
        return shared.episodes(kind, -share), pcfg | {"with_first_stock": True}
    if kind == shared.RANDOM_DIE_OFFS:
        return shared.episodes(kind, max(share, 0)), pcfg
    return None, pcfg

"""From a West Greenland deck to a trial of one age-sex stock."""

import math
from typing import Any

import numpy as np

from pyawmp import kernels
from pyawmp.kernels.types import Floats
from pyawmp.legacy.control.decks.greenland import GreenlandDeck
from pyawmp.legacy.control.greenland import history, paths
from pyawmp.legacy.control.translation import to_trial as shared
from pyawmp.legacy.control.translation.priors import (
    THOUSAND,
    Link,
    Translator,
    own_links,
)
from pyawmp.legacy.control.translation.series import (
    catch_rows,
    path_from,
    path_of,
    survey_tables,
    tidy,
)
from pyawmp.legacy.shared.sheet import Values
from pyawmp.models.awmp.age_sex.conventions import Conventions
from pyawmp.models.awmp.age_sex.settings.data import CATCH_FACTOR_RANGE
from pyawmp.models.awmp.age_sex.settings.stock import (
    CORRELATION_RANGE,
    OWN_RANGES,
    life_ranges,
)
from pyawmp.models.awmp.age_sex.settings.surveys import CHANCE_RANGE
from pyawmp.models.awmp.age_sex.trial import AgeSexTrial
from pyawmp.models.parts.deviates import uniforms_from
from pyawmp.settings import merged

ENVIRONMENTAL = 2  # by ISTOCH
BYCATCH_YEARS = range(-6, -1)  # like the next, from the start of management
PAST_DIE_OFF_YEAR = -3
FURTHER_CV = {3: 0.1}  # by OPTCV
PARTIAL_CHANCE = Link("PBIAS")

_DRAWS_LAG = 2  # by OPTI
_INTEGRATED_SEEDS = 1_000_000
_INTEGRATED_VARIANCE = 0.05845467  # of the environment, whatever its correlation
# The interim SLA's rate and deviate, and what a survey's weight keeps each year.
_RATE, _DEVIATE, _DOWNWEIGHTING = np.array(
    [0.02, 1.645, 0.9], dtype=np.float32
).tolist()


def trial_of(deck: GreenlandDeck, priors: Translator | None = None) -> AgeSexTrial:
    """The one that the program would run."""
    settings = merged(past_settings(deck, priors), _future_settings(deck))
    trial = shared.built(merged(settings, {"data": _survey_data(deck)}))
    return shared.with_draws(trial, _columns(deck))


def environment_sd(values: Values) -> float:
    if values["ISTOCH"] != ENVIRONMENTAL:
        return 0.0
    if values["OPTI"] > 0:
        return math.sqrt(_INTEGRATED_VARIANCE)
    return math.sqrt(values["SIGE2"] / (1 - values["RHO"] ** 2))


def _integrated(values: Values) -> list[str]:
    """The settings that an integrated trial draws afresh for each replicate."""
    is_drawn = {
        "BIASC": values["OPTI"] > 0,
        "RHO": values["OPTI"] > 0 and values["ISTOCH"] == ENVIRONMENTAL,
        "ILAG": values["OPTI"] == _DRAWS_LAG,
    }
    return [name for name, flag in is_drawn.items() if flag]


def integrated_columns(deck: GreenlandDeck, seeds: Floats) -> dict[str, Floats]:
    """Each row's own seed gives them."""
    values = deck.values
    names = _integrated(values)
    drawn = {name: np.empty(len(seeds)) for name in names}
    core = kernels.load()
    for row, seed in enumerate(seeds if names else ()):
        uniforms = uniforms_from(-int(seed), core)
        second_seed = int(next(uniforms) * _INTEGRATED_SEEDS)
        if second_seed:
            uniforms = uniforms_from(second_seed, core)
        for name in names:
            least, most = deck.priors[name].parameters[:2]
            drawn[name][row] = least + next(uniforms) * (most - least)

    columns = {}
    if "BIASC" in drawn:
        columns["catch_factor"] = drawn["BIASC"] / values["BIASC"]
    if "RHO" in drawn:
        columns["environment_correlation"] = drawn["RHO"]
    if "ILAG" in drawn:
        columns["density_lag"] = np.floor(drawn["ILAG"] + 0.5)
    return columns


def _columns(deck: GreenlandDeck) -> dict[str, Floats]:
    values = deck.values
    draws = deck.draws
    columns = shared.life_columns(deck, "PREG") | shared.own_columns(deck)
    columns["partial_survey_chance"] = np.clip(draws["PBIAS"], 0, 1)
    if values["SINDX"] > 1:
        columns["survey_scale"] = draws[f"Q{values['SINDX'] - 1}"]
    if values["ISTOCH"]:
        columns["chance_seed"] = -draws["ISEED"]
    return columns | integrated_columns(deck, draws["ISEED"])


def past_settings(
    deck: GreenlandDeck, priors: Translator | None = None
) -> dict[str, Any]:
    """All that conditioning depends on, but for the surveys' estimates."""
    values = deck.values
    priors = priors or Translator(deck.priors)
    links = own_links()
    if shared.starts_pristine(values):
        del links["capacity"]
    stock = shared.life_history(values, priors) | priors.all_of(links, OWN_RANGES)
    estimate, cv = deck.priors["TARGET"].parameters[:2]
    if estimate > 0 and 0 < cv <= 1:
        # The program widens this by each draw's added CV.
        median = tidy(THOUSAND * estimate * math.exp(-(cv**2) / 2))
        stock["reference_size"] = {"kind": "log-normal", "median": median, "sd": cv}
    priors.inexact += ["TARGET"] * ("TARGET" not in priors.inexact)
    if "ILAG" in _integrated(values):
        allowed = life_ranges(values["MAXAGE"])["density_lag"]
        stock["density_lag"] = priors.one(Link("ILAG"), allowed)
    if values["ISTOCH"]:
        stock["chance"] = _chance(values, priors)

    first_year = values["IYRMAN"]
    start_year = values["IYRPRJ"]
    die_off = [first_year + PAST_DIE_OFF_YEAR, tidy(values["EVENT1"] / 100)]
    return shared.common_settings(deck) | {
        "stock": stock,
        "data": _catches(deck, priors),
        "hunt": {"first_year": first_year, "need": 0},
        "surveys": {
            "cv": 1.0,
            "bias": path_of(shared.past_biases(values, "")),
            "selectivity": [values["SELSUVM"], values["SELSUVF"]],
            "random_bias": {
                "kind": "partial",
                "chance": priors.one(PARTIAL_CHANCE, CHANCE_RANGE),
                "shapes": [values["BETA1"], values["BETA2"]],
            },
        },
        "conditions": {
            "die_offs": [die_off] if values["EVENT1"] > 0 else [],
            "youngest_first_from": start_year if values["OPTEE"] else None,
            "capacity": path_from(start_year, paths.trend(values["OPTK"], values)),
            "resilience": path_from(start_year, paths.trend(values["OPTA"], values)),
            "mortality": path_from(start_year, paths.mortality_trend(values)),
        },
    }


def _chance(values: Values, priors: Translator) -> dict[str, Any]:
    correlation = values["RHO"] if values["ISTOCH"] == ENVIRONMENTAL else 0.0
    if "RHO" in _integrated(values):
        correlation = priors.one(Link("RHO"), CORRELATION_RANGE)
    return {
        "first_year": values["IYRPRJ"],
        "environment_sd": environment_sd(values),
        "correlation": correlation,
    }


def _catches(deck: GreenlandDeck, priors: Translator) -> dict[str, Any]:
    values = deck.values
    first_year = values["IYRMAN"]
    listed = range(min(values["ICAT1"], first_year + BYCATCH_YEARS.start), first_year)
    # The IWC's file marks the years without records by -1.
    reported = np.maximum(history.reported_catches(deck, listed, Conventions()), 0)
    hunted, bycatch, canadian = reported.swapaxes(0, 1)

    past = range(values["IYRPRJ"], first_year)
    true = history.true_catches(deck, past, Conventions())
    is_misreported = true != history.reported_catches(deck, past, Conventions())
    truth: dict[str, Any] = {}
    if is_misreported[:, history.HUNT].any():
        truth["catches"] = catch_rows(past, true[:, history.HUNT])
    if is_misreported[:, history.OTHERS].any():
        truth["other_catches"] = catch_rows(past, true[:, history.OTHERS].sum(axis=1))
    if "BIASC" in _integrated(values):
        link = Link("BIASC", scale=1 / values["BIASC"])
        truth["factor"] = priors.one(link, CATCH_FACTOR_RANGE)
        truth["last_year"] = values["ICATB"]
    return {
        "catches": catch_rows(listed, hunted),
        "bycatch": catch_rows(listed, bycatch),
        "other_catches": catch_rows(listed, canadian),
        "first_reported_year": listed.start,
        "misreporting": truth or None,
        "surveys": [],
    }


def _survey_data(deck: GreenlandDeck) -> dict[str, Any]:
    rows = deck.surveys[0].rows
    return survey_tables({int(year): (size, cv) for year, size, cv in rows if cv > 0})


def _future_settings(deck: GreenlandDeck) -> dict[str, Any]:
    values = deck.values
    first_year = values["IYRMAN"]
    hunt = deck.management["MANAGE"]
    settings = {
        "hunt": {
            "need": paths.need_path(deck),
            "block_years": values["IQUOTA"],
            "male_share": values["CRATIO"],
            "capped_by_need": hunt != shared.CONSTANT,
            "notice_years": 1,
            "phase_out": True,
        },
        "surveys": _surveys(values),
        "conditions": _chance_events(values),
        "control_program": {"seeds": deck.seeds},
        "procedures": procedures_of(deck),
    }
    if hunt == shared.NO_REMOVALS:
        return settings

    # Summed year by year, so that halves of a hundredth print as the program's do.
    rise = (values["CANADAF"] - values["CANADA1"]) / values["NYEAR"]
    canadian = np.cumsum([values["CANADA1"], *[rise] * (values["NYEAR"] - 1)])
    others = {
        "other_catches": path_from(first_year, canadian, exactly=True),
        "other_male_share": values["CRATIO3"] if canadian.any() else None,
    }
    bycatch = {
        "reference_years": [first_year + BYCATCH_YEARS[end] for end in (0, -1)],
        "male_share": values["CRATIO2"],
    }
    return merged(settings, {"hunt": others, "bycatch": bycatch})


def procedures_of(deck: GreenlandDeck) -> dict[str, Any]:
    """The program holds its SLAs' constants in single precision."""
    interim = {"multiplier": _RATE, "deviate": _DEVIATE}
    weighted = interim | {"downweighting": _DOWNWEIGHTING, "zero_is_final": True}
    procedures: dict[str, Any] = {"interim": interim, "interim-weighted": weighted}
    if deck.management["MANAGE"] == shared.CONSTANT:
        procedures["constant"] = {"catch": float(deck.management["CCONST"])}
    return procedures


def _surveys(values: Values) -> dict[str, Any]:
    first = values["IGSURV"]
    is_early = first < values["IYRMAN"]
    biases = paths.survey_biases(values)
    return {
        "cv": values["CV1EST"],
        "interval": values["IFREQ"],
        "first_year": first + values["IFREQ"] if is_early else first,
        "extra_years": [first] if is_early else [],
        "bias": path_of(shared.past_biases(values, "") | biases),
        "strategic": values["STRATG"] == 1,
        "degrees_of_freedom": values["DOF"],
        "noise": not values["OPTDET"],
        "steady_added_cv": FURTHER_CV.get(values["OPTCV"], 0.0),
    }


def _chance_events(values: Values) -> dict[str, Any]:
    events: dict[str, Any] = {}
    if kind := values["NEVENT"]:
        killed = tidy(values["EVENTS"] / 100)
        events["episodes"] = shared.episodes(max(kind, 1), killed)
    if values["SIGFEC"]:
        events["birth_variation"] = {
            "sd": values["SIGFEC"],
            "correlation": values["PROWFEC"],
        }
    return events

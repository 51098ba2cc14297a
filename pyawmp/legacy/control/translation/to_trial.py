"""The settings that both programs' decks give a trial in the same way."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from pyawmp.errors import InputError
from pyawmp.kernels.types import Floats
from pyawmp.legacy.control import trends
from pyawmp.legacy.control.decks.deck import ControlDeck
from pyawmp.legacy.control.translation.priors import LIFE_HISTORY, Translator
from pyawmp.legacy.control.translation.series import path_of
from pyawmp.legacy.shared.sheet import Values
from pyawmp.models.awmp.age_sex.conditioning.posterior import Posterior
from pyawmp.models.awmp.age_sex.draws import Draws, default_columns
from pyawmp.models.awmp.age_sex.settings.stock import life_ranges
from pyawmp.models.awmp.age_sex.trial import AgeSexTrial
from pyawmp.settings import SettingError, validate

COMPONENTS = ("1+", "mature")  # by their switches
COMPONENT_SWITCHES = {
    "msyr_component": "OPTF",
    "msyl_component": "OPMSYL",
    "density_component": "OPTDD",
}
RANDOM_DIE_OFFS = 3  # by NEVENT
REGULAR_DIE_OFFS = 5  # by NEVENT, and also their interval
RANDOM_DIE_OFF_SPANS = (75, 50, 50)
SLA = " "  # the hunts' letters
CONSTANT = "C"
NO_REMOVALS = "Z"

_UNNAMED = "deck"
_USABLE_BIASES = (1e-3, 1e3)


def starts_pristine(values: Values) -> bool:
    return bool(values["IYRPRJ"] == values["ISTART"])


def common_settings(deck: ControlDeck) -> dict[str, Any]:
    values = deck.values
    return {
        "name": deck.name or _UNNAMED,
        "description": values["TITLE"].strip(),
        "years": values["NYEAR"],
        "replicates": values["NTRIAL"],
        "control_program": {"name": deck.layout.name},
    }


def life_history(values: Values, priors: Translator) -> dict[str, Any]:
    """Of the table `stock`."""
    oldest = values["MAXAGE"]
    return {
        "model": "age-sex",
        "start_year": values["IYRPRJ"],
        "start": "equilibrium" if starts_pristine(values) else "harvested",
        "reference_year": values["IYRTAR"],
        "plus_group_age": oldest,
        "recruitment_age": min(int(values["AREC"] + 0.5), oldest - 1),
        "resting_years": max(values["NY"], 0),
        "density_lag": values["ILAG"],
        **{key: COMPONENTS[values[name]] for key, name in COMPONENT_SWITCHES.items()},
        **priors.all_of(LIFE_HISTORY, life_ranges(oldest)),
    }


def past_biases(values: Values, stock: str) -> dict[int, float]:
    """By year. `stock` is whatever ends the names of its settings."""
    last = values["IYRMAN"] - 1
    biases = {last: values[f"BIASH2{stock}"]}
    first = values[f"BIASH1{stock}"]
    # A deck that has its draws makes no use of the first.
    if values["ISUR1"] < last and _USABLE_BIASES[0] <= first <= _USABLE_BIASES[1]:
        biases[values["ISUR1"]] = first
    return biases


def bias_path(values: Values, stock: str) -> Any:
    return path_of(trends.survey_biases(values, stock) | past_biases(values, stock))


def episodes(kind: int, killed: float) -> dict[str, Any]:
    """With any other kind but 0, survival is raised though nothing dies."""
    timing: dict[str, Any]
    if abs(kind) == RANDOM_DIE_OFFS:
        timing = {"kind": "random", "within_years": RANDOM_DIE_OFF_SPANS}
    else:
        timing = {"kind": "regular", "interval": REGULAR_DIE_OFFS}
        killed *= kind == REGULAR_DIE_OFFS
    return {**timing, "killed": killed + 0.0, "offset": True}


def built(settings: Mapping[str, Any]) -> AgeSexTrial:
    try:
        return validate(settings, AgeSexTrial, "")
    except SettingError as error:
        raise InputError(f"no trial can hold this deck: {error}") from None


def with_draws(trial: AgeSexTrial, columns: Mapping[str, Floats]) -> AgeSexTrial:
    """Replicate n takes row n."""
    count = trial.replicates
    whole = default_columns(trial, count) | dict(columns)
    draws = Draws.of_columns(whole, len(trial.each_stock))
    distinct = len(np.unique(np.column_stack(list(columns.values())), axis=0))
    return Posterior(draws, distinct, is_in_order=True).saved_in(trial)


def life_columns(deck: ControlDeck, pregnancy_rate: str) -> dict[str, Floats]:
    draws = deck.draws
    return {
        "adult_survival": draws["SURA"],
        "last_juvenile_age": draws["AGEJ"],
        "age_at_first_birth": np.floor(draws["MAT50"] + 0.5),
        "shortest_calving_interval": 1 / np.maximum(draws[pregnancy_rate], 1e-9),
    }


def own_columns(deck: ControlDeck, suffix: str = "") -> dict[str, Floats]:
    """One stock's. `suffix` ends their names in the deck."""

    def column(name: str) -> Floats:
        return deck.draws[name + suffix]

    first_size = column("K" if starts_pristine(deck.values) else "PINIT")
    return {
        "msyr": column("MSYR"),
        "msyl": column("MSYL"),
        "capacity": column("K"),
        "reference_size": np.maximum(column("PTARG"), 0),
        "added_cv": column("CVADD"),
        "start_depletion": first_size / column("K"),
        "juvenile_survival": column("SURJ"),
    }

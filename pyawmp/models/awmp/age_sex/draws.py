"""The parameters that differ from one replicate to another, and their priors."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from pyawmp.kernels.types import Floats
from pyawmp.models.awmp.age_sex.settings.conditions import KILLED_RANGE
from pyawmp.models.awmp.age_sex.settings.data import CATCH_FACTOR_RANGE
from pyawmp.models.awmp.age_sex.settings.priors import Prior, Range, is_known, quantiles
from pyawmp.models.awmp.age_sex.settings.stock import (
    CORRELATION_RANGE,
    INERTIA_RANGE,
    OWN_RANGES,
)
from pyawmp.models.awmp.age_sex.settings.surveys import CHANCE_RANGE, PartialSurveys
from pyawmp.models.awmp.age_sex.trial import AgeSexTrial

PREFIXES = ("", "second_")  # of each stock's columns
# Every trial draws these, in this order, whether or not they are known.
USUAL_PARAMETERS = (
    "msyr",
    "msyl",
    "adult_survival",
    "shortest_calving_interval",
    "age_at_first_birth",
    "capacity",
    "reference_size",
    "added_cv",
)
BY_STOCK = (*OWN_RANGES, "start_depletion", "juvenile_survival")
# Those without a prior, and their values until they are solved or given.
_WITHOUT_PRIORS = {
    "start_depletion": 1.0,
    "juvenile_survival": np.nan,
    "survey_scale": 1.0,
    "chance_seed": 0.0,
}


class Draws(NamedTuple):
    """Each has the meaning of the setting with its name, unless it is explained."""

    # By draw and stock.
    msyr: Floats
    msyl: Floats
    capacity: Floats
    reference_size: Floats  # the true size, with the bias taken out
    added_cv: Floats
    start_depletion: Floats  # of 1+ animals
    juvenile_survival: Floats  # NaN where the shortest calving interval is to give it

    # By draw.
    adult_survival: Floats
    shortest_calving_interval: Floats
    age_at_first_birth: Floats
    last_juvenile_age: Floats
    density_lag: Floats
    die_off_share: Floats  # conditions.drawn_die_offs.killed
    catch_factor: Floats  # data.misreporting.factor
    environment_correlation: Floats  # stock.chance.correlation
    partial_survey_chance: Floats  # surveys.random_bias.chance
    inertia: Floats  # 1 where there is none
    survey_scale: Floats  # multiplies the estimates that are made under management
    chance_seed: Floats  # of a control program's binomial draws; 0 for none

    @property
    def size(self) -> int:
        """The number of draws."""
        return len(self.msyr)

    def columns(self) -> dict[str, Floats]:
        """Each parameter by its name, which for a second stock begins `second_`."""
        columns = {}
        for name, values in self._asdict().items():
            if name in BY_STOCK:
                for prefix, own in zip(PREFIXES, values.T, strict=False):
                    columns[prefix + name] = own
            else:
                columns[name] = values
        return columns

    @classmethod
    def of_columns(cls, columns: Mapping[str, Floats], stocks: int) -> "Draws":
        fields = {}
        for name in cls._fields:
            fields[name] = columns[name]
            if name in BY_STOCK:
                own = [columns[prefix + name] for prefix in PREFIXES[:stocks]]
                fields[name] = np.column_stack(own)
        return cls(**fields)


class Parameter(NamedTuple):
    prior: Prior
    allowed: Range


def parameters_of(trial: AgeSexTrial) -> dict[str, Parameter]:
    """By the name of its column. K has no prior at equilibrium, where it is solved."""
    stock = trial.stock
    parameters = {
        name: Parameter(getattr(stock, name) or 0.0, allowed)
        for name, allowed in stock.ranges.items()
    }
    if trial.second_stock:
        for name, allowed in OWN_RANGES.items():
            prior = getattr(trial.second_stock, name) or 0.0
            parameters[f"second_{name}"] = Parameter(prior, allowed)

    die_offs = trial.conditions.drawn_die_offs
    misreporting = trial.data.misreporting
    bias = trial.surveys.random_bias
    killed = die_offs.killed if die_offs else 0.0
    factor = misreporting.factor if misreporting else 1.0
    correlation = stock.chance.correlation if stock.chance else 0.0
    chance = bias.chance if isinstance(bias, PartialSurveys) else 0.0
    return parameters | {
        "die_off_share": Parameter(killed, KILLED_RANGE),
        "catch_factor": Parameter(factor, CATCH_FACTOR_RANGE),
        "environment_correlation": Parameter(correlation, CORRELATION_RANGE),
        "partial_survey_chance": Parameter(chance, CHANCE_RANGE),
        "inertia": Parameter(stock.inertia or 1.0, INERTIA_RANGE),
    }


def default_columns(trial: AgeSexTrial, count: int) -> dict[str, Floats]:
    """Each parameter's known value, or else its prior's median."""
    middle = np.full(count, 0.5)
    columns = {
        name: quantiles(each.prior, middle, each.allowed.is_whole)
        for name, each in parameters_of(trial).items()
    }
    for name, value in _WITHOUT_PRIORS.items():
        stocks = len(trial.each_stock) if name in BY_STOCK else 1
        for prefix in PREFIXES[:stocks]:
            columns[prefix + name] = np.full(count, value)
    return columns


def required_columns(trial: AgeSexTrial) -> list[str]:
    """Those that saved draws must have, since the trial alone does not give them."""
    names = [*USUAL_PARAMETERS, "start_depletion"]
    if trial.second_stock:
        names += [f"second_{name}" for name in (*OWN_RANGES, "start_depletion")]
    for name, parameter in parameters_of(trial).items():
        if name not in names and not is_known(parameter.prior):
            names.append(name)
    return names

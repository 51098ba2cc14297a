"""A digest of all that a trial's draws depend on.

Saved trials hold it as it is. So a setting enters only when it is not at its default,
unless every format has had it.
"""

import hashlib
import json
from itertools import compress
from typing import Any

import numpy as np
from msgspec import structs

from pyawmp.models.awmp.age_sex.biology.course import Course
from pyawmp.models.awmp.age_sex.conventions import Conventions
from pyawmp.models.awmp.age_sex.draws import USUAL_PARAMETERS, parameters_of
from pyawmp.models.awmp.age_sex.settings.stock import OWN_RANGES
from pyawmp.models.awmp.age_sex.trial import FIRST, AgeSexTrial, StockTables
from pyawmp.models.awmp.environment import fixed_environment
from pyawmp.models.awmp.spec import along
from pyawmp.settings import Settings, as_plain

_DECIMALS = 9
_LENGTH = 16
_ALWAYS_OF_STOCK = (
    *USUAL_PARAMETERS,
    *("model", "start_year", "start", "recruitment_age", "plus_group_age"),
    "reference_year",
)
_ALWAYS_OF_DATA = ("catches", "surveys", "log_covariance", "male_share")
# These change nothing that is fitted.
_NEVER = ("name", "chance", "read", "reported_surveys", "first_reported_year")


def fingerprint_of(trial: AgeSexTrial) -> str:
    parts = [
        _settings(trial.stock, _ALWAYS_OF_STOCK),
        _settings(trial.data, _ALWAYS_OF_DATA),
        trial.hunt.first_year,
        _by_year(trial, trial.each_stock[FIRST]),
    ]
    further = {key: value for key, value in _further(trial).items() if value}
    text = json.dumps([*parts, further] if further else parts, sort_keys=True)
    return hashlib.sha256(text.encode()).hexdigest()[:_LENGTH]


def _settings(table: Settings, always: tuple[str, ...]) -> dict[str, Any]:
    plain = as_plain(table)
    for field in structs.fields(table):
        is_default = getattr(table, field.name) == field.default
        if field.name in _NEVER or (is_default and field.name not in always):
            plain.pop(field.name, None)
    return plain


def _rounded(values: Any) -> Any:
    return np.round(values, _DECIMALS).tolist()


def _by_year(trial: AgeSexTrial, tables: StockTables) -> Any:
    years = trial.past_years
    capacity, mortality, spared = fixed_environment(tables.conditions, years)
    biases = along(tables.surveys.bias if tables.surveys else 1.0, years)
    birth_noise = np.zeros(len(years))
    return _rounded([biases, capacity[0], mortality[0], birth_noise, spared[0]])


def _further(trial: AgeSexTrial) -> dict[str, Any]:
    """Each is empty, false or None in a trial that lacks it."""
    course = Course(trial, trial.past_years, Conventions())
    ends = np.array(trial.past_years) + 1
    resilience = [along(each.conditions.resilience, ends) for each in trial.each_stock]
    conditions = trial.conditions
    youngest_first = conditions.youngest_first_from
    further: dict[str, Any] = {
        "program": trial.control_program and trial.control_program.name,
        "resilience": np.any(np.array(resilience) != 1) and _rounded(resilience),
        "bycatch": course.removals.bycatch.any() and _rounded(course.removals.bycatch),
        "selectivity": trial.surveys.selectivity != (1, 1)
        and trial.surveys.selectivity,
        "birth_variation": trial.offset_birth_variation
        and as_plain(trial.offset_birth_variation),
        "die_offs": conditions.drawn_die_offs and as_plain(conditions.drawn_die_offs),
        "youngest_first": youngest_first is not None
        and youngest_first <= trial.hunt.first_year
        and str(youngest_first),
    }
    # Their draws are saved with the others, though the past does not depend on them.
    for name in ("environment_correlation", "partial_survey_chance"):
        prior = parameters_of(trial)[name].prior
        further[name] = as_plain(prior) if isinstance(prior, Settings) else prior

    if second := trial.second_stock:
        own = as_plain(second)
        if second.migration:
            pulses = own["migration"]["pulses"]
            is_past = [year < trial.hunt.first_year for year, _ in pulses]
            own["migration"]["pulses"] = list(compress(pulses, is_past))
        further["second_stock"] = {
            **{key: own.get(key) for key in (*OWN_RANGES, "linked_reference")},
            "migration": own.get("migration"),
            "data": _settings(second.data, ()),
            "by_year": _by_year(trial, trial.each_stock[-1]),
            "hunted": _rounded(course.removals.hunted),
            "coverage": _rounded(course.coverage),
        }
    return further

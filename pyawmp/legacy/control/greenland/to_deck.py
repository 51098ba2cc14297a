"""From a trial of one age-sex stock to the nearest West Greenland deck."""

from functools import partial
from typing import Any

import numpy as np

from pyawmp.errors import InputError
from pyawmp.legacy.control import trends
from pyawmp.legacy.control.decks.catches import GREENLAND_CATCHES, SURVEYS
from pyawmp.legacy.control.decks.draws import GREENLAND_DRAWS
from pyawmp.legacy.control.decks.greenland import GreenlandDeck
from pyawmp.legacy.control.decks.need import NEED, SPARE_YEARS
from pyawmp.legacy.control.decks.priors import Prior
from pyawmp.legacy.control.greenland import paths, to_trial
from pyawmp.legacy.control.translation import to_deck as shared
from pyawmp.legacy.control.translation.priors import deck_prior
from pyawmp.legacy.control.translation.series import tidy
from pyawmp.legacy.control.translation.to_trial import CONSTANT, NO_REMOVALS, SLA
from pyawmp.legacy.shared.free_format import Table
from pyawmp.legacy.shared.sheet import Values
from pyawmp.models.awmp.age_sex.settings.surveys import CHANCE_RANGE, PartialSurveys
from pyawmp.models.awmp.age_sex.trial import AgeSexTrial
from pyawmp.models.awmp.spec import along
from pyawmp.models.parts.constants import EVEN_SEXES

_INTERIM = 2  # by SLAOPT
_USUAL_CV = 2  # by OPTCV
_NO_PARTIAL_SURVEYS = PartialSurveys(chance=0.0, shapes=(1.0, 1.0))
_ONE = Prior("U", (1.0, 1.0))


def implied_deck(trial: AgeSexTrial) -> GreenlandDeck:
    if trial.conditioning.posterior is None:
        raise InputError(
            "a West Greenland deck needs the trial's draws; run `awmp condition` first"
        )
    bias = trial.surveys.random_bias
    if not isinstance(bias, PartialSurveys):
        bias = _NO_PARTIAL_SURVEYS
    values = shared.common_values(trial, GreenlandDeck.layout)
    values |= _conditions(trial, values) | _removals(trial)
    values |= _surveys(trial, bias, values["ISUR1"])
    chance = deck_prior(bias.chance, to_trial.PARTIAL_CHANCE, CHANCE_RANGE)
    priors = shared.shared_priors(trial) | shared.own_priors(trial.each_stock[0])
    priors |= {"PBIAS": chance, "GAMMA": _ONE, "AR": _ONE}

    assert trial.control_program and trial.control_program.seeds
    draws, scales = _draws(trial)
    values["SINDX"] = 2 if scales else 1
    seen = [row for row in trial.data.seen_surveys if row[0] < values["IYRMAN"]]
    return GreenlandDeck(
        values=values,
        priors=priors,
        management=_management(trial),
        seeds=list(trial.control_program.seeds[: trial.replicates]),
        catches=_catches(trial),
        surveys=(Table(SURVEYS, list(seen)),),
        draws=draws,
        need=_need(trial),
    )


def _conditions(trial: AgeSexTrial, values: Values) -> dict[str, Any]:
    conditions = trial.conditions
    start = trial.stock.start_year

    def mortality_trend(switch: int) -> Any:
        return paths.mortality_trend({**values, "OPTM": switch})[:-1]

    trend = partial(paths.trend, values=values)
    past_die_off = trial.hunt.first_year + to_trial.PAST_DIE_OFF_YEAR
    variation = conditions.birth_variation
    chance = trial.stock.chance
    spread = chance.environment_sd if chance else 0.0
    correlation = chance.correlation if chance else 0.0
    if not isinstance(correlation, float):
        correlation = 0.0
    return shared.episode_values(conditions.episodes) | {
        "OPTK": shared.switch_for(
            conditions.capacity, start, trend, paths.CAPACITY_TRENDS
        ),
        "OPTA": shared.switch_for(
            conditions.resilience, start, trend, (*paths.CAPACITY_TRENDS, trends.STEPS)
        ),
        "OPTM": shared.switch_for(
            conditions.mortality, start, mortality_trend, trends.MORTALITY_TRENDS
        ),
        "EVENT1": round(100 * dict(conditions.die_offs).get(past_die_off, 0)),
        "SIGFEC": (variation and variation.sd) or 0.0,
        "PROWFEC": variation.correlation if variation else 0.0,
        "ISTOCH": bool(chance) + bool(spread),
        "RHO": correlation,
        "SIGE2": round(spread**2 * (1 - correlation**2), 10),
        "OPTI": 0,
        "ISEEDC": -1 - trial.conditioning.seed % 99_999,
    }


def _removals(trial: AgeSexTrial) -> dict[str, Any]:
    hunt = trial.hunt
    first, last = along(hunt.other_catches, [hunt.first_year, trial.managed_years[-1]])
    rise = (last - first) / max(trial.years - 1, 1)
    return {
        "IQUOTA": hunt.block_years,
        "NEEDI": 1,
        "CRATIO": hunt.male_share,
        "CRATIO2": trial.bycatch.male_share if trial.bycatch else EVEN_SEXES,
        "CRATIO3": hunt.other_sexes[0],
        "CANADA1": tidy(first),
        "CANADAF": round(float(last + rise), 9),
    }


def _surveys(trial: AgeSexTrial, bias: PartialSurveys, first_survey: int) -> Values:
    surveys = trial.surveys
    first = surveys.first_year
    if first is None:
        following = [row[0] + surveys.interval for row in trial.data.seen_surveys]
        first = max([trial.hunt.first_year, *following])
    by_cv = {cv: option for option, cv in to_trial.FURTHER_CV.items()}
    return shared.bias_values(trial, surveys, first_survey, "") | {
        "IGSURV": min([first, *surveys.extra_years]),
        "IFREQ": surveys.interval,
        "STRATG": int(surveys.strategic),
        "OPTCV": by_cv.get(surveys.steady_added_cv, _USUAL_CV),
        "CV1EST": surveys.cv,
        "SELSUVM": surveys.selectivity[0],
        "SELSUVF": surveys.selectivity[1],
        "BETA1": bias.shapes[0],
        "BETA2": bias.shapes[1],
    }


def _management(trial: AgeSexTrial) -> dict[str, Any]:
    letter = SLA
    if not trial.hunt.capped_by_need:
        letter = CONSTANT
    elif trial.bycatch is None:
        letter = NO_REMOVALS
    constant = trial.procedures.get("constant", {}).get("catch", 0.0)
    return {
        "MANAGE": letter,
        "DOCON": 0,
        "NRY": 0,
        "CCONST": constant if letter == CONSTANT else 0.0,
        "SLAOPT": _INTERIM,
    }


def _catches(trial: AgeSexTrial) -> Table:
    data = trial.data
    years = range(trial.first_reported_year, trial.hunt.first_year)
    by_source = [
        data.catches_by_sex(years, rows)
        for rows in (data.catches, data.bycatch, data.other_catches)
    ]
    rows = np.column_stack([years, *by_source]).tolist()
    return Table(GREENLAND_CATCHES, list(map(tuple, rows)))


def _draws(trial: AgeSexTrial) -> tuple[Table, bool]:
    """With whether any scales its surveys."""
    columns, drawn = shared.draw_columns(trial, [""])
    others = {"AR": 1.0, "GAMMA": 1.0, "SIG1": 0.0, "Q2": 1.0, "SIG2": 0.0, "Q3": 0.0}
    own = {"Q1": drawn["survey_scale"], "PBIAS": drawn["partial_survey_chance"]}
    table = shared.draws_table(GREENLAND_DRAWS, columns | others | own)
    return table, bool((drawn["survey_scale"] != 1).any())


def _need(trial: AgeSexTrial) -> Table:
    """All four envelopes are the same."""
    years = trial.hunt.first_year + np.arange(trial.years + SPARE_YEARS)
    need = along(trial.hunt.need, years)
    rows = np.column_stack([years, *[need] * (len(NEED) - 1)]).tolist()
    return Table(NEED, list(map(tuple, rows)))

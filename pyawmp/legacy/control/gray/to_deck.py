"""From a trial of two age-sex stocks to the nearest gray whale deck."""

from functools import partial
from typing import Any

import numpy as np

from pyawmp.errors import InputError
from pyawmp.legacy.control import trends
from pyawmp.legacy.control.decks.catches import GRAY_CATCHES
from pyawmp.legacy.control.decks.draws import GRAY_DRAWS
from pyawmp.legacy.control.decks.gray import GrayDeck
from pyawmp.legacy.control.decks.observations import GRAY_SERIES, covariance_columns
from pyawmp.legacy.control.gray import to_trial, variants
from pyawmp.legacy.control.gray.to_trial import STOCKS
from pyawmp.legacy.control.translation import to_deck as shared
from pyawmp.legacy.control.translation.priors import deck_prior
from pyawmp.legacy.control.translation.series import tidy
from pyawmp.legacy.control.translation.to_trial import CONSTANT, NO_REMOVALS, SLA
from pyawmp.legacy.shared.free_format import Table
from pyawmp.models.awmp.age_sex.conditioning.likelihood import estimates_of
from pyawmp.models.awmp.age_sex.settings.conditions import KILLED_RANGE
from pyawmp.models.awmp.age_sex.settings.hunts import Matching, SecondHunt
from pyawmp.models.awmp.age_sex.settings.second_stock import SecondStock, SharedGround
from pyawmp.models.awmp.age_sex.settings.surveys import LogNormalBias
from pyawmp.models.awmp.age_sex.trial import AgeSexTrial, StockTables
from pyawmp.models.awmp.spec import HuntSettings, along
from pyawmp.procedures.average import Gup
from pyawmp.settings import validate

_ONLY_BYCATCH = "I"
_NO_GROUND = SharedGround(share=1.0, reported_in="first")
_PCFG_BLANK = (0.0, -1.0)  # as the IWC's decks mark a year without a survey


def implied_deck(trial: AgeSexTrial) -> GrayDeck:
    second = trial.second_stock
    hunt = second.hunt if second else None
    if not (second and second.surveys and hunt and hunt.matching):
        raise InputError(
            "a gray whale deck needs a second_stock with surveys and hunt.matching"
        )
    matching = hunt.matching
    others = [
        each for name, each in second.shared_grounds.items() if name != matching.ground
    ]
    grounds = (second.shared_grounds[matching.ground], [*others, _NO_GROUND][0])

    values = shared.common_values(trial, GrayDeck.layout)
    values |= _migration_and_episodes(trial, second)
    values |= _shared_grounds(trial, second, grounds) | _matching(trial, matching)
    priors = shared.shared_priors(trial) | {"CVADDC": shared.UNUSED_PRIOR}
    hunts: list[HuntSettings | SecondHunt] = [trial.hunt, hunt]
    for stock, tables, own in zip(STOCKS, trial.each_stock, hunts, strict=True):
        values |= _of_a_stock(trial, tables, own, values["ISUR1"], stock)
        priors |= shared.own_priors(tables, stock)
    die_offs = trial.conditions.drawn_die_offs
    killed = die_offs.killed if die_offs else 0.0
    priors["EXTRAS"] = deck_prior(killed, to_trial.DIE_OFF, KILLED_RANGE)

    assert trial.control_program and trial.control_program.seeds
    years = range(values["ISUR1"], values["IYRMAN"])
    blanks = (shared.NO_SURVEY, _PCFG_BLANK)
    is_conditioned = trial.conditioning.posterior is not None
    return GrayDeck(
        values=values,
        priors=priors,
        management=_management(trial, hunt, matching)
        | {"DOCON": int(not is_conditioned)},
        seeds=list(trial.control_program.seeds[: trial.replicates]),
        catches=_catches(trial, second, grounds),
        surveys=tuple(map(shared.survey_table, trial.each_stock, [years] * 2, blanks)),
        draws=_draws(trial) if is_conditioned else Table(),
        observations={} if is_conditioned else _observations(trial),
        tuning=_tuning(trial),
    )


def _migration_and_episodes(trial: AgeSexTrial, second: SecondStock) -> dict[str, Any]:
    migration = second.migration
    pulses = [animals for _, animals in migration.pulses] if migration else []
    by_size = {animals: switch for switch, animals in to_trial.PULSES.items()}
    episodes = second.conditions.episodes
    values: dict[str, Any] = shared.episode_values(episodes)
    if getattr(episodes, "with_first_stock", False):
        values["NEVENT"] *= -1
    trend = partial(trends.trend, years=trial.years)
    resilience = (trial.conditions.resilience, trial.hunt.first_year)
    simulated = [trial.surveys.first_year or trial.hunt.first_year]
    if second.surveys and second.surveys.first_year is not None:
        simulated.append(second.surveys.first_year)
    for tables in trial.each_stock:
        simulated[:0] = tables.surveys.extra_years if tables.surveys else ()
    return values | {
        "IMMIREF": migration.rate if migration else 0.0,
        "IMMIPOW": migration.power if migration else 1.0,
        "OPTIMMI": by_size.get(pulses[0], 0) if pulses else 0,
        "OPTA": shared.switch_for(*resilience, trend, trends.RESILIENCE_TRENDS),
        "LINKED": int(second.linked_reference),
        "FRACOBS": second.surveys.other_stock_share if second.surveys else 0.0,
        "IGSURV": simulated[0],
    }


def _shared_grounds(
    trial: AgeSexTrial, second: SecondStock, grounds: tuple[SharedGround, SharedGround]
) -> dict[str, Any]:
    winter, south = grounds
    return {
        "HPCFG1": winter.past_shares[1],
        "HPCFG2": south.share,
        "FNORTH": winter.share,
        "ABOMUL": 1.0,
        "INCC1": (trial.bycatch and trial.bycatch.animals) or 0.0,
        "INCC2": winter.bycatch,
        "INCC3": second.bycatch or 0.0,
        "INCC4": south.bycatch,
    }


def _matching(trial: AgeSexTrial, matching: Matching) -> dict[str, Any]:
    years = trial.hunt.first_year + np.array([0, to_trial.LAST_FALSE_MATCH_YEAR])
    first, last = map(tidy, along(matching.false_match_chance, years))
    return {
        "PFNEG": matching.missed_match_chance,
        "PFPOS1": first,
        "PFPOS2": last,
        "PRSTRK": matching.loss_chance,
        "MONHA": variants.APRIL,
    }


def _of_a_stock(
    trial: AgeSexTrial,
    tables: StockTables,
    hunt: HuntSettings | SecondHunt,
    first_survey: int,
    stock: str,
) -> dict[str, Any]:
    surveys = tables.surveys
    assert surveys
    start = trial.hunt.first_year
    first_need, last_need = along(hunt.need, [start, start + trial.years - 1])
    rise = (last_need - first_need) / max(trial.years - 1, 1)
    bias = surveys.random_bias
    if not isinstance(bias, LogNormalBias):
        bias = LogNormalBias()
    conditions = tables.conditions
    trend = partial(trends.trend, years=trial.years)
    mortality_trend = partial(trends.mortality_trend, years=trial.years)
    own = {
        "IQUOTA": hunt.block_years,
        "CRATIO": hunt.male_share,
        "NEED0": tidy(first_need),
        "NEEDF": round(float(last_need + rise), 9),
        "OPTK": shared.switch_for(
            conditions.capacity, start, trend, trends.SMOOTH_TRENDS
        ),
        "OPTM": shared.switch_for(
            conditions.mortality, start, mortality_trend, trends.MORTALITY_TRENDS
        ),
        "IFREQ": surveys.interval,
        "CV1EST": surveys.cv,
        "BIASB": bias.mean,
        "SDB": bias.sd,
    }
    values = {name + stock: value for name, value in own.items()}
    return values | shared.bias_values(trial, surveys, first_survey, stock)


def _management(
    trial: AgeSexTrial, hunt: SecondHunt, matching: Matching
) -> dict[str, Any]:
    fixed = hunt.limit if isinstance(hunt.limit, float) else None
    letter = SLA
    if not trial.hunt.capped_by_need:
        letter = CONSTANT
    elif trial.bycatch and not trial.bycatch.continues:
        letter = NO_REMOVALS
    elif fixed == 0:
        letter = _ONLY_BYCATCH
    is_constant = letter == CONSTANT
    northern = trial.procedures.get("constant", {}).get("catch", 0.0)
    return {
        "MANAGE": letter,
        "CCONST1": northern if is_constant else 0.0,
        "CCONST2": (fixed or 0.0) if is_constant else 0.0,
        "PCFGCASE": variants.number_of(
            matching.lost_match_after, fixed if letter == SLA else None
        ),
    }


def _catches(
    trial: AgeSexTrial, second: SecondStock, grounds: tuple[SharedGround, SharedGround]
) -> Table:
    """They are all put down as commercial."""
    years = range(trial.first_reported_year, trial.hunt.first_year)
    winter, south = grounds
    by_area = (
        trial.data.catches_by_sex(years),
        second.data.catches_by_sex(years, winter.catches),
        second.data.catches_by_sex(years),
        trial.data.catches_by_sex(years, south.catches),
    )
    columns = [part for each in by_area for part in (each, np.zeros_like(each))]
    return Table(
        GRAY_CATCHES, list(map(tuple, np.column_stack([years, *columns]).tolist()))
    )


def _draws(trial: AgeSexTrial) -> Table:
    columns, drawn = shared.draw_columns(trial, STOCKS)
    others = {
        "CVADDC": shared.UNUSED_PRIOR.support[0],
        "EXTRAS": (1 - drawn["die_off_share"]).round(13),
    }
    return shared.draws_table(GRAY_DRAWS, columns | others)


def _observations(trial: AgeSexTrial) -> dict[str, Table]:
    observations = {each.name: Table(each.columns) for each in GRAY_SERIES}
    for name, tables in zip(to_trial.SERIES, trial.each_stock, strict=True):
        fitted = estimates_of(trial, tables)
        rows = tables.data.surveys[: len(fitted.steps)]
        biases = tables.data.survey_biases or [1.0] * len(rows)
        covariance = fitted.covariance
        if covariance is None:
            covariance = np.diag(fitted.variances)
        observations[name].rows = [(*row, biases[n]) for n, row in enumerate(rows)]
        observations[f"{name}_covariance"] = Table(
            covariance_columns(len(rows)),
            [(row[0], *covariance[n].tolist()) for n, row in enumerate(rows)],
        )
    return observations


def _tuning(trial: AgeSexTrial) -> dict[str, float]:
    akf = validate(trial.procedures.get("gup", {}), Gup, "procedures.gup").akf
    tuning = {name: getattr(akf, key) for key, name in to_trial.AKF_TUNING.items()}
    return tuning | {"QHIST": tuning["Q"]}

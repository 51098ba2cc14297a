"""From a West Greenland deck to the model of one stock."""

import math

import numpy as np

from pyawmp import kernels
from pyawmp.kernels import Backend, Kernels
from pyawmp.kernels.types import Floats
from pyawmp.legacy.control.decks.greenland import GreenlandDeck
from pyawmp.legacy.control.greenland import history, paths
from pyawmp.legacy.shared.sheet import Values
from pyawmp.models.awmp.linked.spec import (
    Component,
    Components,
    FutureDieOffs,
    LinkedDraws,
)
from pyawmp.models.awmp.single import spec
from pyawmp.models.awmp.single.conventions import SingleConventions
from pyawmp.models.awmp.single.deviates import uniforms_from
from pyawmp.models.awmp.single.model import SingleModel

ENVIRONMENTAL = 2  # by ISTOCH
RANDOM_DIE_OFFS = 3  # by NEVENT
RANDOM_DIE_OFF_SPANS = (75, 50, 50)
BYCATCH_YEARS = range(-6, -1)  # like the next two, from the start of management

_PAST_DIE_OFF_YEAR = -3
_YIELD_NOTICE = 3  # years; a drawn replacement yield is for this long before a block
_REGULAR_DIE_OFFS = 5  # by NEVENT, and also their interval
_COMPONENTS: tuple[Component, ...] = ("one_plus", "mature")
_FURTHER_CV = {3: 0.1}  # by OPTCV
_DRAWS_LAG = 2  # by OPTI
_INTEGRATED_SEEDS = 1_000_000
_INTEGRATED_VARIANCE = 0.05845467  # of the environment, whatever its correlation


def model_of(
    deck: GreenlandDeck, conventions: SingleConventions, backend: Backend | None = None
) -> SingleModel:
    values = deck.values
    own = _own_draws(deck, conventions, kernels.load(backend))
    return SingleModel(
        biology=_biology(deck, int(own.density_lags.max()), conventions),
        draws=_draws(deck),
        own_draws=own,
        removals=_removals(deck, conventions),
        surveys=_surveys(deck, conventions),
        years=range(values["IYRMAN"], values["IYRMAN"] + values["NYEAR"]),
        conventions=conventions,
        backend=backend,
    )


def yield_draws(deck: GreenlandDeck) -> int:
    is_drawn = deck.values["ISTOCH"] > 0 and not deck.values["STRATG"]
    return int(deck.management["NRY"]) if is_drawn else 0


def _draws(deck: GreenlandDeck) -> LinkedDraws:
    draws = deck.draws
    starts_pristine = deck.values["IYRPRJ"] == deck.values["ISTART"]
    seeds = np.array(deck.seeds, dtype=np.int32)
    return LinkedDraws(
        msyr=draws["MSYR"][:, None],
        msyl=draws["MSYL"][:, None],
        juvenile_survival=draws["SURJ"][:, None],
        capacity=draws["K"][:, None],
        start_size=draws["K" if starts_pristine else "PINIT"][:, None],
        added_cv=draws["CVADD"][:, None],
        adult_survival=draws["SURA"],
        last_juvenile_age=draws["AGEJ"].astype(np.int32),
        age_at_first_birth=(draws["MAT50"] + 0.5).astype(np.int32),
        past_killed=np.full(len(draws), max(deck.values["EVENT1"], 0) / 100),
        survey_seeds=seeds[:, 0],
        cv_seeds=seeds[:, 1],
        die_off_seeds=seeds[:, 2],
        strike_seeds=np.zeros_like(seeds[:, 0]),  # no strike is drawn
    )


def _integrated(deck: GreenlandDeck, core: Kernels) -> dict[str, Floats]:
    """The settings that an integrated trial draws afresh for each replicate."""
    values = deck.values
    is_drawn = {
        "BIASC": True,
        "RHO": values["ISTOCH"] == ENVIRONMENTAL,
        "ILAG": values["OPTI"] == _DRAWS_LAG,
    }
    drawn = {name: np.full(len(deck.draws), float(values[name])) for name in is_drawn}
    if values["OPTI"] <= 0:
        return drawn
    for row, seed in enumerate(deck.draws["ISEED"]):
        uniforms = uniforms_from(-int(seed), core)
        second_seed = int(next(uniforms) * _INTEGRATED_SEEDS)
        if second_seed:
            uniforms = uniforms_from(second_seed, core)
        for name in filter(is_drawn.get, is_drawn):
            least, most = deck.priors[name].parameters[:2]
            drawn[name][row] = least + next(uniforms) * (most - least)
    return drawn


def _own_draws(
    deck: GreenlandDeck, conventions: SingleConventions, core: Kernels
) -> spec.OwnDraws:
    values = deck.values
    draws = deck.draws
    integrated = _integrated(deck, core)
    past = range(values["IYRPRJ"], values["IYRMAN"])
    catches = np.stack([history.true_catches(deck, past, conventions)] * len(draws))
    if values["OPTI"] > 0:
        factors = integrated["BIASC"] / values["BIASC"]
        is_biased = np.array(past) <= values["ICATB"]
        catches[:, is_biased, spec.HUNT] *= factors[:, None, None]
    scales = (np.ones(len(draws)), draws["Q1"], draws["Q2"])
    return spec.OwnDraws(
        density_lags=(integrated["ILAG"] + 0.5).astype(np.int32),
        past_catches=catches,
        bias_scale=scales[values["SINDX"] - 1],
        bias_chance=draws["PBIAS"],
        environment_correlation=integrated["RHO"],
        birth_seeds=np.array(deck.seeds, dtype=np.int32)[:, 4],
        chance_seeds=-draws["ISEED"].astype(np.int32),
    )


def _biology(
    deck: GreenlandDeck, longest_lag: int, conventions: SingleConventions
) -> spec.SingleBiology:
    values = deck.values
    return spec.SingleBiology(
        start_year=values["IYRPRJ"],
        plus_group_age=values["MAXAGE"],
        components=Components(
            msyr=_COMPONENTS[values["OPTF"]],
            msyl=_COMPONENTS[values["OPMSYL"]],
            density=_COMPONENTS[values["OPTDD"]],
        ),
        density_lag=longest_lag,
        recruitment_age=min(int(values["AREC"] + 0.5), values["MAXAGE"] - 1),
        calving_interval=max(values["NY"], 0),
        always_mature_classes=2 if conventions.hastens_late_maturity else 1,
        capacity=paths.trend(values["OPTK"], values),
        resilience=paths.trend(values["OPTA"], values),
        mortality=paths.mortality_trend(values),
        past_die_off_year=values["IYRMAN"] + _PAST_DIE_OFF_YEAR,
        die_offs=_die_offs(values),
        kills_youngest_first=bool(values["OPTEE"]),
        birth_noise=spec.BirthNoise(values["SIGFEC"], values["PROWFEC"]),
        chance=_chance(deck),
    )


def _die_offs(values: Values) -> FutureDieOffs | None:
    """With any other NEVENT but 0, survival is raised though nothing dies."""
    killed = (values["EVENTS"] / 100,)
    kinds = {
        0: None,
        RANDOM_DIE_OFFS: FutureDieOffs(killed, within_years=RANDOM_DIE_OFF_SPANS),
        _REGULAR_DIE_OFFS: FutureDieOffs(killed, interval=_REGULAR_DIE_OFFS),
    }
    return kinds.get(values["NEVENT"], FutureDieOffs((0.0,)))


def environment_sd(values: Values) -> float:
    if values["ISTOCH"] != ENVIRONMENTAL:
        return 0.0
    if values["OPTI"] > 0:
        return math.sqrt(_INTEGRATED_VARIANCE)
    return math.sqrt(values["SIGE2"] / (1 - values["RHO"] ** 2))


def _chance(deck: GreenlandDeck) -> spec.Chance | None:
    values = deck.values
    if not values["ISTOCH"]:
        return None
    draws = yield_draws(deck)
    steps = [max(start - _YIELD_NOTICE, 0) for start in paths.block_starts(values)]
    years = frozenset(values["IYRMAN"] + step for step in steps if draws)
    return spec.Chance(environment_sd(values), draws, years)


def _surveys(deck: GreenlandDeck, conventions: SingleConventions) -> spec.SingleSurveys:
    values = deck.values
    table = deck.surveys[0]
    estimates = conventions.rounded(table["SIGHT"])
    cvs = conventions.rounded(table["CV"])
    last_year = values["IYRMAN"] + values["NYEAR"] - 1
    return spec.SingleSurveys(
        past={
            int(year): (estimate, cv)
            for year, estimate, cv in zip(table["YEAR"], estimates, cvs, strict=True)
            if cv > 0
        },
        years=frozenset(range(values["IGSURV"], last_year, values["IFREQ"])),
        follow_falls=values["STRATG"] == 1,
        selectivity=(values["SELSUVM"], values["SELSUVF"]),
        cv=values["CV1EST"],
        reference_year=values["IYRTAR"],
        added_variance=_FURTHER_CV.get(values["OPTCV"], 0.0) ** 2,
        degrees_of_freedom=values["DOF"],
        has_noise=not values["OPTDET"],
        biases=paths.survey_biases(values),
        bias_shapes=(values["BETA1"], values["BETA2"]),
    )


def _removals(
    deck: GreenlandDeck, conventions: SingleConventions
) -> spec.SingleRemovals:
    values = deck.values
    start = values["IYRMAN"]
    years = values["NYEAR"]
    block_years = values["IQUOTA"]
    has_others = deck.management["MANAGE"] != "Z"
    bycatch_years = range(start + BYCATCH_YEARS.start, start + BYCATCH_YEARS.stop)
    # Summed year by year, so that halves of a hundredth print as the program's do.
    rise = (values["CANADAF"] - values["CANADA1"]) / years
    canadian = np.cumsum([values["CANADA1"], *[rise] * (years - 1)])
    reported_years = range(min(values["ICAT1"], bycatch_years.start), start)
    reported = history.reported_catches(deck, reported_years, conventions)
    return spec.SingleRemovals(
        block_years=block_years,
        need=(paths.block_need(deck) / block_years).repeat(block_years)[:years],
        male_shares=np.array([values["CRATIO"], values["CRATIO2"], values["CRATIO3"]]),
        bycatch_years=bycatch_years if has_others else range(0),
        foreign_catches=canadian * has_others,
        first_reported_year=reported_years.start,
        # The IWC's file marks the years without records by -1.
        reported_catches=np.maximum(reported, 0),
    )

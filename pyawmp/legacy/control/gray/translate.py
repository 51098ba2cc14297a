"""From a gray whale deck to the model of two linked stocks."""

import numpy as np

from pyawmp.kernels import Backend
from pyawmp.kernels.types import Floats
from pyawmp.legacy.control import trends
from pyawmp.legacy.control.decks.gray import GrayDeck
from pyawmp.legacy.control.gray import history, paths
from pyawmp.legacy.control.gray.variants import variant_of
from pyawmp.legacy.shared.sheet import Values
from pyawmp.models.awmp.linked import spec
from pyawmp.models.awmp.linked.conventions import LinkedConventions
from pyawmp.models.awmp.linked.model import LinkedModel

STOCKS = "12"  # as they end the names of settings
NAMES = ("north", "pcfg")

_COMPONENTS: tuple[spec.Component, ...] = ("one_plus", "mature")
# Migration, and the mix of the stocks in an area, are stated at these sizes.
_NORTHERN_SIZE = 20_000.0
_PCFG_SIZE = 200.0
_EVENT_YEARS = (1999, 2000)  # of the die-off in the north, and any pulse of migrants
_PULSES = {1: 20.0, 2: 30.0, 3: 10.0}  # by OPTIMMI
_RANDOM_DIE_OFF_SPANS = (75, 50, 50)
_LAST_FALSE_MATCH_YEAR = 99


def model_of(
    deck: GrayDeck, conventions: LinkedConventions, backend: Backend | None = None
) -> LinkedModel:
    values = deck.values
    return LinkedModel(
        names=NAMES,
        biology=biology_of(deck),
        draws=_draws(deck),
        hunts=_hunts(deck),
        surveys=spec.LinkedSurveys(
            areas=(_surveys(deck, 0), _surveys(deck, 1)),
            reference_year=values["IYRTAR"],
            degrees_of_freedom=values["DOF"],
            has_noise=not values["OPTDET"],
        ),
        years=range(values["IYRMAN"], values["IYRMAN"] + values["NYEAR"]),
        conventions=conventions,
        backend=backend,
    )


def by_stock(deck: GrayDeck, column: str) -> Floats:
    """A column of the draws, by replicate and stock."""
    return np.column_stack([deck.draws[column + stock] for stock in STOCKS])


def _draws(deck: GrayDeck) -> spec.LinkedDraws:
    starts_pristine = deck.values["IYRPRJ"] == deck.values["ISTART"]
    seeds = np.array(deck.seeds, dtype=np.int32)
    return spec.LinkedDraws(
        msyr=by_stock(deck, "MSYR"),
        msyl=by_stock(deck, "MSYL"),
        juvenile_survival=by_stock(deck, "SURJ"),
        capacity=by_stock(deck, "K"),
        start_size=by_stock(deck, "K" if starts_pristine else "PINIT"),
        added_cv=by_stock(deck, "CVADD"),
        adult_survival=deck.draws["SURA"],
        last_juvenile_age=deck.draws["AGEJ"].astype(np.int32),
        age_at_first_birth=(deck.draws["MAT50"] + 0.5).astype(np.int32),
        past_killed=1 - deck.draws["EXTRAS"],
        survey_seeds=seeds[:, 0],
        cv_seeds=seeds[:, 1],
        die_off_seeds=seeds[:, 2],
        strike_seeds=seeds[:, 4],
    )


def biology_of(deck: GrayDeck) -> spec.LinkedBiology:
    values = deck.values
    past = range(values["IYRPRJ"], values["IYRMAN"])
    years = values["NYEAR"]
    pulses = {}
    if values["OPTIMMI"]:
        pulses = dict.fromkeys(_EVENT_YEARS, _PULSES[values["OPTIMMI"]])
    capacity = [trends.trend(values[f"OPTK{stock}"], years) for stock in STOCKS]
    resilience = [trends.trend(values["OPTA"], years) for _ in STOCKS]
    mortality = [
        trends.mortality_trend(values[f"OPTM{each}"], years) for each in STOCKS
    ]
    return spec.LinkedBiology(
        start_year=past.start,
        plus_group_age=values["MAXAGE"],
        components=spec.Components(
            msyr=_COMPONENTS[values["OPTF"]],
            msyl=_COMPONENTS[values["OPMSYL"]],
            density=_COMPONENTS[values["OPTDD"]],
        ),
        density_lag=values["ILAG"],
        past_catches=history.true_catches(deck, past),
        past_die_off_years=_EVENT_YEARS,
        migration=spec.Migration(
            values["IMMIREF"], _NORTHERN_SIZE, values["IMMIPOW"], pulses
        ),
        bycatch=_bycatch(deck, past),
        trends=spec.Trends(
            capacity=np.column_stack(capacity),
            resilience=np.column_stack(resilience),
            mortality=np.column_stack(mortality),
        ),
        die_offs=_die_offs(values),
    )


def _northern_presence(pcfg_share: float) -> float:
    """The share of the northern stock in an area that holds all the PCFG."""
    return (_PCFG_SIZE / pcfg_share - _PCFG_SIZE) / _NORTHERN_SIZE


def _bycatch(deck: GrayDeck, past: range) -> spec.Bycatch:
    values = deck.values
    by_area = np.array([values[f"INCC{area}"] for area in history.AREAS])
    by_stock = by_area @ history.past_shares(values)
    in_winter = _northern_presence(variant_of(deck).pcfg_share)
    in_south = _northern_presence(values["HPCFG2"])
    return spec.Bycatch(
        past=np.outer(paths.past_bycatch_scale(past), by_stock),
        by_area=by_area * (deck.management["MANAGE"] != "Z"),
        presence=np.array([[1, 0], [in_winter, 1], [0, 1], [in_south, 1]]),
        reference_years=paths.BYCATCH_REFERENCE_YEARS,
    )


def _die_offs(values: Values) -> spec.FutureDieOffs | None:
    """With any other NEVENT but 0, survival is raised though nothing dies."""
    share = values["EVENTS"] / 100
    kinds = {
        3: spec.FutureDieOffs((max(share, 0), share), None, _RANDOM_DIE_OFF_SPANS),
        -3: spec.FutureDieOffs(
            (-share, share), None, _RANDOM_DIE_OFF_SPANS, strike_together=True
        ),
        5: spec.FutureDieOffs((0, share), interval=5),
    }
    if not values["NEVENT"]:
        return None
    die_offs = kinds.get(values["NEVENT"], spec.FutureDieOffs((0, 0)))
    return die_offs._replace(youngest_first=bool(values["OPTEE"]))


def _surveys(deck: GrayDeck, place: int) -> spec.AreaSurveys:
    """The northern counts, off California, pass both stocks."""
    values = deck.values
    stock = STOCKS[place]
    past = {
        int(year): (estimate, cv)
        for year, estimate, cv in deck.surveys[place].rows
        if estimate >= 0 and year < values["IYRMAN"]
    }
    return spec.AreaSurveys(
        past=past,
        years=paths.survey_years(values, stock),
        coverage=(1.0 if place == spec.LARGE else values["FRACOBS"], 1.0),
        cv=values[f"CV1EST{stock}"],
        biases=trends.survey_biases(values, stock),
        mean_bias=values[f"BIASB{stock}"],
        bias_sd=values[f"SDB{stock}"],
    )


def _hunts(deck: GrayDeck) -> spec.LinkedHunts:
    values = deck.values
    variant = variant_of(deck)
    rise = (values["PFPOS2"] - values["PFPOS1"]) / _LAST_FALSE_MATCH_YEAR
    reported_years = range(values["ICAT1"], values["IYRMAN"])
    north, winter, summer, south = history.reported_catches(
        deck, reported_years
    ).swapaxes(0, 1)
    return spec.LinkedHunts(
        block_years=(values["IQUOTA1"], values["IQUOTA2"]),
        need=np.column_stack([paths.yearly_need(values, stock) for stock in STOCKS]),
        male_shares=(values["CRATIO1"], values["CRATIO2"]),
        matched=spec.MatchedHunt(
            presence=_northern_presence(variant.pcfg_share),
            loss_chance=values["PRSTRK"],
            lost_match_after=variant.strikes_before_may,
            false_match_chances=values["PFPOS1"] + rise * np.arange(values["NYEAR"]),
            missed_match_chance=values["PFNEG"],
            catalogued_from_age=None if values["IFREQ2"] == 1 else values["IFREQ2"],
        ),
        first_reported_year=reported_years.start,
        reported_catches=np.stack([north + south, winter + summer], axis=1),
    )

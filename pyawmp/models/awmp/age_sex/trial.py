"""A trial of the age-sex model: its tables, and what must hold among them."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, NamedTuple

from pyawmp.kernels import Backend, Numerics
from pyawmp.models.awmp.age_sex.conventions import Conventions
from pyawmp.models.awmp.age_sex.settings.conditioning import (
    Conditioning,
    ControlProgram,
    DeckParts,
)
from pyawmp.models.awmp.age_sex.settings.conditions import (
    AgeSexConditions,
    OffsetRandomEpisodes,
    StockConditions,
)
from pyawmp.models.awmp.age_sex.settings.data import AgeSexData
from pyawmp.models.awmp.age_sex.settings.hunts import AgeSexHunt, Bycatch
from pyawmp.models.awmp.age_sex.settings.second_stock import SecondStock
from pyawmp.models.awmp.age_sex.settings.stock import AgeSexStock, check_capacity
from pyawmp.models.awmp.age_sex.settings.surveys import AgeSexSurveys
from pyawmp.models.awmp.spec import BirthVariation
from pyawmp.models.awmp.trial import AwmpTrial
from pyawmp.records import WHOLE_AREA

if TYPE_CHECKING:
    from pyawmp.models.awmp.age_sex.conditioning.posterior import Posterior
    from pyawmp.models.awmp.age_sex.model import AgeSexModel

FIRST = 0  # places along an axis of stocks, areas or hunts
SECOND = 1


class StockTables(NamedTuple):
    """One stock's own tables, whether it is the first or the second."""

    key: str  # what their keys begin with in a trial file
    area: str
    stock: AgeSexStock | SecondStock
    data: AgeSexData
    surveys: AgeSexSurveys | None
    conditions: StockConditions


class AgeSexTrial(AwmpTrial, frozen=True, kw_only=True):
    """An `AwmpTrial` whose replicates draw their parameters from a posterior.

    Attributes
    ----------
    stock : AgeSexStock
        The stock, or the first of two. Its sizes are of 1+ animals.
    bycatch : Bycatch, optional
        Incidental deaths that go on under management, in proportion to the animals.
        They are in the run without a hunt too.
    second_stock : SecondStock, optional
        A stock that the first feeds, with an area of its own. It shares the first one's
        life history, start and reference year.
    conditioning : Conditioning
        How the parameters are fitted to the past surveys.
    control_program : ControlProgram, optional
        The IWC's program that the trial follows. Such a trial has no regular survey in
        its last year.
    legacy : dict
        A converted deck's values that have no effect, so that it can be written back.
    """

    stock: AgeSexStock
    data: AgeSexData
    hunt: AgeSexHunt
    surveys: AgeSexSurveys
    conditions: AgeSexConditions = AgeSexConditions()
    bycatch: Bycatch | None = None
    second_stock: SecondStock | None = None
    conditioning: Conditioning = Conditioning()
    control_program: ControlProgram | None = None
    legacy: DeckParts = {}  # noqa: RUF012 (msgspec copies it)

    def __post_init__(self) -> None:
        if self.first_reported_year >= self.hunt.first_year:
            raise ValueError("data.first_reported_year must be before hunt.first_year")
        _check_bycatch(self)
        _check_chance(self)
        _check_births(self)
        _check_two_stocks(self)
        if self.hunt.phase_out and self.delay:
            raise ValueError("delay cannot go with hunt.phase_out; use notice_years")

    @property
    def each_stock(self) -> list[StockTables]:
        second = self.second_stock
        area = self.stock.name if second else WHOLE_AREA
        own = (self.data, self.surveys, self.conditions)
        tables = [StockTables("", area, self.stock, *own)]
        if second:
            its = (second.data, second.surveys, second.conditions)
            tables.append(StockTables("second_stock.", second.name, second, *its))
        return tables

    @property
    def past_years(self) -> range:
        """From the stocks' start, up to the first of management."""
        return range(self.stock.start_year, self.hunt.first_year)

    @property
    def first_reported_year(self) -> int:
        given = self.data.first_reported_year
        return self.stock.start_year if given is None else given

    @property
    def offset_birth_variation(self) -> BirthVariation | None:
        variation = self.conditions.birth_variation
        return variation if variation and variation.offset else None

    def conventions(self, numerics: Numerics) -> Conventions:
        program = self.control_program
        return Conventions.of(numerics, program.name if program else None)

    def conditioned(
        self, backend: Backend, numerics: Numerics = "converged", threads: int = 1
    ) -> "Posterior":
        from pyawmp.models.awmp.age_sex.conditioning.posterior import Posterior

        return Posterior.of(self, numerics, backend, threads)

    def prepare(
        self, numerics: Numerics, backend: Backend, threads: int = 1
    ) -> "AgeSexModel":
        from pyawmp.models.awmp.age_sex.model import AgeSexModel

        posterior = self.conditioned(backend, numerics, threads)
        return AgeSexModel.of(self, posterior, self.conventions(numerics), backend)

    def idle_settings(self, numerics: Numerics) -> Iterable[str]:
        from pyawmp.models.awmp.age_sex.idle import idle_in_age_sex

        return idle_in_age_sex(self, numerics)

    def overridden_settings(self) -> dict[str, str]:
        overridden = {}
        if self.conditioning.posterior:
            keys = ["conditioning.draws", "conditioning.resamples", "conditioning.seed"]
            reason = "on the saved draws, but only on any new ones"
            overridden = dict.fromkeys(keys, reason)
        return overridden


def _check_bycatch(trial: AgeSexTrial) -> None:
    second = trial.second_stock
    if trial.bycatch:
        first, last = trial.bycatch.reference_years
        if first not in trial.past_years or last not in trial.past_years:
            raise ValueError(
                "bycatch.reference_years must be from stock.start_year on, and before "
                "hunt.first_year"
            )
        if trial.bycatch.past_share is not None and second and second.bycatch is None:
            raise ValueError("second_stock.bycatch must be given, for past_share")
    elif second:
        grounds = second.shared_grounds.values()
        if second.bycatch or any(ground.bycatch for ground in grounds):
            raise ValueError(
                "bycatch.reference_years must be given, for the bycatch in second_stock"
            )


def _check_chance(trial: AgeSexTrial) -> None:
    if trial.stock.chance is None:
        return
    conditions = trial.conditions
    if trial.second_stock:
        raise ValueError("stock.chance cannot go with a second stock")
    first_year = trial.stock.chance.first_year or trial.hunt.first_year
    years = [year for year, _ in conditions.die_offs]
    if conditions.drawn_die_offs:
        years += conditions.drawn_die_offs.years
    if conditions.episodes or any(year > first_year for year in years):
        raise ValueError("stock.chance cannot go with die-offs in the same years")


def _check_births(trial: AgeSexTrial) -> None:
    variations = [each.conditions.birth_variation for each in trial.each_stock]
    if trial.stock.inertia and (trial.second_stock or any(variations)):
        raise ValueError(
            "stock.inertia cannot go with a second stock or birth_variation"
        )
    is_plain = trial.stock.is_plain_breeder and not trial.second_stock
    if not is_plain and any(each and each.offset for each in variations):
        raise ValueError(
            "birth_variation.offset needs one stock, with no resting_years or "
            "last_juvenile_age"
        )


def _check_two_stocks(trial: AgeSexTrial) -> None:
    second = trial.second_stock
    first_episodes = trial.conditions.episodes
    are_random = isinstance(first_episodes, OffsetRandomEpisodes)
    if are_random and getattr(first_episodes, "with_first_stock", False):
        raise ValueError("conditions.episodes.with_first_stock is for a second stock")
    program = trial.control_program
    if program and (program.name == "gray") != bool(second):
        raise ValueError(
            "control_program: the gray whale program has two stocks, and the West "
            "Greenland program has one"
        )
    if second is None:
        return
    try:
        check_capacity(trial.stock.start, second.capacity)
    except ValueError as error:
        raise ValueError(f"second_stock.{error}") from None
    if second.name == trial.stock.name:
        raise ValueError("second_stock.name must differ from stock.name")
    if {second.name, trial.stock.name} & {"bycatch", "other"}:
        raise ValueError("a stock cannot be named bycatch or other, as catches are")
    if trial.hunt.phase_out:
        raise ValueError("hunt.phase_out cannot go with a second stock")
    if second.surveys and second.surveys.selectivity != trial.surveys.selectivity:
        raise ValueError("second_stock.surveys.selectivity must be the first area's")
    episodes = second.conditions.episodes
    if isinstance(episodes, OffsetRandomEpisodes) and episodes.with_first_stock:
        spans = getattr(first_episodes, "within_years", None)
        if spans != episodes.within_years:
            raise ValueError(
                "second_stock.conditions.episodes: with_first_stock needs the first "
                "stock to have random episodes within the same years"
            )

"""A second stock, with the first one's life history, which may gain its animals."""

from typing import Annotated, Literal

from msgspec import Meta

from pyawmp.bounds import MOST_ANIMALS, MOST_HISTORY_YEARS
from pyawmp.models.awmp.age_sex.settings.conditions import StockConditions
from pyawmp.models.awmp.age_sex.settings.data import SecondData
from pyawmp.models.awmp.age_sex.settings.hunts import SecondHunt
from pyawmp.models.awmp.age_sex.settings.priors import Prior
from pyawmp.models.awmp.age_sex.settings.stock import OWN_RANGES, Name
from pyawmp.models.awmp.age_sex.settings.surveys import AgeSexSurveys, PartialSurveys
from pyawmp.models.awmp.data import CatchRows, check_catch_rows
from pyawmp.models.awmp.spec import check_years_rise
from pyawmp.models.parts.constants import USUAL_MSYL
from pyawmp.settings import Animals, CalendarYear, Proportion, Settings

_Size = Annotated[float, Meta(ge=1, le=MOST_ANIMALS)]
_MOST_GROUNDS = 100


class Migration(Settings, frozen=True, kw_only=True):
    """Each year, rate (P / at_size)^power of the first stock's P animals move for good.

    The second stock's survival is cut, so that at K it loses what it gains.

    Attributes
    ----------
    rate, at_size, power : float
    pulses : tuple
        Rows of (year, animals), which move in place of that year's.
    """

    rate: Animals
    at_size: _Size
    power: Annotated[float, Meta(ge=0, le=10)] = 1.0
    pulses: Annotated[
        tuple[tuple[CalendarYear, Animals], ...], Meta(max_length=MOST_HISTORY_YEARS)
    ] = ()

    def __post_init__(self) -> None:
        check_years_rise(self, "pulses")


class SharedGround(Settings, frozen=True, kw_only=True):
    """A place or season that has all of the second stock, and some of the first.

    Attributes
    ----------
    share : float
        The second stock's share of the animals there, at the `mixing_sizes`.
    catches : tuple
        Past rows, like those of `data.catches`.
    past_share : float, optional
        The second stock's share of those, and of past bycatch, if it is not `share`.
    reported_in : {'first', 'second'}
        The area whose records have those catches.
    bycatch : float
        Animals a year, at the sizes of `bycatch.reference_years`.
    """

    share: Annotated[float, Meta(gt=0, le=1)]
    catches: CatchRows = ()
    past_share: Proportion | None = None
    reported_in: Literal["first", "second"] = "second"
    bycatch: Animals = 0.0

    def __post_init__(self) -> None:
        check_catch_rows(self, "catches")

    @property
    def past_shares(self) -> tuple[float, float]:
        """Each stock's."""
        second = self.share if self.past_share is None else self.past_share
        return 1 - second, second


class SecondStock(Settings, frozen=True, kw_only=True):
    """It has an area of its own. All that is not set here is the first stock's.

    Attributes
    ----------
    name, msyr, msyl, capacity, reference_size, added_cv
        As in `AgeSexStock`.
    linked_reference : bool
        Whether its reference size is as far up its prior as the first stock's is.
    migration : Migration, optional
    bycatch : float, optional
        As `bycatch.animals`, for this stock alone.
    shared_grounds : dict of SharedGround
    mixing_sizes : pair of float, optional
        The sizes of the two stocks at which the shared grounds have their shares.
    data : SecondData
    hunt : SecondHunt, optional
    surveys : AgeSexSurveys, optional
    conditions : StockConditions
    """

    name: Name = "second"
    msyr: Prior
    msyl: Prior = USUAL_MSYL
    capacity: Prior | None = None
    reference_size: Prior
    linked_reference: bool = False
    added_cv: Prior = 0.0
    migration: Migration | None = None
    bycatch: Animals | None = None
    mixing_sizes: tuple[_Size, _Size] | None = None
    shared_grounds: Annotated[
        dict[str, SharedGround], Meta(max_length=_MOST_GROUNDS)
    ] = {}  # noqa: RUF012 (msgspec copies it)
    data: SecondData = SecondData()
    hunt: SecondHunt | None = None
    surveys: AgeSexSurveys | None = None
    conditions: StockConditions = StockConditions()

    def __post_init__(self) -> None:
        for name, allowed in OWN_RANGES.items():
            allowed.check(name, getattr(self, name))
        if self.shared_grounds and self.mixing_sizes is None:
            raise ValueError("mixing_sizes must be given, since grounds are shared")
        matching = self.hunt.matching if self.hunt else None
        if matching and matching.ground not in self.shared_grounds:
            raise ValueError(
                f"hunt.matching.ground: {matching.ground!r} is not one of the "
                f"shared_grounds, {list(self.shared_grounds)}"
            )
        if self.surveys and isinstance(self.surveys.random_bias, PartialSurveys):
            raise ValueError(
                "surveys.random_bias: only the first area's can be partial"
            )

    def presence_in(self, ground: SharedGround) -> float:
        """The share of the first stock that is there."""
        assert self.mixing_sizes
        first, second = self.mixing_sizes
        return (second / ground.share - second) / first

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
    rate : float [animals a year]
        How many move when the first stock is `at_size`.
    at_size : float [animals]
        The first stock's size at which `rate` holds.
    power : float [no unit]
        The number that move is in proportion to this power of the first stock's size.
    pulses : tuple [year, animals]
        Rows of [year, animals], which move in place of that year's.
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
    share : float [share]
        The second stock's part of the animals there, at the `mixing_sizes`. It
        cannot be less than its part of the two stocks together.
    catches : tuple [year, animals]
        Past catches there, as rows like those of `data.catches`.
    past_share : float, optional [share]
        The second stock's part of those catches, and of past bycatch, if it is not
        `share`.
    reported_in : str
        The area whose records have those catches.
    bycatch : float [animals a year]
        Incidental deaths there, at the sizes of `bycatch.reference_years`.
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
    name : str
        It labels the second stock, its area and its hunt.
    msyr : prior [per year]
        This stock's MSY rate, on the animals of `stock.msyr_component`.
    msyl : prior [share of K]
        This stock's MSY level, in the animals of `stock.msyl_component`.
    capacity : prior, optional [animals]
        This stock's K, in 1+ animals. It is given unless `stock.start` is
        `equilibrium`.
    reference_size : prior [animals]
        This stock's 1+ animals in `stock.reference_year`, as that year's survey bias
        would show them.
    linked_reference : bool
        Whether its reference size is as far up its prior as the first stock's is.
    added_cv : prior [CV]
        That of the error of its surveys which is not reported, at its reference size.
    migration : Migration, optional
        Animals that move for good from the first stock. The second stock's survival is
        cut, so that at K it loses what it gains.
    bycatch : float, optional [animals a year]
        As `bycatch.animals`, for this stock alone.
    mixing_sizes : tuple, optional [animals]
        The sizes of the two stocks at which the shared grounds have their shares.
    shared_grounds : dict
        By name, places or seasons that have all of the second stock and some of the
        first.
    data : SecondData
        The past catches and surveys of its own area.
    hunt : SecondHunt, optional
        The hunt in its area.
    surveys : AgeSexSurveys, optional
        Future surveys of its area.
    conditions : StockConditions
        What acts on this stock besides the catch.
    """

    name: Name = "second"
    msyr: Annotated[Prior, OWN_RANGES["msyr"]]
    msyl: Annotated[Prior, OWN_RANGES["msyl"]] = USUAL_MSYL
    capacity: Annotated[Prior, OWN_RANGES["capacity"]] | None = None
    reference_size: Annotated[Prior, OWN_RANGES["reference_size"]]
    linked_reference: bool = False
    added_cv: Annotated[Prior, OWN_RANGES["added_cv"]] = 0.0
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

"""What acts on an age-sex stock besides the catch."""

from typing import Annotated

from msgspec import Meta

from pyawmp.bounds import MOST_HISTORY_YEARS
from pyawmp.models.awmp.age_sex.settings.priors import Prior, Range
from pyawmp.models.awmp.spec import (
    Conditions,
    MultiplePath,
    RandomEpisodes,
    RegularEpisodes,
    check_years_rise,
)
from pyawmp.settings import CalendarYear, Settings

KILLED_RANGE = Range(-1, 0.999)

_KilledOrGained = Annotated[float, Meta(ge=-10, lt=1)]


class OffsetRandomEpisodes(RandomEpisodes, frozen=True, kw_only=True, tag="random"):
    """`RandomEpisodes`, which may be gains and may be made up for.

    Attributes
    ----------
    killed : float
        A negative share is a gain.
    offset : bool
        Whether survival is raised until an unhunted stock averages K in the long run.
    with_first_stock : bool
        Whether a second stock's come in the same years as the first's.
    """

    killed: _KilledOrGained
    offset: bool = False
    with_first_stock: bool = False


class OffsetRegularEpisodes(RegularEpisodes, frozen=True, kw_only=True, tag="regular"):
    """`RegularEpisodes`, with `killed` and `offset` as in `OffsetRandomEpisodes`."""

    killed: _KilledOrGained
    offset: bool = False


Episodes = OffsetRandomEpisodes | OffsetRegularEpisodes


class BirthVariation(Settings, frozen=True, kw_only=True):
    """Yearly variation in the logit of the birth rate, as a share of its maximum.

    Attributes
    ----------
    cv, at_depletion : float, optional
        The birth rate has this CV when the stock is at this share of K.
    sd : float, optional
        Or else the logit has this standard deviation.
    correlation : float
        Between one year's logit and the next's.
    """

    cv: Annotated[float, Meta(gt=0, le=1)] | None = None
    at_depletion: Annotated[float, Meta(ge=0.01, le=1)] | None = None
    sd: Annotated[float, Meta(gt=0, le=10)] | None = None
    correlation: Annotated[float, Meta(ge=-1, le=1)] = 0.0

    def __post_init__(self) -> None:
        are_given = (self.cv is not None, self.at_depletion is not None)
        if are_given != (self.sd is None,) * 2:
            raise ValueError("give both cv and at_depletion, or else sd alone")


class DrawnDieOffs(Settings, frozen=True, kw_only=True):
    """Die-offs whose size is found by conditioning.

    Attributes
    ----------
    years : tuple of int
        There is one at the start of each.
    killed : prior
        The share of the first stock that each kills.
    """

    years: Annotated[
        tuple[CalendarYear, ...], Meta(min_length=1, max_length=MOST_HISTORY_YEARS)
    ]
    killed: Prior

    def __post_init__(self) -> None:
        KILLED_RANGE.check("killed", self.killed)


class StockConditions(Conditions, frozen=True, kw_only=True):
    """The `Conditions` of one age-sex stock.

    Attributes
    ----------
    resilience : path
        A multiplier of A, by which births rise as the stock falls.
    """

    episodes: Episodes | None = None
    birth_variation: BirthVariation | None = None
    resilience: MultiplePath = 1.0

    def __post_init__(self) -> None:
        super().__post_init__()
        check_years_rise(self, "resilience")


class AgeSexConditions(StockConditions, frozen=True, kw_only=True):
    """Those of the first stock, or the only one.

    Attributes
    ----------
    drawn_die_offs : DrawnDieOffs, optional
    youngest_first_from : int, optional
        From this year, a die-off in either stock takes whole age classes, from the
        calves up. Otherwise it takes the same share of each.
    """

    drawn_die_offs: DrawnDieOffs | None = None
    youngest_first_from: CalendarYear | None = None

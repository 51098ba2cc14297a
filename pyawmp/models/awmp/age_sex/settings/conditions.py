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
    """Die-offs in random years, which may be gains and may be made up for.

    Attributes
    ----------
    killed : float [share]
        The part of the stock that each die-off kills. A negative share is a gain.
    offset : bool
        Whether 1+ survival is raised, from the year before management, until an
        unhunted stock averages K in the long run. For that, episodes go on after year
        100 as often as they came within their longest span. So with short spans, the
        stock passes K in the quiet years up to 100. If survival would have to pass 1,
        the birth rate makes up the rest; a control program's `legacy` numerics stop at
        1, with a warning.
    with_first_stock : bool
        Whether a second stock's die-offs come in the same years as the first's.
    """

    killed: _KilledOrGained
    offset: bool = False
    with_first_stock: bool = False


class OffsetRegularEpisodes(RegularEpisodes, frozen=True, kw_only=True, tag="regular"):
    """Die-offs at a fixed interval, which may be gains and may be made up for.

    Attributes
    ----------
    killed : float [share]
        The part of the stock that each die-off kills. A negative share is a gain.
    offset : bool
        Whether 1+ survival is raised until an unhunted stock averages K in the long
        run, as for random episodes.
    """

    killed: _KilledOrGained
    offset: bool = False


Episodes = OffsetRandomEpisodes | OffsetRegularEpisodes


class DrawnDieOffs(Settings, frozen=True, kw_only=True):
    """Die-offs whose size is found by conditioning.

    Attributes
    ----------
    years : tuple [calendar year]
        There is a die-off at the start of each.
    killed : prior [share]
        The part of the first stock that each die-off kills.
    """

    years: Annotated[
        tuple[CalendarYear, ...], Meta(min_length=1, max_length=MOST_HISTORY_YEARS)
    ]
    killed: Annotated[Prior, KILLED_RANGE]

    def __post_init__(self) -> None:
        KILLED_RANGE.check("killed", self.killed)


class StockConditions(Conditions, frozen=True, kw_only=True):
    """The `Conditions` of one age-sex stock.

    Attributes
    ----------
    resilience : path [ratio]
        A path that multiplies A, by which births rise as the stock falls.
    """

    episodes: Episodes | None = None
    resilience: MultiplePath = 1.0

    def __post_init__(self) -> None:
        super().__post_init__()
        check_years_rise(self, "resilience")


class AgeSexConditions(StockConditions, frozen=True, kw_only=True):
    """Those of the first stock, or the only one.

    Attributes
    ----------
    drawn_die_offs : DrawnDieOffs, optional
        Die-offs whose size has a prior, so that conditioning finds it.
    youngest_first_from : int, optional [calendar year]
        From this year, a die-off in either stock takes whole age classes, from the
        calves up. Otherwise it takes the same share of each.
    """

    drawn_die_offs: DrawnDieOffs | None = None
    youngest_first_from: CalendarYear | None = None

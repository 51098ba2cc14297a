"""The removals from age-sex stocks under management."""

from typing import Annotated, Literal

from msgspec import Meta

from pyawmp.bounds import MOST_HISTORY_YEARS
from pyawmp.models.awmp.spec import AnimalsPath, HuntSettings, check_years_rise
from pyawmp.models.parts.constants import EVEN_SEXES
from pyawmp.records import BLOCK_YEARS
from pyawmp.settings import Animals, CalendarYear, Interval, Proportion, Settings, Years

_Listed = Meta(min_length=1, max_length=MOST_HISTORY_YEARS)
_Share = Annotated[float, Meta(ge=-100, le=100)]
_SharePath = _Share | Annotated[tuple[tuple[CalendarYear, _Share], ...], _Listed]
_ChancePath = (
    Proportion | Annotated[tuple[tuple[CalendarYear, Proportion], ...], _Listed]
)
_Whales = Annotated[int, Meta(ge=1, le=50)]


class AgeSexHunt(HuntSettings, frozen=True, kw_only=True):
    """The first stock's hunt: `HuntSettings`, and how its limits are applied.

    Attributes
    ----------
    other_male_share : float, optional [share]
        The males among `other_catches`, if it is not `male_share`.
    capped_by_need : bool
        If false, every hunt takes its whole limit, and need only scores it.
    notice_years : int [years]
        After the first, a limit is set this long before its block. Only the hunt's own
        catches of those years are known; others are taken as the last reported.
    phase_out : bool
        Whether strikes stop when surveys are overdue. A block that starts over 10 years
        after a survey has no strikes in its second half, and one over 20 years after
        has none. The next survey brings a new call, which starts the procedure afresh,
        and what is left of its total is spread over the rest of the block. It takes one
        stock and no `delay`.
    counts_both_areas : bool
        Whether the procedure is told of the second area's catches as this hunt's own.
    """

    other_male_share: Proportion | None = None
    capped_by_need: bool = True
    notice_years: Annotated[int, Meta(ge=0, le=100)] = 0
    phase_out: bool = False
    counts_both_areas: bool = False

    @property
    def other_sexes(self) -> tuple[float, float]:
        """The shares of males and females in `other_catches`."""
        given = self.other_male_share
        males = self.male_share if given is None else given
        return males, 1 - males


class RemovalRule(Settings, frozen=True, kw_only=True):
    """The potential biological removal (Wade 1998), rounded down to whole animals.

    Attributes
    ----------
    rate : float [per year]
        The limit, as a share of a lower percentile of the latest positive estimate.
    deviate : float [standard deviations]
        The normal deviate of that percentile.
    survey_age : int [years]
        No survey younger than this is used.
    """

    rate: Proportion = 0.02
    deviate: Annotated[float, Meta(ge=0, le=10)] = 0.842
    survey_age: Annotated[int, Meta(ge=1, le=100)] = 3


class Matching(Settings, frozen=True, kw_only=True):
    """A hunt that is drawn strike by strike, where the stocks mix (IWC 2013, Annex E).

    Its limit is on the whales that are matched to a catalogue of the second stock. The
    caps on whales lost and landed are by default those of the Makah hunt. They hold
    whatever the need, so raise them for a larger hunt.

    Attributes
    ----------
    ground : str
        Where the hunt takes place: one of the `shared_grounds`.
    loss_chance : float [probability]
        That a struck whale is lost.
    lost_match_after : int, optional [strikes]
        After so many in a year, a lost whale counts as a match.
    false_match_chance : path [probability]
        A path of the chance that a landed whale of the first stock is matched.
    missed_match_chance : float [probability]
        That a landed whale of the second stock is not matched.
    catalogued_from_age : int, optional [years]
        If given, the whales that are missed are instead those below this age.
    most_lost : int [animals]
        A year's hunt ends when so many have been struck and lost.
    most_landed : int [animals]
        A year's hunt ends when so many have been landed.
    most_landed_in_period : int [animals]
        A year's hunt ends when so many have been landed in the period.
    period_years : int [years]
        The length of each such period, from the start of management.
    """

    ground: str
    loss_chance: Proportion = 0.0
    lost_match_after: Years | None = None
    false_match_chance: _ChancePath = 0.0
    missed_match_chance: Proportion = 0.0
    catalogued_from_age: Interval | None = None
    most_lost: _Whales = 3
    most_landed: _Whales = 5
    most_landed_in_period: Interval = 20
    period_years: Interval = 5

    def __post_init__(self) -> None:
        check_years_rise(self, "false_match_chance")


class SecondHunt(Settings, frozen=True, kw_only=True):
    """The hunt in the second stock's area.

    Attributes
    ----------
    need : path [animals a year]
        A path of what these hunters need. It is averaged over each block. With
        `matching` it is then rounded to whole strikes, a half going up, and the hunt is
        scored against that.
    block_years : int [years]
        How long this hunt's limit stands.
    male_share : float [share]
        The males among this hunt's catches.
    limit : str or float or RemovalRule [animals a year]
        What sets the limit. With `procedure`, a single-stock rule is applied to each
        area apart. A fixed number, or the potential biological removal, holds whatever
        the procedure, even `zero`.
    matching : Matching, optional
        The hunt is drawn strike by strike on a shared ground, and its limit is on
        whales that are matched to the second stock. A season also ends at need. Without
        this, the hunt takes only the second stock.
    """

    need: AnimalsPath
    block_years: Interval = BLOCK_YEARS
    male_share: Proportion = EVEN_SEXES
    limit: Literal["procedure"] | Animals | RemovalRule = "procedure"
    matching: Matching | None = None

    def __post_init__(self) -> None:
        check_years_rise(self, "need")


class Bycatch(Settings, frozen=True, kw_only=True):
    """Incidental deaths, which in future follow the number of animals.

    Attributes
    ----------
    reference_years : tuple [calendar year]
        The first and last of the past years at whose mean size the deaths are stated.
    animals : float, optional [animals a year]
        The deaths at that size, from the first stock alone. By default it is the mean
        of `data.bycatch` over those years.
    past_share : path, optional [ratio]
        A path of past deaths, as a share of those stated. They come on top of
        `data.bycatch`.
    male_share : float [share]
        The males among these deaths.
    reported : bool
        Whether procedures see these deaths among the catches.
    continues : bool
        If false, these deaths end when management begins.
    """

    reference_years: tuple[CalendarYear, CalendarYear]
    animals: Animals | None = None
    past_share: _SharePath | None = None
    male_share: Proportion = EVEN_SEXES
    reported: bool = True
    continues: bool = True

    def __post_init__(self) -> None:
        check_years_rise(self, "past_share")
        if not self.years:
            raise ValueError("reference_years: the first must not follow the last")
        if self.past_share is not None and self.animals is None:
            raise ValueError("past_share is a share of animals, so give that too")

    @property
    def years(self) -> range:
        first, last = self.reference_years
        return range(first, last + 1)

"""The future surveys of an age-sex stock."""

from typing import Annotated

from msgspec import Meta

from pyawmp.bounds import MOST_YEARS
from pyawmp.models.awmp.age_sex.settings.priors import Prior, Range
from pyawmp.models.awmp.spec import Multiple, SurveySettings
from pyawmp.models.parts.sightings import USUAL_DEGREES_OF_FREEDOM
from pyawmp.settings import CalendarYear, Proportion, Settings

CHANCE_RANGE = Range(0, 1)

_Spread = Annotated[float, Meta(ge=0, le=10)]
_Shape = Annotated[float, Meta(ge=1e-3, le=1e6)]
_Selectivity = Annotated[float, Meta(ge=0, le=100)]


class LogNormalBias(
    Settings, frozen=True, kw_only=True, tag="log-normal", tag_field="kind"
):
    """Each estimate has a further factor of its own.

    Attributes
    ----------
    mean : float [ratio]
        The mean of the factor.
    sd : float [no unit]
        The standard deviation of the factor's logarithm.
    """

    mean: Multiple = 1.0
    sd: _Spread = 0.0


class PartialSurveys(
    Settings, frozen=True, kw_only=True, tag="partial", tag_field="kind"
):
    """Some surveys see only a random share of the stock.

    Attributes
    ----------
    chance : prior [probability]
        That a survey sees only part of the stock.
    shapes : tuple [no unit]
        The two parameters of the beta distribution of that part.
    """

    chance: Annotated[Prior, CHANCE_RANGE]
    shapes: tuple[_Shape, _Shape]

    def __post_init__(self) -> None:
        CHANCE_RANGE.check("chance", self.chance)


class AgeSexSurveys(SurveySettings, frozen=True, kw_only=True):
    """`SurveySettings`, with what is counted and with further errors.

    Attributes
    ----------
    extra_years : tuple [calendar year]
        Surveys besides the regular ones, from the year before management on.
    selectivity : tuple [share]
        The 1+ males and the 1+ females that are counted, in the past too.
    other_stock_share : float [share]
        The part of the other stock that is counted with this one, in the past too.
    noise : bool
        If false, there is no sampling error, and no log-normal `random_bias`.
    steady_added_cv : float [CV]
        That of an error that is not reported and, unlike `stock.added_cv`, is the same
        at any size.
    random_bias : LogNormalBias or PartialSurveys, optional
        A further factor on each estimate, drawn for each survey.
    """

    degrees_of_freedom: Annotated[float, Meta(ge=0.01, le=10_000)] = (
        USUAL_DEGREES_OF_FREEDOM
    )
    extra_years: Annotated[tuple[CalendarYear, ...], Meta(max_length=MOST_YEARS)] = ()
    selectivity: tuple[_Selectivity, _Selectivity] = (1.0, 1.0)
    other_stock_share: Proportion = 0.0
    noise: bool = True
    steady_added_cv: _Spread = 0.0
    random_bias: LogNormalBias | PartialSurveys | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if not any(self.selectivity):
            raise ValueError("selectivity: a survey must count one sex at least")

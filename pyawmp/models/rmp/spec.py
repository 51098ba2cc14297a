"""The settings of an RMP trial's stock, surveys and random streams.

Years count from the first of management, year 0.
"""

from typing import Annotated, Literal

from msgspec import Meta

from pyawmp.models.parts.constants import FIRST_SURVEY_YEAR, USUAL_MSYL
from pyawmp.models.parts.constants import GREATEST_SEED as GREATEST_SEED
from pyawmp.settings import (
    Factor,
    Interval,
    OpenProportion,
    Proportion,
    Settings,
    Years,
)

MSYR_STEP_TOTAL = 0.05  # the sum of the two values between which MSYR steps
# The ages at which `LinearMortality` states its two rates.
YOUNG_RATE_AGE = 4
OLD_RATE_AGE = 20

ComponentName = Literal["exploitable", "1+", "mature"]
_Age = Annotated[int, Meta(ge=0, le=200)]
_Spread = Annotated[float, Meta(ge=0, le=1000)]
_Rate = Annotated[float, Meta(gt=0, le=5)]
_Cv = Annotated[float, Meta(ge=0.001, le=100)]
_Seed = Annotated[int, Meta(ge=1, le=GREATEST_SEED)]
_SurveyYear = Annotated[int, Meta(ge=FIRST_SURVEY_YEAR, le=10_000)]


class LinearChange(Settings, frozen=True, kw_only=True, tag="linear", tag_field="kind"):
    """A trend in K or MSYR.

    Attributes
    ----------
    factor : float [ratio]
        What the value has been multiplied by in the last year of management.
    start_year : int [year from 0]
        The last year in which the value is unchanged.
    """

    factor: Factor
    start_year: Years = 0


class Cycle(Settings, frozen=True, kw_only=True, tag="cycle", tag_field="kind"):
    """One threefold swing in K, and back, over the years of management.

    Attributes
    ----------
    starts_at : str
        Where on the cycle year 0 is. From its minimum K rises to three times its first
        value, and from its maximum it falls to a third.
    """

    starts_at: Literal["minimum", "maximum"]


class Steps(Settings, frozen=True, kw_only=True, tag="steps", tag_field="kind"):
    """MSYR switches to 0.05 - MSYR in year 0, and then back and forth.

    Attributes
    ----------
    years : int [years]
        The time between switches.
    """

    years: Interval


class Misreporting(Settings, frozen=True, kw_only=True):
    """Past catches that were reported wrongly.

    Attributes
    ----------
    reported_share : float [ratio]
        The reported catch over the true one.
    keeps : str
        What stays, in year 0, as it would be if the reports were true: the depletion of
        mature animals, or their number.
    """

    reported_share: Annotated[float, Meta(ge=0.001, le=1000)]
    keeps: Literal["depletion", "abundance"] = "depletion"


class _RmpStockSettings(Settings, frozen=True, kw_only=True, tag_field="model"):
    """What both kinds of stock have.

    Attributes
    ----------
    msyr : float [per year]
        The MSY rate: the maximum sustainable yield over the size that gives it.
    depletion : float or tuple [share of K]
        Mature animals in year 0, over their number at K. A list has a value for each
        replicate.
    msyl : float [share of K]
        The MSY level: the size that gives MSY. It counts the `msyl_component`, or in a
        stock without ages the adults.
    random_parameters : bool
        Whether each replicate draws its own `msyr`, `depletion` and `catch_years`, in
        place of those given. They are uniform from 0.001 to 0.05, from 0.01 to 0.99 and
        from 15 to 40.
    catch_years : int [years]
        How long the stock was hunted before management.
    protection_years : int [years]
        The time without catch between that hunt and management.
    misreporting : Misreporting, optional
        Past catches that were reported wrongly.
    capacity_change : LinearChange or Cycle, optional
        A trend or a cycle in K during management.
    msyr_change : LinearChange or Steps, optional
        A trend or steps in MSYR during management.
    legacy_version : int, optional [no unit]
        The version of MANTST that `legacy` numerics follow. By default it is 14.
    """

    msyr: Annotated[float, Meta(ge=0, lt=1)]
    depletion: OpenProportion | tuple[OpenProportion, ...]
    msyl: Annotated[float, Meta(gt=0, lt=0.95)] = USUAL_MSYL
    random_parameters: bool = False
    catch_years: Annotated[int, Meta(ge=2, le=1000)] = 30
    protection_years: Annotated[int, Meta(ge=0, le=1000)] = 0
    misreporting: Misreporting | None = None
    capacity_change: LinearChange | Cycle | None = None
    msyr_change: LinearChange | Steps | None = None
    legacy_version: Literal[12, 14] | None = None

    def __post_init__(self) -> None:
        msyr_steps = isinstance(self.msyr_change, Steps) and not self.random_parameters
        if msyr_steps and self.msyr >= MSYR_STEP_TOTAL:
            raise ValueError(
                f"msyr steps to {MSYR_STEP_TOTAL} - msyr, so it must be below "
                f"{MSYR_STEP_TOTAL}, not {self.msyr}"
            )


class Ogive(Settings, frozen=True, kw_only=True):
    """The share of animals that are mature, or recruited: a logistic curve in age.

    Attributes
    ----------
    age : float [years]
        The age at which the share is a half. Whatever it is, the share is 0 for calves
        and 1 in the last two age classes.
    spread : float [years]
        The logistic's scale. With 0 the curve is a knife edge.
    """

    age: _Spread = 7.0
    spread: _Spread = 1.2


class LinearMortality(
    Settings, frozen=True, kw_only=True, tag="linear", tag_field="kind"
):
    """Natural mortality that is level to age 4, and then on a straight line.

    Attributes
    ----------
    young : float [per year]
        The instantaneous rate up to age 4.
    old : float [per year]
        The instantaneous rate at age 20.
    """

    young: _Rate = 0.04
    old: _Rate = 0.07


class StepSurvival(
    Settings, frozen=True, kw_only=True, tag="survival", tag_field="kind"
):
    """One survival for the young, and another for the rest.

    Attributes
    ----------
    young : float [share]
        The young animals that live through a year.
    old : float [share]
        The older animals that live through a year.
    last_young_age : int [years]
        The greatest age to which `young` applies.
    """

    young: OpenProportion
    old: OpenProportion
    last_young_age: _Age


class AgeStructuredStock(
    _RmpStockSettings, frozen=True, kw_only=True, tag="age-structured"
):
    """A stock with ages, but no sexes.

    Attributes
    ----------
    form : str
        In the lagged forms, births follow last year's recruits or mature animals. In
        `lagged-recruits` the recruits count as the mature animals. In `lagged-mature`,
        MSY is taken from recruits, and MSYR is MSY over the `msyr_component`.
    maturity : Ogive
        The share of animals that are mature, by age.
    last_immature_age : int [years]
        No animal is mature at this age or below. It is at least 2 below
        `plus_group_age`.
    recruitment : Ogive
        The share of animals that can be caught, by age. Those are the exploitable ones.
    mortality : LinearMortality or StepSurvival
        Natural mortality, by age.
    plus_group_age : int [years]
        The last age class, which holds all older animals too.
    epidemic_probability : float [per year]
        The chance that half the stock dies, in each year of management. Any chance
        above 0 also takes 0.017 from the rate of natural mortality, which makes up for
        a chance of 0.02.
    msyr_component : str
        The animals on which MSYR is stated.
    msyl_component : str
        The animals that MSYL counts.
    density_component : str
        The animals whose density acts on births or mortality.
    density_acts_on : str
        What responds as the stock falls below K.
    births_above_capacity : str
        How the birth rate falls once the stock exceeds K.

    Examples
    --------
    >>> import pyawmp
    >>> stock = pyawmp.trial("T1-D1", stock={"maturity": {"age": 9}}).stock
    >>> stock.msyr, stock.maturity
    (0.01, Ogive(age=9.0, spread=1.2))
    """

    form: Literal["general", "lagged-recruits", "lagged-mature"] = "general"
    maturity: Ogive = Ogive()
    last_immature_age: _Age = 0
    recruitment: Ogive = Ogive()
    mortality: LinearMortality | StepSurvival = LinearMortality()
    plus_group_age: Annotated[int, Meta(ge=3, le=200)] = 20
    epidemic_probability: Proportion = 0.0
    msyr_component: ComponentName = "1+"
    msyl_component: ComponentName = "1+"
    density_component: ComponentName = "1+"
    density_acts_on: Literal["births", "mortality"] = "births"
    births_above_capacity: Literal[
        "pella-tomlinson", "exponential", "tangent-exponential"
    ] = "pella-tomlinson"

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.last_immature_age > self.plus_group_age - 2:
            raise ValueError(
                "last_immature_age must be at least 2 below plus_group_age"
            )


class DelayDifferenceStock(
    _RmpStockSettings, frozen=True, kw_only=True, tag="delay-difference"
):
    """A stock of adults, which the young join after a delay.

    Attributes
    ----------
    curve : str
        The shape of yield against size. The last two rise in a line up to MSYL.
    maturity_age : int [years]
        The time from birth to joining the adults.
    density_lag : int [years]
        The time from a density to the recruits that it affects. It is at least
        `maturity_age`, except with a tent curve.
    mortality : float [per year]
        The instantaneous rate of natural mortality.

    Examples
    --------
    >>> import pyawmp
    >>> lumped = {"model": "delay-difference", "msyr": 0.02, "depletion": 0.6}
    >>> pyawmp.trial("T1-D1", stock=lumped).stock.curve
    'pella-tomlinson'
    """

    curve: Literal["pella-tomlinson", "capped", "tent"] = "pella-tomlinson"
    maturity_age: _Age = 7
    density_lag: _Age = 7
    mortality: Annotated[float, Meta(ge=1e-4, le=2)] = 0.06

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.density_lag < self.maturity_age and self.curve != "tent":
            raise ValueError(
                "density_lag must be at least maturity_age, or births would depend on "
                "the future"
            )


RmpStock = AgeStructuredStock | DelayDifferenceStock


class CvChange(Settings, frozen=True, kw_only=True):
    """A change in the surveys' precision.

    Attributes
    ----------
    year : int [year from 0]
        The first year in which the new CV applies.
    cv : float [CV]
        What replaces `surveys.cv`.
    """

    year: _SurveyYear
    cv: _Cv


class RmpSurveys(Settings, frozen=True, kw_only=True):
    """Sightings surveys of 1+ animals. The first is in year -1.

    Attributes
    ----------
    interval : int or str [years]
        The time between surveys. With `random` it is from 1 to 9. With `strategic`,
        there is a survey whenever it would not lower the limit.
    last_year : int, optional [year from 0]
        No survey is made after this year.
    bias : float [ratio]
        The factor on every estimate.
    final_bias_factor : float [ratio]
        What the bias has been multiplied by in the last year, along a straight line.
    cv : float [CV]
        The reported coefficient of variation that is expected at 60% of K.
    cv_change : CvChange, optional
        A change in the surveys' precision.
    process_error : float [ratio]
        The weight, eta, of the error that is not reported.
    least_degrees_of_freedom : float [no unit]
        The floor for the degrees of freedom of the reported CV's chi-square.
    noise : bool
        If false, surveys have their bias but no error.

    Examples
    --------
    >>> import pyawmp
    >>> surveys = pyawmp.trial("T1-D1", surveys={"interval": 10}).surveys
    >>> surveys.interval, surveys.cv
    (10, 0.2)
    """

    interval: Interval | Literal["random", "strategic"] = 5
    last_year: _SurveyYear | None = None
    bias: Factor = 1.0
    final_bias_factor: Factor = 1.0
    cv: _Cv = 0.2
    cv_change: CvChange | None = None
    process_error: Annotated[float, Meta(ge=0, le=1000)] = 1.0
    least_degrees_of_freedom: Annotated[float, Meta(ge=0, le=10_000)] = 5.0
    noise: bool = True


class Seeding(Settings, frozen=True, kw_only=True):
    """How each replicate's five random streams begin.

    Attributes
    ----------
    mode : str
        With `reseed`, each replicate has its own row of seeds. With `continue`, the
        streams run on from one replicate to the next. With `chain` they do too, but the
        first and third are reseeded from their own draws.
    first_row : int [no unit]
        The one row that `continue` and `chain` use, counting from 1.
    rows : tuple, optional [no unit]
        Seeds for survey error, epidemics, CVs, parameters and survey intervals. A deck
        writes them negative. Without them, seeds are derived from the trial's own.

    Examples
    --------
    >>> import pyawmp
    >>> pyawmp.trial("T1-D1", seeding={"mode": "chain"}).seeding
    Seeding(mode='chain', first_row=1, rows=None)
    """

    mode: Literal["reseed", "continue", "chain"] = "reseed"
    first_row: Annotated[int, Meta(ge=1, le=10_000)] = 1
    rows: tuple[tuple[_Seed, _Seed, _Seed, _Seed, _Seed], ...] | None = None

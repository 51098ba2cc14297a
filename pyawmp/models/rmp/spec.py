"""The settings of an RMP trial's stock, surveys and random streams."""

from typing import Annotated, Literal

from msgspec import Meta

from pyawmp.settings import (
    Factor,
    Interval,
    OpenProportion,
    Proportion,
    Settings,
    Years,
)

GREATEST_SEED = 1_618_033

ComponentName = Literal["exploitable", "1+", "mature"]
_Age = Annotated[int, Meta(ge=0, le=200)]
_Spread = Annotated[float, Meta(ge=0, le=1000)]
_Rate = Annotated[float, Meta(gt=0, le=5)]
_Cv = Annotated[float, Meta(ge=0.001, le=100)]
_Seed = Annotated[int, Meta(ge=1, le=GREATEST_SEED)]


class LinearChange(Settings, frozen=True, kw_only=True, tag="linear", tag_field="kind"):
    """From 1 in `start_year` to `factor` in the last year of management."""

    factor: Factor
    start_year: Years = 0


class Cycle(Settings, frozen=True, kw_only=True, tag="cycle", tag_field="kind"):
    """One threefold swing over the years of management."""

    starts_at: Literal["minimum", "maximum"]


class Steps(Settings, frozen=True, kw_only=True, tag="steps", tag_field="kind"):
    """MSYR switches to 0.05 - MSYR in year 0, and back and forth every `years`."""

    years: Interval


class Misreporting(Settings, frozen=True, kw_only=True):
    """`keeps` is what stays as it would be with true reports: depletion, or abundance in year 0."""

    reported_share: Annotated[float, Meta(ge=0.001, le=1000)]
    keeps: Literal["depletion", "abundance"] = "depletion"


class _Stock(Settings, frozen=True, kw_only=True, tag_field="model"):
    msyr: Annotated[float, Meta(ge=0, lt=1)]
    depletion: OpenProportion | tuple[OpenProportion, ...]
    msyl: Annotated[float, Meta(gt=0, lt=0.95)] = 0.6
    random_parameters: bool = False
    catch_years: Annotated[int, Meta(ge=2, le=1000)] = 30
    protection_years: Annotated[int, Meta(ge=0, le=1000)] = 0
    misreporting: Misreporting | None = None
    capacity_change: LinearChange | Cycle | None = None
    msyr_change: LinearChange | Steps | None = None

    def __post_init__(self) -> None:
        if (
            isinstance(self.msyr_change, Steps)
            and self.msyr >= 0.05
            and not self.random_parameters
        ):
            raise ValueError(
                f"msyr steps to 0.05 - msyr, so it must be below 0.05, not {self.msyr}"
            )


class Ogive(Settings, frozen=True, kw_only=True):
    """A logistic curve in age; a knife edge when `spread` is 0."""

    age: _Spread = 7.0
    spread: _Spread = 1.2


class LinearMortality(
    Settings, frozen=True, kw_only=True, tag="linear", tag_field="kind"
):
    """The rate is `young` up to age 4, then on a line that reaches `old` at age 20."""

    young: _Rate = 0.04
    old: _Rate = 0.07


class StepSurvival(
    Settings, frozen=True, kw_only=True, tag="survival", tag_field="kind"
):
    young: OpenProportion
    old: OpenProportion
    last_young_age: _Age


class AgeStructuredStock(_Stock, frozen=True, kw_only=True, tag="age-structured"):
    """In the two `lagged` forms, births follow last year's breeders: recruits, or mature animals."""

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


class DelayDifferenceStock(_Stock, frozen=True, kw_only=True, tag="delay-difference"):
    curve: Literal["pella-tomlinson", "capped", "tent"] = "pella-tomlinson"
    maturity_age: _Age = 7
    density_lag: _Age = 7
    mortality: Annotated[float, Meta(ge=1e-4, le=2)] = 0.06

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.density_lag < self.maturity_age and self.curve != "tent":
            raise ValueError(
                "density_lag must be at least maturity_age, or births would depend on the future"
            )


RmpStock = AgeStructuredStock | DelayDifferenceStock


class CvChange(Settings, frozen=True, kw_only=True):
    year: Annotated[int, Meta(ge=-1, le=10_000)]
    cv: _Cv


class RmpSurveys(Settings, frozen=True, kw_only=True):
    """The first survey is in year -1. `cv` is the reported CV expected at 60% of K."""

    interval: Interval | Literal["random", "strategic"] = 5
    last_year: Annotated[int, Meta(ge=-1, le=10_000)] | None = None
    bias: Factor = 1.0
    final_bias_factor: Factor = 1.0
    cv: _Cv = 0.2
    cv_change: CvChange | None = None
    process_error: Annotated[float, Meta(ge=0, le=1000)] = 1.0
    least_degrees_of_freedom: Annotated[float, Meta(ge=0, le=10_000)] = 5.0
    noise: bool = True


class Seeding(Settings, frozen=True, kw_only=True):
    """Five seeds a replicate: for survey error, epidemics, CVs, parameters and survey intervals.

    Without `rows` they are derived from the trial's seed. In the other two modes only
    `first_row` is used: the streams `continue`, or the first and third are reseeded in a `chain`.
    """

    mode: Literal["reseed", "continue", "chain"] = "reseed"
    first_row: Annotated[int, Meta(ge=1, le=10_000)] = 1
    rows: tuple[tuple[_Seed, _Seed, _Seed, _Seed, _Seed], ...] | None = None

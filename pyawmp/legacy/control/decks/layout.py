"""What the layouts of the two programs' decks have in common."""

from dataclasses import dataclass

from pyawmp.legacy.shared.settings import (
    NOT_NEGATIVE,
    SWITCH,
    Setting,
    real,
    whole,
)

DECK = "COPY.DAT"
MANAGEMENT = "MANAGE.DAT"
SEEDS = "RANDOM.NUM"
MOST_YEARS = 100
PRIORS_HEADING = "Priors"


@dataclass(frozen=True)
class PriorPlace:
    """`hint` is a pattern for the words that head this prior in the IWC's decks."""

    name: str
    label: str
    hint: str
    needs: str | None = None  # a switch without which it is not read


@dataclass(frozen=True)
class Layout:
    """One program's COPY.DAT and MANAGE.DAT, and the room in its arrays."""

    name: str
    settings: tuple[Setting, ...]
    priors: tuple[PriorPlace, ...]
    distributions: str  # their first letters
    management: tuple[Setting, ...]
    hunts: dict[str, str]  # what each letter means
    title_width: int
    longest_past: int
    longest_survey_past: int
    last_need_year: int  # counted from the start of management

    @property
    def has_priors_heading_apart(self) -> bool:
        """Whether the heading comes straight before the first prior."""
        return self.settings[-1].skipped_before != PRIORS_HEADING


YEARS = (
    whole("NYEAR", "Years of management", (1, MOST_YEARS)),
    whole("ISTART", "Year of the pristine stock"),
    whole("IYRPRJ", "First year projected"),
    whole("IYRMAN", "First year of management"),
)
OLDEST_AGE = whole("MAXAGE", "Age of the plus group", (3, 39))
COMPONENTS = (
    whole("OPTF", "MSYR is of (0 1+, 1 mature)", SWITCH),
    whole("OPMSYL", "MSYL is of (0 1+, 1 mature)", SWITCH),
    whole("OPTDD", "Density is of (0 1+, 1 mature)", SWITCH),
)
RESILIENCE_TREND = whole("OPTA", "Trend in resilience")
DIE_OFFS = (
    whole("ILAG", "Lag of density dependence", NOT_NEGATIVE),
    whole("NEVENT", "Pattern of future die-offs"),
    whole("EVENTS", "Per cent lost in each", sensible=(-100, 100)),
)
DIE_OFF_AGES = whole("OPTEE", "Die-offs take (0 all, 1 youngest)", sensible=SWITCH)
CATCH_HISTORY = whole("OPTHC", "Treatment of past catches", sensible=(0, 2))
TARGET = (
    whole("NY", "Least years between calves", NOT_NEGATIVE),
    whole("IYRTAR", "Year of the target size"),
)
CATCH_BIAS = real("BIASC", "Factor on past catches", form=(12, 8))
CATCH_YEARS = (
    whole("ICAT1", "First year of the catch table"),
    whole("ICATB", "Last year of biased catches"),
)
RECRUITMENT = real("AREC", "Age at recruitment")
SURVEY_YEARS = (
    whole("ISUR1", "Year of the first past survey", after="Surveys"),
    whole("IGSURV", "Year of the first future survey"),
)
EXACT_SURVEYS = whole("OPTDET", "Surveys are exact", SWITCH)
BIAS_FORM = whole("OPTB", "Future bias (0 linear, 1 cyclic)", SWITCH)
FREEDOM = real("DOF", "Degrees of freedom of the CV", (0.01, NOT_NEGATIVE[1]))
CONDITIONS = whole("DOCON", "1 to condition", NOT_NEGATIVE, columns=(1, 1))

LIFE_HISTORY_PRIORS = (
    PriorPlace("TRANSA", "last juvenile age", "TRANSITION"),
    PriorPlace("JUVS", "young survival", "JUVENILE SURV"),
    PriorPlace("ADULTS", "later survival", "ADULT SURV"),
    PriorPlace("INTERVAL", "1 / birth rate", "PREGNANCY"),
    PriorPlace("MATURITY", "first birth, less 1", "AGE AT MATURITY"),
)

"""Where the gray whale program looks for each value. Stock 1 is the north."""

import math

from pyawmp.legacy.control.decks import layout
from pyawmp.legacy.control.decks.layout import Layout, PriorPlace
from pyawmp.legacy.shared.settings import (
    NOT_NEGATIVE,
    SHARE,
    SWITCH,
    Range,
    Setting,
    real,
    whole,
)

_STOCKS = {1: ("north", r"\(1\)|AREA 1|NORTH"), 2: ("PCFG", r"\(2\)|AREA 2|PCFG")}
_COUNT = (1, math.inf)


def _wholes(alias: str, label: str, bounds: Range) -> list[Setting]:
    """A line for each stock."""
    return [
        whole(f"{alias}{number}", f"{label}, {stock}", bounds, alias=alias, hint=hint)
        for number, (stock, hint) in _STOCKS.items()
    ]


def _reals(
    *lines: tuple[str, str, str],
    sensible: Range = NOT_NEGATIVE,
    form: tuple[int, int] = (9, 2),
) -> list[Setting]:
    """These lines (name, alias and label) for the north, and then for the PCFG."""
    return [
        real(
            f"{name}{number}",
            f"{label}, {stock}",
            sensible,
            form=form,
            alias=alias,
            hint=hint,
        )
        for number, (stock, hint) in _STOCKS.items()
        for name, alias, label in lines
    ]


def _chance(name: str, label: str, alias: str = "", hint: str = "") -> Setting:
    return real(name, label, SHARE, form=(9, 5), alias=alias, hint=hint)


def _priors(name: str, label: str, hint: str) -> list[PriorPlace]:
    return [
        PriorPlace(f"{name}{number}", f"{label}, {stock}", f"{hint}{number}")
        for number, (stock, _) in _STOCKS.items()
    ]


_SETTINGS = (
    whole("NTRIAL", "Replicates", (1, 100)),
    *layout.YEARS,
    *_wholes("IQUOTA", "Years in a block", _COUNT),
    layout.OLDEST_AGE,
    *layout.COMPONENTS,
    *_wholes("OPTK", "Trend in K", (-math.inf, math.inf)),
    layout.RESILIENCE_TREND,
    *_wholes("OPTM", "Trend in M", (-math.inf, math.inf)),
    whole("OPTIMMI", "Pulse of migrants", (0, 3)),
    *layout.DIE_OFFS,
    layout.DIE_OFF_AGES,
    layout.CATCH_HISTORY,
    *layout.TARGET,
    *_reals(("CRATIO", "CRATIO", "Male share"), sensible=SHARE, form=(12, 8)),
    layout.CATCH_BIAS,
    real("IMMIREF", "Migrants a year per 20,000", form=(12, 8), alias="IMMIRRF"),
    real("IMMIPOW", "Exponent of migration", form=(12, 8)),
    *layout.CATCH_YEARS,
    real("ABOMUL", "Factor on past aboriginal catches"),
    layout.RECRUITMENT,
    *_reals(("NEED0", "NEED0", "First need"), ("NEEDF", "NEEDF", "Final need")),
    _chance("HPCFG1", "PCFG share of past winter catches"),
    _chance("HPCFG2", "PCFG share of past southern ones"),
    _chance("FNORTH", "PCFG share of future strikes"),
    _chance("PFNEG", "Chance of a missed match"),
    _chance("PFPOS1", "Chance of a false match, at first", "PFPOS", r"YR1\b"),
    _chance("PFPOS2", "Chance of a false match, at last", "PFPOS", "YR99"),
    _chance("FRACOBS", "Northern share seen in PCFG surveys"),
    _chance("PRSTRK", "Chance that a strike is lost"),
    whole("MONHA", "Month of the hunt"),
    real("INCC1", "Northern area", alias="INCC(1)", after="Incidental catches"),
    real("INCC2", "PCFG area, December to May", alias="INCC(2)"),
    real("INCC3", "PCFG area, June to November", alias="INCC(3)"),
    real("INCC4", "Southern area", alias="INCC(4)"),
    *layout.SURVEY_YEARS,
    layout.EXACT_SURVEYS,
    *_wholes("IFREQ", "Years between surveys", _COUNT),
    layout.BIAS_FORM,
    *_reals(
        ("BIASH1", "BIASH1", "Bias of the first survey"),
        ("BIASH2", "BIASH2", "Bias as management starts"),
        ("BIAS25", "BIAS", "Bias in year 25"),
        ("BIASF", "BIASF", "Final bias"),
    ),
    *_reals(
        ("BIASB", "", "Mean of the random bias"), ("SDB", "", "Its SD"), form=(9, 4)
    ),
    layout.FREEDOM,
    *_reals(("CV1EST", "CV1EST", "Expected CV")),
    whole(
        "LINKED",
        "The two target sizes are linked",
        alias="CORRELATED",
        sensible=(SWITCH[0], 2),  # the IWC's decks offer 2 for no
        after=layout.PRIORS_HEADING,
    ),
)

GRAY = Layout(
    name="gray",
    settings=_SETTINGS,
    priors=(
        *_priors("MSYL", "MSYL", "MSYL"),
        *_priors("MSYR", "MSYR", "MSYR"),
        *layout.LIFE_HISTORY_PRIORS,
        *_priors("TARGET", "target / 1000", "HIT"),
        *_priors("CVADD", "extra CV", "CVADD"),
        *_priors("K", "K / 1000", "CAPACITY"),
        PriorPlace("CVADDC", "extra CV of calves", "CVADDC"),
        PriorPlace("EXTRAS", "survival, 1999-2000", "EXTRAS"),
    ),
    distributions="ULDNIG",
    management=(
        layout.CONDITIONS,
        real("CCONST1", "Constant strikes a year, north", form=(4, 0), start=1),
        real("CCONST2", "Constant limit, PCFG", form=(4, 0), start=1),
        whole("PCFGCASE", "Variant of the PCFG hunt", columns=(1, 4)),
    ),
    hunts={
        " ": "the SLA",
        "Z": "no removals",
        "I": "incidental catches only",
        "C": "constant limits",
    },
    title_width=80,
    longest_past=411,
    longest_survey_past=44,
    last_need_year=103,
)

"""The program's fixed sizes, and the lines of its deck that are read by column."""

from dataclasses import replace

from pyawmp.legacy.shared.settings import (
    NOT_NEGATIVE,
    SWITCH,
    Setting,
    real,
    whole,
)

SUB_AREAS = ("EC", "WG", "EG", "WI", "EI", "No", "Sp")
AREAS = range(1, 13)  # the sub-areas, and then their unions
UNIONS = range(len(SUB_AREAS) + 1, AREAS.stop)
# Hypotheses 7 and 8 model these as one ground.
JOINED = ("EG", "WI")

MOST_STOCKS = 6
MOST_YEARS = 100
LONGEST_PAST = 151
LONGEST_SURVEY_PAST = 30
SEED_ROWS = 400
SEEDS_PER_ROW = 6

_YEARS = (1, 9999)


def _wide(name: str, label: str) -> Setting:
    return real(name, label, form=(8, 2))


def _narrow(name: str, label: str) -> Setting:
    return real(name, label, form=(6, 3))


_OPTIONS = (
    whole("NSTK", "Stocks", (1, MOST_STOCKS)),
    whole("NTRIAL", "Replicates", NOT_NEGATIVE),
    whole("NYEAR", "Years of management", (1, MOST_YEARS)),
    whole("NSUBA", "Modelled sub-areas", (6, 7)),
    whole("ISTART", "First year of catches", _YEARS),
    whole("IPEND", "Last year of catches", _YEARS),
    whole("FIRSTYR", "First year modelled", _YEARS),
    whole("OPTMIX", "Change in mixing (0, 2 or 3)", (0, 3)),
    whole("OPTCPE", "Fit catch per unit effort"),
    whole("OPTF", "Rate is of (0 1+, 1 mature)", SWITCH),
    whole("OPMSYL", "Level is of (0 1+, 1 mature)", SWITCH),
    whole("OPTDD", "Density is of (0 1+, 1 mature)", SWITCH),
    whole("MINMAT", "Last immature age", NOT_NEGATIVE),
    whole("MAXAGE", "Age of the plus group", (3, 100)),
    _wide("MSYL", "MSY level"),
)

_LIFE_AND_SURVEYS = (
    _wide("MORT1", "Mortality to age 4"),
    _wide("MORT2", "Mortality at age 20"),
    _wide("MORT3", "Mortality at all ages, or -1"),
    _wide("MAT1", "Age at first birth"),
    _wide("MSIG", "Its spread"),
    _wide("RM50", "First guess: males half selected"),
    _wide("RMSIG", "Its spread"),
    _wide("RF50", "First guess: females likewise"),
    _wide("RFSIG", "Its spread"),
    _wide("SELDEC", "Fall in selection after age 8"),
    whole("SELYR", "Year when selection changes", NOT_NEGATIVE),
    whole("OPTSEL", "Fit selection"),
    _narrow("BIAS", "Bias of future surveys"),
    _narrow("DF", "Degrees of freedom of the CV"),
    replace(_narrow("G0", "Detection on the track line"), alias="CORRN"),
    _narrow("SSAMPL", "Survey effort in WI"),
)

# One for each sub-area, all on one line.
ADDED_CVS = tuple(
    real(
        f"CVADD{place + 1}",
        "Added CV by sub-area",
        form=(6, 3),
        start=46 + 6 * place,
        alias="CVADD",
    )
    for place in range(len(SUB_AREAS))
)

AFTER_ADDED_CVS = (
    _narrow("TLOSS1", "Tag loss in the first year"),
    _narrow("TLOSS2", "Tag loss later"),
    _narrow("TAGWT", "Weight of tags"),
    _narrow("WTAGEI", "Weight of ages"),
    whole("IMIX1", "Mixing starts to change"),
    whole("IMIX2", "It reaches the second matrix"),
    whole("IMIX3", "It is back at the first"),
)

CATCH_COLUMNS = whole("NCOL", "columns of catches", (1, 20), columns=(1, 2))
CATCH_FACTOR = whole("CMULT", "factor on catches to 1915", NOT_NEGATIVE, columns=(1, 2))
PRO_RATED = whole("OPTSGT", "1 to fit pro-rated estimates", columns=(1, 2))


def before_added_cvs(stocks: int) -> tuple[Setting, ...]:
    rates = (
        replace(_wide(f"MSYR{number}", f"MSY rate of stock {number}"), alias="MSYR")
        for number in range(1, stocks + 1)
    )
    return (*_OPTIONS, *rates, *_LIFE_AND_SURVEYS)


def by_column(stocks: int) -> tuple[Setting, ...]:
    """Those from the third line down to the first gap."""
    return (*before_added_cvs(stocks), *ADDED_CVS, *AFTER_ADDED_CVS)

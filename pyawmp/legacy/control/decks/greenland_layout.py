"""Where the West Greenland program looks for each value."""

import math

from pyawmp.legacy.control.decks import layout
from pyawmp.legacy.control.decks.layout import Layout, PriorPlace
from pyawmp.legacy.shared.settings import (
    NOT_NEGATIVE,
    SHARE,
    SWITCH,
    real,
    whole,
)

_LONG = (12, 8)
_COUNT = (1, math.inf)
_CORRELATION = (-1, 1)

_SETTINGS = (
    whole("NTRIAL", "Replicates", (1, 5000)),
    *layout.YEARS,
    whole("IQUOTA", "Years in a block", _COUNT),
    layout.OLDEST_AGE,
    whole("ISTOCH", "Population model", (-3, 2)),
    *layout.COMPONENTS,
    whole("OPTK", "Trend in K"),
    layout.RESILIENCE_TREND,
    whole("OPTM", "Trend in M"),
    *layout.DIE_OFFS,
    whole("EVENT1", "Per cent lost in year -3", sensible=(0, 100)),
    layout.DIE_OFF_AGES,
    layout.CATCH_HISTORY,
    whole("OPTI", "Replicates draw further values", sensible=(0, 2)),
    *layout.TARGET,
    real("RHO", "Correlation of the environment", _CORRELATION, form=_LONG),
    real("SIGE2", "Variance of the environment", form=_LONG, alias="SIGE**2"),
    real("CRATIO", "Male share of strikes", SHARE, form=_LONG),
    real("CRATIO2", "Male share of bycatch", SHARE, form=_LONG),
    real("CRATIO3", "Male share of Canada's catch", SHARE, form=_LONG),
    layout.CATCH_BIAS,
    real("SIGFEC", "SD of the noise in births", form=_LONG),
    real("PROWFEC", "Its correlation", _CORRELATION, form=_LONG),
    real("SELSUVM", "Share of males surveyed", form=_LONG),
    real("SELSUVF", "Share of females surveyed", form=_LONG),
    real("CANADA1", "Canada's first catch"),
    real("CANADAF", "Canada's final catch"),
    *layout.CATCH_YEARS,
    layout.RECRUITMENT,
    whole("NEEDI", "Column of need", (1, 4), columns=(46, 49)),
    *layout.SURVEY_YEARS,
    whole("STRATG", "A fall brings another survey", sensible=SWITCH),
    layout.EXACT_SURVEYS,
    whole("OPTCV", "Form of the true CV", (1, 3)),
    whole("IFREQ", "Years between surveys", _COUNT),
    layout.BIAS_FORM,
    real("BIASH1", "Bias of the first survey"),
    real("BIASH2", "Bias as management starts"),
    real("BIAS25", "Bias in year 25", alias="BIAS"),
    real("BIASF", "Final bias"),
    layout.FREEDOM,
    real("CV1EST", "Expected CV"),
    real("BETA1", "First shape of the random bias"),
    real("BETA2", "Its second shape"),
    whole("SINDX", "Series that surveys continue", (1, 3)),
    whole("ISEEDC", "Seed for conditioning", columns=(45, 50)),
)

GREENLAND = Layout(
    name="greenland",
    settings=_SETTINGS,
    priors=(
        PriorPlace("MSYL", "MSYL", "MSYL"),
        PriorPlace("MSYR", "MSYR", "MSYR"),
        *layout.LIFE_HISTORY_PRIORS,
        PriorPlace("TARGET", "target / 1000", "HIT"),
        PriorPlace("CVADD", "extra CV", "CVADD"),
        PriorPlace("PBIAS", "chance of a bias", "PBIAS"),
        PriorPlace("K", "K / 1000", "CAPACITY"),
        PriorPlace("GAMMA", "exponent of inertia", "MODEL GAMMA"),
        PriorPlace("AR", "weight of inertia", "MODEL AR"),
        PriorPlace("BIASC", "factor on catches", "CATCH BIAS", needs="OPTI"),
        PriorPlace("RHO", "correlation", "RHO", needs="OPTI"),
        PriorPlace("ILAG", "lag of density", "FOR LAG", needs="OPTI"),
    ),
    distributions="ULDBNIG",
    management=(
        layout.CONDITIONS,
        whole("NRY", "Draws for the replacement yield", NOT_NEGATIVE, columns=(1, 4)),
        real("CCONST", "Constant strikes a year", form=(4, 0), start=1),
        whole("SLAOPT", "Which SLA", columns=(1, 4)),
    ),
    hunts={
        " ": "the SLA",
        "Z": "no removals",
        "Y": "other removals only",
        "C": "a constant limit",
        "H": "the ideal limit",
    },
    title_width=50,
    longest_past=450,
    longest_survey_past=39,
    last_need_year=110,
)

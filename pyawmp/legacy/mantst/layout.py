"""Where each version of MANTST looks for each value in COPY.DAT and CLC-N.PAR."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

from pyawmp.legacy.shared.sheet import Field, Values

LONGEST_PAST = 65  # years of catch and protection that MANTST has room for
USUAL_GUESS = 0.2  # of the resilience and the exponent, where a deck gives none

# A trial's names for the values of numbered options.
COMPONENT_NAMES = ("exploitable", "1+", "mature")
CURVES = ("pella-tomlinson", "capped", "tent")  # OPTMOD 0 to 2
FORMS = ("lagged-recruits", "lagged-mature", "general")  # OPTMOD 3 to 5
CYCLES = {-1: "minimum", -2: "maximum"}  # K99, and where the cycle starts


def _always(values: Values) -> bool:
    return True


def _field(
    name: str,
    label: str,
    setting: str,
    columns: tuple[int, int] = (46, 48),
    decimals: int | None = None,
    bounds: tuple[float, float] = (-math.inf, math.inf),
    when: Callable[[Values], bool] = _always,
    after: str | None = None,
) -> Field:
    return Field(name, label, setting, columns, decimals, bounds, when, after)


def is_age_structured(values: Values) -> bool:
    return bool(values["OPTMOD"] >= len(CURVES))


def _is_lumped(values: Values) -> bool:
    return not is_age_structured(values)


def has_too_long_a_past(values: Values) -> bool:
    """With random parameters, the years of catch are drawn and NPCAT is not used."""
    past = values["NPCAT"] + values["NPPROT"]
    return bool(values["OPTRAN"] != 1 and past > LONGEST_PAST)


# The columns of the usual formats.
_LONG = (45, 48)
_REAL = (46, 53)
_WIDE = (46, 55)
_COMPONENTS = "Components: 0 exploitable, 1 aged 1+, 2 mature"

DECK = (
    _field(
        "OPTRAN", "Seeding and random set-up", "seeding.mode", bounds=(0, 3), after=""
    ),
    _field("OPTB", "Trend in survey bias", "surveys.final_bias_factor", bounds=(0, 3)),
    _field(
        "OPTC", "Misreported catch history", "stock.misreporting.keeps", bounds=(0, 2)
    ),
    _field("OPTMOD", "Population model", "stock.model", bounds=(0, 5)),
    _field("OPTDK", "Births above K", "stock.births_above_capacity", bounds=(0, 2)),
    _field(
        "OPTDT",
        "Density acts on (0 births, 1 M)",
        "stock.density_acts_on",
        bounds=(0, 1),
    ),
    _field("OPTDET", "Noise-free surveys", "surveys.noise", bounds=(0, 1)),
    _field("OPTSUR", "Strategic surveys", "", bounds=(0, 1)),
    _field("NTRIAL", "Replicates", "replicates", (44, 48), bounds=(1, 99_999)),
    _field("NYEAR", "Years managed", "years", _LONG, bounds=(1, 2000)),
    _field(
        "NPCAT",
        "Years of historic catch",
        "stock.catch_years",
        bounds=(2, LONGEST_PAST),
    ),
    _field(
        "NPPROT",
        "Years of protection",
        "stock.protection_years",
        bounds=(0, LONGEST_PAST - 2),
    ),
    _field("MSYL", "MSY level", "stock.msyl", _WIDE, 0),
    _field("MSYR1", "MSY rate", "stock.msyr", _WIDE, 0),
    _field("DEPL", "Depletion in year 0", "stock.depletion", _WIDE, 0),
    _field("K99", "Trend in K", "stock.capacity_change.factor", _REAL, 0),
    _field("MSYR99", "Trend in MSYR", "stock.msyr_change.factor", _REAL, 0),
    _field("ISTEP", "MSYR cycle length", "stock.msyr_change.years", bounds=(0, 999)),
    _field(
        "KYEAR",
        "K trend starts",
        "stock.capacity_change.start_year",
        when=lambda deck: deck["K99"] > 0,
    ),
    _field(
        "MSYRYR",
        "MSYR trend starts",
        "stock.msyr_change.start_year",
        when=lambda deck: deck["MSYR99"] > 0,
    ),
    _field("TM", "Age at maturity", "stock.maturity_age", when=_is_lumped),
    _field("TLAG", "Density lag", "stock.density_lag", when=_is_lumped),
    _field("M", "Natural mortality", "stock.mortality", _REAL, 0, when=_is_lumped),
    _field(
        "MAT1",
        "Age at 50% maturity",
        "stock.maturity.age",
        _REAL,
        0,
        when=is_age_structured,
    ),
    _field(
        "MSIG",
        "Maturity spread",
        "stock.maturity.spread",
        _REAL,
        0,
        when=is_age_structured,
    ),
    _field(
        "REC1",
        "Age at 50% recruitment",
        "stock.recruitment.age",
        _REAL,
        0,
        when=is_age_structured,
    ),
    _field(
        "RSIG",
        "Recruitment spread",
        "stock.recruitment.spread",
        _REAL,
        0,
        when=is_age_structured,
    ),
    _field(
        "MORT1",
        "Mortality, young",
        "stock.mortality.young",
        _REAL,
        0,
        when=is_age_structured,
    ),
    _field(
        "MORT2",
        "Mortality, old",
        "stock.mortality.old",
        _REAL,
        0,
        when=is_age_structured,
    ),
    _field(
        "MORTIP",
        "Mortality form",
        "stock.mortality.last_young_age",
        when=is_age_structured,
        after="",
    ),
    _field(
        "MAXAGE",
        "Plus-group age",
        "stock.plus_group_age",
        bounds=(3, 59),
        when=is_age_structured,
    ),
    _field(
        "MINMAT", "Last immature age", "stock.last_immature_age", when=is_age_structured
    ),
    _field(
        "ERATE",
        "Yearly chance of epidemic",
        "stock.epidemic_probability",
        _REAL,
        0,
        when=is_age_structured,
    ),
    _field(
        "OPTF",
        "Component for MSYR",
        "stock.msyr_component",
        bounds=(0, 2),
        when=is_age_structured,
        after=_COMPONENTS,
    ),
    _field(
        "OPTMSYL",
        "Component for MSYL",
        "stock.msyl_component",
        bounds=(0, 2),
        when=is_age_structured,
    ),
    _field(
        "OPTDD",
        "Component for density",
        "stock.density_component",
        bounds=(0, 2),
        when=is_age_structured,
    ),
    _field("IFREQ", "Years between surveys", "surveys.interval", _LONG),
    _field("ENDSUR", "Surveys end", "surveys.last_year", _LONG),
    _field("IYRCV", "Survey CV switches", "surveys.cv_change.year", _LONG),
    _field("BIAS0", "Survey bias", "surveys.bias", _REAL, 2),
    _field("CV1EST", "Survey CV", "surveys.cv", _REAL, 2),
    _field("ETA", "Process error", "surveys.process_error", _REAL, 2),
    _field(
        "DOFMIN",
        "Least degrees of freedom",
        "surveys.least_degrees_of_freedom",
        _REAL,
        2,
    ),
    _field(
        "CV2EST",
        "Survey CV after the switch",
        "surveys.cv_change.cv",
        _REAL,
        2,
        when=lambda deck: deck["IYRCV"] < deck["NYEAR"],
    ),
    _field(
        "CATERR",
        "Share of catch reported",
        "stock.misreporting.reported_share",
        _REAL,
        2,
        when=lambda deck: deck["OPTC"] >= 1,
    ),
    _field("INITA", "First guess of A", "", _REAL, 0),
    _field("INITZ", "First guess of z", "", _REAL, 0),
    _field("OPTDPL", "Depletions from a file", "", bounds=(0, 1)),
)

# This one shares OPTRAN's line.
FIRST_ROW = _field("IRAN", "First row of seeds", "seeding.first_row", (49, 52))
NAME_COLUMNS = slice(36, 46)
DESCRIPTION_COLUMNS = slice(0, 50)

_CLA_SETTINGS = {
    "PPROB": "probability",
    "PYMIN": "mu_min",
    "PYMAX": "mu_max",
    "DTMIN": "depletion_min",
    "DTMAX": "depletion_max",
    "PBMIN": "bias_min",
    "PBMAX": "bias_max",
    "PSCALE": "scale",
    "PHASET": "phase_out_after",
    "PHASEP": "phase_out_rate",
    "PCYCLE": "cycle_years",
    "PLEVEL": "protection_level",
    "PSLOPE": "slope",
    "ACCTOL": "relative_tolerance",
}
PARAMETERS = (
    *(_field(name, name, key, (30, 39), 0) for name, key in _CLA_SETTINGS.items()),
    _field("NOFRULE", "NOFRULE", "most_rules", (30, 32), bounds=(1, 999)),
)

DEPLETIONS_PER_ROW = 6  # in version 12's file
_ONLY_IN_14 = ("OPTDK", "OPTDT", "INITA", "INITZ")
_FIXED_IN_12 = ("PYMIN", "DTMIN", "DTMAX", "PSLOPE", "ACCTOL", "NOFRULE")


def _deck_of_12() -> Iterator[Field]:
    for field in DECK:
        if field.name == "OPTB":
            yield replace(field, bounds=(0, 2))
        elif field.name in ("IFREQ", "ENDSUR", "IYRCV"):
            yield replace(field, columns=(46, 48))
        elif field.name not in _ONLY_IN_14:
            yield field
    # The line that is passed over names the file.
    yield _field(
        "DEPLCOL",
        "Column of that file",
        "",
        bounds=(1, DEPLETIONS_PER_ROW),
        when=lambda deck: bool(deck["OPTDPL"]),
        after="",
    )


class Layout(NamedTuple):
    """One version's input."""

    version: int
    deck: tuple[Field, ...]
    parameters: tuple[Field, ...]
    file_name_columns: slice
    most_rows: int  # of seeds or depletions
    cla: str  # the name of the procedure that it calls

    @property
    def file_name_span(self) -> str:
        columns = self.file_name_columns
        return f"columns {columns.start + 1}-{columns.stop}"


VERSION_14 = Layout(14, DECK, PARAMETERS, slice(45, 55), 1000, "cla")
VERSION_12 = Layout(
    version=12,
    deck=tuple(_deck_of_12()),
    parameters=tuple(each for each in PARAMETERS if each.name not in _FIXED_IN_12),
    file_name_columns=slice(45, 57),
    most_rows=400,
    cla="cla-1999",
)


def layout_of(values: Values) -> Layout:
    """A deck's values have a VERSION only if that is not 14."""
    return VERSION_12 if values.get("VERSION") == 12 else VERSION_14

"""Where MANTST 14 looks for each value in COPY.DAT and CLC-N.PAR."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

Values = Mapping[str, Any]


def _always(values: Values) -> bool:
    return True


@dataclass(frozen=True)
class Field:
    """One line's value. `setting` is its place in a trial file."""

    name: str
    label: str
    setting: str
    columns: tuple[int, int]  # first and last, counted from 1
    implied_decimals: int | None  # None for a whole number
    bounds: tuple[float, float]  # those that the program itself enforces or needs
    is_read: Callable[[Values], bool]
    skipped_before: str | None  # a line that is passed over, as we write it

    def cut(self, line: str) -> str:
        return line[self.columns[0] - 1 : self.columns[1]]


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
    return bool(values["OPTMOD"] >= 3)


def _is_lumped(values: Values) -> bool:
    return not is_age_structured(values)


_AGES, _LONG, _REAL, _WIDE = is_age_structured, (45, 48), (46, 53), (46, 55)
_COMPONENTS = "Components: 0 exploitable, 1 aged 1+, 2 mature"

# fmt: off
DECK = (
    _field("OPTRAN", "Seeding and random set-up", "seeding.mode", bounds=(0, 3), after=""),
    _field("OPTB", "Trend in survey bias", "surveys.final_bias_factor", bounds=(0, 3)),
    _field("OPTC", "Misreported catch history", "stock.misreporting.keeps", bounds=(0, 2)),
    _field("OPTMOD", "Population model", "stock.model", bounds=(0, 5)),
    _field("OPTDK", "Births above K", "stock.births_above_capacity", bounds=(0, 2)),
    _field("OPTDT", "Density acts on (0 births, 1 M)", "stock.density_acts_on", bounds=(0, 1)),
    _field("OPTDET", "Noise-free surveys", "surveys.noise", bounds=(0, 1)),
    _field("OPTSUR", "Strategic surveys", "", bounds=(0, 1)),
    _field("NTRIAL", "Replicates", "replicates", (44, 48), bounds=(1, 99_999)),
    _field("NYEAR", "Years managed", "years", _LONG, bounds=(1, 2000)),
    _field("NPCAT", "Years of historic catch", "stock.catch_years", bounds=(2, 65)),
    _field("NPPROT", "Years of protection", "stock.protection_years", bounds=(0, 63)),
    _field("MSYL", "MSY level", "stock.msyl", _WIDE, 0),
    _field("MSYR1", "MSY rate", "stock.msyr", _WIDE, 0),
    _field("DEPL", "Depletion in year 0", "stock.depletion", _WIDE, 0),
    _field("K99", "Trend in K", "stock.capacity_change.factor", _REAL, 0),
    _field("MSYR99", "Trend in MSYR", "stock.msyr_change.factor", _REAL, 0),
    _field("ISTEP", "MSYR cycle length", "stock.msyr_change.years", bounds=(0, 999)),
    _field("KYEAR", "K trend starts", "stock.capacity_change.start_year", when=lambda v: v["K99"] > 0),
    _field("MSYRYR", "MSYR trend starts", "stock.msyr_change.start_year", when=lambda v: v["MSYR99"] > 0),
    _field("TM", "Age at maturity", "stock.maturity_age", when=_is_lumped),
    _field("TLAG", "Density lag", "stock.density_lag", when=_is_lumped),
    _field("M", "Natural mortality", "stock.mortality", _REAL, 0, when=_is_lumped),
    _field("MAT1", "Age at 50% maturity", "stock.maturity.age", _REAL, 0, when=_AGES),
    _field("MSIG", "Maturity spread", "stock.maturity.spread", _REAL, 0, when=_AGES),
    _field("REC1", "Age at 50% recruitment", "stock.recruitment.age", _REAL, 0, when=_AGES),
    _field("RSIG", "Recruitment spread", "stock.recruitment.spread", _REAL, 0, when=_AGES),
    _field("MORT1", "Mortality, young", "stock.mortality.young", _REAL, 0, when=_AGES),
    _field("MORT2", "Mortality, old", "stock.mortality.old", _REAL, 0, when=_AGES),
    _field("MORTIP", "Mortality form", "stock.mortality.last_young_age", when=_AGES, after=""),
    _field("MAXAGE", "Plus-group age", "stock.plus_group_age", bounds=(3, 59), when=_AGES),
    _field("MINMAT", "Last immature age", "stock.last_immature_age", when=_AGES),
    _field("ERATE", "Yearly chance of epidemic", "stock.epidemic_probability", _REAL, 0, when=_AGES),
    _field("OPTF", "Component for MSYR", "stock.msyr_component", bounds=(0, 2), when=_AGES, after=_COMPONENTS),
    _field("OPTMSYL", "Component for MSYL", "stock.msyl_component", bounds=(0, 2), when=_AGES),
    _field("OPTDD", "Component for density", "stock.density_component", bounds=(0, 2), when=_AGES),
    _field("IFREQ", "Years between surveys", "surveys.interval", _LONG),
    _field("ENDSUR", "Surveys end", "surveys.last_year", _LONG),
    _field("IYRCV", "Survey CV switches", "surveys.cv_change.year", _LONG),
    _field("BIAS0", "Survey bias", "surveys.bias", _REAL, 2),
    _field("CV1EST", "Survey CV", "surveys.cv", _REAL, 2),
    _field("ETA", "Process error", "surveys.process_error", _REAL, 2),
    _field("DOFMIN", "Least degrees of freedom", "surveys.least_degrees_of_freedom", _REAL, 2),
    _field("CV2EST", "Survey CV after the switch", "surveys.cv_change.cv", _REAL, 2,
           when=lambda v: v["IYRCV"] < v["NYEAR"]),
    _field("CATERR", "Share of catch reported", "stock.misreporting.reported_share", _REAL, 2,
           when=lambda v: v["OPTC"] >= 1),
    _field("INITA", "First guess of A", "", _REAL, 0),
    _field("INITZ", "First guess of z", "", _REAL, 0),
    _field("OPTDPL", "Depletions from a file", "", bounds=(0, 1)),
)
# fmt: on

# This one shares OPTRAN's line.
FIRST_ROW = _field("IRAN", "First row of seeds", "seeding.first_row", (49, 52))
NAME_COLUMNS, DESCRIPTION_COLUMNS, FILE_NAME_COLUMNS = (
    slice(36, 46),
    slice(0, 50),
    slice(45, 55),
)
SEED_WIDTH, SEEDS_PER_ROW = 8, 5

PARAMETERS = (
    *(
        _field(name, name, setting, (30, 39), 0)
        for name, setting in (
            ("PPROB", "probability"),
            ("PYMIN", "mu_min"),
            ("PYMAX", "mu_max"),
            ("DTMIN", "depletion_min"),
            ("DTMAX", "depletion_max"),
            ("PBMIN", "bias_min"),
            ("PBMAX", "bias_max"),
            ("PSCALE", "scale"),
            ("PHASET", "phase_out_after"),
            ("PHASEP", "phase_out_rate"),
            ("PCYCLE", "cycle_years"),
            ("PLEVEL", "protection_level"),
            ("PSLOPE", "slope"),
            ("ACCTOL", "relative_tolerance"),
        )
    ),
    _field("NOFRULE", "NOFRULE", "most_rules", (30, 32), bounds=(1, 999)),
)

"""The heading of RESTEST and RES0, which MANRES and users' scripts read by position."""

from pyawmp.legacy.mantst.layout import is_age_structured, layout_of
from pyawmp.legacy.shared.fixed_format import real
from pyawmp.legacy.shared.sheet import Values
from pyawmp.models.rmp.calibration import Start

_COMPONENTS = ("EXPLOITABLE", "TOTAL1+", "MATURE")
_MEANINGS = {
    "OPTRAN": (
        "Constant values",
        "Random parameters",
        "Random number generators not reseeded",
        "Random number seeds are generated",
    ),
    "OPTDPL": ("Single value", "Pre-specified set"),
    "OPTB": (
        "Constant bias",
        "Bias doubles linearly",
        "Bias decreases to 2/3 initial value",
        "Bias decreases to 1/2 initial value",
    ),
    "OPTC": (
        "True reported catch",
        "Error in reported catch; Depletion fixed",
        "Error in reported catch; PTRUE(0) fixed",
    ),
    "OPTMOD": (
        "Standard P-T model",
        "P-T + Limit max recruitment",
        "Tent model",
        "Age-structured, Tm=Tr",
        "Age-structured, Tm.NE.Tr",
        "Age-structured, comps spec",
    ),
    "OPTDK": ("Standard PT model", "Exponential model", "Exponential model2"),
    "OPTDT": ("Fecundity", "Natural mortality"),
    "OPTDET": ("Stochastic run", "Deterministic run"),
    "OPTSUR": ("No", "Yes"),
    "OPTF": _COMPONENTS,
    "OPTMSYL": _COMPONENTS,
    "OPTDD": _COMPONENTS,
}


def printed_productivity(deck: Values, start: Start) -> list[tuple[float, float]]:
    """Exponent and resilience thrice: in general, for births, and for mortality."""
    solved = (start.exponent, start.resilience)
    unset = (0.0, 0.0)
    without_effect = (1.0, 0.0)
    if deck["OPTMOD"] == 2:
        return [(start.exponent, 0.0), unset, unset]
    if not is_age_structured(deck):
        return [solved, unset, unset]
    if deck["OPTDT"]:
        return [unset, without_effect, solved]
    return [solved, solved, without_effect]


def header(
    name: str, description: str, program: str, deck: Values, cla: Values, start: Start
) -> list[str]:
    return [
        "",
        f"CASE: {name:10.10}{'RESULTS':>15}{program.ljust(8):>15}",
        f"{description:50.50}" if _is_14(deck) else description,
        "",
        *_options(deck),
        "",
        _count("Number of trials", deck["NTRIAL"]),
        _count("Number of years in simulation", deck["NYEAR"]),
        _count("Number of years of premanagement catch", start.parameters.catch_years),
        _count("Number of years of protection", deck["NPPROT"]),
        _count("Number of true stocks", 1),
        _count("Number of managed whaling grounds", 1),
        _count("MSYR step length (in years)", deck["ISTEP"]),
        *_life_history(deck),
        *_cla(cla),
        *_stock(deck, start),
        *_surveys(deck),
    ]


def _line(label: str, rest: str) -> str:
    return f" {label:39.39}{rest}"


def _count(label: str, value: int, meaning: str | None = None) -> str:
    return _line(label, f"{value:6d}" + (f"    {meaning:40}" if meaning else ""))


def _option(label: str, deck: Values, name: str) -> str:
    return _count(label, deck[name], _MEANINGS[name][deck[name]])


def _number(label: str, value: float, deck: Values) -> str:
    return _line(label, real(value, 20 if _is_14(deck) else 12, 5))


def _is_14(deck: Values) -> bool:
    return layout_of(deck).version == 14


def _trend(label: str, factor: float, year: int | None) -> str:
    start = "" if year is None else f"    starting in year{year:3d}"
    return _line(label, real(factor, 6, 2) + start)


def _options(deck: Values) -> list[str]:
    cycles = {
        -1: "K cyclic, starting minimum",
        -2: "K cyclic, starting maximum",
        0: "K is constant",
    }
    model = _option("Option defining population model", deck, "OPTMOD")
    if deck["OPTMOD"] == 0 and (deck["K99"] or deck["MSYR99"] or deck["ISTEP"]):
        model = _count(
            "Option defining population model", 0, "P-T model with variable K &/or MSYR"
        )
    msyr_label = (
        "MSYR changes linearly to MSYR1*" if deck["MSYR99"] > 0 else "MSYR99 = "
    )
    density = [
        _option("Option births when P>K", deck, "OPTDK"),
        _option("Density-Dependence Type", deck, "OPTDT"),
    ]
    return [
        _count("Option controlling numbers of stocks", 0, "1 true stock managed as 1"),
        _option("Random parameters option", deck, "OPTRAN"),
        _option("Depletion values", deck, "OPTDPL"),
        _trend(
            cycles.get(deck["K99"], "K varies linearly to K1*"),
            deck["K99"],
            deck.get("KYEAR"),
        ),
        _option("Variable bias option", deck, "OPTB"),
        _trend(msyr_label, deck["MSYR99"], deck.get("MSYRYR")),
        _option("Option controlling catch history", deck, "OPTC"),
        model,
        *(density if _is_14(deck) else []),
        _option("Option controlling stochasticity", deck, "OPTDET"),
        _option("Survey costs taken into account:", deck, "OPTSUR"),
    ]


def _life_history(deck: Values) -> list[str]:
    if not is_age_structured(deck):
        return [
            _count("Age at recruitment (TM)", deck["TM"]),
            _count("Time lag in recruitment", deck["TLAG"]),
            _number("Mortality rate", deck["M"], deck),
        ]
    maturity = real(deck["MAT1"], 9, 2) + real(deck["MSIG"], 18, 2)
    recruitment = real(deck["REC1"], 9, 2) + real(deck["RSIG"], 18, 2)
    mortality = real(deck["MORT1"], 9, 2) + real(deck["MORT2"], 6, 2)
    return [
        _line("Maturity parameters", f"{maturity}{deck['MINMAT']:12d}"),
        _line("Recruitment parameters", recruitment),
        _line("Mortality parameters", mortality),
        _count("Maximum age class", deck["MAXAGE"]),
        _option("MSYR component:", deck, "OPTF"),
        _option("MSYL component:", deck, "OPTMSYL"),
        _option("Density-dependent component:", deck, "OPTDD"),
    ]


def _cla(cla: Values) -> list[str]:
    def line(lead: str, *names: str) -> str:
        text = f"{lead:15}"
        for name in names[:2]:
            text += f"{name:>7}:{real(cla.get(name, 0.0), 10, 7)}"
        for name in names[2:]:
            text += f"{name:>8}:{real(cla.get(name, 0.0), 6, 1)}"
        return text

    return [
        line(" CLA parameters", "PPROB", "PKSTEP", "PNYSTP", "PHASET", "PASESS"),
        line("", "PLEVEL", "PDSTEP", "PNBSTP", "PCYCLE"),
    ]


def _stock(deck: Values, start: Start) -> list[str]:
    lines = [
        _number("MSYL", deck["MSYL"], deck),
        _number("Initial MSY rate", start.parameters.msyr, deck),
    ]
    productivities = printed_productivity(deck, start)
    depletion = start.parameters.depletion
    if not _is_14(deck):
        del productivities[1:]
        depletion = deck["DEPL"]  # even when the stock starts from another
    for exponent, resilience in productivities:
        lines += [
            _number("Density dependent exponent (Z)", exponent, deck),
            _number("Resilience parameter (A)", resilience, deck),
        ]
    misreporting = ""
    if deck["OPTC"]:
        misreporting = _number("Error in reported catch (CATERR)", deck["CATERR"], deck)
    return [
        *lines,
        _number("Carrying capacity (mature)", start.pristine.mature, deck),
        _number("Carrying capacity (1+)", start.pristine.one_plus, deck),
        _number("Initial depletion (P0/K)", depletion, deck),
        misreporting,
    ]


def _surveys(deck: Values) -> list[str]:
    names = ["CV1EST", "DOFMIN", "ETA"]
    switch = ""
    if deck["IYRCV"] < deck["NYEAR"]:
        names.append("CV2EST")
        switch = f"{'IYRCV':>9}{deck['IYRCV']:5d}"
    errors = "".join(f"{name:>8}:{real(deck[name], 6, 3)}" for name in names)
    return [
        _number("Bias in abs. abundance estimates (initial)", deck["BIAS0"], deck),
        f" Survey parameters:{errors}{switch}",
        _number("Frequency of epidemics", deck.get("ERATE", 0.0), deck),
        _count("Absolute abundance estimate frequency", deck["IFREQ"]),
        _count("No surveys after year", min(deck["ENDSUR"], deck["NYEAR"] - 2)),
    ]

"""The lines above and below the tables of an output."""

from pyawmp.kernels.types import Floats
from pyawmp.legacy.fin.deck.draws import numbered
from pyawmp.legacy.fin.deck.files import FinDeck
from pyawmp.legacy.fin.deck.layout import AREAS, SUB_AREAS, UNIONS
from pyawmp.legacy.fin.deck.main_file import DESCRIPTION_WIDTH
from pyawmp.legacy.fin.deck.variant import CODE_WIDTH, TITLE_WIDTH, Role
from pyawmp.legacy.fin.translation.timetable import pools_of
from pyawmp.legacy.shared.fixed_format import real, reals

VERSION = "P8"
_CLA = (
    *("probability", "mu_steps", "k_step", "depletion_step", "bias_steps"),
    *("cycle_years", "protection_level"),
)
_LAST_YEAR_OF_THE_FIRST = 15  # in which the first of two procedures is assessed


def _line(label: str, text: str = "") -> str:
    return f" {label:39}{text}"


def _count(label: str, value: int) -> str:
    return _line(label, f"{value:6}")


def _by_stock(label: str, values: list[float]) -> str:
    return _line(label, real(values[0], 12, 5) + reals(values[1:], 14, 5))


def heading_of(
    deck: FinDeck, replicates: int, resilience: list[float], exponent: list[float]
) -> list[str]:
    values = deck.values
    title = deck.variant.title.ljust(TITLE_WIDTH)
    case = f"{values['REF'][:8]:8}{title[:CODE_WIDTH]} {VERSION} "
    is_exact = deck.management["OPTDET"]
    kind = "Deterministic run" if is_exact else "Stochastic run"
    stocks = range(1, values["NSTK"] + 1)

    def first_wider(label: str, *names: str) -> str:
        first, *others = (values[name] for name in names)
        return _line(label, real(first, 9, 3) + reals(others, 7, 3))

    return [
        f" {case}   {values['DESC']:{DESCRIPTION_WIDTH}}",
        " " * 19 + title[CODE_WIDTH:],
        "",
        _line("CLA parameters", reals((deck.cla.get(x, 0.0) for x in _CLA), 7, 3)),
        _line("Option controlling stochasticity", f"{is_exact:6}    {kind:50}"),
        "",
        _line(
            "Constant assessment interval, in years",
            real(deck.cla["cycle_years"], 9, 2),
        ),
        _count("Number of trials", replicates),
        _count("Number of years in simulation", values["NYEAR"]),
        _count("Number of years of premanagement catch", len(deck.catch_years)),
        _count("1st year of premanagement catch", values["ISTART"]),
        _count("Number of stocks", values["NSTK"]),
        _count("Number of subareas", values["NSUBA"]),
        first_wider("Maturity parameters", "MAT1", "MSIG"),
        first_wider("Mortality parameters", "MORT1", "MORT2", "MORT3"),
        _count("Maximum age class", values["MAXAGE"]),
        "",
        _line("", "  ".join(f"{'Stock':>9}{number:3}" for number in stocks)),
        _line("MSYL", real(values["MSYL"], 9, 2)),
        _by_stock("MSY rate", [values[x] for x in numbered("MSYR", len(stocks))]),
        _by_stock("Density dependent exponent (Z)", exponent),
        _by_stock("Resilience parameter (A)", resilience),
        "",
        _by_stock("Bias in absolute abundance estimates", [values["BIAS"]]),
        _line("Degrees of Freedom", real(values["DF"] * values["SSAMPL"], 9, 2)),
        _line("g(0) factor", real(values["G0"], 9, 2)),
    ]


def footer_of(
    deck: FinDeck, estimates: Floats | None, replicates: int, binding_caps: int
) -> list[str]:
    """`estimates` are by replicate, year of management and sub-area, for some."""
    zeros = [0] * len(AREAS)
    surveys = [0] * len(AREAS)
    if estimates is not None:
        # The last year's survey is never made.
        made = estimates[:, :-1]
        end = deck.first_managed_year + made.shape[1]
        for place in range(len(SUB_AREAS)):
            zeros[place] = int((made[..., place] == 0).sum())
            surveys[place] = int((made[..., place] >= 0).sum())
        for area in UNIONS:
            years = range(deck.first_managed_year, end)
            pools = [last for last, _ in pools_of(deck, area) if last in years]
            surveys[area - 1] = len(pools) * len(made)

    lines = [
        " Zero estimates:" + "".join(f"{count:5}" for count in zeros),
        " Surveys:       " + "".join(f"{count:5}" for count in surveys),
        f" Total zero estimates used{sum(zeros):6}  out of {sum(surveys):6}",
    ]
    if caps := replicates * _caps_tried(deck):
        lines.append(f" Capping was invoked{binding_caps:6}  out of {caps:6}")
    return lines


def _caps_tried(deck: FinDeck) -> int:
    """In each replicate."""
    if deck.variant.number <= 0:
        return 0
    first = deck.first_managed_year
    steps = [year - first for year in deck.surveys.entries("ASSESS")]
    steps = [step for step in steps if 0 <= step < deck.values["NYEAR"]]

    tried = 0
    *earlier, _ = deck.variant.procedures
    for place, uses in enumerate(deck.variant.procedures):
        mediums = sum(use.role == Role.MEDIUM for use in uses.values())
        last = _LAST_YEAR_OF_THE_FIRST if place < len(earlier) else steps[-1]
        tried += mediums * sum(step <= last for step in steps)
    return tried

"""Decks that are refused: the program stops, or uses values that it never set."""

import math

import numpy as np

from pyawmp.legacy.fin import file_names
from pyawmp.legacy.fin.deck import catches, layout
from pyawmp.legacy.fin.deck.draws import LATER, has_later_selection, numbered
from pyawmp.legacy.fin.deck.files import FinDeck
from pyawmp.legacy.fin.deck.management import GRID
from pyawmp.legacy.fin.deck.variant import Role, Use, use_label
from pyawmp.legacy.fin.translation.mixing import DERIVED_FACTORS, has_dispersal
from pyawmp.legacy.fin.translation.timetable import pools_of, survey_years
from pyawmp.legacy.shared.refusals import refusal, refusal_of

WEST_GREENLAND = 2

_ANY_PARAMETER = (0.999e-6, 200_000.0)
_LEAST_CAPACITY = 300.0
_GREATEST_STRAYING = 0.4999  # g3, where there is no dispersal
_JOINED_STOCKS = 5


def refuse_unsupported(deck: FinDeck) -> None:
    _of_the_names(deck)
    _of_the_stocks(deck)
    _of_the_mixing(deck)
    _of_the_parameters(deck)
    _of_the_catches(deck)
    _of_the_timetable(deck)
    _of_the_cla(deck)
    for number, uses in enumerate(deck.variant.procedures, 1):
        _of_the_areas(deck, number, uses)


def _of_the_names(deck: FinDeck) -> None:
    if not deck.name.isprintable() or set(deck.name) & set('/\\:*?"<>|'):
        cause = f"the output would be named {deck.output_name!r}"
        remedy = "begin this file and the variant's title with plain names"
        raise refusal_of(deck.sheet, "REF", cause, remedy)


def _of_the_stocks(deck: FinDeck) -> None:
    values = deck.values

    def require(is_met: bool, name: str, cause: str) -> None:
        if not is_met:
            raise refusal_of(deck.sheet, name, cause, f"correct {name}")

    require(
        values["MORT3"] > 0 or values["MORT3"] == -1,
        "MORT3",
        "it must be the mortality at all ages, or -1 to use MORT1 and MORT2",
    )
    first_survey = deck.surveys.estimates["YEAR"].min()
    is_late = values["FIRSTYR"] != values["ISTART"]
    require(
        values["FIRSTYR"] in deck.catch_years,
        "FIRSTYR",
        "it must be from ISTART to IPEND",
    )
    require(
        values["FIRSTYR"] + is_late <= first_survey,
        "FIRSTYR",
        f"the stocks have no size in {first_survey:.0f}, the year of a survey",
    )
    require(
        not (values["SELYR"] and values["SELDEC"] > 0),
        "SELDEC",
        "selection may change in SELYR or fall with age, but not both",
    )
    if values["NSUBA"] < len(layout.SUB_AREAS):
        cause = f"with EG and WI joined there must be {_JOINED_STOCKS} stocks"
        require(values["NSTK"] == _JOINED_STOCKS, "NSTK", cause)
        require(0 < values["EGWIP"] < 1, "EGWIP", "it must be between 0 and 1")
        require(values["EGWIV"] > 0, "EGWIV", "it must be above 0")

    require(
        values["OPTDSP"].count(1) <= values["NDELTA"],
        "NDELTA",
        "more rates are fitted than it counts, so tag parameters would be rates",
    )
    require(
        values["OPTDSP"][-1] != 1 and values["AVDISP"][-1] <= 0,
        "OPTDSP",
        "the last stock has no next one to disperse to",
    )


def _of_the_mixing(deck: FinDeck) -> None:
    values = deck.values
    if values["NGAMMA"] < DERIVED_FACTORS:
        cause = "the program sets the first six, and would overwrite other parameters"
        raise refusal_of(deck.sheet, "NGAMMA", cause, "give at least six factors")

    years = [values[name] for name in numbered("IMIX", values["OPTMIX"])]
    if years != sorted(set(years)):
        cause = "the years in which mixing changes must rise"
        raise refusal_of(deck.sheet, "IMIX2", cause, "correct IMIX1 to IMIX3")

    for stock, table in enumerate(values["MIXING"], 1):
        for line, row in table.numbered():
            weights = [row[name] for name in numbered("weight ", values["NSUBA"])]
            factors = [row[name] for name in numbered("factor ", values["NSUBA"])]
            cause = ""
            if not 0 <= min(factors) <= max(factors) <= values["NGAMMA"]:
                cause = "a factor's number is not from 0 to NGAMMA"
            elif min(weights) < 0:
                cause = "a weight is negative"
            elif not any(weights):
                cause = f"the mixing of stock {stock} sums to zero"
            elif any(f and not w for w, f in zip(weights, factors, strict=True)):
                cause = "a factor multiplies a weight of 0"
            if cause:
                raise refusal(deck.path, line, "mixing", cause, "correct the row")


def _parameter_bounds(deck: FinDeck) -> dict[str, tuple[float, float]]:
    values = deck.values
    least, most = _ANY_PARAMETER
    bounds = dict.fromkeys(deck.draws.columns[2:], _ANY_PARAMETER)

    shares = ["GAMMA1", "GAMMA3", "PSIC", "PSIWI", *numbered("INITDEP", values["NSTK"])]
    bounds |= dict.fromkeys(shares, (least, 1.0))
    if not has_dispersal(values):
        bounds["GAMMA3"] = (least, _GREATEST_STRAYING)
    rates = numbered("DELTA", values["OPTDSP"].count(1))
    bounds |= dict.fromkeys(rates, (least, values["DISPB"]))
    bounds |= dict.fromkeys(numbered("KMAT", values["NSTK"]), (_LEAST_CAPACITY, most))
    for prefix in ("", LATER) if has_later_selection(values) else ("",):
        ages = [f"{prefix}RM50", f"{prefix}RF50"]
        bounds |= dict.fromkeys(ages, (1.0, values["MAXAGE"]))
    return bounds


def _of_the_parameters(deck: FinDeck) -> None:
    path = deck.sheets[file_names.DRAWS].path
    bounds = _parameter_bounds(deck)
    for line, row in deck.draws.numbered():
        for name, (least, most) in bounds.items():
            # The program passes each through its logarithm.
            value = math.exp(math.log(row[name])) if row[name] > 0 else 0.0
            if not least <= value <= most:
                cause = (
                    f"{row[name]!r} is out of bounds ({least:g} to {most:g}), where "
                    "the program goes on from the last replicate's leftovers"
                )
                remedy = "condition again, or remove the row and lower NTRIAL"
                raise refusal(path, line, name, cause, remedy)


def _of_the_catches(deck: FinDeck) -> None:
    letter = deck.values["CTYPE"]
    totals = catches.by_sub_area(deck.catch_series[letter], deck.values["NREG"])
    sexed = catches.by_sex(deck.sexed_catches).sum(axis=2)
    for step, place in np.argwhere(sexed > totals):
        cause = (
            f"{sexed[step, place]:g} are of known sex, but "
            f"{file_names.catches(letter)} has only {totals[step, place]:g}"
        )
        path = deck.sheets[file_names.SEXED_CATCHES].path
        line = deck.sexed_catches.lines[step]
        raise refusal(path, line, layout.SUB_AREAS[place], cause, "correct either")


def _of_the_timetable(deck: FinDeck) -> None:
    surveys = deck.surveys
    first = deck.first_managed_year

    def refuse(year: int, area: str, cause: str) -> None:
        line = surveys.timetable.lines[surveys.years.index(year)]
        path = deck.sheets[file_names.SURVEYS].path
        raise refusal(path, line, area, cause, "correct the timetable")

    if surveys.entries("ASSESS").get(first) != 1:
        refuse(first, "ASSESS", "management must begin with an assessment")
    for area in layout.AREAS:
        for year, entry in surveys.entries(f"AREA {area}").items():
            if year == first - 1:
                cause = "pyawmp does not run a survey in the year before management"
                refuse(year, f"area {area}", cause)
            if area in layout.UNIONS and not 0 < entry <= year + 1 - surveys.years[0]:
                refuse(year, f"area {area}", "the pool begins outside the timetable")

    for area in layout.UNIONS:
        made = set()
        for sub_area in deck.variant.sub_areas_of(area):
            made.update(survey_years(deck, sub_area))
        for last, span in pools_of(deck, area):
            if last >= first + deck.values["NYEAR"] - 1:
                break
            if made.isdisjoint(range(last - span + 1, last + 1)):
                refuse(last, f"area {area}", "there is no survey to pool")
            if last >= first and last - span // 2 < first:
                cause = "a pool dated in the past would be left for the next replicate"
                refuse(last, f"area {area}", cause)


def _of_the_cla(deck: FinDeck) -> None:
    if deck.management["OPTCLC"] == GRID:
        for name in ("mu_steps", "bias_steps"):
            if not float(deck.cla[name]).is_integer():
                sheet = deck.sheets[deck.cla_file.name]
                raise refusal_of(sheet, name, "it must be whole", "round it")


def _of_the_areas(deck: FinDeck, procedure: int, uses: dict[int, Use]) -> None:
    variant = deck.variant

    def refuse(area: int, cause: str) -> None:
        sheet = deck.sheets[file_names.VARIANT]
        label = use_label(procedure, area)
        raise refusal_of(sheet, label, cause, "correct the roles or the members")

    hunted: list[int] = []
    for area, use in uses.items():
        for sub_area in use.taken_in:
            if sub_area in hunted:
                refuse(area, f"the catch of sub-area {sub_area} is set twice")
            hunted.append(sub_area)

        roles = {uses[member].role for member in variant.members[area]}
        if use.role == Role.COMBINATION and not roles <= {Role.CASCADED, Role.FORGONE}:
            refuse(area, "the members of a Combination Area must have role 4 or 5")
        if use.role == Role.MEDIUM and roles & {Role.COMBINATION, Role.MEDIUM}:
            refuse(area, "the members of a Medium Area must be Small Areas")
        if use.role != Role.NONE and not variant.sub_areas_of(area):
            refuse(area, "this area has no sub-areas")

    own = uses[WEST_GREENLAND]
    if own.role not in (Role.NONE, Role.FORGONE, Role.FIXED) or len(own.taken_in) > 1:
        cause = "area 2's limit is always 19, so give it role 9 and one sub-area"
        refuse(WEST_GREENLAND, cause)
    if own.taken_in != variant.procedures[0][WEST_GREENLAND].taken_in:
        refuse(WEST_GREENLAND, "both procedures must take area 2's catch alike")

"""The deck that is nearest a multi-stock trial with a draw for each replicate."""

from pathlib import Path
from typing import Any

import numpy as np

from pyawmp.kernels.types import Floats
from pyawmp.legacy.fin import file_names
from pyawmp.legacy.fin.deck import catches, layout, surveys
from pyawmp.legacy.fin.deck.draws import LATER, draw_columns, numbered
from pyawmp.legacy.fin.deck.files import FinDeck
from pyawmp.legacy.fin.deck.layout import SUB_AREAS
from pyawmp.legacy.fin.deck.main_file import DESCRIPTION_WIDTH, MOST_FACTORS
from pyawmp.legacy.fin.deck.management import CLA_FILES, NORWEGIAN
from pyawmp.legacy.fin.translation.mixing import DERIVED_FACTORS, FACTOR
from pyawmp.legacy.fin.translation.to_trial import (
    BY_AGE,
    COMPONENTS,
    EFFORT_AREA,
    JOINED_GROUND,
    ground_names,
)
from pyawmp.legacy.fin.translation.to_variant import Union, rmp_of, variant_of
from pyawmp.legacy.shared.free_format import Table
from pyawmp.models.multistock.management_settings import (
    AreaSurveys,
    CatchRow,
    SurveyRow,
)
from pyawmp.models.multistock.stock_settings import Draw, Mixing, MultiStock
from pyawmp.models.multistock.trial import MultiStockTrial
from pyawmp.procedures.base import Procedure
from pyawmp.procedures.registry import PROCEDURES
from pyawmp.settings import validate

_TRUE_SERIES = "H"
_UNSURVEYED = AreaSurveys(years=())
_DIGITS = 12  # which undoes the rounding of a product or a square root
_UNUSED_FACTOR = 0.25  # within every bound
_LEAST_RATE = 1e-6


def cla_of(trial: MultiStockTrial) -> tuple[str, Procedure | None]:
    """Its letter, and the procedure, unless `rmp` has a rule that no deck has."""
    letters = {each.procedure: letter for letter, each in CLA_FILES.items()}
    given = [name for name in letters if name in trial.procedures]
    name = (given or list(letters))[0]
    if rmp := rmp_of(trial):
        name = str(rmp.rule)
    if name not in letters:
        return NORWEGIAN, None
    settings = trial.procedures.get(name, {})
    return letters[name], validate(settings, PROCEDURES[name][0], f"procedures.{name}")


def deck_of(trial: MultiStockTrial) -> FinDeck:
    deck = FinDeck(Path(file_names.DECK))
    letter, cla = cla_of(trial)
    deck.management = {"DOCON": 0, "OPTDET": 0, "OPTCLC": letter}
    deck.cla = {line.name: getattr(cla, line.name) for line in deck.cla_file.lines}
    deck.values = _options(trial) | _life(trial) | _surveying(trial) | _mixing(trial)

    draws = (Draw(), *trial.draws[: trial.replicates])
    rows = [_parameters(trial.stock, draw, deck.values) for draw in draws]
    columns = draw_columns(deck.values)
    deck.draws = Table(columns)
    for number, row in enumerate(rows):
        deck.draws.rows.append((number, 0.0, *(row.get(x, 1.0) for x in columns[2:])))
    deck.values |= _first_guesses(deck.draws.row(0), deck.values)

    spare = (1,) * layout.SEEDS_PER_ROW
    seeds = [(*(draw.seeds or ()), *spare)[: len(spare)] for draw in draws[1:]]
    deck.seeds = seeds + [spare] * (layout.SEED_ROWS - len(seeds))

    deck.variant, unions = variant_of(trial)
    _add_surveys(deck, trial, unions)
    _add_catches(deck, trial)
    return deck


def _options(trial: MultiStockTrial) -> dict[str, Any]:
    stock = trial.stock
    depletions = [own.start_depletion for own in stock.stocks.values()]
    depletions += [x for draw in trial.draws for x in draw.start_depletion.values()]
    first_year = stock.start_year
    if min(depletions) < 1 or trial.first_recorded_year < first_year:
        kept = int(trial.legacy.get("ISTART", first_year))
        first_year = min(kept, trial.first_recorded_year, first_year - 1)

    case = str(trial.legacy.get("REF", ""))
    return {
        "REF": case if case and trial.name.startswith(case[:7]) else trial.name[:7],
        "DESC": " ".join(trial.description.splitlines())[:DESCRIPTION_WIDTH],
        "NSTK": len(stock.stocks),
        "NTRIAL": trial.replicates,
        "NYEAR": trial.years,
        "NSUBA": len(stock.ground_names),
        "ISTART": first_year,
        "IPEND": trial.hunt.first_year - 1,
        "FIRSTYR": stock.start_year,
        # These are for conditioning, and a trial has no tags or ages.
        **dict.fromkeys(("OPTCPE", "OPTSEL", "OPTSGT", "OPTPSI", "TAGEXC1"), 0),
        **dict.fromkeys(("TLOSS1", "TLOSS2", "TAGWT", "WTAGEI"), 0.0),
        **dict.fromkeys(("ICBYA1", "ICBYA2"), trial.hunt.first_year - 1),
        "DISPB": 1.0,
    }


def _life(trial: MultiStockTrial) -> dict[str, Any]:
    stock = trial.stock
    unused = [float(trial.legacy.get(name, 0)) for name in ("MORT1", "MORT2")]
    mortality = [*unused, stock.mortality]
    if stock.old_mortality:
        mortality = [stock.mortality, stock.old_mortality, BY_AGE]
    rates = [own.msyr for own in stock.stocks.values()]
    change = stock.later_selection_year
    return {
        "OPTF": COMPONENTS.index(stock.msyr_component),
        "OPMSYL": COMPONENTS.index(stock.msyl_component),
        "OPTDD": COMPONENTS.index(stock.density_component),
        "MINMAT": stock.last_immature_age,
        "MAXAGE": stock.plus_group_age,
        "MSYL": stock.msyl,
        **dict(zip(numbered("MSYR", len(rates)), rates, strict=True)),
        **dict(zip(numbered("MORT", 3), mortality, strict=True)),
        "MAT1": stock.maturity.age,
        "MSIG": stock.maturity.spread,
        "SELDEC": stock.selection_decline,
        "SELYR": 0 if change is None else max(change, 1),
    }


def _surveying(trial: MultiStockTrial) -> dict[str, Any]:
    areas = [trial.surveys.areas.get(name, _UNSURVEYED) for name in SUB_AREAS]
    effort = areas[SUB_AREAS.index(EFFORT_AREA)].effort
    pairs = zip(layout.ADDED_CVS, areas, strict=True)
    share, share_sd = 0.5, 0.0
    if ground := trial.stock.grounds.get(JOINED_GROUND):
        share, share_sd = ground.shares.get(layout.JOINED[0], share), ground.share_sd
    return {
        "BIAS": trial.surveys.bias,
        "DF": round(trial.surveys.degrees_of_freedom / effort, _DIGITS),
        "G0": trial.surveys.detection,
        "SSAMPL": effort,
        **{line.name: area.added_cv for line, area in pairs},
        "SRATIO": [area.share for area in areas],
        "VRATIO": [area.share_sd for area in areas],
        "EGWIP": share,
        "EGWIV": round(share_sd**2, _DIGITS),
    }


def _mixing(trial: MultiStockTrial) -> dict[str, Any]:
    stock = trial.stock
    grounds = ground_names(len(stock.ground_names))
    numbers = {x: n for n, x in enumerate(numbered(FACTOR, MOST_FACTORS), 1)}

    def row(mixing: Mixing) -> list[float]:
        factors = [numbers.get(mixing.factors.get(name, ""), 0) for name in grounds]
        return [*(mixing.weights.get(name, 0.0) for name in grounds), *factors]

    tables = []
    for number, own in enumerate(stock.stocks.values(), 1):
        mixings = own.mixings[: 2 if own.later_mixing and stock.mixing_path else 1]
        rows = [(number, which, *row(x)) for which, x in enumerate(mixings, 1)]
        tables.append(Table(rows=rows))

    years = [year for year, _ in stock.mixing_path][:3]
    firsts = {min(map(int, pair.between)) for pair in stock.dispersal}
    is_linked = [int(number in firsts) for number in range(1, len(tables) + 1)]
    return {
        "MIXING": tables,
        "NMIX": [len(table) for table in tables],
        "OPTMIX": len(years) if len(years) > 1 else 0,
        **dict(zip(numbered("IMIX", 3), [*years, 0, 0, 0], strict=False)),
        "NGAMMA": max([DERIVED_FACTORS, *(numbers.get(x, 0) for x in stock.factors)]),
        "NDELTA": max(sum(is_linked), int(trial.legacy.get("NDELTA", 0))),
        "OPTDSP": is_linked,
        "AVDISP": [0.0] * len(tables),
    }


def _parameters(
    stock: MultiStock, draw: Draw, values: dict[str, Any]
) -> dict[str, float]:
    """Those that have an effect."""
    factors = stock.factors | draw.factors
    row = {}
    for number in (1, 3, *range(DERIVED_FACTORS + 1, values["NGAMMA"] + 1)):
        row[f"GAMMA{number}"] = factors.get(f"{FACTOR}{number}", _UNUSED_FACTOR)

    rates = draw.dispersal or [pair.rate for pair in stock.dispersal]
    firsts = [min(map(int, pair.between)) for pair in stock.dispersal]
    for number, (_, rate) in enumerate(sorted(zip(firsts, rates, strict=True)), 1):
        row[f"DELTA{number}"] = max(rate, _LEAST_RATE)

    for name, own in stock.stocks.items():
        row[f"KMAT{name}"] = draw.capacity.get(name, own.capacity or 0.0)
        row[f"INITDEP{name}"] = draw.start_depletion.get(name, own.start_depletion)

    first = draw.selection or stock.selection
    later = draw.later_selection or stock.later_selection or first
    for prefix, selection in (("", first), (LATER, later)):
        for sex, curve in (("M", selection.males), ("F", selection.females)):
            row[f"{prefix}R{sex}50"] = curve.age
            row[f"{prefix}R{sex}SIG"] = curve.spread
    return row


def _first_guesses(best: dict[str, float], values: dict[str, Any]) -> dict[str, Any]:
    counts = {"GAMMA": "NGAMMA", "DELTA": "NDELTA", "KMAT": "NSTK", "INITDEP": "NSTK"}
    guesses: dict[str, Any] = {"PSI": [1.0, 1.0, 1.0]}
    for name, count in counts.items():
        guesses[name] = [best[column] for column in numbered(name, values[count])]
    for name in ("RM50", "RMSIG", "RF50", "RFSIG"):
        guesses[name] = round(best[name], 2)
    return guesses


def _add_surveys(
    deck: FinDeck, trial: MultiStockTrial, unions: dict[int, Union]
) -> None:
    first = trial.hunt.first_year
    years = surveys.timetable_years(first)
    entries: list[dict[int, int]] = []
    for name in SUB_AREAS:
        future = trial.surveys.areas.get(name, _UNSURVEYED)
        entries.append(dict.fromkeys(future.timetable(range(first, years.stop)), 1))
    entries += [dict(union.pools) for union in unions.values()]
    rmp = rmp_of(trial)
    entries.append(dict.fromkeys([first, *(rmp.assessment_years if rmp else ())], 1))
    timetable = [(year, *(each.get(year, 0) for each in entries)) for year in years]

    def plain(rows: list[SurveyRow]) -> list[tuple[float, ...]]:
        return [(year, SUB_AREAS.index(name) + 1, *rest) for year, name, *rest in rows]

    usual = plain(trial.past_surveys)
    estimates = [(*row, *row[2:], row[2], 1) for row in usual]
    deck.surveys = surveys.SurveyFile(
        first,
        Table(surveys.ESTIMATE_COLUMNS, estimates),
        Table(surveys.TIMETABLE_COLUMNS, list(timetable)),
        years,
    )
    if trial.data.reported_surveys:
        # The file has as many rows as the usual one, so the changed ones come first.
        seen = plain(list(trial.data.reported_surveys))
        rows = sorted(seen, key=lambda row: row in usual)[: len(usual)]
        others = Table(surveys.OTHER_COLUMNS, rows)
        shares = (deck.values["SRATIO"], deck.values["VRATIO"])
        deck.other_surveys = surveys.OtherSurveys(others, *shares)


def _add_catches(deck: FinDeck, trial: MultiStockTrial) -> None:
    years = deck.catch_years

    def by_sex(rows: tuple[CatchRow, ...]) -> Floats:
        table = np.zeros((len(years), len(SUB_AREAS), 2))
        for year, name, *animals in rows:
            if year in years:
                table[years.index(year), SUB_AREAS.index(name)] = animals
        return table

    def by_year(columns: tuple[str, ...], table: Floats) -> Table:
        rows = table.reshape(len(years), -1).tolist()
        return Table(columns, [(x, *row) for x, row in zip(years, rows, strict=True)])

    true = by_sex(trial.data.catches)
    series = {file_names.BEST_SERIES: by_sex(trial.data.seen_catches)}
    if trial.data.reported_catches is not None:
        series[_TRUE_SERIES] = true
    columns = catches.series_columns(len(SUB_AREAS))
    for letter, table in series.items():
        deck.catch_series[letter] = by_year(columns, table.sum(axis=2))
    deck.sexed_catches = by_year(catches.SEXED_COLUMNS, true)
    deck.values |= {
        "CTYPE": list(series)[-1],
        "NCOL": len(SUB_AREAS),
        "NREG": list(range(1, len(SUB_AREAS) + 1)),
        "CMULT": 1,
    }

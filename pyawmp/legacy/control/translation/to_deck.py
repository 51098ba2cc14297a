"""The values that a trial implies for both programs' decks.

Each is the nearest that a deck has. Whether that is the same is checked afterwards.
"""

import re
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np

from pyawmp.kernels.types import Floats
from pyawmp.legacy.control import trends
from pyawmp.legacy.control.decks.catches import SURVEYS
from pyawmp.legacy.control.decks.layout import Layout
from pyawmp.legacy.control.decks.priors import Prior
from pyawmp.legacy.control.translation import to_trial
from pyawmp.legacy.control.translation.priors import LIFE_HISTORY, deck_prior, own_links
from pyawmp.legacy.control.translation.rows import past_as_the_program_has_it
from pyawmp.legacy.control.translation.series import tidy
from pyawmp.legacy.shared.free_format import Table
from pyawmp.models.awmp.age_sex.conditioning.saved import read_draws
from pyawmp.models.awmp.age_sex.settings.conditions import Episodes
from pyawmp.models.awmp.age_sex.settings.stock import OWN_RANGES
from pyawmp.models.awmp.age_sex.settings.surveys import AgeSexSurveys
from pyawmp.models.awmp.age_sex.trial import AgeSexTrial, StockTables
from pyawmp.models.awmp.spec import AnimalsPath, RandomEpisodes, along

NO_SURVEY = (-1.0, -1.0)
UNUSED_PRIOR = Prior("U", (0.9, 0.9))

_LONGEST_NAME = 8
_PRISTINE_YEAR = 1600  # in the IWC's decks, where it is only printed
_LAST_BIASED_CATCH = 1914
_BIAS_KNEE = 25


def common_values(trial: AgeSexTrial, layout: Layout) -> dict[str, Any]:
    stock = trial.stock
    name = re.sub(r"[^A-Za-z0-9]", "", trial.name.rpartition("-")[2]).upper()
    name = (name if name.startswith("G") else f"G{name}")[:_LONGEST_NAME]
    pristine_year = min(_PRISTINE_YEAR, trial.first_reported_year, stock.start_year - 1)
    pristine_year = max(pristine_year, trial.hunt.first_year - layout.longest_past)
    seen = [row[0] for each in trial.each_stock for row in each.data.seen_surveys]
    title = " ".join(trial.description.encode("ascii", "replace").decode().split())
    values = {
        "CASE": name,
        "TITLE": title[: layout.title_width],
        "FILNAM": f"{name}.PAR",
        "MATNAM": "MATRIX.DAT",
        "NTRIAL": trial.replicates,
        "NYEAR": trial.years,
        "ISTART": stock.start_year if stock.start == "equilibrium" else pristine_year,
        "IYRPRJ": stock.start_year,
        "IYRMAN": trial.hunt.first_year,
        "IYRTAR": stock.reference_year,
        "MAXAGE": stock.plus_group_age,
        "ILAG": round(stock.density_lag) if isinstance(stock.density_lag, float) else 0,
        "NY": stock.resting_years,
        "AREC": float(stock.recruitment_age),
        "OPTHC": 0,
        "BIASC": 1.0,
        "ICAT1": trial.first_reported_year,
        "ICATB": _LAST_BIASED_CATCH,
        "ISUR1": min([trial.hunt.first_year - 1, *seen]),
        "OPTDET": int(not trial.surveys.noise),
        "DOF": trial.surveys.degrees_of_freedom,
        "OPTEE": int(trial.conditions.youngest_first_from is not None),
    }
    for key, switch in to_trial.COMPONENT_SWITCHES.items():
        values[switch] = to_trial.COMPONENTS.index(getattr(stock, key))
    return values


def switch_for(
    path: AnimalsPath,
    first_year: int,
    trend: Callable[[int], Floats],
    switches: Iterable[int],
) -> int:
    """The first whose trend, from that year, is the path. With none, it is 0."""
    for switch in switches:
        wanted = trend(switch)
        if np.allclose(along(path, first_year + np.arange(len(wanted))), wanted):
            return switch
    return 0


def episode_values(episodes: Episodes | None) -> dict[str, int]:
    if episodes is None:
        return {"NEVENT": 0, "EVENTS": 0}
    is_random = isinstance(episodes, RandomEpisodes)
    kind = to_trial.RANDOM_DIE_OFFS if is_random else to_trial.REGULAR_DIE_OFFS
    return {"NEVENT": kind, "EVENTS": round(100 * episodes.killed)}


def bias_values(
    trial: AgeSexTrial, surveys: AgeSexSurveys, first_survey: int, stock: str
) -> dict[str, Any]:
    """`stock` is whatever ends the names of its settings."""
    start = trial.hunt.first_year
    years = [first_survey, start - 1, start + _BIAS_KNEE, start + trial.years - 1]
    first, last, knee, final = map(tidy, along(surveys.bias, years))
    values = {"NYEAR": trial.years, "IYRMAN": start}
    wanted = along(surveys.bias, range(start - 1, start + trial.years))
    # A deck's bias has a knee only where that differs from the last past one.
    for cycle, in_year_25 in ((0, last), (1, last), (0, knee)):
        ends = (first, last, in_year_25, last if cycle else final)
        names = (f"{name}{stock}" for name in ("BIASH1", "BIASH2", "BIAS25", "BIASF"))
        own = dict(zip(names, ends, strict=True), OPTB=cycle)
        if np.allclose(
            list(trends.survey_biases(values | own, stock).values()), wanted
        ):
            break
    return own


def survey_table(
    tables: StockTables, years: range, blank: tuple[float, float]
) -> Table:
    """A row for each year."""
    seen = {year: (size, cv) for year, size, cv in tables.data.seen_surveys}
    return Table(SURVEYS, [(year, *seen.get(year, blank)) for year in years])


def shared_priors(trial: AgeSexTrial) -> dict[str, Prior]:
    stock = trial.stock
    priors = {
        link.name: deck_prior(getattr(stock, key), link, stock.ranges[key])
        for key, link in LIFE_HISTORY.items()
    }
    return priors | {"JUVS": UNUSED_PRIOR}


def own_priors(tables: StockTables, suffix: str = "") -> dict[str, Prior]:
    return {
        link.name: deck_prior(getattr(tables.stock, key), link, OWN_RANGES[key])
        for key, link in own_links(suffix).items()
    }


def draw_columns(
    trial: AgeSexTrial, suffixes: Iterable[str]
) -> tuple[dict[str, Floats], dict[str, Floats]]:
    """Those that both programs have, and all the trial's. It has a row a replicate."""
    assert trial.conditioning.posterior
    draws = read_draws(trial, trial.conditioning.posterior)
    last_sizes = past_as_the_program_has_it(trial).countable[
        :, len(trial.past_years) - 1
    ]
    by_stock = {
        "MSYL": draws.msyl,
        "MSYR": draws.msyr,
        "SURJ": draws.juvenile_survival,
        "K": draws.capacity,
        "PINIT": draws.start_depletion * draws.capacity,
        "PTARG": draws.reference_size,
        "CVADD": draws.added_cv,
        "PLAST": last_sizes.round(3),
    }
    columns = {
        "AGEJ": draws.last_juvenile_age,
        "MAT50": draws.age_at_first_birth,
        "SURA": draws.adult_survival,
        "ISEED": -np.maximum(draws.chance_seed, 1),
    }
    for place, suffix in enumerate(suffixes):
        columns |= {name + suffix: each[:, place] for name, each in by_stock.items()}
        columns[f"PREG{suffix}"] = 1 / np.maximum(draws.shortest_calving_interval, 1e-9)
    return columns, draws.columns()


def draws_table(names: tuple[str, ...], columns: Mapping[str, Any]) -> Table:
    """A column may be one number."""
    by_name = np.broadcast_arrays(*(columns[name] for name in names))
    return Table(names, [tuple(map(tidy, row)) for row in np.column_stack(by_name)])

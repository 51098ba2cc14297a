"""The text of RESTEST and RES0, column for column."""

from collections.abc import Iterator

import numpy as np

from pyawmp.legacy.mantst.deck import Deck
from pyawmp.legacy.mantst.msy_line import msy_figures
from pyawmp.legacy.mantst.output_header import header, printed_productivity
from pyawmp.legacy.shared.fixed_format import reals
from pyawmp.legacy.shared.sheet import Values
from pyawmp.models.rmp.calibration import Start
from pyawmp.models.rmp.model import RmpModel
from pyawmp.models.rmp.streams import Stream
from pyawmp.simulation.results import Result

_NO_CATCH = -1.0  # printed for the year after the last one managed


def output_text(
    deck: Deck,
    model: RmpModel,
    result: Result,
    signature: str,
    values: Values,
    cla: Values,
) -> str:
    """`signature`, `values` and `cla` are as the heading is to show them."""
    run = result.trajectories
    assert run is not None and run.births is not None
    replicates = range(len(run.catches))
    starts, places = model.starts(replicates, model.streams.draws(replicates))
    first = starts[places[0]]
    lines = header(deck.name, deck.description, signature, values, cla, first)

    catches = np.column_stack([run.catches, np.full(len(replicates), _NO_CATCH)])
    columns = [run.arrays()["mature"], run.one_plus, catches, run.births]
    table = np.stack(columns, axis=-1)
    # One format for a whole replicate is many times faster than one for each row.
    row_format = "%15.5f" * len(columns)
    rows = "\n".join(f"{year:4d}{row_format}" for year in range(model.years + 1))

    for replicate, seeds in zip(replicates, _printed_seeds(model, values), strict=True):
        printed = "".join(f"{seed:8d}" for seed in seeds)
        lines.append(f"\nTrial:{replicate + 1:4d}    Seeds:{printed}")
        lines += _stock_lines(model, starts[places[replicate]], values)
        lines.append("Year       Stock 1          CM 1")
        lines.append(rows % tuple(table[replicate].ravel().tolist()))
    lines.append(f"\n NZERO:{np.count_nonzero(run.estimates == 0):5d}")
    return "\n".join(lines) + "\n"


def _stock_lines(model: RmpModel, start: Start, values: Values) -> Iterator[str]:
    msyr, depletion, catch_years = start.parameters
    productivity = (msyr, start.resilience, start.exponent)
    figures = msy_figures(model.stock, *productivity, model.numerics)
    yield f"  MSYL Outputs:{reals(figures, 10, 5)}"
    if values["OPTRAN"] == 1 or values["OPTDPL"]:
        exponent, resilience = printed_productivity(values, start)[0]
        drawn = (depletion, msyr, start.capacity, resilience, exponent)
        yield f"     New Parameters:{catch_years:8d}{reals(drawn, 14, 7)}"
    else:
        yield ""


def _printed_seeds(model: RmpModel, values: Values) -> list[list[int]]:
    """A stream that has been drawn from, and not reseeded, shows as 1."""
    seeds = -model.streams.seeds
    if values["OPTRAN"] == 1:
        seeds[:, Stream.PARAMETERS] = 1
    if values["OPTRAN"] == 2:
        seeds[1:, [Stream.SURVEY_ERROR, Stream.CVS]] = 1
    if values["OPTRAN"] >= 2 and values["IFREQ"] <= 0:
        seeds[1:, Stream.INTERVALS] = 1
    if values.get("ERATE"):
        seeds[:, Stream.EPIDEMICS] = 1
    rows: list[list[int]] = seeds.tolist()
    return rows

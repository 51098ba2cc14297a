"""The text of RESTEST and RES0, column for column."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from pyawmp.kernels.types import Floats
from pyawmp.legacy.mantst.deck import Deck
from pyawmp.legacy.mantst.file_names import MANAGED, UNEXPLOITED
from pyawmp.legacy.mantst.msy_line import msy_figures
from pyawmp.legacy.mantst.output_header import header, printed_productivity
from pyawmp.legacy.shared.fixed_format import reals
from pyawmp.legacy.shared.sheet import Values
from pyawmp.models.rmp.calibration import Start
from pyawmp.models.rmp.model import RmpModel
from pyawmp.models.rmp.streams import Stream
from pyawmp.simulation.results import Result

_NO_CATCH = -1.0  # printed for the year after the last one managed


class _Style(NamedTuple):
    """How a version prints."""

    signatures: dict[str, str]  # by file
    figure_width: int  # in the MSYL Outputs line
    year_width: int
    size_width: int
    titles: str
    has_births: bool  # and a catch in the last row


_STYLES = {
    14: _Style(
        signatures={MANAGED: "MANV13", UNEXPLOITED: "MAN-V13Z"},
        figure_width=10,
        year_width=4,
        size_width=15,
        titles="Year       Stock 1          CM 1",
        has_births=True,
    ),
    12: _Style(
        signatures={MANAGED: "MANV12", UNEXPLOITED: "MAN-V12Z"},
        figure_width=8,
        year_width=3,
        size_width=11,
        titles="Year  Stock 1       CM 1",
        has_births=False,
    ),
}


def output_text(
    deck: Deck,
    model: RmpModel,
    result: Result,
    file: str,
    values: Values,
    cla: Values,
) -> str:
    """`values` and `cla` are as the heading is to show them."""
    style = _STYLES[deck.layout.version]
    signature = style.signatures[file]
    run = result.trajectories
    assert run is not None and run.births is not None
    replicates = range(len(run.catches))
    starts, places = model.starts(replicates, model.streams.draws(replicates))
    first = starts[places[0]]
    lines = header(deck.name, deck.subtitle, signature, values, cla, first)

    catches = np.column_stack([run.catches, np.full(len(replicates), _NO_CATCH)])
    columns = [run.arrays()["mature"], run.one_plus, catches]
    if style.has_births:
        columns.append(run.births)
    table = np.stack(columns, axis=-1)
    # One format for a whole replicate is many times faster than one for each row.
    rows = _rows_format(table, style)
    count = rows.count("%")

    for replicate, seeds in zip(replicates, _printed_seeds(model, values), strict=True):
        printed = "".join(f"{seed:8d}" for seed in seeds)
        lines.append(f"\nTrial:{replicate + 1:4d}    Seeds:{printed}")
        lines += _stock_lines(model, starts[places[replicate]], values, style)
        lines.append(style.titles)
        lines.append(rows % tuple(table[replicate].ravel()[:count].tolist()))
    lines.append(f"\n NZERO:{np.count_nonzero(run.estimates == 0):5d}")
    return "\n".join(lines) + "\n"


def _rows_format(table: Floats, style: _Style) -> str:
    """Where MANTST would print asterisks, a number is given the room that it needs."""
    _, years, columns = table.shape
    cell = f"%{style.size_width}.5f"
    if len(cell % table.max()) > style.size_width:
        cell = f" %{style.size_width - 1}.5f"
    rows = [f"{year:{style.year_width}d}{cell * columns}" for year in range(years)]
    if not style.has_births:
        rows[-1] = rows[-1].removesuffix(cell)
    return "\n".join(rows)


def _stock_lines(
    model: RmpModel, start: Start, values: Values, style: _Style
) -> Iterator[str]:
    msyr, depletion, catch_years = start.parameters
    productivity = (msyr, start.resilience, start.exponent)
    figures = msy_figures(model.stock, *productivity, model.numerics)
    yield f"  MSYL Outputs:{reals(figures, style.figure_width, 5)}"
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

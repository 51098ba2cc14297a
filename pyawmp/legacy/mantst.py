"""Standing in for MANTST: a deck in, and the text of RESTEST and RES0 out."""

import dataclasses
from collections.abc import Iterator
from dataclasses import dataclass
from typing import get_args

import numpy as np
from msgspec.structs import replace

from pyawmp.errors import InputError
from pyawmp.kernels import Backend, Numerics
from pyawmp.legacy.deck import Deck
from pyawmp.legacy.fixed_format import real
from pyawmp.legacy.layout import PARAMETERS, Values
from pyawmp.legacy.msy_line import msy_figures
from pyawmp.legacy.output_header import header, printed_productivity
from pyawmp.legacy.rehearsal import (
    STOPS,
    MantstCla,
    runs_when_converged,
    stock_troubles,
)
from pyawmp.legacy.translate import trial_of
from pyawmp.models.rmp.errors import Part
from pyawmp.models.rmp.model import RmpModel
from pyawmp.models.rmp.streams import Stream
from pyawmp.models.rmp.trial import RmpTrial
from pyawmp.procedures.base import Procedure
from pyawmp.procedures.cla import Cla
from pyawmp.procedures.fixed import Zero
from pyawmp.simulation.batches import Progress
from pyawmp.simulation.results import Result
from pyawmp.simulation.runner import Job


@dataclass(frozen=True)
class Rerun:
    """The managed run, and the text of each output file by name."""

    result: Result
    files: dict[str, str]


def rerun(
    deck: Deck,
    procedure: Procedure | None = None,
    *,
    numerics: Numerics = "legacy",
    backend: Backend | None = None,
    threads: int | None = None,
    replicates: int | None = None,
    progress: Progress | None = None,
) -> Rerun:
    """The procedure is by default the deck's CLA.

    `replicates` runs only the first so many; the headings still give the deck's number.
    """
    trial, values = trial_of(deck), deck.values
    trial = replace(
        trial, replicates=min(replicates or trial.replicates, trial.replicates)
    )
    job = Job.of(trial, procedure or Cla(**trial.procedures["cla"]), numerics, backend)
    if type(job.procedure) is Cla and job.procedure.numerics == "legacy":
        job = dataclasses.replace(job, procedure=MantstCla.like(job.procedure))
    cla = deck.parameters.values if deck.parameters else {}
    if isinstance(job.procedure, Cla):
        cla = {
            field.name: getattr(job.procedure, field.setting) for field in PARAMETERS
        }
    result, managed = _output(
        deck, trial, job, "MANV13", values, cla, threads, progress
    )

    # Without catches the replicates are alike, unless their stocks differ.
    varied = values["OPTDPL"] or values["OPTRAN"] == 1 or values.get("ERATE")
    values = {**values, "ENDSUR": 0, "NTRIAL": values["NTRIAL"] if varied else 1}
    surveys = (
        replace(trial.surveys, last_year=0)
        if isinstance(trial.surveys.interval, int)
        else trial.surveys
    )
    trial = replace(
        trial, replicates=trial.replicates if varied else 1, surveys=surveys
    )
    _, unexploited = _output(
        deck,
        trial,
        Job.of(trial, Zero(), numerics, backend),
        "MAN-V13Z",
        values,
        {},
        1,
        None,
    )
    return Rerun(result, {"RESTEST": managed, "RES0": unexploited})


def _output(
    deck: Deck,
    trial: RmpTrial,
    job: Job,
    program: str,
    values: Values,
    cla: Values,
    threads: int | None,
    progress: Progress | None,
) -> tuple[Result, str]:
    try:
        model = trial.prepare(job.numerics, job.backend)
        result = job.run(model, threads=threads, progress=progress)
    except InputError as error:
        raise InputError(_refusal(deck, job.numerics, error)) from None
    return result, "\n".join(_lines(deck, model, result, program, values, cla)) + "\n"


def _refusal(deck: Deck, numerics: Numerics, error: InputError) -> str:
    """The error, with what MANTST does there and whether other numerics can go on."""
    troubles = stock_troubles(deck) if numerics == "legacy" else []
    if troubles and troubles[0].reason in get_args(Part):
        cause = f"{deck.trial.place(troubles[0].option)}: {troubles[0].cause}"
    elif str(error).endswith(STOPS):
        cause = f"{deck.trial.path}: {error}"
    else:
        is_of_depletion = "depletion of" in str(error) and not deck.depletions
        return f"{deck.trial.place('DEPL' if is_of_depletion else '')}: {error}"
    if runs_when_converged(deck):
        return f"{cause}. --numerics converged can run this deck"
    return f"{cause}. Converged numerics cannot run it either; awmp legacy check gives a remedy"


def _lines(
    deck: Deck,
    model: RmpModel,
    result: Result,
    program: str,
    values: Values,
    cla: Values,
) -> Iterator[str]:
    run = result.trajectories
    assert run is not None and run.births is not None
    replicates = range(len(run.catches))
    starts, places = model.starts(replicates, model.streams.draws(replicates))
    yield from header(
        deck.name, deck.description, program, values, cla, starts[places[0]]
    )

    catches = np.column_stack([run.catches, np.full(len(replicates), -1.0)])
    table = np.stack(
        [run.arrays()["mature"], run.one_plus, catches, run.births], axis=-1
    )
    rows = "\n".join(f"{year:4d}" + "%15.5f" * 4 for year in range(model.years + 1))
    for replicate, seeds in zip(replicates, _printed_seeds(model, values), strict=True):
        start = starts[places[replicate]]
        msyr, depletion, catch_years = start.parameters
        figures = msy_figures(
            model.stock, msyr, start.resilience, start.exponent, model.numerics
        )
        yield f"\nTrial:{replicate + 1:4d}    Seeds:" + "".join(
            f"{seed:8d}" for seed in seeds
        )
        yield "  MSYL Outputs:" + "".join(real(figure, 10, 5) for figure in figures)
        if values["OPTRAN"] == 1 or values["OPTDPL"]:
            exponent, resilience = printed_productivity(values, start)[0]
            shown = (depletion, msyr, start.capacity, resilience, exponent)
            yield f"     New Parameters:{catch_years:8d}" + "".join(
                real(value, 14, 7) for value in shown
            )
        else:
            yield ""
        yield "Year       Stock 1          CM 1"
        yield rows % tuple(table[replicate].ravel().tolist())
    yield f"\n NZERO:{np.count_nonzero(run.estimates == 0):5d}"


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

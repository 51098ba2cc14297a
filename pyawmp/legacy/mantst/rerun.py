"""Standing in for MANTST: a deck in, and the text of RESTEST and RES0 out."""

import dataclasses

from msgspec.structs import replace

from pyawmp import spelling
from pyawmp.errors import InputError
from pyawmp.kernels import Numerics
from pyawmp.legacy.mantst import file_names
from pyawmp.legacy.mantst.deck import Deck
from pyawmp.legacy.mantst.findings import MantstFinding
from pyawmp.legacy.mantst.layout import PARAMETERS
from pyawmp.legacy.mantst.output_writer import output_text
from pyawmp.legacy.mantst.rehearsal import (
    runs_when_converged,
    stock_troubles,
    trouble_in,
)
from pyawmp.legacy.mantst.remedies import finding_of
from pyawmp.legacy.mantst.stopping_cla import STOPS, stopping
from pyawmp.legacy.mantst.translate import cla_of, trial_of
from pyawmp.legacy.shared.findings import Finding
from pyawmp.legacy.shared.program import Run, RunOptions
from pyawmp.models.rmp.model import RmpModel
from pyawmp.models.rmp.trial import RmpTrial
from pyawmp.procedures.cla import Cla
from pyawmp.procedures.fixed import Zero
from pyawmp.simulation.results import Result
from pyawmp.simulation.runner import Job

_HEADLINES = (
    ("final_depletion_mature", "median"),
    ("final_depletion_mature", "p5"),
    ("lowest_depletion_mature", "p5"),
    ("total_catch", "median"),
    ("aav", "pooled"),
)


def rerun(deck: Deck, options: RunOptions | None = None) -> Run:
    """The procedure is by default the deck's CLA.

    The headings give the deck's number of replicates, however many are run.
    """
    options = options or RunOptions()
    trial = trial_of(deck)
    if options.replicates:
        trial = replace(trial, replicates=min(options.replicates, trial.replicates))

    result, managed = _managed(deck, trial, options)
    files = {
        file_names.MANAGED: managed,
        file_names.UNEXPLOITED: _unexploited(deck, trial, options),
    }
    headlines = {
        f"{name}.{point}": result.statistics[name][point] for name, point in _HEADLINES
    }
    final = headlines["final_depletion_mature.median"]
    return Run(
        files,
        summary=f"Median final depletion (mature): {final:.3f}.",
        headlines=headlines,
        result=result,
        findings=_findings(deck, result, options),
        companions={file_names.SCALE: deck.scale_path} if deck.scale_path else {},
    )


def _managed(deck: Deck, trial: RmpTrial, options: RunOptions) -> tuple[Result, str]:
    procedure = options.procedure or cla_of(deck, trial, options.numerics)
    job = Job.of(trial, procedure, options.numerics, options.backend)
    if job.procedure.numerics == "legacy":
        job = dataclasses.replace(job, procedure=stopping(job.procedure))

    cla = deck.parameters.values if deck.parameters else {}
    if isinstance(job.procedure, Cla):
        cla = {each.name: getattr(job.procedure, each.setting) for each in PARAMETERS}
    model, result = _simulate(deck, trial, job, options)
    return result, output_text(
        deck, model, result, file_names.MANAGED, deck.values, cla
    )


def _unexploited(deck: Deck, trial: RmpTrial, options: RunOptions) -> str:
    values = {**deck.values, "ENDSUR": 0}
    if isinstance(trial.surveys.interval, int):
        trial = replace(trial, surveys=replace(trial.surveys, last_year=0))
    # Without catches the replicates are alike, unless their stocks differ.
    if not (values["OPTDPL"] or values["OPTRAN"] == 1 or values.get("ERATE")):
        values["NTRIAL"] = 1
        trial = replace(trial, replicates=1)

    job = Job.of(trial, Zero(), options.numerics, options.backend)
    model, result = _simulate(deck, trial, job, RunOptions(threads=1))
    return output_text(deck, model, result, file_names.UNEXPLOITED, values, {})


def _simulate(
    deck: Deck, trial: RmpTrial, job: Job, options: RunOptions
) -> tuple[RmpModel, Result]:
    try:
        model = trial.prepare(job.numerics, job.backend)
        result = job.run(model, threads=options.threads, progress=options.progress)
    except InputError as error:
        raise InputError(_refusal(deck, job.numerics, error)) from None
    return model, result


def _findings(deck: Deck, result: Result, options: RunOptions) -> list[Finding]:
    """What would have gone wrong in MANTST, if this is the run that it makes."""
    if options.procedure or options.numerics != "legacy":
        return []
    assert result.trajectories is not None
    trouble = trouble_in(deck, result.trajectories)
    return [finding_of(deck, trouble)] if trouble else []


def _refusal(deck: Deck, numerics: Numerics, error: InputError) -> str:
    """The error, with what MANTST does there and whether other numerics can go on."""
    troubles = stock_troubles(deck) if numerics == "legacy" else []
    if troubles and troubles[0].reason in MantstFinding.refusals:
        cause = f"{deck.trial.place(troubles[0].option)}: {troubles[0].cause}"
    elif str(error).endswith(STOPS):
        cause = f"{deck.path}: {error}"
    else:
        is_of_depletion = "depletion of" in str(error) and not deck.depletions
        return f"{deck.trial.place('DEPL' if is_of_depletion else '')}: {error}"
    if runs_when_converged(deck):
        return f"{cause}. {spelling.converged()} can run this deck"
    return (
        f"{cause}. Converged numerics cannot run it either; "
        f"{spelling.command('legacy check')} gives a remedy"
    )

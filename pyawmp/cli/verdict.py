"""`awmp verdict`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

from typer import Argument, Option

from pyawmp.bounds import MOST_YEARS
from pyawmp.cli import completion, options
from pyawmp.cli.legacy import deck_of
from pyawmp.cli.terminal import (
    say,
    show_json,
    show_table,
    warn_if_not_compiled,
    working,
)
from pyawmp.errors import InputError

if TYPE_CHECKING:
    from pyawmp.kernels import Numerics
    from pyawmp.models.trial import Trial


@options.json_on_error(verdicts=[])
def verdict(
    trials: Annotated[
        list[str],
        Argument(help="Multi-stock TOML files, or the fin whale program's folders."),
    ],
    procedure: Annotated[
        list[str] | None,
        Option(
            "--procedure",
            "-p",
            help="A variant, such as rmp:areas=FILE; may be repeated. "
            "[default: rmp, as the trial or deck sets it up]",
            autocompletion=completion.procedures,
        ),
    ] = None,
    survey_interval: Annotated[
        int | None,
        Option(
            min=1,
            max=MOST_YEARS,
            help="Years between the single stocks' surveys. [default: the trial's]",
        ),
    ] = None,
    replicates: options.Replicates = None,
    seed: options.Seed = None,
    changes: options.Changes = None,
    plot: options.Plot = None,
    force: options.Force = False,
    backend: options.Backend = None,
    numerics: Annotated[
        Literal["converged", "legacy"] | None,
        Option(help="[default: legacy for a folder, and converged for a trial file]"),
    ] = None,
    threads: options.Threads = None,
    json: options.Json = False,
) -> None:
    """Judge variants of the RMP acceptable, borderline or unacceptable."""
    from dataclasses import replace

    from pyawmp.api.jobs import job_of
    from pyawmp.report import verdicts
    from pyawmp.report.plots import figures
    from pyawmp.simulation.verdict import verdicts_on

    warn_if_not_compiled(backend)
    if plot:
        figures.check_target(plot, force)

    jobs = []
    sources: dict[tuple[str, str], str] = {}
    with working() as meter:
        for source in dict.fromkeys(trials):
            chosen = numerics or ("legacy" if Path(source).is_dir() else "converged")
            given, own = _read(source, chosen)
            trial = options.changed_trial(
                given, changes, replicates=replicates, seed=seed
            )
            for name in dict.fromkeys(procedure or own.values()):
                job = job_of(trial, name, chosen, backend)
                job = job if procedure else replace(job, label=next(iter(own)))
                other = sources.setdefault((job.trial.name, job.label), source)
                if other != source:
                    raise InputError(
                        f"{other} and {source} are both the trial {job.trial.name} "
                        f"with the variant {job.label}; rename one, or judge them apart"
                    )
                jobs.append(job)
        found = verdicts_on(jobs, survey_interval, threads, meter)

    if plot:
        figures.save(verdicts.verdict_figure(found), plot)
    if json:
        show_json({"verdicts": [each.as_json() for each in found]})
    else:
        show_table(verdicts.stocks_table(found))
        show_table(verdicts.variants_table(found))
        say(f"Numerics: {' and '.join(sorted({job.numerics for job in jobs}))}.")


def _read(source: str, numerics: "Numerics") -> "tuple[str | Trial, dict[str, str]]":
    """The trial, and its own procedure under a label."""
    if not Path(source).is_dir():
        return source, {"rmp": "rmp"}

    from msgspec.structs import replace

    from pyawmp.legacy.fin.program import Fin
    from pyawmp.legacy.fin.translation.to_rmp import own_procedure

    deck = deck_of(Fin().check(Path(source), depth="reading"))
    case, _, variant = deck.name.rpartition("-")
    trial = replace(Fin().to_trial(deck), name=case.strip() or source)
    return trial, {variant.strip(): own_procedure(trial.procedures, numerics)}

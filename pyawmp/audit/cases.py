"""Auditing one case: run it again, and compare."""

import hashlib
import warnings
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Literal

from pyawmp.audit.executable import read_outputs, run_executable
from pyawmp.audit.single_calculations import compare_calculations
from pyawmp.bounds import MOST_OUTPUT_BYTES
from pyawmp.bridge.arguments import substitute_name
from pyawmp.errors import AccuracyWarning, InputError
from pyawmp.files import read_bytes
from pyawmp.kernels import Backend
from pyawmp.legacy import registry
from pyawmp.legacy.shared.comparison import Comparison, compare_lines, last_digits
from pyawmp.legacy.shared.overlap import compare_overlap
from pyawmp.legacy.shared.packed import find_outputs, read_output_text
from pyawmp.legacy.shared.program import (
    AnyProgram,
    Inputs,
    Run,
    RunOptions,
    StatisticsProgram,
)
from pyawmp.lookup import find_procedure
from pyawmp.spelling import argument


@dataclass(frozen=True)
class AuditOptions:
    """`executable` is the user's own build of the program, which has `timeout` s.

    `procedure` is one to run in place of each deck's own.
    """

    executable: Path | None = None
    timeout: float = 3600.0
    replicates: int | None = None
    threads: int | None = None
    sensitivity: bool = False
    procedure: Any = None


@dataclass(repr=False)
class Audited:
    """True only if the case matches.

    `shifts` gives each headline statistic in both numerics.
    """

    case: str
    backend: Backend
    program: str | None = None
    verdict: Literal["match", "differs", "error"] = "match"
    comparison: Comparison = field(default_factory=Comparison)
    error: str | None = None
    hashes: dict[str, str] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    shifts: dict[str, dict[str, float]] = field(default_factory=dict)
    departures: dict[str, str] = field(default_factory=dict)
    procedure: dict[str, Any] | None = None  # the provenance of any not the deck's own

    def __bool__(self) -> bool:
        return self.verdict == "match"

    def __str__(self) -> str:
        outcome = f"cannot be audited: {self.error}" if self.error else self.comparison
        return f"{self.case} ({self.backend}) {outcome}"

    def __repr__(self) -> str:
        return f"<Audited: {self}>"


def digest(path: Path) -> str:
    return hashlib.sha256(read_bytes(path, MOST_OUTPUT_BYTES)).hexdigest()


def audit_case(
    source: Path, name: str, backend: Backend, options: AuditOptions
) -> Audited:
    """A case that cannot be run is reported, so that it does not stop the others."""
    audited = Audited(name, backend)
    try:
        if source.suffix == ".json" and source.is_file():
            if options.procedure is not None:
                raise InputError(
                    f"{source}: these calculations take no {argument('procedure')}"
                )
            audited.hashes[source.name] = digest(source)
            most = options.replicates
            audited.comparison = compare_calculations(source, backend, most)
        else:
            _audit_deck(source, audited, options)
        audited.verdict = "differs" if audited.comparison.count else "match"
    except InputError as error:
        audited.verdict = "error"
        audited.error = str(error)
    return audited


def _audit_deck(source: Path, audited: Audited, options: AuditOptions) -> None:
    program = registry.program_of(source)
    audited.program = program.name
    named = substitute_name(options.procedure, program.own_procedure)
    checked = program.check(source, procedure=named, depth="stock")
    audited.warnings = [str(fault) for fault in checked.faults]
    if checked.error:
        raise checked.error
    deck = checked.deck
    folder = deck.path.parent
    recorded = find_outputs(folder, program.outputs_in(folder))
    for path in (*deck.paths, *recorded.values()):
        audited.hashes[path.name] = digest(path)

    # The outputs to compare with, by the words that say whose they are.
    references = {"": read_outputs(program, deck, folder)}
    if options.executable:
        made = run_executable(options.executable, program, deck, options.timeout)
        references["the program's "] = made
    if not any(references.values()):
        raise InputError(
            f"{folder}: there is no {' or '.join(program.outputs_of(deck))} "
            f"to compare with; give {argument('program')} to make one"
        )

    how = RunOptions(
        backend=audited.backend, threads=options.threads, replicates=options.replicates
    )
    managed = how
    if named is not None:
        defaults = program.procedure_defaults(deck)
        chosen = find_procedure(options.procedure, defaults, data_folder=folder)
        managed = replace(how, procedure=chosen)
        audited.procedure = chosen.provenance()
    run, parts = _rerun(program, deck, managed, references)
    for companion in program.companions_of(deck):
        if outputs := read_outputs(program, companion, folder):
            parts += _rerun(program, companion, how, {"": outputs})[1]
    if program.statistics and not any(part.count for part in parts):
        parts += _compare_statistics(program.statistics, folder, recorded)
    audited.comparison = Comparison.combined(parts)

    if options.sensitivity:
        converged = program.run(deck, replace(managed, numerics="converged"))
        audited.shifts = _shifts(run, converged)
        audited.departures = program.departures(deck, run)


def _rerun(
    program: AnyProgram,
    deck: Inputs,
    how: RunOptions,
    references: dict[str, dict[str, Any]],
) -> tuple[Run, list[Comparison]]:
    """Our run, and its comparison with each of the references."""
    # The comparison says how accurate the run is, and `check` what ails the deck.
    with warnings.catch_warnings(action="ignore", category=AccuracyWarning):
        if how.procedure is None:
            warnings.simplefilter("ignore", UserWarning)
        run = program.run(deck, how)
    ours = {name: program.read(text, name) for name, text in run.files.items()}
    return run, [
        compare_overlap(program, output, ours[name], whose + name, None, how.replicates)
        for whose, outputs in references.items()
        for name, output in outputs.items()
    ]


def _compare_statistics(
    program: StatisticsProgram, folder: Path, recorded: dict[str, Path]
) -> Iterator[Comparison]:
    """Ours are worked out from the recorded outputs, as the recorded ones were."""
    names = [name for name in program.outputs if name in recorded]
    if not names or not all(name in recorded for name in program.inputs):
        return
    files = program.run(folder, "legacy", program.recorded_scale(folder)).files
    for name in names:
        ours = files[name].splitlines()
        theirs = read_output_text(recorded[name]).rstrip().splitlines()
        # Some files are appended to, so it is their last lines that are this run's.
        yield compare_lines(theirs[-len(ours) :], ours, name, last_digits)


def _shifts(legacy: Run, converged: Run) -> dict[str, dict[str, float]]:
    shifts = {}
    for name, before in legacy.headlines.items():
        after = converged.headlines[name]
        shifts[name] = {"legacy": before, "converged": after, "change": after - before}
    return shifts

"""Auditing one case: run it again, and compare."""

import hashlib
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from pyawmp.audit.compare import Comparison, compare_lines, compare_outputs, last_digits
from pyawmp.audit.program import run_program
from pyawmp.audit.single_calculations import compare_calculations
from pyawmp.bounds import MOST_OUTPUT_BYTES
from pyawmp.errors import InputError
from pyawmp.files import read_bytes, read_text
from pyawmp.kernels import Backend
from pyawmp.legacy import departures
from pyawmp.legacy.check import check
from pyawmp.legacy.deck import Deck
from pyawmp.legacy.folders import find
from pyawmp.legacy.manres import statistics
from pyawmp.legacy.manres_files import FILE_NAMES, manres_files
from pyawmp.legacy.mantst import rerun
from pyawmp.legacy.output_reader import Output, parse_output, read_output
from pyawmp.simulation.results import Result

_HEADLINES = (
    ("final_depletion_mature", "median"),
    ("final_depletion_mature", "p5"),
    ("lowest_depletion_mature", "p5"),
    ("total_catch", "median"),
    ("aav", "pooled"),
)


@dataclass(frozen=True)
class Options:
    program: Path | None = None
    timeout: float = 3600.0
    replicates: int | None = None
    threads: int | None = None
    sensitivity: bool = False


@dataclass
class Audited:
    """`shifts` gives each headline statistic in both numerics."""

    case: str
    backend: Backend
    verdict: Literal["match", "differs", "error"] = "match"
    comparison: Comparison = field(default_factory=Comparison)
    error: str | None = None
    hashes: dict[str, str] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    shifts: dict[str, dict[str, float]] = field(default_factory=dict)
    departures: dict[str, str] = field(default_factory=dict)


def digest(path: Path) -> str:
    return hashlib.sha256(read_bytes(path, MOST_OUTPUT_BYTES)).hexdigest()


def audit_case(source: Path, name: str, backend: Backend, options: Options) -> Audited:
    """A case that cannot be run is reported, so that it does not stop the others."""
    audited = Audited(name, backend)
    try:
        if source.suffix == ".json" and source.is_file():
            audited.hashes[source.name] = digest(source)
            audited.comparison = compare_calculations(
                source, backend, options.replicates
            )
        else:
            _audit_deck(source, audited, options)
        audited.verdict = "differs" if audited.comparison.count else "match"
    except InputError as error:
        audited.verdict, audited.error = "error", str(error)
    return audited


def _audit_deck(source: Path, audited: Audited, options: Options) -> None:
    checked = check(source, depth="stock")
    audited.warnings = [str(fault) for fault in checked.faults]
    if checked.error:
        raise checked.error
    deck, folder = checked.deck, checked.deck.trial.path.parent
    recorded = {
        name: path
        for name in ("RESTEST", "RES0", *FILE_NAMES)
        if (path := find(folder, name))
    }
    audited.hashes = {
        path.name: digest(path) for path in (*deck.paths, *recorded.values())
    }
    archived: dict[str, Output] = {
        name: read_output(recorded[name])
        for name in ("RESTEST", "RES0")
        if name in recorded
    }
    references = list(archived.items())
    if options.program:
        references += run_program(options.program, deck, options.timeout).items()
    if not references:
        raise InputError(
            f"{folder}: there is no RESTEST or RES0 to compare with; give --program to make one"
        )

    run = rerun(
        deck,
        backend=audited.backend,
        threads=options.threads,
        replicates=options.replicates,
    )
    ours = {name: parse_output(text, name) for name, text in run.files.items()}
    parts = [
        compare_outputs(
            output,
            ours[name],
            name if place < len(archived) else f"the program's {name}",
            None,
            options.replicates,
        )
        for place, (name, output) in enumerate(references)
    ]
    if (
        len(archived) == 2
        and not any(part.count for part in parts)
        and recorded.keys() & set(FILE_NAMES)
    ):
        parts += _compare_statistics(deck, archived, recorded)
    audited.comparison = Comparison.combined(parts)

    if options.sensitivity:
        converged = rerun(
            deck,
            numerics="converged",
            backend=audited.backend,
            threads=options.threads,
            replicates=options.replicates,
        )
        audited.shifts = _shifts(run.result, converged.result)
        touching = departures.touching(
            {**deck.values, "NZERO": ours["RESTEST"].zero_estimates}
        )
        audited.departures = {
            departure.key: departure.summary for departure in touching
        }


def _compare_statistics(
    deck: Deck, archived: dict[str, Output], recorded: dict[str, Path]
) -> list[Comparison]:
    """MANRES appends to some files, so it is their last lines that belong to this run."""
    ours = manres_files(
        statistics(
            archived["RESTEST"], archived["RES0"], deck.values["ISCALE"] == 1, "legacy"
        )
    )
    parts = []
    for name in filter(recorded.__contains__, ours):
        lines = ours[name].splitlines()
        parts.append(
            compare_lines(
                read_text(recorded[name]).rstrip().splitlines()[-len(lines) :],
                lines,
                name,
                last_digits,
            )
        )
    return parts


def _shifts(legacy: Result, converged: Result) -> dict[str, dict[str, float]]:
    shifts = {}
    for name, summary in _HEADLINES:
        before, after = (
            result.statistics[name][summary] for result in (legacy, converged)
        )
        shifts[f"{name}.{summary}"] = {
            "legacy": before,
            "converged": after,
            "change": after - before,
        }
    return shifts

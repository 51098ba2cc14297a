"""`awmp audit` and `awmp diff`."""

from pathlib import Path
from typing import Annotated, Literal

from typer import Argument, Exit, Option

from pyawmp.cli import BAD_INPUT, completion, options
from pyawmp.cli.terminal import (
    complain,
    say,
    show_json,
    show_table,
    warn_if_not_compiled,
    working,
)


@options.json_on_error(passed=False)
def audit(
    folders: Annotated[
        list[Path] | None,
        Argument(
            help="Cases, or folders of them. [default: the project's own archive]"
        ),
    ] = None,
    program: Annotated[
        Path | None,
        Option(help="Your own build of the program, to run and compare too."),
    ] = None,
    procedure: Annotated[
        str | None,
        Option(
            "--procedure",
            "-p",
            help="The procedure that the cases were recorded with, if not their own.",
            autocompletion=completion.procedures,
        ),
    ] = None,
    timeout: Annotated[
        float,
        Option(min=0, max=1e6, help="Seconds that the program may take on a case."),
    ] = 3600,
    backend: Annotated[
        Literal["fortran", "python", "both"] | None,
        Option(help="The back end. [default: the fastest]"),
    ] = None,
    replicates: Annotated[
        int | None, Option(min=1, help="Rerun only the first so many of each case.")
    ] = None,
    sensitivity: Annotated[
        bool,
        Option(
            "--sensitivity",
            help="Also show what converged numerics change, "
            "and the departures involved.",
        ),
    ] = False,
    junit: Annotated[Path | None, Option(help="Also write a JUnit XML file.")] = None,
    html: Annotated[
        Path | None, Option(help="Also write a self-contained HTML page.")
    ] = None,
    force: options.Force = False,
    threads: options.Threads = None,
    json: options.Json = False,
) -> None:
    """Rerun archived cases, and report any difference."""
    from pyawmp import kernels
    from pyawmp.audit import run
    from pyawmp.audit.tables import audit_tables

    warn_if_not_compiled(backend)
    is_slow = backend is None and kernels.default_backend() == "python"
    if is_slow and not folders and not replicates:
        replicates = 1
        complain(
            "note: rerunning only the first replicate of each case; "
            "give --backend python for all"
        )
    with working() as meter:
        audited = run(
            folders or None,
            program=program,
            procedure=procedure or None,
            timeout=timeout,
            backend=backend,
            replicates=replicates,
            sensitivity=sensitivity,
            threads=threads,
            junit=junit,
            html=html,
            force=force,
            progress=meter,
        )

    if json:
        show_json(audited.as_json())
    else:
        for table in audit_tables(audited.cases, audited.versions):
            show_table(table)
    for case in audited:
        if case.error:
            complain(f"error: {case.error}")
    verdicts = {case.verdict for case in audited}
    if "differs" in verdicts:
        raise Exit(options.FOUND_DIFFERENCE)
    if "error" in verdicts:
        raise Exit(BAD_INPUT)


@options.json_on_error(passed=False)
def diff(
    first: Annotated[Path, Argument(help="An output file, or a folder of them.")],
    second: Annotated[Path, Argument(help="The one to compare it with.")],
    tolerance: Annotated[
        float | None,
        Option(
            min=0, help="The difference allowed in any number. [default: the archive's]"
        ),
    ] = None,
    json: options.Json = False,
) -> None:
    """Compare two outputs of a legacy program, or of `awmp run`."""
    from pyawmp.audit import diff

    compared = diff(first, second, tolerance)
    if json:
        show_json(compared.as_json())
    else:
        for name, each in compared.files.items():
            places = "place" if each.count == 1 else "places"
            verdict = f"differs in {each.count:,} {places}" if each.count else "matches"
            say(f"{name} {verdict}; the largest difference is {each.largest:.3g}.")
            if each.first:
                say(f"  First: {each.first}")
            if each.left_out:
                say(f"  {each.left_out}")
    if compared.unpaired:
        names = ", ".join(compared.unpaired)
        complain(f"note: in one folder only, and not compared: {names}")
    if not compared.passed:
        raise Exit(options.FOUND_DIFFERENCE)

"""`awmp audit` and `awmp diff`."""

import os
from pathlib import Path
from typing import Annotated, Literal

from typer import Argument, Exit, Option

from pyawmp.cli import BAD_INPUT, options
from pyawmp.cli.terminal import (
    complain,
    say,
    show_json,
    show_table,
    warn_if_not_compiled,
    working,
)
from pyawmp.errors import InputError
from pyawmp.files import refuse_to_overwrite, write_text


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
        Option(help="Your own MANTST, to run on each case and compare too."),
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
            help="Also show what converged numerics change, and the departures involved.",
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
    from pyawmp.audit import archive, formats, tables
    from pyawmp.audit.cases import Options, audit_case

    warn_if_not_compiled(backend)
    backends: list[kernels.Backend] = (
        ["fortran", "python"]
        if backend == "both"
        else [backend or kernels.default_backend()]
    )
    kernels.load(backends[0])
    if program and not (program.is_file() and os.access(program, os.X_OK)):
        raise InputError(f"{program}: --program must be an executable file")
    refuse_to_overwrite(filter(None, [junit, html]), force)
    if not folders and not replicates and backend is None and backends == ["python"]:
        replicates = 1
        complain(
            "note: rerunning only the first replicate of each case; give --backend python for all"
        )
    roots = folders or [archive.own_archive()]
    cases = [
        (path, str(path if folders else path.relative_to(root)), each)
        for root in roots
        for path in archive.find_cases(root)
        for each in backends
    ]
    audited = []
    with working() as meter:
        for place, (path, name, each) in enumerate(cases):
            meter(name, place / len(cases))
            audited.append(
                audit_case(
                    path,
                    name,
                    each,
                    Options(program, timeout, replicates, threads, sensitivity),
                )
            )

    versions = formats.versions(program)
    if junit:
        write_text(junit, formats.audit_junit(audited, versions))
    if html:
        write_text(html, tables.audit_page(audited, versions))
    if json:
        show_json(formats.audit_json(audited, versions))
    else:
        for table in tables.audit_tables(audited, versions):
            show_table(table)
    for case in audited:
        if case.error:
            complain(f"error: {case.error}")
    if verdicts := {case.verdict for case in audited} - {"match"}:
        raise Exit(options.FOUND_DIFFERENCE if "differs" in verdicts else BAD_INPUT)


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
    """Compare two outputs of MANTST, MANRES or `awmp run`."""
    from pyawmp.audit.diff import diff
    from pyawmp.audit.formats import comparison_json

    comparisons = diff(first, second, tolerance)
    same = not any(comparison.count for comparison in comparisons.values())
    if json:
        show_json(
            {
                "passed": same,
                "files": {
                    name: comparison_json(each) for name, each in comparisons.items()
                },
            }
        )
    else:
        for name, each in comparisons.items():
            verdict = (
                f"differs in {each.count:,} place{'s' * (each.count > 1)}"
                if each.count
                else "matches"
            )
            say(f"{name} {verdict}; the largest difference is {each.largest:.3g}.")
            if each.first:
                say(f"  First: {each.first}")
    if not same:
        raise Exit(options.FOUND_DIFFERENCE)

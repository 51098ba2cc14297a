"""`awmp audit` and `awmp diff`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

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
from pyawmp.errors import InputError
from pyawmp.files import refuse_to_overwrite, write_text
from pyawmp.processes import is_program

if TYPE_CHECKING:
    from pyawmp.audit.cases import Audited, AuditOptions
    from pyawmp.kernels import Backend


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
    from pyawmp.audit import formats, tables
    from pyawmp.audit.cases import AuditOptions

    warn_if_not_compiled(backend)
    backends: list[Backend] = ["fortran", "python"]
    if backend != "both":
        backends = [backend or kernels.default_backend()]
    kernels.load(backends[0])
    if program and not is_program(program):
        raise InputError(f"{program}: --program must be an executable file")
    refuse_to_overwrite(filter(None, [junit, html]), force)
    if not folders and not replicates and backend is None and backends == ["python"]:
        replicates = 1
        complain(
            "note: rerunning only the first replicate of each case; "
            "give --backend python for all"
        )
    how = AuditOptions(program, timeout, replicates, threads, sensitivity, procedure)
    audited = _audit_all(_cases(folders), backends, how)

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
    verdicts = {case.verdict for case in audited}
    if "differs" in verdicts:
        raise Exit(options.FOUND_DIFFERENCE)
    if "error" in verdicts:
        raise Exit(BAD_INPUT)


def _cases(folders: list[Path] | None) -> list[tuple[Path, str]]:
    """Each case's path, and the name under which it is reported."""
    from pyawmp.audit.archive import find_cases
    from pyawmp.legacy.shared.archive import own_archive

    if folders:
        return [(path, str(path)) for root in folders for path in find_cases(root)]
    root = own_archive()
    return [(path, path.relative_to(root).as_posix()) for path in find_cases(root)]


def _audit_all(
    cases: list[tuple[Path, str]], backends: "list[Backend]", how: "AuditOptions"
) -> "list[Audited]":
    from pyawmp.audit.cases import audit_case

    audited: list[Audited] = []
    with working() as meter:
        for path, name in cases:
            for backend in backends:
                meter(name, len(audited) / (len(cases) * len(backends)))
                audited.append(audit_case(path, name, backend, how))
    return audited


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
    from pyawmp.audit.diff import diff
    from pyawmp.audit.formats import comparison_json

    comparisons = diff(first, second, tolerance)
    same = not any(comparison.count for comparison in comparisons.values())
    if json:
        files = {name: comparison_json(each) for name, each in comparisons.items()}
        show_json({"passed": same, "files": files})
    else:
        for name, each in comparisons.items():
            places = "place" if each.count == 1 else "places"
            verdict = f"differs in {each.count:,} {places}" if each.count else "matches"
            say(f"{name} {verdict}; the largest difference is {each.largest:.3g}.")
            if each.first:
                say(f"  First: {each.first}")
    if not same:
        raise Exit(options.FOUND_DIFFERENCE)

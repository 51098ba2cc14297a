"""`awmp legacy ...`. The registry says which program a folder belongs to."""

from dataclasses import asdict
from json import dumps
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

from typer import Argument, Context, Exit, Option

from pyawmp.bounds import MOST_ROUNDS
from pyawmp.cli import completion, options
from pyawmp.cli.terminal import complain, say, show_json, warn_if_not_compiled, working
from pyawmp.errors import InputError
from pyawmp.files import make_folder, read_text, refuse_to_overwrite, write_text
from pyawmp.running import notify

if TYPE_CHECKING:
    from pyawmp.legacy.shared.findings import Finding
    from pyawmp.legacy.shared.program import Checked, Run

_PROVENANCE = "pyawmp.json"

Source = Annotated[
    Path,
    Argument(help="A legacy program's folder, or the deck itself under any name."),
]
Parameters = Annotated[
    Path | None,
    Option(help="The CLA's parameter file. [default: the one beside the deck]"),
]
Out = Annotated[
    Path | None,
    Option(help="The folder to write to. [default: the folder that is read]"),
]


def _warn(findings: "list[Finding]") -> None:
    for finding in findings:
        if not finding.stops_the_run:
            kind = "warning" if finding.severity == "fault" else "note"
            complain(f"{kind}: {finding}")


def deck_of(checked: "Checked[Any]") -> Any:
    """The deck, if it could be read, with a warning of what was found in it."""
    if checked.error:
        _warn(checked.faults)
        raise checked.error
    _warn(checked.findings)
    return checked.deck


@options.json_on_error()
def run(
    context: Context,
    source: Source,
    out: Out = None,
    procedure: Annotated[
        str,
        Option(
            "--procedure",
            "-p",
            help="A procedure in place of the deck's own.",
            autocompletion=completion.procedures,
            show_default=False,
        ),
    ] = "cla",
    parameters: Parameters = None,
    force: options.Force = False,
    backend: options.Backend = None,
    numerics: options.Numerics = "legacy",
    threads: options.Threads = None,
    json: options.Json = False,
    rounds: Annotated[
        int | None,
        Option(
            min=1,
            max=MOST_ROUNDS,
            help="The most rounds of draws, for a deck that conditions. "
            "[default: 1 for gray whales, 100 for West Greenland]",
        ),
    ] = None,
) -> None:
    """Stand in for a legacy program, such as MANTST, and write its outputs."""
    from pyawmp.legacy.registry import program_of
    from pyawmp.legacy.shared.folders import target
    from pyawmp.legacy.shared.program import Depth, RunOptions

    warn_if_not_compiled(backend)
    program = program_of(source)
    depth: Depth = "stock" if numerics == "legacy" else "reading"
    is_own = procedure == program.own_procedure or not _is_given(context, "procedure")
    substitute = None if is_own else procedure
    checked = program.check(source, parameters, substitute, depth)
    deck = deck_of(checked)
    if rounds and not (numerics == "legacy" and program.has_rounds(deck)):
        raise InputError(
            "--rounds is only for a deck that conditions, under legacy numerics"
        )
    folder = deck.path.parent
    out = out or folder
    make_folder(out)
    outputs = [target(out, name) for name in program.outputs_of(deck)]
    refuse_to_overwrite(outputs, force)

    with working() as meter:
        chosen = None
        if substitute is not None:
            from pyawmp.lookup import find_procedure

            defaults = program.procedure_defaults(deck)
            chosen = find_procedure(substitute, defaults, data_folder=folder)
        how = RunOptions(
            chosen,
            numerics=numerics,
            backend=backend,
            threads=threads,
            progress=lambda share: meter(deck.name, share),
            rounds=rounds,
        )
        done = program.run(deck, how)
    _warn(done.findings)
    written = _write_run(done, out) + _write_logs(done, out, force)
    if not out.samefile(folder):
        _copy_companions(done, out, force)

    if json:
        findings = [asdict(finding) for finding in checked.findings + done.findings]
        results = [done.result.as_json()] if done.result else []
        outcome = {"summary": done.summary, "headlines": done.headlines}
        show_json(
            {"files": written, "findings": findings, "results": results} | outcome
        )
    else:
        outputs = [target(out, name) for name in done.files]
        say(f"Wrote {' and '.join(map(str, outputs))}. {done.summary}")


def _is_given(context: Context, option: str) -> bool:
    origin = context.get_parameter_source(option)
    return origin is not None and origin.name != "DEFAULT"


def _write_run(done: "Run", out: Path) -> list[Path]:
    from pyawmp.legacy.shared.folders import target

    texts = dict(done.files)
    if done.result:
        texts[_PROVENANCE] = dumps(done.result.provenance) + "\n"
    files = {target(out, name): text for name, text in texts.items()}
    for path, text in files.items():
        write_text(path, text)
    return list(files)


def _write_logs(done: "Run", out: Path, force: bool) -> list[Path]:
    from pyawmp.legacy.shared.folders import target

    written = []
    for name, text in done.logs.items():
        path = target(out, name)
        if force or not path.exists():
            write_text(path, text)
            written.append(path)
        elif read_text(path) != text:
            notify(f"{path} is from another run, and is kept; --force replaces it")
    return written


def _copy_companions(done: "Run", out: Path, force: bool) -> None:
    from pyawmp.legacy.shared.folders import holds, target

    for name, path in done.companions.items():
        if force or not holds(out, name):
            write_text(target(out, name), read_text(path))


@options.json_on_error()
def stats(
    folder: Annotated[Path, Argument(help="A folder with a legacy program's outputs.")],
    out: Out = None,
    scale_by: Annotated[
        Literal["pristine", "unexploited"] | None,
        Option(
            help="What stock sizes are divided by. "
            "[default: as the folder's files say, or else pristine]"
        ),
    ] = None,
    append_to: Annotated[
        Path | None,
        Option(help="A folder whose one-line summaries also gain this trial's line."),
    ] = None,
    force: options.Force = False,
    numerics: options.Numerics = "legacy",
    json: options.Json = False,
) -> None:
    """Stand in for a statistics program, such as MANRES, and write its files."""
    from pyawmp.legacy.registry import statistics_program_of
    from pyawmp.legacy.shared.folders import target

    program = statistics_program_of(folder)
    summary = program.run(folder, numerics, scale_by)
    out = out or folder
    make_folder(out)
    files = {target(out, name): text for name, text in summary.files.items()}
    refuse_to_overwrite(files, force)

    if append_to:
        make_folder(append_to)
        if append_to.samefile(out):
            raise InputError(
                f"{append_to}: --append-to must be another folder "
                "than the one written to"
            )
        for name in program.appended:
            path = target(append_to, name)
            earlier = read_text(path) if path.exists() else ""
            write_text(path, earlier + summary.files[name])
    for path, text in files.items():
        write_text(path, text)

    if json:
        figures = {"trial": summary.trial, "statistics": summary.statistics}
        show_json({**figures, "files": list(files)})
    else:
        say(summary.text)


@options.json_on_error(passed=False)
def check(
    source: Source, parameters: Parameters = None, json: options.Json = False
) -> None:
    """Read, set up and try a deck, and report where it would not be run as written."""
    from pyawmp.legacy.registry import program_of

    checked = program_of(source).check(source, parameters)
    if checked.error and not checked.faults:
        raise checked.error
    passed = not checked.faults
    if json:
        findings = [asdict(finding) for finding in checked.findings]
        show_json({"passed": passed, "findings": findings, "error": checked.error})
    else:
        for finding in checked.findings:
            say(f"{finding.severity}: {finding}")
        if checked.error:
            say(f"fault: reading stops at {checked.error}")
        if passed:
            say(f"{checked.deck.path}: no faults found.")
    if not passed:
        raise Exit(options.FOUND_DIFFERENCE)


@options.json_on_error()
def convert(
    source: Annotated[
        str,
        Argument(
            help="A deck or its folder; or a TOML file or catalogue name.",
            autocompletion=completion.trials,
        ),
    ],
    out: Annotated[
        Path | None,
        Option(
            help="The TOML file, or the deck's folder, to write. "
            "[default: print the TOML]"
        ),
    ] = None,
    parameters: Parameters = None,
    force: options.Force = False,
    json: options.Json = False,
) -> None:
    """Turn a deck into a TOML trial, or a trial into a deck."""
    path = Path(source)
    is_deck = path.is_dir() or (path.exists() and not _is_toml(path))
    if not is_deck:
        files = _as_deck(source, out)
    elif out:
        trial_file = out if _is_toml(out) else out / "trial.toml"
        files = {trial_file: _as_toml(path, parameters)}
    elif json:
        show_json({"toml": _as_toml(path, parameters)})
        return
    else:
        print(_as_toml(path, parameters), end="")
        return

    refuse_to_overwrite(files, force)
    for file, text in files.items():
        write_text(file, text)
    if json:
        show_json({"files": list(files)})
    else:
        say(f"Wrote {', '.join(map(str, files))}.")


def _is_toml(path: Path) -> bool:
    return path.suffix.lower() == ".toml"


def _as_toml(source: Path, parameters: Path | None) -> str:
    from pyawmp.legacy.registry import program_of
    from pyawmp.trials.loading import to_toml

    program = program_of(source)
    deck = deck_of(program.check(source, parameters, depth="reading"))
    return to_toml(program.to_trial(deck))


def _as_deck(source: str, out: Path | None) -> dict[Path, str]:
    from pyawmp.legacy.registry import program_for
    from pyawmp.legacy.shared.folders import target
    from pyawmp.trials.loading import trial

    chosen = trial(source)
    if out is None:
        raise InputError(
            "a deck is several files, so give the folder for them with --out"
        )
    try:
        texts = program_for(chosen).from_trial(chosen)
    except InputError as error:
        raise InputError(f"{source}: {error}") from None
    make_folder(out)
    return {target(out, name): text for name, text in texts.items()}


@options.json_on_error()
def library(
    portable: Annotated[
        bool,
        Option(
            "--portable", help="The build for any processor, and not just this one."
        ),
    ] = False,
    json: options.Json = False,
) -> None:
    """Print the path of the library that replaces CATCHLIMIT, for a linker."""
    from importlib.resources import files

    from pyawmp.kernels import NOT_BUILT
    from pyawmp.kernels.instruction_sets import chosen_instruction_set

    name = chosen_instruction_set()
    if not name:
        raise InputError(NOT_BUILT)
    path = files("pyawmp.kernels") / f"libpyawmp_{'baseline' if portable else name}.a"
    if json:
        show_json({"library": path})
    else:
        say(path)

"""`awmp legacy ...`. The registry says which program a folder belongs to."""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

from typer import Argument, Context, Exit, Option

from pyawmp.bounds import MOST_ROUNDS
from pyawmp.cli import completion, options
from pyawmp.cli.terminal import complain, say, show_json, warn_if_not_compiled, working
from pyawmp.errors import InputError
from pyawmp.files import make_folder, refuse_to_overwrite, write_text

if TYPE_CHECKING:
    from pyawmp.legacy.shared.findings import Finding
    from pyawmp.legacy.shared.program import Checked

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


def _show_finding(finding: "Finding") -> None:
    kind = "warning" if finding.severity == "fault" else "note"
    complain(f"{kind}: {finding}")


def deck_of(checked: "Checked[Any]") -> Any:
    """The deck, if it could be read, with a warning of what was found in it."""
    from pyawmp.bridge import runs

    return runs.deck_of(checked, _show_finding)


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
    from pyawmp import legacy
    from pyawmp.legacy.shared.folders import target

    warn_if_not_compiled(backend)
    out = out or (source if source.is_dir() else source.parent)
    with working() as meter:
        done = legacy.run(
            source,
            out,
            procedure=procedure if _is_given(context, "procedure") else None,
            parameters=parameters,
            numerics=numerics,
            backend=backend,
            threads=threads,
            rounds=rounds,
            force=force,
            progress=meter,
            on_finding=_show_finding,
        )

    if json:
        findings = [asdict(finding) for finding in done.findings]
        results = [done.result.as_json()] if done.result else []
        outcome = {"summary": done.summary, "headlines": done.headlines}
        show_json(
            {"files": done.files, "findings": findings, "results": results} | outcome
        )
    else:
        outputs = [target(out, name) for name in done.texts]
        say(f"Wrote {' and '.join(map(str, outputs))}. {done.summary}")


def _is_given(context: Context, option: str) -> bool:
    origin = context.get_parameter_source(option)
    return origin is not None and origin.name != "DEFAULT"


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
    from pyawmp import legacy

    summary = legacy.stats(
        folder,
        out or folder,
        scale_by=scale_by,
        append_to=append_to,
        numerics=numerics,
        force=force,
    )
    if json:
        figures = {"trial": summary.trial, "statistics": summary.statistics}
        show_json({**figures, "files": summary.files})
    else:
        say(summary.table)


@options.json_on_error(passed=False)
def check(
    source: Source, parameters: Parameters = None, json: options.Json = False
) -> None:
    """Read, set up and try a deck, and report where it would not be run as written."""
    from pyawmp import legacy

    checked = legacy.check(source, parameters=parameters)
    passed = checked.passed
    if json:
        findings = [asdict(finding) for finding in checked.findings]
        show_json({"passed": passed, "findings": findings, "error": checked.error})
    else:
        for finding in checked.findings:
            say(f"{finding.severity}: {finding}")
        if checked.error:
            say(f"fault: reading stops at {checked.error}")
        if passed:
            say(f"{checked.deck}: no faults found.")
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

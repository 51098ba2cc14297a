"""`awmp legacy ...`."""

from dataclasses import asdict
from json import dumps
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal, get_args

from typer import Argument, Exit, Option

from pyawmp.cli import options
from pyawmp.cli.terminal import complain, say, show_json, warn_if_not_compiled, working
from pyawmp.errors import InputError
from pyawmp.files import make_folder, read_text, refuse_to_overwrite, write_text

if TYPE_CHECKING:
    from pyawmp.legacy.check import Checked, Depth

_PROVENANCE = "pyawmp.json"

Source = Annotated[
    Path, Argument(help="A folder with a COPY.DAT, or the deck itself under any name.")
]
Parameters = Annotated[
    Path | None,
    Option(help="The CLA's parameter file. [default: CLC-N.PAR beside the deck]"),
]
Out = Annotated[
    Path | None,
    Option(help="The folder to write to. [default: the folder that is read]"),
]


def _read(
    source: Path,
    parameters: Path | None,
    needs_parameters: bool = True,
    depth: "Depth" = "reading",
) -> "Checked":
    """Read as MANTST does, and warn of what `check` would find."""
    from pyawmp.legacy.check import check
    from pyawmp.models.rmp.errors import Part

    checked = check(source, parameters, needs_parameters, depth)
    for finding in checked.faults if checked.error else checked.findings:
        if finding.reason in get_args(Part):
            continue  # the run is refused, with this as its error
        complain(f"{'warning' if finding.severity == 'fault' else 'note'}: {finding}")
    if checked.error:
        raise checked.error
    return checked


@options.json_on_error()
def run(
    source: Source,
    out: Out = None,
    procedure: Annotated[
        str, Option("--procedure", "-p", help="A procedure in place of the deck's CLA.")
    ] = "cla",
    parameters: Parameters = None,
    force: options.Force = False,
    backend: options.Backend = None,
    numerics: options.Numerics = "legacy",
    threads: options.Threads = None,
    json: options.Json = False,
) -> None:
    """Stand in for MANTST: write RESTEST and RES0."""
    from pyawmp.legacy.folders import find
    from pyawmp.legacy.mantst import rerun
    from pyawmp.legacy.rehearsal import trouble_in
    from pyawmp.legacy.remedies import finding_of
    from pyawmp.legacy.translate import trial_of
    from pyawmp.lookup import find_procedure

    warn_if_not_compiled(backend)
    uses_cla = procedure.partition(":")[0] == "cla"
    checked = _read(
        source, parameters, uses_cla, "stock" if numerics == "legacy" else "reading"
    )
    deck, folder = checked.deck, checked.deck.trial.path.parent
    make_folder(out := out or folder)
    targets = {
        name: find(out, name) or out / name for name in ("RESTEST", "RES0", _PROVENANCE)
    }
    refuse_to_overwrite([targets["RESTEST"], targets["RES0"]], force)
    with working() as meter:
        chosen = find_procedure(
            procedure, trial_of(deck).procedures, data_folder=folder
        )
        done = rerun(
            deck,
            chosen,
            numerics=numerics,
            backend=backend,
            threads=threads,
            progress=lambda share: meter(deck.name, share),
        )
    run = (
        done.result.trajectories
        if procedure == "cla" and numerics == "legacy"
        else None
    )
    if run and (trouble := trouble_in(deck, run)):
        checked.findings.append(finding_of(deck, trouble))
        complain(f"warning: {checked.findings[-1]}")
    for name, text in {
        **done.files,
        _PROVENANCE: dumps(done.result.provenance) + "\n",
    }.items():
        write_text(targets[name], text)
    if (
        deck.scale_path
        and (force or not find(out, "ISCALE.DAT"))
        and not out.samefile(folder)
    ):
        write_text(
            find(out, "ISCALE.DAT") or out / "ISCALE.DAT", read_text(deck.scale_path)
        )
    if json:
        findings = [asdict(finding) for finding in checked.findings]
        show_json(
            {
                "files": list(targets.values()),
                "findings": findings,
                "results": [done.result.as_json()],
            }
        )
    else:
        final = done.result.statistics["final_depletion_mature"]["median"]
        say(
            f"Wrote {targets['RESTEST']} and {targets['RES0']}. Median final depletion (mature): {final:.3f}."
        )


@options.json_on_error()
def stats(
    folder: Annotated[Path, Argument(help="A folder with RESTEST and RES0.")],
    out: Out = None,
    scale_by: Annotated[
        Literal["pristine", "unexploited"] | None,
        Option(
            help="What stock sizes are divided by. [default: as ISCALE.DAT says, or else pristine]"
        ),
    ] = None,
    append_to: Annotated[
        Path | None,
        Option(help="A folder whose .RRR files also gain this trial's line."),
    ] = None,
    force: options.Force = False,
    numerics: options.Numerics = "legacy",
    json: options.Json = False,
) -> None:
    """Stand in for MANRES: write its statistics and files."""
    from pyawmp.legacy.deck import read_scale
    from pyawmp.legacy.folders import find, require
    from pyawmp.legacy.manres import statistics
    from pyawmp.legacy.manres_files import FILE_NAMES, ONE_LINE_FILES, manres_files
    from pyawmp.legacy.output_reader import read_output

    managed, unmanaged = (
        read_output(require(folder, name)) for name in ("RESTEST", "RES0")
    )
    if scale_by is None and (path := find(folder, "ISCALE.DAT")):
        scale_by = "unexploited" if read_scale(path) == 1 else "pristine"
    result = statistics(managed, unmanaged, scale_by == "unexploited", numerics)
    files = manres_files(result)
    make_folder(out := out or folder)
    targets = {name: find(out, name) or out / name for name in FILE_NAMES}
    refuse_to_overwrite(targets.values(), force)
    if append_to:
        make_folder(append_to)
        if append_to.samefile(out):
            raise InputError(
                f"{append_to}: --append-to must be another folder than the one written to"
            )
        for name in ONE_LINE_FILES:
            path = find(append_to, name)
            write_text(
                path or append_to / name,
                (read_text(path) if path else "") + files[name],
            )
    for name, path in targets.items():
        write_text(path, files[name])
    if json:
        show_json(
            {
                "trial": result.name,
                "statistics": result.summaries(),
                "files": list(targets.values()),
            }
        )
    else:
        say(files["SUMMARY.TXT"].rstrip())


@options.json_on_error(passed=False)
def check(
    source: Source, parameters: Parameters = None, json: options.Json = False
) -> None:
    """Report where MANTST would not run a deck as it is written: it is read, set up and tried."""
    from pyawmp.legacy.check import check

    checked = check(source, parameters)
    if checked.error and not checked.faults:
        raise checked.error
    if json:
        findings = [asdict(finding) for finding in checked.findings]
        show_json(
            {"passed": not checked.faults, "findings": findings, "error": checked.error}
        )
    else:
        for finding in checked.findings:
            say(f"{finding.severity}: {finding}")
        if checked.error:
            say(f"fault: reading stops at {checked.error}")
        if not checked.faults:
            say(f"{checked.deck.trial.path}: no faults found.")
    if checked.faults:
        raise Exit(options.FOUND_DIFFERENCE)


@options.json_on_error()
def convert(
    source: Annotated[
        str, Argument(help="A deck or its folder; or a TOML file or catalogue name.")
    ],
    out: Annotated[
        Path | None,
        Option(
            help="The TOML file, or the deck's folder, to write. [default: print the TOML]"
        ),
    ] = None,
    parameters: Parameters = None,
    force: options.Force = False,
    json: options.Json = False,
) -> None:
    """Turn a deck into a TOML trial, or a trial into a deck."""
    from pyawmp.legacy.deck_writer import deck_files
    from pyawmp.legacy.folders import find
    from pyawmp.legacy.translate import trial_of
    from pyawmp.trials.loading import to_toml, trial

    path = Path(source)
    if path.is_dir() or (path.exists() and path.suffix.lower() != ".toml"):
        text = to_toml(trial_of(_read(path, parameters).deck))
        if out is None:
            show_json({"toml": text}) if json else print(text, end="")
            return
        files = {out if out.suffix.lower() == ".toml" else out / "trial.toml": text}
    else:
        chosen = trial(source)
        if out is None:
            raise InputError(
                "a deck is several files, so give the folder for them with --out"
            )
        try:
            texts = deck_files(chosen)
        except InputError as error:
            raise InputError(f"{source}: {error}") from None
        make_folder(out)
        files = {find(out, name) or out / name: text for name, text in texts.items()}
    refuse_to_overwrite(files, force)
    for target, text in files.items():
        write_text(target, text)
    if json:
        show_json({"files": list(files)})
    else:
        say(f"Wrote {', '.join(map(str, files))}.")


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

    if not (name := chosen_instruction_set()):
        raise InputError(NOT_BUILT)
    path = files("pyawmp.kernels") / f"libpyawmp_{'baseline' if portable else name}.a"
    show_json({"library": path}) if json else say(path)

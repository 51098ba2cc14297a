"""Options that several commands share."""

from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

from typer import Option

from pyawmp.bounds import MOST_THREADS
from pyawmp.cli.terminal import show_json
from pyawmp.errors import InputError

if TYPE_CHECKING:
    from pyawmp.models.trial import Trial

FOUND_DIFFERENCE = 1
PROCEDURE_FORMS = "name, name:key=value,..., or your own"
_DEEPEST_KEY = 20
_Command = Callable[..., None]

Backend = Annotated[
    Literal["fortran", "python"] | None,
    Option(help="The back end. [default: the fastest]"),
]
Numerics = Annotated[
    Literal["converged", "legacy"],
    Option(help="What the specification says, or the IWC program's own number."),
]
Threads = Annotated[
    int | None,
    Option(min=1, max=MOST_THREADS, help="Threads to use. [default: one a core]"),
]
Json = Annotated[bool, Option("--json", help="Print one JSON object and nothing else.")]
Force = Annotated[bool, Option("--force", help="Overwrite existing results.")]
Redo = Annotated[
    bool,
    Option("--redo", help="Replace the saved results that differ, and reuse the rest."),
]
Replicates = Annotated[
    int | None, Option(help="Replicates, in place of the trial's own number.")
]
Years = Annotated[
    int | None, Option(help="Years of management, in place of the trial's own number.")
]
Seed = Annotated[int | None, Option(help="The seed of the random numbers.")]
Seeds = Annotated[
    Path | None,
    Option(help="A RANDOM.NUM file, whose seeds replace --seed in RMP trials."),
]
Changes = Annotated[
    list[str] | None,
    Option(
        "--set", help="A trial setting to change, as table.key=value; may be repeated."
    ),
]
Results = Annotated[
    Path | None,
    Option(
        "--out", help="A folder in which to save each result. A rerun resumes there."
    ),
]
StatisticsOnly = Annotated[
    bool, Option("--statistics-only", help="Save no trajectories.")
]
Scheduler = Annotated[
    str | None,
    Option(help="The address of a Dask scheduler to run on, or its scheduler file."),
]
Plot = Annotated[Path | None, Option(help="A .png, .pdf or .svg file for a plot.")]


def json_on_error(**empty: Any) -> Callable[[_Command], _Command]:
    """Make a command that fails print an object all the same, if given `--json`.

    The object holds `error`, and the command's usual keys with these `empty` values.
    """

    def decorate(command: _Command) -> _Command:
        @wraps(command)
        def guarded(**arguments: Any) -> None:
            try:
                command(**arguments)
            except (InputError, OSError, MemoryError) as error:
                if arguments["json"]:
                    show_json({**empty, "error": str(error) or type(error).__name__})
                raise

        return guarded

    return decorate


def changed_trial(
    name: "str | Trial",
    changes: list[str] | None,
    seeds: Path | None = None,
    **sizes: int | None,
) -> "Trial":
    """`sizes` are the replicates, years and seed that were given."""
    from pyawmp.models.rmp.trial import RmpTrial
    from pyawmp.settings import nested
    from pyawmp.trials.loading import trial

    given = {key: value for key, value in sizes.items() if value is not None}
    assigned = dict(_assignment(text) for text in changes or ())
    chosen = trial(name, **nested(assigned | given))
    if seeds is None:
        return chosen
    if not isinstance(chosen, RmpTrial):
        raise InputError(
            f"--seeds applies only to the RMP's trials, and {chosen.name} is not one"
        )
    from pyawmp.legacy.shared.seeds import read_seed_file

    is_reseeded = chosen.seeding.mode == "reseed"
    wanted = chosen.replicates if is_reseeded else chosen.seeding.first_row
    rows = read_seed_file(seeds, wanted)
    return trial(chosen, seeding={"rows": rows})


def _assignment(text: str) -> tuple[str, Any]:
    """The value is read as TOML, or else taken as text."""
    import tomllib

    key, equals, value = (part.strip() for part in text.partition("="))
    if not (key and equals) or key.count(".") > _DEEPEST_KEY:
        raise InputError(
            f"--set {text[:80]}: write table.key=value, as in stock.msyr=0.02"
        )
    try:
        return key, tomllib.loads(f"value = {value}")["value"]
    except (ValueError, RecursionError):
        return key, value

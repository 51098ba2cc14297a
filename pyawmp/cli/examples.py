"""`awmp examples`."""

from pathlib import Path
from typing import Annotated

from typer import Argument

from pyawmp.cli import options
from pyawmp.cli.terminal import say, show_json
from pyawmp.files import atomic, is_file, refuse_to_overwrite, shipped_folder

_FOLDERS = ("examples", "regression")


@options.json_on_error(files=[])
def examples(
    folder: Annotated[Path, Argument(help="Where to put them, such as `.`.")],
    force: options.Force = False,
    json: options.Json = False,
) -> None:
    """Copy out every file that the manual uses: examples/ and regression/."""
    contents = {}
    for name in _FOLDERS:
        shipped = shipped_folder(name)
        for source in sorted(shipped.rglob("*")):
            if source.is_file() and "__pycache__" not in source.parts:
                target = folder / name / source.relative_to(shipped)
                contents[target] = source.read_bytes()
    # A file that the user has changed stops the command before anything is written.
    wanted = [
        target
        for target, content in contents.items()
        if not (is_file(target) and target.read_bytes() == content)
    ]
    refuse_to_overwrite(wanted, force, "folder", is_positional=True)
    for target in wanted:
        with atomic(target) as scratch:
            scratch.write_bytes(contents[target])
    if json:
        show_json({"files": wanted})
    else:
        places = " and ".join(str(folder / name) for name in _FOLDERS)
        say(f"Wrote {len(wanted):,} files in {places}. Follow the manual from {folder}")

"""Running a user's own build of a legacy program on a case, away from the archive."""

import os
import tempfile
from pathlib import Path
from typing import Any

from pyawmp import processes
from pyawmp.errors import InputError
from pyawmp.legacy.shared.packed import find_outputs, read_output_text
from pyawmp.legacy.shared.program import AnyProgram, Inputs


def read_outputs(program: AnyProgram, deck: Inputs, folder: Path) -> dict[str, Any]:
    """Whichever of the deck's outputs the folder holds, parsed."""
    return {
        name: program.read(read_output_text(path), str(path))
        for name, path in find_outputs(folder, program.outputs_of(deck)).items()
    }


def run_executable(
    executable: Path, program: AnyProgram, deck: Inputs, timeout: float
) -> dict[str, Any]:
    """Whichever of the deck's outputs the executable writes, parsed."""
    with tempfile.TemporaryDirectory(prefix="pyawmp-") as scratch:
        folder = Path(scratch)
        program.stage(deck, folder)
        try:
            processes.run_to_end([str(executable.absolute())], folder, timeout)
        except InputError as error:
            raise InputError(f"{executable}: {error}") from None

        try:
            program.name_outputs(folder)
            outputs = read_outputs(program, deck, folder)
        except InputError as error:
            written = str(error).removeprefix(f"{scratch}{os.sep}")
        else:
            if outputs:
                return outputs
            written = _none_of(program.outputs_of(deck))
        raise InputError(f"{executable} wrote {written}{processes.last_words(folder)}")


def _none_of(names: tuple[str, ...]) -> str:
    return f"no {names[0]}" if len(names) == 1 else f"neither {' nor '.join(names)}"

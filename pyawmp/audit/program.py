"""Running a user's own MANTST on a case, away from the archive."""

import tempfile
from pathlib import Path

from pyawmp import processes
from pyawmp.errors import InputError
from pyawmp.files import read_text
from pyawmp.legacy.deck import Deck
from pyawmp.legacy.folders import find
from pyawmp.legacy.output_reader import Output, read_output


def stage_inputs(deck: Deck, folder: Path) -> None:
    """Copy a deck's files under the names that the program opens, keeping their columns."""
    sheets = {
        "COPY.DAT": deck.trial,
        "CLC-N.PAR": deck.parameters,
        "RANDOM.NUM": deck.seed_sheet,
    }
    for name, sheet in sheets.items():
        if sheet:
            (folder / name).write_text(
                "\n".join(sheet.lines) + "\n", encoding="latin-1", errors="replace"
            )
    if deck.depletion_path:
        (folder / deck.values["DEPLNFILE"]).write_text(
            read_text(deck.depletion_path) + "\n"
        )


def run_program(program: Path, deck: Deck, timeout: float) -> dict[str, Output]:
    """Whichever of RESTEST and RES0 the program writes."""
    with tempfile.TemporaryDirectory(prefix="pyawmp-") as scratch:
        folder = Path(scratch)
        stage_inputs(deck, folder)
        try:
            processes.run_to_end([str(program.absolute())], folder, timeout)
        except InputError as error:
            raise InputError(f"{program}: {error}") from None
        try:
            outputs = {
                name: read_output(path)
                for name in ("RESTEST", "RES0")
                if (path := find(folder, name))
            }
        except InputError as error:
            raise InputError(
                f"{program} wrote {str(error).removeprefix(scratch + '/')}{processes.last_words(folder)}"
            ) from None
        if not outputs:
            raise InputError(
                f"{program} wrote neither RESTEST nor RES0{processes.last_words(folder)}"
            )
        return outputs

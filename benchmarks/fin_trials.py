"""The effect of each slip of the fin whale program, on decks that you have.

    python benchmarks/fin_trials.py FOLDER...

A deck's rows of parameters are used in turn, with its first 100 rows of seeds.
"""

import re
import sys
import tempfile
import warnings
from collections.abc import Iterator
from dataclasses import fields, replace
from itertools import cycle
from pathlib import Path

import numpy as np
from timing import Ratio, best_time, program_time

from pyawmp.legacy.fin import file_names
from pyawmp.legacy.fin.checks.check import check_files
from pyawmp.legacy.fin.deck.draws import draws_text
from pyawmp.legacy.fin.deck.files import FinDeck
from pyawmp.legacy.fin.program import Fin
from pyawmp.legacy.fin.rerun import rerun
from pyawmp.legacy.shared.program import RunOptions
from pyawmp.models.multistock.conventions import Conventions

REPLICATES = 100
TIMED_REPLICATES = 10  # the program takes seconds for each


def enlarged(folder: Path, replicates: int = REPLICATES) -> FinDeck:
    checked = check_files(folder)
    if checked.error:
        raise checked.error
    deck = checked.deck
    best, *rows = deck.draws.rows
    numbered = zip(range(1, replicates + 1), cycle(rows))
    deck.draws.rows = [best, *((number, *row[1:]) for number, row in numbered)]
    deck.values["NTRIAL"] = replicates
    return deck


def figures(deck: FinDeck, options: RunOptions, conventions: Conventions) -> str:
    """Each stock's median final depletion, and the median catch a year."""
    output, depletions, _ = rerun(deck, options, conventions)
    years = deck.values["NYEAR"]
    catches = [
        block.yearly["stock_catches"][-years - 1 :].sum() / years
        for block in output.replicates
    ]
    medians = " ".join(f"{each:.3f}" for each in np.median(depletions, axis=0))
    return f"{medians}   catch {np.median(catches):.1f}"


def ratios(program: Path, folder: Path) -> Iterator[Ratio]:
    """Ours includes reading the deck and setting out the output."""
    deck = enlarged(folder, TIMED_REPLICATES)
    with tempfile.TemporaryDirectory() as scratch:
        staged = Path(scratch)
        Fin().stage(deck, staged)
        (staged / file_names.DRAWS).write_text(draws_text(deck.values, deck.draws))
        main_file = staged / file_names.DECK
        count = f"NTRIAL  {TIMED_REPLICATES}"
        main_file.write_text(re.sub(r"NTRIAL +\d+", count, main_file.read_text()))

        theirs = program_time(program, staged)
        ours = best_time(
            lambda: Fin().run(check_files(staged).deck, RunOptions(threads=1)), 3
        )
    work = f"Fin whale trial {deck.name}, {TIMED_REPLICATES} replicates, legacy"
    yield Ratio(work, theirs, ours)


def main() -> None:
    warnings.simplefilter("ignore")
    legacy = Conventions.of("legacy")
    for folder in sys.argv[1:]:
        deck = enlarged(Path(folder))
        print(f"{deck.name:32}{figures(deck, RunOptions(), legacy)}")
        for slip in fields(Conventions):
            mended = replace(legacy, **{slip.name: False})
            print(f"  {slip.name:30}{figures(deck, RunOptions(), mended)}")
        converged = RunOptions(numerics="converged")
        print(f"  {'all':30}{figures(deck, converged, Conventions())}")


if __name__ == "__main__":
    main()

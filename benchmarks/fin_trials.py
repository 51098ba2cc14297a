"""The effect of each slip of the fin whale program, on decks that you have.

    python benchmarks/fin_trials.py FOLDER...

A deck's rows of parameters are used in turn, with its first 100 rows of seeds.
"""

import sys
import warnings
from dataclasses import fields, replace
from itertools import cycle
from pathlib import Path

import numpy as np

from pyawmp.legacy.fin.checks.check import check_files
from pyawmp.legacy.fin.deck.files import FinDeck
from pyawmp.legacy.fin.rerun import rerun
from pyawmp.legacy.shared.program import RunOptions
from pyawmp.models.multistock.conventions import Conventions

REPLICATES = 100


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

"""Time pyawmp beside each legacy executable that you give, and against years.

    python benchmarks/speed.py [--mantst PROGRAM] [--gup PROGRAM]
        [--gray PROGRAM PROJECT] [--fin PROGRAM DECK] [--plot FILE]

`gray_whale.py` says what the gup program must do, and `gray_trials.py` what the project
folder holds. Set PYAWMP_INSTRUCTION_SET=avx2 to time that build. Linux only.
"""

import argparse
import os
import warnings
from pathlib import Path

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import fin_trials
import gray_trials
import gray_whale
import growth
import mantst
from timing import HEADING, one_core

from pyawmp.kernels.instruction_sets import chosen_instruction_set


def arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("--mantst", type=Path, nargs=1, metavar="PROGRAM")
    parser.add_argument("--gup", type=Path, nargs=1, metavar="PROGRAM")
    parser.add_argument("--gray", type=Path, nargs=2, metavar=("PROGRAM", "PROJECT"))
    parser.add_argument("--fin", type=Path, nargs=2, metavar=("PROGRAM", "DECK"))
    parser.add_argument("--plot", type=Path, help="draw time against years here")
    given = parser.parse_args()
    if not any(vars(given).values()):
        parser.error("give at least one program, or --plot")
    for paths in (given.mantst, given.gup, given.gray, given.fin):
        for path in paths or ():
            if not path.exists():
                parser.error(f"{path}: there is no such file or folder")
    return given


def main() -> None:
    given = arguments()
    warnings.simplefilter("ignore")
    benchmarks = (
        (mantst.ratios, given.mantst),
        (gray_whale.ratios, given.gup),
        (gray_trials.ratios, given.gray),
        (fin_trials.ratios, given.fin),
    )
    print(f"Instruction set: {chosen_instruction_set()}\n\n{HEADING}")
    with one_core():
        for ratios, paths in benchmarks:
            for ratio in ratios(*paths) if paths else ():
                print(ratio, flush=True)
        if given.plot:
            growth.report(given.plot, given.mantst[0] if given.mantst else None)


if __name__ == "__main__":
    main()

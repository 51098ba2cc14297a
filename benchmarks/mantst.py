"""Time pyawmp beside a MANTST executable that you already have.

    python benchmarks/mantst.py path/to/mantst [--seeds RANDOM.NUM]

Each program gets one core, except in the rows for two threads. Linux only.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import numpy as np
from timing import Ratio, best_time, one_core, program_time

import pyawmp
from pyawmp.audit import diff
from pyawmp.kernels.instruction_sets import chosen_instruction_set
from pyawmp.legacy.mantst.deck_writer import deck_files
from pyawmp.legacy.shared.seeds import read_seed_file
from pyawmp.models.rmp.calibration import calibrate
from pyawmp.models.rmp.trial import RmpTrial

TRIAL = "F2-T1-D1"


def simulate(trial: RmpTrial, numerics: str, threads: int) -> pyawmp.Result:
    calibrate.cache_clear()
    return pyawmp.run(trial, "cla", numerics=numerics, threads=threads)


def mantst_time(program: Path, replicates: int, years: int) -> float:
    trial = pyawmp.trial(TRIAL, replicates=replicates, years=years)
    with tempfile.TemporaryDirectory() as scratch:
        for name, text in deck_files(trial).items():
            Path(scratch, name).write_text(text)
        return program_time(program, Path(scratch))


def ratios(program: Path) -> Iterator[Ratio]:
    for replicates, years in ((400, 100), (100, 300)):
        theirs = mantst_time(program, replicates, years)
        trial = pyawmp.trial(TRIAL, replicates=replicates, years=years)
        for numerics in ("legacy", "converged"):
            ours = best_time(partial(simulate, trial, numerics, 1), 3)
            work = f"MANTST, {replicates} replicates of {years} years, {numerics}"
            yield Ratio(work, theirs, ours)


def process(command: list[str], folder: Path, peaks: list[float]) -> None:
    """Run a command to its end, and note its peak memory in MB."""
    child = subprocess.Popen(
        command, cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    )
    _, status, usage = os.wait4(child.pid, 0)
    if status:
        sys.exit(f"{command[0]} failed")
    peaks.append(usage.ru_maxrss / 1024)


def arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("mantst", type=Path)
    parser.add_argument("--trial", default=TRIAL)
    parser.add_argument("--replicates", type=int, default=400)
    parser.add_argument("--seeds", type=Path)
    parser.add_argument(
        "--repeats", type=int, default=5, help="of pyawmp's runs; the best is reported"
    )
    return parser.parse_args()


def time_pyawmp(
    trial: RmpTrial, numerics: str, folder: Path, repeats: int, theirs: float
) -> None:
    run = partial(simulate, trial, numerics)
    awmp = str(Path(sys.executable).with_name("awmp"))
    command = [awmp, "legacy", "run", ".", "--out", numerics, "--force"]
    command += ["--numerics", numerics]
    peaks: list[float] = []
    with one_core():
        one = best_time(partial(run, threads=1), repeats)
        whole = best_time(partial(process, command, folder, peaks), repeats)
    two = best_time(partial(run, threads=2), repeats, time.perf_counter)
    same = np.array_equal(
        run(threads=1).trajectories.catches, run(threads=2).trajectories.catches
    )

    print(f"{numerics}:")
    print(f"  start-up excluded {one:6.3f} s  {theirs / one:6.1f} times MANTST")
    print(
        f"  whole process     {whole:6.3f} s  {theirs / whole:6.1f} times MANTST, "
        f"peak {max(peaks):.0f} MB"
    )
    print(
        f"  two threads       {two:6.3f} s  {one / two:6.2f} times one thread, "
        f"identical: {same}"
    )


def main() -> None:
    given = arguments()
    rows = read_seed_file(given.seeds, given.replicates) if given.seeds else None
    trial = pyawmp.trial(
        given.trial, replicates=given.replicates, seeding={"rows": rows}
    )
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        for name, text in deck_files(trial).items():
            (folder / name).write_text(text)
        with one_core():
            theirs = program_time(given.mantst, folder)
        print(
            f"{trial.name}, {trial.replicates} replicates, {chosen_instruction_set()}. "
            f"MANTST: {theirs:.1f} s"
        )

        for numerics in ("legacy", "converged"):
            time_pyawmp(trial, numerics, folder, given.repeats, theirs)
        comparison = diff(folder, folder / "legacy").files["RESTEST"]
        print(
            "Largest difference from MANTST's RESTEST under legacy numerics: "
            f"{comparison.largest:.2g} animals"
        )


if __name__ == "__main__":
    main()

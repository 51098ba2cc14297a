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
from collections.abc import Callable
from functools import partial
from pathlib import Path

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import numpy as np

import pyawmp
from pyawmp.audit.diff import diff
from pyawmp.kernels.instruction_sets import chosen_instruction_set
from pyawmp.legacy.deck import Sheet, read_seeds
from pyawmp.legacy.deck_writer import deck_files
from pyawmp.models.rmp.calibration import calibrate


def best_time(work: Callable[[], object], repeats: int) -> float:
    times = []
    for _ in range(repeats):
        calibrate.cache_clear()
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def process(command: list[str], folder: Path, peaks: list[float]) -> None:
    """Run a command to its end, and note its peak memory in MB."""
    child = subprocess.Popen(
        command, cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    )
    _, status, usage = os.wait4(child.pid, 0)
    if status:
        sys.exit(f"{command[0]} failed")
    peaks.append(usage.ru_maxrss / 1024)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("mantst", type=Path)
    parser.add_argument("--trial", default="F2-T1-D1")
    parser.add_argument("--replicates", type=int, default=400)
    parser.add_argument("--seeds", type=Path)
    parser.add_argument(
        "--repeats", type=int, default=5, help="of pyawmp's runs; the best is reported"
    )
    given = parser.parse_args()

    rows = (
        read_seeds(Sheet.open(given.seeds), given.replicates, given.replicates)
        if given.seeds
        else None
    )
    trial = pyawmp.trial(
        given.trial, replicates=given.replicates, seeding={"rows": rows}
    )
    cores = os.sched_getaffinity(0)
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        for name, text in deck_files(trial).items():
            (folder / name).write_text(text)
        os.sched_setaffinity(0, {min(cores)})
        legacy = best_time(
            partial(process, [str(given.mantst.absolute())], folder, []), 1
        )
        print(
            f"{trial.name}, {trial.replicates} replicates, {chosen_instruction_set()}. MANTST: {legacy:.1f} s"
        )

        for numerics in ("legacy", "converged"):
            run = partial(pyawmp.run, trial, "cla", numerics=numerics)
            command = [
                str(Path(sys.executable).with_name("awmp")),
                "legacy",
                "run",
                ".",
                "--out",
                numerics,
            ]
            command += ["--force", "--numerics", numerics]
            peaks: list[float] = []
            os.sched_setaffinity(0, {min(cores)})
            one = best_time(partial(run, threads=1), given.repeats)
            whole = best_time(partial(process, command, folder, peaks), given.repeats)
            os.sched_setaffinity(0, cores)
            two = best_time(partial(run, threads=2), given.repeats)
            same = np.array_equal(
                run(threads=1).trajectories.catches, run(threads=2).trajectories.catches
            )
            print(f"{numerics}:")
            print(f"  start-up excluded {one:6.3f} s  {legacy / one:6.1f} times MANTST")
            print(
                f"  whole process     {whole:6.3f} s  {legacy / whole:6.1f} times MANTST, peak {max(peaks):.0f} MB"
            )
            print(
                f"  two threads       {two:6.3f} s  {one / two:6.2f} times one thread, identical: {same}"
            )
        comparison = diff(folder, folder / "legacy", None)["RESTEST"]
        print(
            f"Largest difference from MANTST's RESTEST under legacy numerics: {comparison.largest:.2g} animals"
        )


if __name__ == "__main__":
    main()

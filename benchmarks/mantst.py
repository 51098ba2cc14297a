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
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import numpy as np

import pyawmp
from pyawmp.audit.diff import diff
from pyawmp.kernels.instruction_sets import chosen_instruction_set
from pyawmp.legacy.mantst.deck_writer import deck_files
from pyawmp.legacy.shared.seeds import read_seed_file
from pyawmp.models.rmp.calibration import calibrate
from pyawmp.models.rmp.trial import RmpTrial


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


def arguments() -> argparse.Namespace:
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
    return parser.parse_args()


@contextmanager
def one_core() -> Iterator[None]:
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {min(cores)})
    try:
        yield
    finally:
        os.sched_setaffinity(0, cores)


def time_pyawmp(
    trial: RmpTrial, numerics: str, folder: Path, repeats: int, mantst_time: float
) -> None:
    run = partial(pyawmp.run, trial, "cla", numerics=numerics)
    awmp = str(Path(sys.executable).with_name("awmp"))
    command = [awmp, "legacy", "run", ".", "--out", numerics, "--force"]
    command += ["--numerics", numerics]
    peaks: list[float] = []
    with one_core():
        one = best_time(partial(run, threads=1), repeats)
        whole = best_time(partial(process, command, folder, peaks), repeats)
    two = best_time(partial(run, threads=2), repeats)
    same = np.array_equal(
        run(threads=1).trajectories.catches, run(threads=2).trajectories.catches
    )

    print(f"{numerics}:")
    print(f"  start-up excluded {one:6.3f} s  {mantst_time / one:6.1f} times MANTST")
    print(
        f"  whole process     {whole:6.3f} s  {mantst_time / whole:6.1f} times MANTST, "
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
        command = [str(given.mantst.absolute())]
        with one_core():
            mantst_time = best_time(partial(process, command, folder, []), 1)
        print(
            f"{trial.name}, {trial.replicates} replicates, {chosen_instruction_set()}. "
            f"MANTST: {mantst_time:.1f} s"
        )

        for numerics in ("legacy", "converged"):
            time_pyawmp(trial, numerics, folder, given.repeats, mantst_time)
        comparison = diff(folder, folder / "legacy", None)["RESTEST"]
        print(
            "Largest difference from MANTST's RESTEST under legacy numerics: "
            f"{comparison.largest:.2g} animals"
        )


if __name__ == "__main__":
    main()

"""How time and memory grow with replicates, years and surveys.

    python benchmarks/scaling.py [--most-replicates N]

Each row is a fresh `awmp run` of F2-T1-D1 that keeps only statistics, start-up
included. Linux only.
"""

import argparse
import os
import subprocess
import sys
import time


def measure(replicates: int, years: int, interval: int) -> tuple[float, float]:
    """Seconds, and peak memory in MB."""
    command = [sys.executable, "-m", "pyawmp", "run", "F2-T1-D1"]
    command += ["--replicates", str(replicates), "--years", str(years)]
    command += ["--set", f"surveys.interval={interval}"]
    start = time.perf_counter()
    process = subprocess.Popen(
        command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    )
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"{' '.join(command)} failed")
    return time.perf_counter() - start, usage.ru_maxrss / 1024


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("--most-replicates", type=int, default=100_000)
    most = parser.parse_args().most_replicates

    sizes = [size for size in (100, 1000, 10_000, 100_000) if size <= most]
    cases = [(replicates, 100, 5) for replicates in sizes]
    cases += [(1000, years, 5) for years in (200, 400)]
    cases += [(1000, 100, interval) for interval in (10, 2, 1)]
    print("Replicates  Years  Survey interval  Seconds  Peak MB")
    for replicates, years, interval in cases:
        seconds, peak = measure(replicates, years, interval)
        row = f"{replicates:10,} {years:6} {interval:16} {seconds:8.2f} {peak:8.0f}"
        print(row, flush=True)


if __name__ == "__main__":
    main()

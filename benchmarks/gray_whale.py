"""Time `gup` beside the 2004 gray whale routines, and compare their limits.

    python benchmarks/gray_whale.py path/to/program

The program is one that you have built around those routines. It runs in its own folder,
and reads from standard input the number of replicates and then, for each, four lines:
the catches of 1930-2102; the estimates and the CVs of 1968-2102, with -1 for none; and
the need of each of 20 blocks. It prints each block's AKF and J-B limits, and last the
seconds spent in the routines.
"""

import subprocess
import sys
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from timing import Ratio

import pyawmp
from pyawmp.procedures.manager import manager_of
from pyawmp.procedures.protocol import Context
from pyawmp.records import WHOLE_AREA, HuntPlan, Series

REPLICATES = 100
BLOCKS = range(2003, 2103, 5)
FIRST_CATCH_YEAR = 1930
FIRST_SURVEY_YEAR = 1968


def histories() -> tuple[Series, np.ndarray]:
    """The real data, continued by stocks that grow or decline; and each block's need.

    Need rises from 150 to between 340 and 530.
    """
    rng = np.random.default_rng(1)
    real = pyawmp.read_history("example:gray_catches", "example:gray_surveys_2004")
    past = real.series(BLOCKS[0])
    managed = BLOCKS[0] - FIRST_CATCH_YEAR
    records = Series.blank(FIRST_CATCH_YEAR, REPLICATES, managed + 100)
    records.catches[:, :managed] = past.catches
    records.estimates[:, :managed] = past.estimates
    records.cvs[:, :managed] = past.cvs

    need = np.linspace(150, rng.uniform(340, 530, REPLICATES), len(BLOCKS)).T
    share_taken = rng.uniform(0.4, 1, (REPLICATES, 1))
    records.catches[:, managed:] = need.repeat(5, axis=1) * share_taken

    survey_years = np.arange(2, 100, 5)  # of management
    growth_rate = rng.uniform(-0.015, 0.005, (REPLICATES, 1))
    sizes = 19_000 * np.exp(growth_rate * survey_years)
    surveyed = managed + survey_years
    records.estimates[:, surveyed] = sizes * rng.lognormal(0, 0.15, sizes.shape)
    records.cvs[:, surveyed] = rng.uniform(0.05, 0.1, sizes.shape)
    return records, need


def ours(
    name: str, numerics: str, records: Series, need: np.ndarray
) -> tuple[np.ndarray, float]:
    start = time.process_time()
    sizes = {WHOLE_AREA: np.ones(REPLICATES)}
    context = Context(range(REPLICATES), BLOCKS[0], (HuntPlan(),), sizes)
    limits = []
    with manager_of(pyawmp.procedure(name, numerics=numerics), context) as manager:
        for block, year in enumerate(BLOCKS):
            manager = manager.stepped(records.before(year), need[:, block])
            limits.append(manager.limits)
    return np.transpose(limits), time.process_time() - start


def theirs(
    program: Path, records: Series, need: np.ndarray
) -> tuple[np.ndarray, np.ndarray, float]:
    """The yearly AKF and J-B limits, by replicate and block; and the seconds taken."""
    first_survey = FIRST_SURVEY_YEAR - FIRST_CATCH_YEAR
    lines = [str(REPLICATES)]
    for replicate in range(REPLICATES):
        for series in (
            records.catches[replicate],
            records.estimates[replicate, first_survey:],
            records.cvs[replicate, first_survey:],
            5 * need[replicate],
        ):
            lines.append(" ".join(map(str, series)))
    printed = subprocess.run(
        [program],
        cwd=program.parent,
        input="\n".join(lines) + "\n",
        capture_output=True,
        text=True,
        check=True,
    )
    *block_limits, seconds = map(float, printed.stdout.split())
    limits = np.reshape(block_limits, (REPLICATES, -1, 2)) / 5
    return limits[..., 0], limits[..., 1], seconds


def ratios(program: Path) -> Iterator[Ratio]:
    records, need = histories()
    seconds = min(theirs(program.absolute(), records, need)[2] for _ in range(3))
    for numerics in ("legacy", "converged"):
        best = min(ours("gup", numerics, records, need)[1] for _ in range(7))
        yield Ratio(f"gup, {need.size:,} blocks, {numerics}", seconds, best)


def main() -> None:
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    records, need = histories()
    akf, jb, seconds = theirs(Path(sys.argv[1]).absolute(), records, need)

    print(f"Legacy routines: {1000 * seconds / akf.size:.3f} ms a block")
    for numerics in ("legacy", "converged"):
        best = min(ours("gup", numerics, records, need)[1] for _ in range(3))
        print(
            f"gup, {numerics}: {1000 * best / akf.size:.3f} ms a block, "
            f"{seconds / best:.1f} times as fast"
        )

    our_akf, _ = ours("akf", "legacy", records, need)
    print(f"akf differs by at most {np.abs(our_akf / akf - 1).max():.1e} relative")
    our_jb, _ = ours("jb", "legacy", records, need)
    apart = np.abs(our_jb - jb)
    print(
        f"jb differs by at most {apart.max():.2g} a year, "
        f"and by over 1 in {(apart > 1).sum()} of {apart.size} blocks"
    )


if __name__ == "__main__":
    main()

"""Time `gup` beside the 2004 gray whale routines, and compare their limits.

    python benchmarks/gray_whale.py path/to/program

The program is one that you have built around those routines. It runs in its own folder, and
reads from standard input the number of replicates and then, for each, four lines: the catches
of 1930-2102; the estimates and the CVs of 1968-2102, with -1 for none; and the need of each of
20 blocks. It prints each block's AKF and J-B limits, and last the seconds spent in the routines.
"""

import subprocess
import sys
import time
from pathlib import Path

import numpy as np

import pyawmp
from pyawmp.procedures.manager import manager_of
from pyawmp.procedures.protocol import Context
from pyawmp.records import WHOLE_AREA, HuntPlan, Series

REPLICATES, BLOCKS = 100, range(2003, 2103, 5)


def histories() -> tuple[Series, np.ndarray]:
    """The real data, continued by stocks that grow or decline, under needs of 150 rising to 340-530."""
    rng = np.random.default_rng(1)
    past = pyawmp.read_history(
        "example:gray_catches", "example:gray_surveys_2004"
    ).series(2003)
    records = Series.blank(1930, REPLICATES, 173)
    records.catches[:, :73], records.estimates[:, :73], records.cvs[:, :73] = (
        past.catches,
        past.estimates,
        past.cvs,
    )
    need = np.linspace(150, rng.uniform(340, 530, REPLICATES), len(BLOCKS)).T
    records.catches[:, 73:] = need.repeat(5, axis=1) * rng.uniform(
        0.4, 1, (REPLICATES, 1)
    )
    trend = 19_000 * np.exp(
        rng.uniform(-0.015, 0.005, (REPLICATES, 1)) * np.arange(2, 100, 5)
    )
    records.estimates[:, 75::5] = trend * rng.lognormal(0, 0.15, trend.shape)
    records.cvs[:, 75::5] = rng.uniform(0.05, 0.1, trend.shape)
    return records, need


def ours(
    name: str, numerics: str, records: Series, need: np.ndarray
) -> tuple[np.ndarray, float]:
    start = time.perf_counter()
    sizes = {WHOLE_AREA: np.ones(REPLICATES)}
    context = Context(range(REPLICATES), BLOCKS[0], (HuntPlan(),), sizes)
    limits = []
    with manager_of(pyawmp.procedure(name, numerics=numerics), context) as manager:
        for block, year in enumerate(BLOCKS):
            manager = manager.stepped(records.before(year), need[:, block])
            limits.append(manager.limits)
    return np.transpose(limits), time.perf_counter() - start


def main() -> None:
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    program, (records, need) = Path(sys.argv[1]).absolute(), histories()
    series = zip(
        records.catches,
        records.estimates[:, 38:],
        records.cvs[:, 38:],
        5 * need,
        strict=True,
    )
    text = "\n".join(
        [
            str(REPLICATES),
            *(" ".join(map(str, line)) for lines in series for line in lines),
            "",
        ]
    )
    printed = subprocess.run(
        [program],
        cwd=program.parent,
        input=text,
        capture_output=True,
        text=True,
        check=True,
    )
    *figures, seconds = map(float, printed.stdout.split())
    akf, jb = np.reshape(figures, (REPLICATES, -1, 2)).transpose(2, 0, 1) / 5

    print(f"Legacy routines: {1000 * seconds / akf.size:.3f} ms a block")
    for numerics in ("legacy", "converged"):
        best = min(ours("gup", numerics, records, need)[1] for _ in range(3))
        print(
            f"gup, {numerics}: {1000 * best / akf.size:.3f} ms a block, {seconds / best:.1f} times as fast"
        )
    print(
        f"akf differs by at most {np.abs(ours('akf', 'legacy', records, need)[0] / akf - 1).max():.1e} relative"
    )
    apart = np.abs(ours("jb", "legacy", records, need)[0] - jb)
    print(
        f"jb differs by at most {apart.max():.2g} a year, and by over 1 in {(apart > 1).sum()} of {apart.size} blocks"
    )


if __name__ == "__main__":
    main()

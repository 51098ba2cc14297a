"""The study of Aldrin, Huseby and Schweder (2006): six variants of the CLA, tuned and then tested.

    python examples/cla_variants.py OUT [--replicates N] [--years N]

Each variant is tuned on T1-D1 to a mean final depletion of mature animals, and each tuning that
can be reached is run on six trials. OUT gets the results, and a table of the first third of the
years and of the rest. `awmp report OUT` draws them.
"""

import argparse
import csv
import itertools
from pathlib import Path

import pyawmp

LEVELS = (0.72, 0.66, 0.62, 0.60)
TRIALS = ("T1-D1", "T1-D4", "T1-R1", "T1-R4", "T1-S1", "T4-X1")
STATISTICS = (
    "final_depletion_mature",
    "lowest_depletion_mature",
    "average_catch",
    "aav",
)
SUMMARIES = ("p5", "median", "mean", "p95")
# The paper does not give the ranges that it searched. The last row is the traditional tuning.
VARIANTS = {
    **{f"cla-v{number}g": ("slope", (1, 100)) for number in range(1, 6)},
    "cla-v6ipl": ("protection_level", (0, 0.7)),
    "cla": ("probability", (0.3, 0.95)),
}


def tuned_procedures(
    replicates: int, years: int, levels: tuple[float, ...]
) -> dict[str, float]:
    """Each variant that reaches a level, and that level."""
    tuned = {}
    for (variant, (parameter, between)), level in itertools.product(
        VARIANTS.items(), levels
    ):
        aim = (parameter, "final_depletion_mature.mean", level)
        found = pyawmp.tune(
            "T1-D1", variant, *aim, between=between, replicates=replicates, years=years
        )
        error = (
            f" (standard error {found.standard_error:.2g})"
            if found.standard_error
            else ""
        )
        print(f"{variant:10} {found.verdict}{error}", flush=True)
        if found.value is not None and variant != "cla":
            tuned[f"{variant}:{parameter}={found.value:.4g}"] = level
    return tuned


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("out", type=Path)
    parser.add_argument("--replicates", type=int, default=100)
    parser.add_argument("--years", type=int, default=300)
    parser.add_argument("--levels", type=float, nargs="+", default=LEVELS)
    given = parser.parse_args()
    if (table := given.out / "periods.csv").exists():
        parser.error(f"{table} already exists")

    tuned = tuned_procedures(given.replicates, given.years, given.levels)
    outcomes = pyawmp.suite(
        TRIALS, [*tuned], out=given.out, replicates=given.replicates, years=given.years
    )
    for failure in (each for each in outcomes if isinstance(each, pyawmp.Failure)):
        print(failure.error)
    rows = [
        [
            result.trial,
            result.procedure,
            tuned[result.procedure],
            *period,
            name,
            *map(summary.get, SUMMARIES),
        ]
        for result in pyawmp.load(given.out)
        if result.procedure in tuned
        for period in ((0, given.years // 3), (given.years // 3, given.years))
        for name, summary in result.between(*period).statistics.items()
        if name in STATISTICS
    ]
    with table.open("w", newline="") as file:
        csv.writer(file).writerows(
            [
                ["trial", "procedure", "level", "from", "to", "statistic", *SUMMARIES],
                *rows,
            ]
        )
    print(f"Wrote {table}")


if __name__ == "__main__":
    main()

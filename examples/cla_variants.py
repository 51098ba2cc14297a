"""Tune and test six variants of the CLA, as Aldrin, Huseby and Schweder (2006) did.

    python examples/cla_variants.py OUT [--replicates N] [--years N]

Each variant is tuned on T1-D1 to a mean final depletion of mature animals, and each
tuning that can be reached is run on six trials. OUT gets the results, and a table of
the first third of the years and of the rest. `awmp report OUT` draws them.
"""

import argparse
import csv
from collections.abc import Iterator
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
# The paper does not give the ranges that it searched.
# The last row is the traditional tuning.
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
    for variant, (parameter, between) in VARIANTS.items():
        for level in levels:
            found = pyawmp.tune(
                "T1-D1",
                variant,
                parameter,
                statistic="final_depletion_mature.mean",
                target=level,
                between=between,
                replicates=replicates,
                years=years,
            )
            verdict = found.verdict
            if found.standard_error:
                verdict += f" (standard error {found.standard_error:.2g})"
            print(f"{variant:10} {verdict}", flush=True)
            if found.value is not None and variant != "cla":
                tuned[f"{variant}:{parameter}={found.value:.4g}"] = level
    return tuned


def period_rows(result: pyawmp.Result, level: float, years: int) -> Iterator[list]:
    """Each statistic over the first third of the years, and over the rest."""
    for start, stop in ((0, years // 3), (years // 3, years)):
        labels = [result.trial, result.procedure, level, start, stop]
        for name, summary in result.between(start, stop).statistics.items():
            if name in STATISTICS:
                figures = [summary.get(key) for key in SUMMARIES]
                yield [*labels, name, *figures]


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("out", type=Path)
    parser.add_argument("--replicates", type=int, default=100)
    parser.add_argument("--years", type=int, default=300)
    parser.add_argument("--levels", type=float, nargs="+", default=LEVELS)
    given = parser.parse_args()
    table = given.out / "periods.csv"
    if table.exists():
        parser.error(f"{table} already exists")

    tuned = tuned_procedures(given.replicates, given.years, given.levels)
    outcomes = pyawmp.suite(
        TRIALS, [*tuned], out=given.out, replicates=given.replicates, years=given.years
    )
    for outcome in outcomes:
        if isinstance(outcome, pyawmp.Failure):
            print(outcome.error)

    rows = [["trial", "procedure", "level", "from", "to", "statistic", *SUMMARIES]]
    for result in pyawmp.load(given.out):
        if result.procedure in tuned:
            rows += period_rows(result, tuned[result.procedure], given.years)
    with table.open("w", newline="") as file:
        csv.writer(file).writerows(rows)
    print(f"Wrote {table}")


if __name__ == "__main__":
    main()

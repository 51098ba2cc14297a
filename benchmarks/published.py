"""Our figures beside the published ones, as the tables in docs/validation.md.

    python benchmarks/published.py gray|greenland|small

Each cell is ours, with the paper's in brackets.
"""

import csv
import sys
from itertools import groupby

import pyawmp
from pyawmp.audit.archive import own_archive

STATISTICS = {
    "final": "final_depletion",
    "final_mature": "final_depletion_mature",
    "lowest": "lowest_depletion",
    "increase": "relative_increase",
    "increase_mature": "relative_increase_mature",
    "need": "need_satisfaction",
    "catch": "average_catch",
    "aav": "aav",
}


def rows_of(name: str) -> list[dict[str, str]]:
    with (own_archive() / "published" / f"{name}.csv").open() as file:
        return list(csv.DictReader(file))


def results_for(rows: list[dict[str, str]]) -> dict[tuple[str, str], pyawmp.Result]:
    trials, procedures = (
        [*dict.fromkeys(row[key] for row in rows)] for key in ("trial", "procedure")
    )
    return {
        (each.trial, each.procedure): each
        for each in pyawmp.suite(trials, procedures, trajectories=False)
    }


def cell(
    result: pyawmp.Result, row: dict[str, str], name: str, summaries: tuple[str, ...]
) -> str:
    theirs = [row[f"{name}_{summary}"] for summary in summaries]
    if not theirs[0]:
        return ""
    digits = max(len(text.partition(".")[2]) for text in theirs) or 2
    ours = (
        f"{result.statistics[STATISTICS[name]][summary]:.{digits}f}"
        for summary in summaries
    )
    return f"{' '.join(ours)} ({' '.join(theirs)})"


def show(*cells: str) -> None:
    print(f"| {' | '.join(cells)} |")


def main(table: str) -> None:
    spread = ("p5", "median", "p95")
    if table == "gray":
        for row in rows_of("gray_whale_akf"):
            result = pyawmp.run(row["trial"], f"akf:survival={row['survival']}")
            show(
                row["trial"],
                row["survival"],
                *(cell(result, row, name, spread) for name in ("final", "need")),
            )
    elif table == "greenland":
        results = results_for(rows := rows_of("west_greenland"))
        for name in ("need", "increase", "final"):
            for trial, own in groupby(rows, lambda row: row["trial"]):
                show(
                    trial,
                    *(
                        cell(results[trial, row["procedure"]], row, name, ("p5",))
                        for row in own
                    ),
                )
            print()
    elif table == "small":
        results = results_for(rows := rows_of("small_populations"))
        for procedure, own in groupby(rows, lambda row: row["procedure"]):
            for row in own:
                cells = (
                    cell(results[row["trial"], procedure], row, name, spread)
                    for name in STATISTICS
                    if name != "need"
                )
                show(row["trial"].removeprefix("small-"), *filter(None, cells))
            print()
    else:
        sys.exit(__doc__)


if __name__ == "__main__":
    main("".join(sys.argv[1:]))

"""Our figures beside the published ones, as the tables in docs/validation.md.

    python benchmarks/published.py gray|greenland|small

Each cell is ours, with the paper's in brackets.
"""

import csv
import sys
from itertools import groupby

import pyawmp
from pyawmp.legacy.shared.archive import own_archive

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
SPREAD = ("p5", "median", "p95")


def rows_of(name: str) -> list[dict[str, str]]:
    with (own_archive() / "published" / f"{name}.csv").open() as file:
        return list(csv.DictReader(file))


def results_for(rows: list[dict[str, str]]) -> dict[tuple[str, str], pyawmp.Result]:
    trials = list(dict.fromkeys(row["trial"] for row in rows))
    procedures = list(dict.fromkeys(row["procedure"] for row in rows))
    results = pyawmp.suite(trials, procedures, trajectories=False)
    return {(each.trial, each.procedure): each for each in results}


def cell(
    result: pyawmp.Result, row: dict[str, str], name: str, summaries: tuple[str, ...]
) -> str:
    theirs = [row[f"{name}_{summary}"] for summary in summaries]
    if not theirs[0]:
        return ""
    digits = max(len(text.partition(".")[2]) for text in theirs) or 2
    found = result.statistics[STATISTICS[name]]
    ours = [f"{found[summary]:.{digits}f}" for summary in summaries]
    return f"{' '.join(ours)} ({' '.join(theirs)})"


def show(*cells: str) -> None:
    print(f"| {' | '.join(cells)} |")


def gray_whales() -> None:
    for row in rows_of("gray_whale_akf"):
        result = pyawmp.run(row["trial"], f"akf:survival={row['survival']}")
        cells = [cell(result, row, name, SPREAD) for name in ("final", "need")]
        show(row["trial"], row["survival"], *cells)


def west_greenland() -> None:
    rows = rows_of("west_greenland")
    results = results_for(rows)
    for name in ("need", "increase", "final"):
        for trial, own_rows in groupby(rows, lambda row: row["trial"]):
            cells = []
            for row in own_rows:
                result = results[trial, row["procedure"]]
                cells.append(cell(result, row, name, ("p5",)))
            show(trial, *cells)
        print()


def small_populations() -> None:
    rows = rows_of("small_populations")
    results = results_for(rows)
    names = [name for name in STATISTICS if name != "need"]
    for procedure, own_rows in groupby(rows, lambda row: row["procedure"]):
        for row in own_rows:
            result = results[row["trial"], procedure]
            cells = [cell(result, row, name, SPREAD) for name in names]
            show(row["trial"].removeprefix("small-"), *filter(None, cells))
        print()


def main(table: str) -> None:
    tables = {
        "gray": gray_whales,
        "greenland": west_greenland,
        "small": small_populations,
    }
    if table not in tables:
        sys.exit(__doc__)
    tables[table]()


if __name__ == "__main__":
    main("".join(sys.argv[1:]))

"""Make the papers' tables and figures, and copy those that the manual shows into it.

python scripts/make_papers.py FOLDER [PAPER...]
"""

import shutil
import subprocess
import sys
from pathlib import Path

MANUAL = Path(__file__).parents[1] / "docs" / "papers"
SHOWN = {
    "cla-variants": ["figure-07.png", "tunings.csv", "old-tunings.csv"],
    "gray-whales": ["agreement.png", "tables-2-and-3.csv", "bias-filters.csv"],
    "west-greenland": ["agreement.png", "table-1.csv", "table-1-wary.csv"],
    "awmp-lite": ["figure-2.png", "comparison.csv"],
    "small-populations": ["agreement.png", *(f"table-3{x}.csv" for x in "abcd")],
}


def main(folder: str, *papers: str) -> None:
    for paper in papers or SHOWN:
        made = Path(folder, paper)
        command = ["paper", paper, "--out", str(made), "--force"]
        subprocess.run([sys.executable, "-m", "pyawmp", *command], check=True)
        (MANUAL / paper).mkdir(parents=True, exist_ok=True)
        for name in SHOWN[paper]:
            shutil.copyfile(made / name, MANUAL / paper / name)


if __name__ == "__main__":
    main(*sys.argv[1:])

"""Save small trial files and results with the installed pyawmp.

    python scripts/release_samples.py tests/data/format-1/VERSION

`tests/compatibility/test_saved_files.py` holds later versions to them.
"""

import contextlib
import json
import shutil
import subprocess
import sys
from pathlib import Path

import pyawmp

ROOT = Path(__file__).resolve().parents[1]
SIZE = "--replicates 3 --years 12"
PERIOD = (6, 12)

# Each is saved in full, as `awmp info --bare` prints it.
MODELS = {
    "age-structured": "T12A-D1",
    "delay-difference": "delay-difference.toml",
    "age-sex": "GB09BB",
    "lite": "BE01-two-stocks",
    "individual": "small-5a",
}
DELAY_DIFFERENCE = """\
extends = "T1-R4"
stock = { model = "delay-difference", msyr = 0.04, depletion = 0.6 }
"""
# Read with the wrong decimal mark, the estimates would be a thousand times too small.
TABLES = {
    "catches.csv": "year;catch\n1950;1.200\n1951;850\n1952;410,5\n2020;22\n",
    "surveys.csv": "year;estimate;cv\n1995;3.100;0,25\n2015;3.900;0,2\n",
    "tables.toml": """\
format_version = 1
data = { catches = "catches.csv", surveys = "surveys.csv", decimal = "comma" }
stock = { model = "lite", start_year = 1950, msyr = 0.02 }
hunt = { first_year = 2021, block_years = 6, need = 30 }
surveys = { cv = 0.25, interval = 5 }
""",
}
RULE = """\
def share(history, rate=0.01):
    estimate, _ = history.surveys[max(history.surveys)]
    return rate * estimate
"""


def awmp(arguments: str) -> str:
    command = [sys.executable, "-P", "-m", "pyawmp", *arguments.split()]
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout


def write_trials() -> None:
    Path("delay-difference.toml").write_text(DELAY_DIFFERENCE)
    for model, source in MODELS.items():
        Path(f"{model}.toml").write_text(awmp(f"info {source}"))

    for name, text in TABLES.items():
        Path(name).write_text(text)

    shutil.copytree(ROOT / "regression/mantst/KDOUBLE", "deck")
    awmp("legacy convert deck --out deck.toml")
    shutil.rmtree("deck")

    few_draws = "--set conditioning.draws=2000 --set conditioning.resamples=5"
    awmp(f"condition GE01 {few_draws} --out conditioned.toml")


def write_results() -> None:
    procedures = {
        "age-structured": "cla",
        "delay-difference": "cla",
        "deck": "cla",
        "age-sex": "interim",
        "conditioned": "gup",
        "lite": "akf-bowhead",
        "tables": "interim",
        "individual": "pbr",
    }
    for name, procedure in procedures.items():
        awmp(f"run trials/{name}.toml -p {procedure} {SIZE} --out results")
    awmp(f"run trials/lite.toml -p pbr {SIZE} --statistics-only --out results")
    Path("rule.py").write_text(RULE)
    awmp(f"run trials/tables.toml -p rule.py:share:rate=0.005 {SIZE} --out results")


def write_what_results_give() -> None:
    awmp("export results --out exported")
    periods = {}
    for path in sorted(Path("results").glob("*.nc")):
        (result,) = pyawmp.load(path)
        if result.trajectories:
            statistics = result.between(*PERIOD).statistics
            periods[path.name] = {
                name: summary.get("mean") for name, summary in statistics.items()
            }
    text = json.dumps({"years": PERIOD, "means": periods}, indent=1)
    Path("exported/between.json").write_text(text + "\n")


def main() -> None:
    folder = Path(sys.argv[1])
    (folder / "trials").mkdir(parents=True)
    with contextlib.chdir(folder / "trials"):
        write_trials()
    with contextlib.chdir(folder):
        write_results()
        write_what_results_give()


if __name__ == "__main__":
    main()

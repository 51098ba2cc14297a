"""The published gray whale trials of 2012, from the IWC's own decks and draws.

    python benchmarks/gray_trials.py table path/to/Project
    python benchmarks/gray_trials.py departures path/to/Project

That folder holds the draws, catches, seeds and tuning, and `Runstreams` with the decks.
"""

import argparse
import csv
import os
import shutil
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from dataclasses import asdict, replace
from functools import partial
from pathlib import Path

import numpy as np
from timing import Ratio, best_time, program_time

from pyawmp.legacy.control.decks.gray import GrayDeck
from pyawmp.legacy.control.gray.rerun import rerun
from pyawmp.legacy.control.output import Output
from pyawmp.legacy.control.output_writer import output_text
from pyawmp.legacy.shared.archive import own_archive
from pyawmp.legacy.shared.folders import require
from pyawmp.legacy.shared.program import RunOptions
from pyawmp.models.awmp.age_sex.conventions import Conventions

PUBLISHED = own_archive() / "published" / "gray_pcfg_trials_2012.csv"
ONE_THREAD = RunOptions(threads=1)
NORTH = 0
PCFG = 1
# The trial that each convention touches most, where that is not the base.
TRIALS_FOR = {
    "changes_drop_the_offset": "GP55B",
    "balances_die_offs_roughly": "GP08B",
}


@contextmanager
def staged(project: Path, trial: str, hunt: str, variant: int) -> Iterator[Path]:
    """A folder in which the program could be run."""
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        shutil.copy(
            require(project / "Runstreams", f"{trial}.DDD"), folder / "COPY.DAT"
        )
        draws = (folder / "COPY.DAT").read_text("latin-1").splitlines()[3][45:].strip()
        for name in (draws, "CATCHG.DAT", "RANDOM.NUM"):
            shutil.copy(require(project, name), folder / name)
        tuning = folder / "GUP2" / "tuning.txt"
        tuning.parent.mkdir()
        shutil.copy(require(project / "GUP2", tuning.name), tuning)
        (folder / "MANAGE.DAT").write_text(f"{hunt}\n0\n0\n0\n{variant}\n4\n")
        yield folder


def deck_of(project: Path, trial: str, hunt: str = " ", variant: int = 1) -> GrayDeck:
    with staged(project, trial, hunt, variant) as folder:
        return GrayDeck.read(folder)


def final_sizes(output: Output, stock: int) -> np.ndarray:
    """In whole animals, as the statistics program sees them."""
    return output.yearly["one_plus"][:, -1, stock].round()


def low_and_median(values: np.ndarray) -> list[float]:
    return [np.sort(values)[len(values) // 20 - 1], float(np.median(values))]


def figures(project: Path, trial: str) -> dict[str, list[float]]:
    """By SLA, in the order of the published columns."""
    unexploited = final_sizes(rerun(deck_of(project, trial, "Z"), ONE_THREAD), PCFG)
    by_sla = {}
    for variant in (1, 2):
        output = rerun(deck_of(project, trial, variant=variant), ONE_THREAD)
        final = final_sizes(output, PCFG)
        landed = output.yearly["landed"][:, output.past_years :].mean(axis=1)
        by_sla[str(variant)] = [
            *low_and_median(final / output.pristine["one_plus"][:, PCFG].round()),
            *low_and_median(final / unexploited),
            float(np.median(landed)),
        ]
    return by_sla


def table(project: Path) -> None:
    with PUBLISHED.open() as file:
        _, *rows = csv.reader(file)
    trials = list(dict.fromkeys(row[0] for row in rows))
    start = time.perf_counter()
    with ProcessPoolExecutor() as pool:
        by_trial = pool.map(partial(figures, project), trials)
        ours = dict(zip(trials, by_trial, strict=True))
    seconds = time.perf_counter() - start

    agreeing = total = 0
    for trial, sla, *printed in rows:
        for text, value in zip(printed, ours[trial][sla], strict=True):
            half_a_place = 0.5 * 10.0 ** -len(text.partition(".")[2])
            agrees = abs(value - float(text)) < half_a_place + 1e-7
            agreeing += agrees
            total += 1
            if not agrees:
                print(f"{trial}, SLA {sla}: {value:.5f} against {text}")
    print(f"{agreeing} of {total} agree, in {seconds:.0f} s on {os.cpu_count()} cores")


def headlines(output: Output) -> str:
    yearly = output.yearly
    catches = yearly["male_area_catches"] + yearly["female_area_catches"]
    block_totals = 5 * catches[:, output.past_years :: 5, NORTH]
    short = (block_totals < output.need[NORTH] - 1e-6).sum()
    depletions = yearly["one_plus"][:, -1] / output.pristine["one_plus"]
    north, pcfg = np.median(depletions, axis=0)
    landed = np.median(yearly["landed"][:, output.past_years :].mean(axis=1))
    return f"{north:.3f}  {pcfg:.3f}  {landed:.2f}  {short:4d}"


def departures(project: Path) -> None:
    """Each slip is put right alone."""
    print("Median final depletions (north, PCFG), landed a year, blocks short of need")
    conventions = Conventions.of("legacy", "gray")
    slips = [name for name, value in asdict(conventions).items() if value is True]
    for trial in ("GB01D", *TRIALS_FOR.values()):
        run = partial(rerun, deck_of(project, trial))
        print(f"{trial} {'legacy':28}", headlines(run(ONE_THREAD)))
        converged = replace(ONE_THREAD, numerics="converged")
        print(f"{trial} {'converged':28}", headlines(run(converged)))
        for name in slips:
            if TRIALS_FOR.get(name, "GB01D") == trial:
                output = run(ONE_THREAD, replace(conventions, **{name: False}))
                print(f"{trial} {name:28}", headlines(output))
    # The manual gives these two in one row.
    exact = replace(conventions, mistypes_two_pi=False, approximates_survey_error=False)
    output = rerun(deck_of(project, "GB01D"), ONE_THREAD, exact)
    print(f"GB01D {'all survey errors':28}", headlines(output))


def ratios(program: Path, project: Path) -> Iterator[Ratio]:
    """Ours includes reading the deck and setting out the output."""

    def stand_in(folder: Path) -> None:
        output_text(rerun(GrayDeck.read(folder), ONE_THREAD))

    for trial in ("GB01A", "GP08B"):
        with staged(project, trial, " ", 1) as folder:
            theirs = program_time(program, folder, 2)
            ours = best_time(partial(stand_in, folder), 5)
        yield Ratio(f"Gray whale trial {trial}, 100 replicates, legacy", theirs, ours)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("what", choices=["table", "departures"])
    parser.add_argument("project", type=Path)
    arguments = parser.parse_args()
    tasks = {"table": table, "departures": departures}
    tasks[arguments.what](arguments.project)

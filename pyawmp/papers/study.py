"""One paper's runs, and the folder that takes its tables and figures."""

import csv
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

import pyawmp
from pyawmp.errors import InputError
from pyawmp.files import atomic, write_text
from pyawmp.kernels import Backend
from pyawmp.legacy.shared.archive import own_archive
from pyawmp.papers.agreement import Agreement, compared, tally
from pyawmp.report.plots import figures
from pyawmp.simulation.results import Result

CONTENTS = "contents.md"
# The columns of the published tables begin with these, and end with a percentile.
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
PERCENTILES = ("p5", "median", "p95")


def catalogued(name: str, **changes: Any) -> Any:
    """A trial, whose settings depend on its model."""
    return pyawmp.trial(name, **changes)


def published(name: str) -> list[dict[str, str]]:
    path = own_archive() / "published" / f"{name}.csv"
    with path.open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def agreements_of(result: Result, row: Mapping[str, str], size: int) -> list[Agreement]:
    """For each figure in a published row, which came from `size` replicates."""
    agreements = []
    for column, printed in row.items():
        short_name, _, summary = column.rpartition("_")
        if printed and short_name in STATISTICS:
            statistic = STATISTICS[short_name]
            labels = (result.trial, result.procedure, statistic)
            values = result.values[statistic]
            agreements.append(compared(labels, summary, printed, values, size))
    return agreements


def percentiles(result: Result, *statistics: str) -> list[float]:
    return [
        result.statistics[name][each] for name in statistics for each in PERCENTILES
    ]


def percentile_headings(*statistics: str) -> list[str]:
    return [f"{name}_{each}" for name in statistics for each in PERCENTILES]


@dataclass
class Study:
    """`replicates` are those of each run whose figures are held to the paper's."""

    folder: Path
    replicates: int
    backend: Backend | None = None
    threads: int | None = None
    progress: Callable[[str, float], None] | None = None
    made: dict[str, str] = field(default_factory=dict)  # what each file is
    findings: list[str] = field(default_factory=list)

    @property
    def machine(self) -> dict[str, Any]:
        return {"backend": self.backend, "threads": self.threads}

    def at_most(self, replicates: int) -> int:
        """For a run that need be no larger than the paper's."""
        return min(self.replicates, replicates)

    def run(self, trial: Any, procedure: Any, **options: Any) -> Result:
        options = {"replicates": self.replicates, **self.machine, **options}
        name = getattr(trial, "name", trial)
        progress = partial(self.progress, name) if self.progress else None
        return pyawmp.run(trial, procedure, progress=progress, **options)

    def suite(
        self, trials: Collection[Any], procedures: Collection[str], **options: Any
    ) -> list[Result]:
        """By trial, and then by procedure. No trajectories are kept."""
        options |= {
            "replicates": self.replicates,
            "trajectories": False,
            **self.machine,
        }
        results = []
        for done, trial in enumerate(trials):
            if self.progress:
                self.progress(getattr(trial, "name", trial), done / len(trials))
            for outcome in pyawmp.suite(trial, list(procedures), **options):
                if not isinstance(outcome, Result):
                    raise InputError(str(outcome.error))
                results.append(outcome)
        return results

    def table(
        self,
        name: str,
        title: str,
        heading: Sequence[str],
        rows: Iterable[Sequence[Any]],
    ) -> None:
        with (
            atomic(self.folder / f"{name}.csv") as scratch,
            scratch.open("w", encoding="utf-8", newline="") as file,
        ):
            writer = csv.writer(file, lineterminator="\n")
            writer.writerow(heading)
            writer.writerows([_cell(each) for each in row] for row in rows)
        self.made[f"{name}.csv"] = title

    def compare(self, name: str, title: str, agreements: Sequence[Agreement]) -> None:
        rows = [(*each, "yes" if each.agrees else "no") for each in agreements]
        self.table(name, title, (*Agreement._fields, "agrees"), rows)
        self.findings.append(f"{title}: {tally(agreements)} within Monte Carlo error.")

    def figure(self, name: str, title: str, drawing: Figure) -> None:
        drawing.suptitle(title, wrap=True)
        figures.save(drawing, self.folder / f"{name}.png")
        self.made[f"{name}.png"] = title

    def write_contents(self, citation: str, lacking: Sequence[str], usual: int) -> str:
        lines = [f"# {citation}", ""]
        lines += [self._account_of_replicates(usual), ""]
        sections = {
            "Findings": self.findings,
            "Files": [f"[{name}]({name}): {text}" for name, text in self.made.items()],
            "Lacking": lacking,
        }
        for heading, entries in sections.items():
            lines += [f"## {heading}", "", *(f"- {each}" for each in entries), ""]
        text = "\n".join(lines)
        write_text(self.folder / CONTENTS, text)
        return text

    def _account_of_replicates(self, usual: int) -> str:
        account = (
            f"Made again by pyawmp. Comparisons have {self.replicates:,} replicates, "
            "and other runs may have fewer."
        )
        if self.replicates < usual:
            account += (
                f" With under {usual:,}, the ranges of Monte Carlo error are too "
                "narrow, so too few figures agree."
            )
        return account


def _cell(value: Any) -> Any:
    return f"{value:.4g}" if isinstance(value, float) and abs(value) < 1e4 else value

"""A legacy program from outside the package, with a statistics program of its own.

Its deck holds a number of years. It counts the years into TALLY.OUT, with a slip: it
adds a half to each count. It shares the name of its deck with MANTST.
"""

from dataclasses import dataclass
from pathlib import Path

import pyawmp
from pyawmp import InputError
from pyawmp.legacy.shared.comparison import compare_lines
from pyawmp.legacy.shared.findings import Finding
from pyawmp.legacy.shared.folders import holds, require
from pyawmp.legacy.shared.program import (
    Checked,
    LegacyProgram,
    Likeness,
    Run,
    StatisticsProgram,
    Summary,
)

TRIAL = "GE01"
MOST_YEARS = 50


class ToyFinding(Finding):
    program = "TOY"


@dataclass
class ToyDeck:
    path: Path
    years: int
    name: str = "toy"

    @property
    def paths(self):
        return [self.path, require(self.path.parent, "TOY.PAR")]


class ToySum(StatisticsProgram):
    inputs = ("TALLY.OUT",)
    outputs = ("SUM.OUT",)
    appended = outputs

    def run(self, folder, numerics, scale_by=None):
        counts = require(folder, "TALLY.OUT").read_text().split()[1:]
        total = sum(map(float, counts))
        text = f"Sum {total:.2f}"
        return Summary("toy", {"count": {"sum": total}}, {"SUM.OUT": text + "\n"}, text)


class Toy(LegacyProgram):
    name = "TOY 1"
    scope = "TOY runs only the AWMP's trials"
    deck_name = "copy.dat"
    outputs = ("TALLY.OUT",)
    statistics = ToySum()

    def likeness(self, source):
        folder = source if source.is_dir() else source.parent
        if holds(folder, "TOY.PAR") or holds(folder, "TALLY.OUT"):
            return Likeness.CERTAIN
        return Likeness.POSSIBLE if holds(folder, self.deck_name) else Likeness.NONE

    def check(self, source, parameters=None, procedure=None, depth="run"):
        path = require(source, self.deck_name) if source.is_dir() else source
        says = int(path.read_text())
        uses = min(says, MOST_YEARS)
        findings = []
        if uses != says:
            place = (str(path), 1, "YEARS")
            advice = ("it has no room for more", f"set YEARS to {uses}")
            findings.append(ToyFinding("fault", *place, says, uses, *advice))
        return Checked(ToyDeck(path, uses), findings)

    def run(self, deck, options):
        slip = 0.5 if options.numerics == "legacy" else 0.0
        counts = [year + slip for year in range(1, deck.years + 1)]
        text = "TALLY\n" + "".join(f"{count:.2f}\n" for count in counts)
        headlines = {"count.last": counts[-1]}
        return Run({"TALLY.OUT": text}, f"Counted {deck.years} years.", headlines)

    def to_trial(self, deck):
        return pyawmp.trial(TRIAL, years=deck.years)

    def takes(self, trial):
        return type(trial) is type(pyawmp.trial(TRIAL))

    def from_trial(self, trial):
        return {self.deck_name: f"{trial.years}\n", "TOY.PAR": "\n"}

    def output_likeness(self, text):
        return Likeness.CERTAIN if text.startswith("TALLY") else Likeness.NONE

    def read(self, text, source):
        if not text.startswith("TALLY"):
            raise InputError(f"{source}: this is not a tally")
        return text.splitlines()

    def compare(self, expected, found, file, tolerance=None, replicates=None):
        allowed = 0.1 if tolerance is None else tolerance
        return compare_lines(expected, found, file, lambda line, number: allowed)

    def departures(self, deck, run):
        return {"half": "a half is added to each count"}

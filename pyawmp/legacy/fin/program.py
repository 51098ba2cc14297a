"""The fin whale program as the commands see it."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

from pyawmp.legacy.fin import file_names
from pyawmp.legacy.shared.folders import holds
from pyawmp.legacy.shared.packed import output_start
from pyawmp.legacy.shared.program import (
    Checked,
    Depth,
    LegacyProgram,
    Likeness,
    Run,
    RunOptions,
)

if TYPE_CHECKING:
    from pyawmp.legacy.fin.deck.files import FinDeck
    from pyawmp.legacy.fin.output import FinOutput
    from pyawmp.legacy.shared.arrays import Arrays
    from pyawmp.legacy.shared.comparison import Comparison
    from pyawmp.models.multistock.trial import MultiStockTrial
    from pyawmp.models.trial import Trial

_HEADING_CHARACTERS = 5000
_OWN_LABELS = ("NSUBA", "OPTMIX", "IPEND")
# These describe the conditioning or the program, and recur at every run.
_FOR_CHECK_ALONE = ("density", "fixed-factor", "skipped-row", "mislabelled")


class Fin(LegacyProgram["FinDeck", "FinOutput"]):
    name = "the fin whale program (NAF-TST P8)"
    scope = "the fin whale program runs multi-stock trials"
    deck_name = file_names.DECK
    outputs = ()
    output_suffix = file_names.OUTPUT_SUFFIX
    own_procedure = "rmp"

    def likeness(self, source: Path) -> Likeness:
        if source.is_dir():
            is_own = holds(source, self.deck_name) or bool(self.outputs_in(source))
        else:
            start = output_start(source, _HEADING_CHARACTERS)
            is_labelled = all(label in start for label in _OWN_LABELS)
            is_own = is_labelled or source.name.lower() == self.deck_name
        return Likeness.CERTAIN if is_own else Likeness.NONE

    def check(
        self,
        source: Path,
        parameters: Path | None = None,
        procedure: str | None = None,
        depth: Depth = "run",
    ) -> Checked[FinDeck]:
        from pyawmp.legacy.fin.checks.check import check_files
        from pyawmp.legacy.fin.checks.rehearsal import rehearse

        checked = check_files(source, parameters)
        if checked.error:
            return checked
        if depth == "run":
            return Checked(checked.deck, checked.findings + rehearse(checked.deck))
        findings = [x for x in checked.findings if x.reason not in _FOR_CHECK_ALONE]
        return Checked(checked.deck, findings)

    def run(self, deck: FinDeck, options: RunOptions) -> Run:
        from pyawmp.legacy.fin.output import output_text
        from pyawmp.legacy.fin.rerun import rerun
        from pyawmp.statistics.summaries import summarise

        output, depletions, findings = rerun(deck, options)
        files = {deck.output_name: output_text(output)}
        if not len(depletions):
            return Run(files, "It has only the best fit's past.", {})

        headlines = {}
        medians = []
        for number, own in enumerate(depletions.T, 1):
            points = summarise(own)
            medians.append(f"{points['median']:.3f}")
            for point in ("median", "p5"):
                name = f"final_depletion_mature_stock_{number}.{point}"
                headlines[name] = float(points[point])
        summary = f"Median final depletion of mature females: {', '.join(medians)}."
        if options.numerics != "legacy":
            findings = []
        return Run(files, summary, headlines, findings=findings)

    def outputs_of(self, deck: FinDeck) -> tuple[str, ...]:
        return (deck.output_name,)

    def stage(self, deck: FinDeck, folder: Path) -> None:
        for name, path in deck.inputs.items():
            (folder / name).write_bytes(path.read_bytes())

    def departures(self, deck: FinDeck, run: Run) -> dict[str, str]:
        summary = "some slips touch every deck; the manual's departures page lists them"
        return {"fin": summary}

    def procedure_defaults(self, deck: FinDeck) -> dict[str, dict[str, Any]]:
        from pyawmp.legacy.fin.translation.to_trial import trial_of

        return trial_of(deck).procedures

    def to_trial(self, deck: FinDeck) -> Trial:
        from pyawmp.legacy.fin.translation.conversion import to_trial

        return to_trial(deck)

    def takes(self, trial: Trial) -> bool:
        return trial.family == "multi-stock"

    def from_trial(self, trial: Trial) -> dict[str, str]:
        from pyawmp.legacy.fin.translation.conversion import from_trial

        return from_trial(cast("MultiStockTrial", trial))

    def output_likeness(self, text: str) -> Likeness:
        is_own = "\n Number of subareas " in text[:_HEADING_CHARACTERS]
        return Likeness.CERTAIN if is_own else Likeness.NONE

    def read(self, text: str, source: str) -> FinOutput:
        from pyawmp.legacy.fin.output import parse_output

        return parse_output(text, source)

    def arrays(self, output: FinOutput, source: str) -> Arrays:
        from pyawmp.legacy.fin.arrays import arrays_of

        return arrays_of(output, source)

    def compare(
        self,
        expected: FinOutput,
        found: FinOutput,
        file: str,
        tolerance: float | None = None,
        replicates: int | None = None,
    ) -> Comparison:
        from pyawmp.legacy.fin.compare import compare_outputs

        return compare_outputs(expected, found, file, tolerance, replicates)

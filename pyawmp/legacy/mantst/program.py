"""MANTST as the commands see it."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from pyawmp.legacy.mantst import file_names
from pyawmp.legacy.mantst.manres.program import Manres
from pyawmp.legacy.shared.folders import holds
from pyawmp.legacy.shared.program import (
    Checked,
    Depth,
    LegacyProgram,
    Likeness,
    Run,
    RunOptions,
    StatisticsProgram,
)

if TYPE_CHECKING:
    from pyawmp.legacy.mantst.deck import Deck
    from pyawmp.legacy.mantst.output_reader import Output
    from pyawmp.legacy.shared.arrays import Arrays
    from pyawmp.legacy.shared.comparison import Comparison
    from pyawmp.models.trial import Trial


class Mantst(LegacyProgram["Deck", "Output"]):
    name = "MANTST 14"
    scope = "MANTST runs only the RMP's single-stock trials"
    deck_name = file_names.DECK
    outputs = file_names.OUTPUTS
    own_procedure = "cla"
    statistics: StatisticsProgram = Manres()

    def likeness(self, source: Path) -> Likeness:
        """Never certain, so that another version can claim the files that it knows."""
        if not source.is_dir():
            # Its decks are kept under any name.
            is_whole = source.is_file() and holds(source.parent, file_names.PARAMETERS)
            return Likeness.LIKELY if is_whole else Likeness.POSSIBLE
        has_deck = holds(source, file_names.DECK)
        has_output = any(holds(source, name) for name in self.outputs)
        if has_deck and holds(source, file_names.PARAMETERS):
            return Likeness.LIKELY
        return Likeness.POSSIBLE if has_deck or has_output else Likeness.NONE

    def check(
        self,
        source: Path,
        parameters: Path | None = None,
        procedure: str | None = None,
        depth: Depth = "run",
    ) -> Checked[Deck]:
        from pyawmp.legacy.mantst.check import check

        uses_cla = procedure is None or procedure.split(":")[0] == self.own_procedure
        return check(source, parameters, uses_cla, depth)

    def run(self, deck: Deck, options: RunOptions) -> Run:
        from pyawmp.legacy.mantst.rerun import rerun

        return rerun(deck, options)

    def to_trial(self, deck: Deck) -> Trial:
        from pyawmp.legacy.mantst.translate import trial_of

        return trial_of(deck)

    def takes(self, trial: Trial) -> bool:
        from pyawmp.models.rmp.trial import RmpTrial

        return isinstance(trial, RmpTrial) and trial.stock.legacy_version != 12

    def from_trial(self, trial: Trial) -> dict[str, str]:
        from pyawmp.legacy.mantst.deck_writer import deck_files
        from pyawmp.models.rmp.trial import RmpTrial

        assert isinstance(trial, RmpTrial)
        return deck_files(trial)

    def output_likeness(self, text: str) -> Likeness:
        return Likeness.LIKELY if "\nTrial:" in text else Likeness.NONE

    def read(self, text: str, source: str) -> Output:
        from pyawmp.legacy.mantst.output_reader import parse_output

        return parse_output(text, source)

    def arrays(self, output: Output, source: str) -> Arrays:
        from pyawmp.legacy.mantst.arrays import arrays_of

        return arrays_of(output)

    def compare(
        self,
        expected: Output,
        found: Output,
        file: str,
        tolerance: float | None = None,
        replicates: int | None = None,
    ) -> Comparison:
        from pyawmp.legacy.mantst.compare import compare_outputs

        return compare_outputs(expected, found, file, tolerance, replicates)

    def stage(self, deck: Deck, folder: Path) -> None:
        deck.copy_to(folder)

    def departures(self, deck: Deck, run: Run) -> dict[str, str]:
        from pyawmp.legacy.mantst.departures import touching

        managed = self.read(run.files[file_names.MANAGED], file_names.MANAGED)
        values = {**deck.values, "NZERO": managed.zero_estimates}
        return {departure.key: departure.summary for departure in touching(values)}

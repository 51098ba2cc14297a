"""MANTST 12 and MANRES 8 as the commands see them."""

from __future__ import annotations

import shutil
from pathlib import Path
from typing import TYPE_CHECKING

from pyawmp.legacy.mantst import file_names
from pyawmp.legacy.mantst.program import Mantst
from pyawmp.legacy.mantst.version_12.recognition import holds_version_12, is_output
from pyawmp.legacy.shared.folders import find, holds
from pyawmp.legacy.shared.program import (
    Checked,
    Depth,
    Likeness,
    Scale,
    StatisticsProgram,
    Summary,
)

if TYPE_CHECKING:
    from pyawmp.kernels import Numerics
    from pyawmp.legacy.mantst.deck import Deck
    from pyawmp.legacy.mantst.output_reader import Output
    from pyawmp.models.trial import Trial

_NO_CATCH_SIGNATURE = b"MAN-V12Z"


class Manres8(StatisticsProgram):
    inputs = file_names.OUTPUTS
    outputs = file_names.STATISTICS_OF_8
    appended = file_names.ONE_LINE_STATISTICS_OF_8

    def run(
        self, folder: Path, numerics: Numerics, scale_by: Scale | None = None
    ) -> Summary:
        from pyawmp.legacy.mantst.version_12.manres import summary_of

        return summary_of(folder, numerics, scale_by)

    def recorded_scale(self, folder: Path) -> Scale | None:
        from pyawmp.legacy.mantst.version_12.manres import recorded_scale

        return recorded_scale(folder)


class Mantst12(Mantst):
    name = "MANTST 12"
    scope = ""  # it is version 14's
    own_procedure = "cla-1999"
    statistics = Manres8()

    def likeness(self, source: Path) -> Likeness:
        return Likeness.CERTAIN if holds_version_12(source) else Likeness.NONE

    def check(
        self,
        source: Path,
        parameters: Path | None = None,
        procedure: str | None = None,
        depth: Depth = "run",
    ) -> Checked[Deck]:
        from pyawmp.legacy.mantst.check import check_deck
        from pyawmp.legacy.mantst.version_12.deck import Deck12

        name = None if procedure is None else procedure.split(":")[0]
        uses_cla = name in (None, "cla", self.own_procedure)
        return check_deck(Deck12.open(source), parameters, uses_cla, depth)

    def takes(self, trial: Trial) -> bool:
        from pyawmp.models.rmp.trial import RmpTrial

        return isinstance(trial, RmpTrial) and trial.stock.legacy_version == 12

    def from_trial(self, trial: Trial) -> dict[str, str]:
        from pyawmp.legacy.mantst.version_12.deck_writer import deck_files
        from pyawmp.models.rmp.trial import RmpTrial

        assert isinstance(trial, RmpTrial)
        return deck_files(trial)

    def output_likeness(self, text: str) -> Likeness:
        return Likeness.CERTAIN if is_output(text) else Likeness.NONE

    def read(self, text: str, source: str) -> Output:
        from pyawmp.legacy.mantst.version_12.output_reader import parse_output_of_12

        return parse_output_of_12(text, source)

    def stage(self, deck: Deck, folder: Path) -> None:
        """Some builds open these two in lower case."""
        deck.copy_to(folder)
        for name in (file_names.DECK, file_names.SEEDS):
            if not (folder / name.lower()).exists():
                shutil.copyfile(folder / name, folder / name.lower())

    def name_outputs(self, folder: Path) -> None:
        """The no-catch program may write RESTEST too, unless it is told otherwise."""
        written = find(folder, file_names.MANAGED)
        if written is None or holds(folder, file_names.UNEXPLOITED):
            return
        with written.open("rb") as file:
            title = file.read(60)
        if _NO_CATCH_SIGNATURE in title[32:]:
            written.rename(folder / file_names.UNEXPLOITED)

"""Reading MANTST 12's input, and finding the misreadings that are its own."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Self

from pyawmp.legacy.mantst import layout
from pyawmp.legacy.mantst.deck import Deck
from pyawmp.legacy.mantst.findings import MantstFinding
from pyawmp.legacy.mantst.version_12.depletions import HEADING_WIDTH, DepletionFile
from pyawmp.legacy.shared.findings import Finding, shown
from pyawmp.legacy.shared.fixed_format import read_real

CLA_SCALE = 4.0
ONLY_RESEEDS = "MANTST 12 stops after its heading unless each replicate is reseeded"


@dataclass
class Deck12(Deck):
    depletion_file: DepletionFile | None = None

    @classmethod
    def open(cls, source: Path) -> Self:
        deck = super().open(source)
        # It acts as version 14 does with these values, for which it has no lines.
        deck.values.update(
            VERSION=12,
            OPTDK=0,
            OPTDT=0,
            INITA=layout.USUAL_GUESS,
            INITZ=layout.USUAL_GUESS,
        )
        return deck

    @property
    def subtitle(self) -> str:
        """The depletion file's heading and column stand in for the description."""
        heading = self.values.get("DEPLREF", "")
        return f" {heading:{HEADING_WIDTH}}  {self.values.get('DEPLCOL', 0):3d}"

    def own_findings(self) -> list[Finding]:
        findings = list(self._parameter_findings())
        if self.depletion_file:
            findings += self.depletion_file.findings(self.values["NTRIAL"])
        return findings

    def _read_first_row(self) -> None:
        if self.values["OPTRAN"] >= 2:
            raise self.trial.error("OPTRAN", f"{ONLY_RESEEDS}; set it to 0 or 1")
        super()._read_first_row()

    def _read_depletions(self, path: Path) -> list[float]:
        self.depletion_file = DepletionFile.open(path)
        self.values["DEPLREF"] = self.depletion_file.heading
        return self.depletion_file.column(self.values["DEPLCOL"], self.values["NTRIAL"])

    def _read_scale(self) -> None:
        """MANRES 8 is told on its command line."""
        self.values["ISCALE"] = 0

    def _parameter_findings(self) -> Iterator[Finding]:
        sheet = self.parameters
        if sheet is None:
            return
        lines = sheet.lines[: len(layout.PARAMETERS)]
        cells = [layout.PARAMETERS[0].cut(line).strip() for line in lines]
        numbers = [cell for cell in cells if cell and read_real(cell, 0) is not None]
        if len(numbers) == len(layout.PARAMETERS):
            cause = (
                "this file has the 15 values of version 14, and version 12 takes the "
                "first nine for its own"
            )
            remedy = "remove lines 2, 4, 5, 13, 14 and 15"
            place = (str(sheet.path), 1, "")
            yield MantstFinding(
                "fault", *place, None, None, cause, remedy, "later-parameters"
            )
        elif sheet.values.get("PSCALE", CLA_SCALE) != CLA_SCALE:
            place = (str(sheet.path), sheet.line_of["PSCALE"], "PSCALE")
            values = (shown(sheet.values["PSCALE"]), shown(CLA_SCALE))
            cause = "the CLA of 1999 has a fixed scale"
            remedy = f"set PSCALE to {CLA_SCALE}"
            yield MantstFinding("fault", *place, *values, cause, remedy, "ignored")

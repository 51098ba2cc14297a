"""Reading a folder of MANTST input by position, as the program does."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Self

from pyawmp.errors import InputError
from pyawmp.files import read_text
from pyawmp.legacy.mantst import file_names, layout
from pyawmp.legacy.mantst.layout import Layout
from pyawmp.legacy.shared.findings import Finding
from pyawmp.legacy.shared.fixed_format import read_integer, read_real
from pyawmp.legacy.shared.folders import find, require
from pyawmp.legacy.shared.seeds import read_seeds
from pyawmp.legacy.shared.sheet import Sheet


@dataclass
class Deck:
    """All of MANTST's input.

    `read` fills it in order, so after an error it holds what came before.
    """

    trial: Sheet
    parameters: Sheet | None = None
    seed_sheet: Sheet | None = None
    name: str = ""
    description: str = ""
    seeds: list[tuple[int, ...]] = field(default_factory=list)
    depletions: list[float] = field(default_factory=list)
    depletion_path: Path | None = None
    scale_path: Path | None = None
    older_layout: bool = False

    @property
    def values(self) -> dict[str, Any]:
        return self.trial.values

    @property
    def layout(self) -> Layout:
        return layout.layout_of(self.values)

    @property
    def subtitle(self) -> str:
        """What the output has below the case's name."""
        return self.description

    @property
    def path(self) -> Path:
        return self.trial.path

    @property
    def paths(self) -> list[Path]:
        paths = [sheet.path for sheet in self._sheets().values()]
        return paths + [path for path in (self.depletion_path, self.scale_path) if path]

    def _sheets(self) -> dict[str, Sheet]:
        sheets = {
            file_names.DECK: self.trial,
            file_names.PARAMETERS: self.parameters,
            file_names.SEEDS: self.seed_sheet,
        }
        return {name: sheet for name, sheet in sheets.items() if sheet}

    def sheet_with(self, name: str) -> Sheet:
        if self.parameters and name in self.parameters.values:
            return self.parameters
        return self.trial

    def own_findings(self) -> list[Finding]:
        """The misreadings that only this version has."""
        return []

    def changed(self, edits: Mapping[str, float]) -> "Deck":
        """A copy with other values. They must not change which lines are read."""
        copy = replace(self, trial=_copied(self.trial))
        if self.parameters:
            copy.parameters = _copied(self.parameters)
        for name, value in edits.items():
            copy.sheet_with(name).values[name] = value
        return copy

    def copy_to(self, folder: Path) -> None:
        """Write the files under the names that MANTST opens, keeping their columns."""
        for name, sheet in self._sheets().items():
            text = "\n".join(sheet.lines) + "\n"
            (folder / name).write_text(text, encoding="latin-1", errors="replace")
        if self.depletion_path:
            text = read_text(self.depletion_path) + "\n"
            (folder / self.values["DEPLNFILE"]).write_text(text, encoding="utf-8")

    @classmethod
    def open(cls, source: Path) -> Self:
        """`source` is a folder with a COPY.DAT, or the deck itself under any name."""
        path = require(source, file_names.DECK) if source.is_dir() else source
        return cls(Sheet.open(path))

    def read(
        self, parameter_file: Path | None = None, needs_parameters: bool = True
    ) -> Self:
        folder = self.path.parent
        values = self.values
        self._read_trial()

        if parameter_file or needs_parameters or find(folder, file_names.PARAMETERS):
            path = parameter_file or require(folder, file_names.PARAMETERS)
            self.parameters = Sheet.open(path)
            for parameter in self.layout.parameters:
                self.parameters.take(parameter)

        self.seed_sheet = Sheet.open(require(folder, file_names.SEEDS))
        replicates = values["NTRIAL"]
        wanted = replicates if values["OPTRAN"] < 2 else values["IRAN"]
        self.seeds = read_seeds(self.seed_sheet, wanted, replicates)

        if values["OPTDPL"]:
            self.depletion_path = require(folder, values["DEPLNFILE"])
            self.depletions = self._read_depletions(self.depletion_path)
        self._read_scale()
        return self

    def _read_depletions(self, path: Path) -> list[float]:
        return _listed_depletions(path, self.values["NTRIAL"])

    def _read_scale(self) -> None:
        self.scale_path = find(self.path.parent, file_names.SCALE)
        self.values["ISCALE"] = read_scale(self.scale_path)

    def _read_trial(self) -> None:
        sheet = self.trial
        values = self.values
        self.name = sheet.next_line("the case's name")[layout.NAME_COLUMNS].rstrip()
        description = sheet.next_line("the description")
        self.description = description[layout.DESCRIPTION_COLUMNS].rstrip()

        for wanted in self.layout.deck:
            if wanted.name == "INITA":
                self.older_layout = _lacks_guesses(sheet.lines[sheet.lines_read :])
            if self.older_layout and wanted.name in ("INITA", "INITZ"):
                values[wanted.name] = layout.USUAL_GUESS
            elif wanted.is_read(values):
                sheet.take(wanted)
            if wanted.name == "OPTRAN":
                self._read_first_row()
        if values["OPTDPL"]:
            self._read_file_name()

        if layout.has_too_long_a_past(values):
            cause = "NPCAT + NPPROT is out of range; it must be at most"
            raise sheet.error("NPPROT", f"{cause} {layout.LONGEST_PAST}")
        if values["K99"] < 0 and values["K99"] not in layout.CYCLES:
            cause = f"{values['K99']} is out of range; only -1 and -2 are cycles"
            raise sheet.error("K99", cause)

    def _read_first_row(self) -> None:
        sheet = self.trial
        is_needed = self.values["OPTRAN"] >= 2
        self.values["IRAN"] = 0
        line = sheet.lines[sheet.lines_read - 1]
        if is_needed or read_integer(layout.FIRST_ROW.cut(line)):
            sheet.take(layout.FIRST_ROW, same_line=True)
        if is_needed and self.values["IRAN"] < 1:
            cause = f"{layout.FIRST_ROW.span} must give the row of seeds to start from"
            raise sheet.error("IRAN", cause)

    def _read_file_name(self) -> None:
        sheet = self.trial
        number = sheet.line_of["OPTDPL"] + 1
        if sheet.lines_read < number:
            sheet.next_line("the depletion file's name")
        line = sheet.lines[number - 1]
        self.values["DEPLNFILE"] = line[self.layout.file_name_columns].strip()
        sheet.line_of["DEPLNFILE"] = number
        if not self.values["DEPLNFILE"]:
            cause = f"{self.layout.file_name_span} must hold the depletion file's name"
            raise sheet.error("DEPLNFILE", cause)


def _copied(sheet: Sheet) -> Sheet:
    return replace(sheet, values=dict(sheet.values))


def _lacks_guesses(rest: Sequence[str]) -> bool:
    """Before version 14, OPTDPL came straight after the survey settings."""
    if not rest or "INIT" in rest[0].upper():
        return False
    names_a_file = len(rest) > 1 and read_real(rest[1][45:53], 0) is None
    return "OPTD" in rest[0].upper() or names_a_file


def _listed_depletions(path: Path, wanted: int) -> list[float]:
    """Numbers apart by commas, blanks or lines. As in Fortran, `3*0.5` repeats."""
    depletions: list[float] = []
    for number, line in enumerate(read_text(path).split("\n"), 1):
        for word in re.findall(r"[^\s,;]+", line):
            count, _, text = word.rpartition("*")
            value = read_real(text, 0)
            is_count = re.fullmatch(r"[0-9]{0,6}", count)
            if value is None or not 0 < value < 1 or not is_count:
                raise InputError(
                    f"{path}, line {number}: "
                    f"{word[:40]!r} is not a depletion between 0 and 1"
                )
            depletions += [value] * int(count or 1)
            if len(depletions) >= wanted:
                return depletions[:wanted]
    raise InputError(
        f"{path}: too few depletions: "
        f"{wanted} are needed and {len(depletions)} are given"
    )


def read_scale(path: Path | None) -> int:
    """The switch in ISCALE.DAT, which is 0 if there is no such file."""
    text = read_text(path).strip()[:1] if path else ""
    if text not in "0123456789":
        raise InputError(f"{path}, line 1: this must be 0 or 1, not {text!r}")
    return int(text or 0)

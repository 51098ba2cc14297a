"""Reading a folder of MANTST input by position, as the program does."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from pyawmp.errors import InputError
from pyawmp.files import read_bytes, read_text
from pyawmp.legacy import layout
from pyawmp.legacy.fixed_format import read_integer, read_real
from pyawmp.legacy.folders import find, require
from pyawmp.legacy.layout import Field
from pyawmp.models.rmp.spec import GREATEST_SEED

_STARTING_VALUE = 0.2
# As one byte of a Windows code page, or as the two bytes of UTF-8.
HARD_SPACE = re.compile("\xc2?\xa0")


def legible(text: str) -> str:
    """Some columns of a line, quoted, with any bytes of UTF-8 put together again."""
    if HARD_SPACE.search(text) or text.endswith("\xc2"):
        plain = HARD_SPACE.sub(" ", text).removesuffix("\xc2")
        return f"{plain!r} with non-breaking spaces"
    try:
        return repr(text.encode("latin-1").decode())
    except UnicodeError:
        return repr(text)


@dataclass
class Sheet:
    """A file that is read by line and column, and what has been taken from it so far."""

    path: Path
    lines: list[str]
    values: dict[str, Any] = field(default_factory=dict)
    line_of: dict[str, int] = field(default_factory=dict)
    lines_read: int = 0

    @classmethod
    def open(cls, path: Path) -> "Sheet":
        text = read_text(path).removesuffix("\n")
        lines = text.split("\n") if text else []
        if not text.isascii() and text.partition("\n")[2][:200].encode() in read_bytes(
            path
        ).replace(b"\r", b""):
            # The program counts bytes, so an accent in a UTF-8 label moves the value beside it.
            lines[2:] = [line.encode().decode("latin-1") for line in lines[2:]]
        return cls(path, lines)

    def place(self, name: str) -> str:
        return (
            f"{self.path}, line {self.line_of[name]} ({name})"
            if name in self.line_of
            else str(self.path)
        )

    def next_line(self, wanted: str) -> str:
        if self.lines_read >= len(self.lines):
            raise InputError(
                f"{self.path}: the file is truncated: it ends at line {len(self.lines)}, before {wanted}"
            )
        self.lines_read += 1
        return self.lines[self.lines_read - 1]

    def take(self, wanted: Field, same_line: bool = False) -> None:
        if wanted.skipped_before is not None:
            self.next_line(wanted.name)
        line = (
            self.lines[self.lines_read - 1]
            if same_line
            else self.next_line(wanted.name)
        )
        self.line_of[wanted.name] = self.lines_read
        text, decimals = wanted.cut(line), wanted.implied_decimals
        value = read_integer(text) if decimals is None else read_real(text, decimals)
        if value is None:
            raise InputError(
                f"{self.place(wanted.name)}: columns {wanted.columns[0]}-{wanted.columns[1]} hold "
                f"{legible(text)}, which is not {'a whole number' if decimals is None else 'a number'}"
            )
        blank = not (
            text.strip()
            or same_line
            or re.search(r"\s[-+.]?\d[\d.]*(\s|$)", line[wanted.columns[0] - 6 :])
        )
        if blank and not "".join(self.lines[self.lines_read :]).strip():
            raise InputError(
                f"{self.place(wanted.name)}: the file is truncated: this last line has no value"
            )
        self.values[wanted.name] = value
        if not wanted.bounds[0] <= value <= wanted.bounds[1]:
            raise InputError(
                f"{self.place(wanted.name)}: {value} is out of range; it must be from "
                f"{wanted.bounds[0]} to {wanted.bounds[1]}"
            )


@dataclass
class Deck:
    """All of MANTST's input. `read` fills it in order, so after an error it holds what came before."""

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
    def paths(self) -> list[Path]:
        sheets = [
            sheet.path
            for sheet in (self.trial, self.parameters, self.seed_sheet)
            if sheet
        ]
        return [*sheets, *filter(None, (self.depletion_path, self.scale_path))]

    def sheet_with(self, name: str) -> Sheet:
        return (
            self.parameters
            if self.parameters and name in self.parameters.values
            else self.trial
        )

    def changed(self, edits: Mapping[str, float]) -> "Deck":
        """A copy with other values. They must not change which lines are read."""
        copy = replace(self, trial=replace(self.trial, values=dict(self.values)))
        if self.parameters:
            copy.parameters = replace(
                self.parameters, values=dict(self.parameters.values)
            )
        for name, value in edits.items():
            copy.sheet_with(name).values[name] = value
        return copy

    @classmethod
    def open(cls, source: Path) -> "Deck":
        """`source` is a folder with a COPY.DAT, or the deck itself under any name."""
        return cls(
            Sheet.open(require(source, "COPY.DAT") if source.is_dir() else source)
        )

    def read(
        self, parameter_file: Path | None = None, needs_parameters: bool = True
    ) -> "Deck":
        folder = self.trial.path.parent
        self._read_trial()
        if parameter_file or needs_parameters or find(folder, "CLC-N.PAR"):
            self.parameters = Sheet.open(parameter_file or require(folder, "CLC-N.PAR"))
            for parameter in layout.PARAMETERS:
                self.parameters.take(parameter)
        self.seed_sheet = Sheet.open(require(folder, "RANDOM.NUM"))
        wanted = (
            self.values["NTRIAL"] if self.values["OPTRAN"] < 2 else self.values["IRAN"]
        )
        self.seeds = read_seeds(self.seed_sheet, wanted, self.values["NTRIAL"])
        if self.values["OPTDPL"]:
            self.depletion_path = require(folder, self.values["DEPLNFILE"])
            self.depletions = _read_depletions(
                self.depletion_path, self.values["NTRIAL"]
            )
        self.scale_path = find(folder, "ISCALE.DAT")
        self.values["ISCALE"] = read_scale(self.scale_path) if self.scale_path else 0
        return self

    def _read_trial(self) -> None:
        sheet, values = self.trial, self.values
        self.name = sheet.next_line("the case's name")[layout.NAME_COLUMNS].rstrip()
        self.description = sheet.next_line("the description")[
            layout.DESCRIPTION_COLUMNS
        ].rstrip()
        for wanted in layout.DECK:
            if wanted.name == "INITA":
                self.older_layout = _lacks_starting_values(
                    sheet.lines[sheet.lines_read :]
                )
            if self.older_layout and wanted.name in ("INITA", "INITZ"):
                values[wanted.name] = _STARTING_VALUE
            elif wanted.is_read(values):
                sheet.take(wanted)
            if wanted.name == "OPTRAN":
                self._read_first_row()
        if values["OPTDPL"]:
            values["DEPLNFILE"] = sheet.next_line("the depletion file's name")[
                layout.FILE_NAME_COLUMNS
            ].strip()
            sheet.line_of["DEPLNFILE"] = sheet.lines_read
            if not values["DEPLNFILE"]:
                raise InputError(
                    f"{sheet.place('DEPLNFILE')}: columns 46-55 must hold the depletion file's name"
                )
        if values["OPTRAN"] != 1 and values["NPCAT"] + values["NPPROT"] > 65:
            raise InputError(
                f"{sheet.place('NPPROT')}: NPCAT + NPPROT is out of range; it must be at most 65"
            )
        if values["K99"] < 0 and values["K99"] not in (-1, -2):
            raise InputError(
                f"{sheet.place('K99')}: {values['K99']} is out of range; only -1 and -2 are cycles"
            )

    def _read_first_row(self) -> None:
        self.values["IRAN"] = 0
        line = self.trial.lines[self.trial.lines_read - 1]
        if self.values["OPTRAN"] >= 2 or read_integer(layout.FIRST_ROW.cut(line)):
            self.trial.take(layout.FIRST_ROW, same_line=True)
        if self.values["OPTRAN"] >= 2 and self.values["IRAN"] < 1:
            raise InputError(
                f"{self.trial.place('IRAN')}: columns 49-52 must give the row of seeds to start from"
            )


def _lacks_starting_values(rest: Sequence[str]) -> bool:
    """Before version 14, OPTDPL came straight after the survey settings."""
    if not rest or "INIT" in rest[0].upper():
        return False
    names_a_file = len(rest) > 1 and read_real(rest[1][45:53], 0) is None
    return "OPTD" in rest[0].upper() or names_a_file


def read_seeds(sheet: Sheet, wanted: int, most: int) -> list[tuple[int, ...]]:
    """At least `wanted` rows, and up to `most` if the file has them. The signs are dropped."""
    rows: list[tuple[int, ...]] = []
    width = layout.SEED_WIDTH
    for number, line in enumerate(sheet.lines[: max(wanted, most)], 1):
        if not line.strip():
            break
        fields = [
            line[start : start + width]
            for start in range(0, width * layout.SEEDS_PER_ROW, width)
        ]
        seeds = [read_integer(text) for text in fields]
        bad = [
            place
            for place, seed in enumerate(seeds)
            if seed is None or not -GREATEST_SEED <= seed < 0
        ]
        if bad and number > wanted:
            break
        if bad:
            raise InputError(
                f"{sheet.path}, line {number}: columns {bad[0] * width + 1}-{bad[0] * width + width} hold "
                f"{legible(fields[bad[0]])}; each of the five seeds must be a whole number from {-GREATEST_SEED} to -1"
            )
        rows.append(tuple(-seed for seed in seeds if seed))
    sheet.lines_read = len(rows)
    if len(rows) < wanted:
        raise InputError(
            f"{sheet.path}: too few seeds: {wanted} rows are needed, and they end at line {len(rows)}"
        )
    return rows


def _read_depletions(path: Path, wanted: int) -> list[float]:
    """Numbers apart by commas, blanks or lines; `3*0.5` repeats, as in Fortran's free format."""
    depletions: list[float] = []
    for number, line in enumerate(read_text(path).split("\n"), 1):
        for word in re.findall(r"[^\s,;]+", line):
            count, _, text = word.rpartition("*")
            value = read_real(text, 0)
            if (
                value is None
                or not 0 < value < 1
                or not re.fullmatch(r"[0-9]{0,6}", count)
            ):
                raise InputError(
                    f"{path}, line {number}: {word[:40]!r} is not a depletion between 0 and 1"
                )
            depletions += [value] * int(count or 1)
            if len(depletions) >= wanted:
                return depletions[:wanted]
    raise InputError(
        f"{path}: too few depletions: {wanted} are needed and {len(depletions)} are given"
    )


def read_scale(path: Path) -> int:
    text = read_text(path).strip()[:1] or "0"
    if text not in "0123456789":
        raise InputError(f"{path}, line 1: this must be 0 or 1, not {text!r}")
    return int(text)

"""All the files that one projection reads."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from pyawmp.legacy.fin import file_names
from pyawmp.legacy.fin.deck import catches, layout
from pyawmp.legacy.fin.deck.draws import draws_text, read_draws
from pyawmp.legacy.fin.deck.main_file import main_file_text, read_main_file
from pyawmp.legacy.fin.deck.management import (
    CLA_FILES,
    ClaFile,
    cla_text,
    management_text,
    read_cla,
    read_management,
)
from pyawmp.legacy.fin.deck.surveys import (
    OtherSurveys,
    SurveyFile,
    other_surveys_text,
    read_other_surveys,
    read_surveys,
    surveys_text,
)
from pyawmp.legacy.fin.deck.variant import VariantFile, read_variant, variant_text
from pyawmp.legacy.shared.folders import find, require
from pyawmp.legacy.shared.free_format import Table
from pyawmp.legacy.shared.refusals import refusal, refusal_of
from pyawmp.legacy.shared.seeds import read_seeds, seeds_text
from pyawmp.legacy.shared.sheet import Sheet

Step = Callable[[], None]

_CASE_LETTERS = 7  # that begin an output's name
_NO_TAGS = "{year}\n0\n0\nNo tags: a projection does not use them.\n\n"
_NO_AGES = "No ages: a projection does not use them.\n"


@dataclass
class FinDeck:
    """It is filled by its `steps`. `sheets` are by the name that the program opens."""

    path: Path
    cla_path: Path | None = None  # in place of the usual file
    sheets: dict[str, Sheet] = field(default_factory=dict)

    values: dict[str, Any] = field(default_factory=dict)
    management: dict[str, Any] = field(default_factory=dict)
    cla: dict[str, float] = field(default_factory=dict)
    variant: VariantFile = field(init=False)
    surveys: SurveyFile = field(init=False)
    other_surveys: OtherSurveys | None = None
    catch_series: dict[str, Table] = field(default_factory=dict)  # by letter
    sexed_catches: Table = field(default_factory=Table)
    draws: Table = field(default_factory=Table)
    seeds: list[tuple[int, ...]] = field(default_factory=list)

    @classmethod
    def open(cls, source: Path, cla_path: Path | None = None) -> "FinDeck":
        """`source` is its folder, or the main file under any name."""
        path = require(source, file_names.DECK) if source.is_dir() else source
        return cls(path, cla_path, {file_names.DECK: Sheet.open(path)})

    @property
    def name(self) -> str:
        case = self.values["REF"][:_CASE_LETTERS].ljust(_CASE_LETTERS)
        return f"{case}-{self.variant.title[:2]:2}"

    @property
    def output_name(self) -> str:
        return self.name + file_names.OUTPUT_SUFFIX

    @property
    def sheet(self) -> Sheet:
        return self.sheets[file_names.DECK]

    @property
    def cla_file(self) -> ClaFile:
        return CLA_FILES[self.management["OPTCLC"]]

    @property
    def first_managed_year(self) -> int:
        return int(self.values["IPEND"] + 1)

    @property
    def catch_years(self) -> range:
        return range(self.values["ISTART"], self.first_managed_year)

    @property
    def replicates(self) -> int:
        return 0 if self.management["OPTDET"] else int(self.values["NTRIAL"])

    @property
    def conditioning_files(self) -> dict[str, Path | None]:
        """Those that the program needs and we do not, if they are there."""
        names = [file_names.TAGS, file_names.AGES]
        if self.values.get("OPTCPE", 0) > 0:
            names.append(file_names.EFFORT)
        return {name: find(self.path.parent, name) for name in names}

    @property
    def inputs(self) -> dict[str, Path]:
        """By the name that the program opens."""
        read = {name: sheet.path for name, sheet in self.sheets.items()}
        others = self.conditioning_files.items()
        return read | {name: path for name, path in others if path}

    @property
    def paths(self) -> list[Path]:
        return list(self.inputs.values())

    # Reading.

    @property
    def steps(self) -> list[list[Step]]:
        """In rounds, each of which needs the ones before."""
        return [
            [self._read_main_file, self._read_management, self._read_variant],
            [self._read_cla, self._read_surveys, self._read_catches, self._read_draws],
        ]

    def _sheet(self, name: str, path: Path | None = None) -> Sheet:
        path = path or find(self.path.parent, name)
        if path is None:
            cause = f"there is no {name} in this folder"
            raise refusal(self.path.parent, 0, "", cause, "add it")
        self.sheets[name] = Sheet.open(path)
        return self.sheets[name]

    def _read_main_file(self) -> None:
        self.values = self.sheet.values
        read_main_file(self.sheet)
        if not 1 <= len(self.catch_years) <= layout.LONGEST_PAST:
            cause = f"the program holds 1 to {layout.LONGEST_PAST} years of catches"
            raise refusal_of(self.sheet, "ISTART", cause, "correct ISTART or IPEND")

    def _read_management(self) -> None:
        sheet = self._sheet(file_names.MANAGEMENT)
        self.management = sheet.values
        read_management(sheet)

    def _read_variant(self) -> None:
        self.variant = read_variant(self._sheet(file_names.VARIANT))

    def _read_cla(self) -> None:
        sheet = self._sheet(self.cla_file.name, self.cla_path)
        self.cla = sheet.values
        read_cla(sheet, self.cla_file)

    def _read_surveys(self) -> None:
        sheet = self._sheet(file_names.SURVEYS)
        self.surveys = read_surveys(sheet, self.first_managed_year)
        if name := self.variant.surveys_file:
            self.other_surveys = read_other_surveys(self._sheet(name), self.surveys)

    def _read_catches(self) -> None:
        years = self.catch_years
        for letter in dict.fromkeys([self.values["CTYPE"], file_names.BEST_SERIES]):
            sheet = self._sheet(file_names.catches(letter))
            series = catches.read_series(sheet, years, self.values["NCOL"])
            self.catch_series[letter] = series
        sheet = self._sheet(file_names.SEXED_CATCHES)
        self.sexed_catches = catches.read_sexed(sheet, years)

    def _read_draws(self) -> None:
        sheet = self._sheet(file_names.DRAWS)
        self.draws = read_draws(sheet, self.values, self.replicates)
        numbers = [int(number) for number in self.draws["N"][1:]]
        for line, number in zip(self.draws.lines[1:], numbers, strict=True):
            if not 1 <= number <= layout.SEED_ROWS:
                cause = f"there is no row {number} of seeds"
                remedy = f"number the replicates from 1 to at most {layout.SEED_ROWS}"
                raise refusal(sheet.path, line, "N", cause, remedy)

        sheet = self._sheet(file_names.SEEDS)
        wanted = max(numbers, default=0)
        self.seeds = read_seeds(sheet, wanted, layout.SEED_ROWS, layout.SEEDS_PER_ROW)

    # Writing.

    def texts(self) -> dict[str, str]:
        """Of each file, by name."""
        texts = {
            file_names.DECK: main_file_text(self.values),
            file_names.MANAGEMENT: management_text(self.management),
            self.cla_file.name: cla_text(self.cla_file, self.cla),
            file_names.VARIANT: variant_text(self.variant),
            file_names.SURVEYS: surveys_text(self.surveys),
            file_names.SEXED_CATCHES: catches.sexed_text(self.sexed_catches),
            file_names.DRAWS: draws_text(self.values, self.draws),
            file_names.SEEDS: seeds_text(self.seeds),
            file_names.TAGS: _NO_TAGS.format(year=self.values["IPEND"]),
            file_names.AGES: _NO_AGES,
        }
        for letter, series in self.catch_series.items():
            texts[file_names.catches(letter)] = catches.series_text(series)
        if self.variant.surveys_file and self.other_surveys:
            texts[self.variant.surveys_file] = other_surveys_text(self.other_surveys)
        return texts

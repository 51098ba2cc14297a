"""A control program's deck, with the other files that the program reads."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, ClassVar, Self

from pyawmp.errors import InputError
from pyawmp.legacy.control.decks import catches, draws, observations, trial_file
from pyawmp.legacy.control.decks.layout import DECK, MANAGEMENT, SEEDS, Layout
from pyawmp.legacy.control.decks.limits import check_limits, require_range
from pyawmp.legacy.control.decks.management import management_text, read_management
from pyawmp.legacy.control.decks.priors import Prior, require_drawable
from pyawmp.legacy.control.decks.seeds import read_seed_rows
from pyawmp.legacy.shared.folders import find, require
from pyawmp.legacy.shared.free_format import Table
from pyawmp.legacy.shared.refusals import refusal
from pyawmp.legacy.shared.seeds import seeds_text
from pyawmp.legacy.shared.sheet import Sheet

Step = Callable[[], None]


@dataclass
class ControlDeck(ABC):
    """What a program reads. Years are calendar years, and nothing is derived.

    Attributes
    ----------
    values
        COPY.DAT's, by the names in the layout, with CASE, TITLE, FILNAM and MATNAM.
    management
        MANAGE.DAT's, with the hunt's letter as MANAGE.
    seeds
        Five for each replicate, without their signs.
    surveys
        Those that the SLA sees, for each stock. Like the draws, they are not read
        in conditioning.
    observations
        The data to condition on, by series. They are read only in conditioning.
    sheets
        The files that were read, by the exact names that the program opens.
    """

    layout: ClassVar[Layout]
    stocks: ClassVar[int]
    catch_columns: ClassVar[tuple[str, ...]]
    draw_columns: ClassVar[tuple[str, ...]]
    series: ClassVar[tuple[observations.Series, ...]]

    values: dict[str, Any] = field(default_factory=dict)
    priors: dict[str, Prior] = field(default_factory=dict)
    management: dict[str, Any] = field(default_factory=dict)
    seeds: list[tuple[int, ...]] = field(default_factory=list)
    catches: Table = field(default_factory=Table)
    surveys: tuple[Table, ...] = ()
    draws: Table = field(default_factory=Table)
    observations: dict[str, Table] = field(default_factory=dict)
    sheets: dict[str, Sheet] = field(default_factory=dict, compare=False, repr=False)

    @classmethod
    def open(cls, source: Path) -> Self:
        """Find the deck in a folder, or take one under any name. Nothing is read."""
        sheet = Sheet.open(require(source, DECK) if source.is_dir() else source)
        return cls(sheets={DECK: sheet})

    @classmethod
    def read(cls, source: Path) -> Self:
        """Read every file that the program would, or raise `InputError`."""
        deck = cls.open(source)
        deck.read_trial()
        deck.read_management()
        for step in deck.other_steps():
            step()
        return deck

    @property
    def name(self) -> str:
        return str(self.values.get("CASE", "")).strip()

    @property
    def path(self) -> Path:
        return self.sheets[DECK].path

    @property
    def paths(self) -> list[Path]:
        return [sheet.path for sheet in self.sheets.values()]

    @property
    def conditions(self) -> bool:
        """Whether the program makes draws, rather than running them."""
        return bool(self.management["DOCON"] >= 1)

    @property
    def catch_file(self) -> str:
        return trial_file.catch_file_name(self.values["CASE"])

    def read_trial(self) -> None:
        sheet = self.sheets[DECK]
        try:
            self.priors = trial_file.read_trial(sheet, self.layout)
        finally:
            names = sheet.values.keys()
            self.values = {key: sheet.values[key] for key in names if key.isupper()}
        check_limits(sheet, self.layout)

    def read_management(self) -> None:
        sheet = self.open_file(MANAGEMENT)
        self.management = sheet.values
        read_management(sheet, self.layout)

    def other_steps(self) -> list[Step]:
        """What is read after COPY.DAT and MANAGE.DAT. No step needs another."""
        steps = [self._check_settings, self._read_seeds, self._read_history]
        if self.conditions:
            return [*steps, self._read_observations]
        return [*steps, self._read_draws, self._read_own_file]

    def with_files_for_a_run(self) -> Self:
        """A deck that conditions, with as much of what a run would read as is there."""
        if not self.conditions:
            return self
        management = self.management | {"DOCON": 0}
        whole = replace(self, management=management, sheets=dict(self.sheets))
        for step in (whole._read_history, whole._read_own_file):
            with suppress(InputError):
                step()
        if len(whole.surveys) < self.stocks:
            whole.surveys = ()
        return replace(whole, management=self.management)

    def files(self) -> dict[str, str]:
        """The text of each input file, by the exact name that the program opens."""
        values = self.values
        texts = [
            (DECK, trial_file.trial_text(self.layout, values, self.priors)),
            (MANAGEMENT, management_text(self.layout, self.management)),
            (SEEDS, seeds_text(self.seeds)),
            (self.catch_file, catches.catches_text(self.catches, self.surveys)),
            *self._own_file().items(),
        ]
        if self.draws:
            texts.append((values["FILNAM"], draws.draws_text(self.draws)))
        if self.observations:
            text = observations.observations_text(self.series, self.observations)
            texts.append((values["MATNAM"], text))
        if len({name.lower() for name, _ in texts}) < len(texts):
            raise InputError(
                "FILNAM and MATNAM must differ from the other files' names"
            )
        return dict(texts)

    def stage(self, folder: Path) -> None:
        """Copy the files that were read to where the real program looks for them."""
        for name, sheet in self.sheets.items():
            (folder / name).parent.mkdir(exist_ok=True)
            (folder / name).write_bytes(sheet.path.read_bytes())

    def open_file(self, name: str, named_by: str | None = None) -> Sheet:
        """A file beside the deck, in any letter case. A setting may give its name."""
        path: Path | None = self.path.parent
        for part in name.split("/"):
            path = find(path, part) if path and path.is_dir() else None
        if path is None:
            cause = f"there is no {name} in the deck's folder"
            if named_by is None:
                raise refusal(self.path.parent, 0, "", cause, f"put {name} there")
            line = self.sheets[DECK].line_of.get(named_by, 1)
            if named_by == "CASE":
                cause += ", and the case's first letter picks that name"
            raise refusal(self.path, line, named_by, cause, f"put {name} there")
        sheet = Sheet.open(path)
        self.sheets.setdefault(name, sheet)
        return sheet

    def _open_named(self, option: str) -> Sheet:
        return self.open_file(trial_file.named_file(self.sheets[DECK], option), option)

    def _read_seeds(self) -> None:
        self.seeds = read_seed_rows(self.open_file(SEEDS), self.values["NTRIAL"])

    def _read_history(self) -> None:
        sheet = self.open_file(self.catch_file, "CASE")
        self.catches = catches.read_catches(sheet, self.catch_columns, self.values)
        if not self.conditions:
            for _ in range(self.stocks):
                self.surveys += (catches.read_surveys(sheet, self.layout, self.values),)

    def _read_draws(self) -> None:
        sheet = self._open_named("FILNAM")
        self.draws = draws.read_draws(sheet, self.draw_columns, self.values)

    def _read_observations(self) -> None:
        values = self.values
        why = "conditioning divides the target by that year's survey bias"
        last = values["IYRMAN"] - 1
        require_range(self.sheets[DECK], "IYRTAR", values["ISUR1"], last, why)
        require_drawable(self.sheets[DECK], self.priors)
        sheet = self._open_named("MATNAM")
        self.observations = observations.read_observations(sheet, self.series, values)

    @abstractmethod
    def _check_settings(self) -> None:
        """Refuse the combinations that only this program stops on."""

    @abstractmethod
    def _read_own_file(self) -> None:
        """Read the file that the other program lacks."""

    @abstractmethod
    def _own_file(self) -> dict[str, str]:
        """Its text by name, if the deck has its values."""

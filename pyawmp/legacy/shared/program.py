"""What the commands ask of a legacy program.

Every command loads every program's class, so a subclass imports its numerical parts
inside its methods.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from enum import IntEnum
from pathlib import Path
from typing import TYPE_CHECKING, Any, Generic, Literal, Protocol, TypeVar

from pyawmp.errors import InputError
from pyawmp.legacy.shared.findings import Finding
from pyawmp.legacy.shared.packed import outputs_ending

if TYPE_CHECKING:
    from pyawmp.kernels import Backend, Numerics
    from pyawmp.legacy.shared.arrays import Arrays
    from pyawmp.legacy.shared.comparison import Comparison
    from pyawmp.models.trial import Trial
    from pyawmp.procedures.base import Procedure
    from pyawmp.simulation.batches import Progress
    from pyawmp.simulation.results import Result

# How far a check goes: read the files, set the stock up too, or also manage it.
Depth = Literal["reading", "stock", "run"]
Scale = Literal["pristine", "unexploited"]


class Likeness(IntEnum):
    """How surely some files are a program's. The surest program gets them."""

    NONE = 0
    POSSIBLE = 1  # a name that other programs use too
    LIKELY = 2  # the program's set of files, which its other versions may share
    CERTAIN = 3  # something that only this version has


class Inputs(Protocol):
    """A deck, with the other files that its program reads."""

    @property
    def name(self) -> str:
        """The case's name."""

    @property
    def path(self) -> Path:
        """The deck itself."""

    @property
    def paths(self) -> list[Path]:
        """Every file that was read."""


DeckT = TypeVar("DeckT", bound=Inputs)
OutputT = TypeVar("OutputT")


@dataclass(frozen=True)
class Checked(Generic[DeckT]):
    """`error` is what stopped the reading, if anything did; findings may explain it."""

    deck: DeckT
    findings: list[Finding]
    error: InputError | None = None

    @property
    def faults(self) -> list[Finding]:
        return [finding for finding in self.findings if finding.severity == "fault"]


@dataclass(frozen=True)
class RunOptions:
    """How to run a deck. `replicates` runs only the first so many."""

    procedure: Procedure | None = None  # in place of the deck's own
    numerics: Numerics = "legacy"
    backend: Backend | None = None
    threads: int | None = None
    replicates: int | None = None
    progress: Progress | None = None
    rounds: int | None = None  # the most, for a deck that conditions by rounds of draws


@dataclass(frozen=True)
class Run:
    """What came of running a deck.

    Attributes
    ----------
    files
        The text of each output, by name.
    summary
        A sentence for the screen.
    headlines
        The few statistics that an audit shows in both numerics.
    result
        The managed run.
    findings
        Faults that only the run could show.
    companions
        Inputs that the statistics program needs beside the outputs, by name.
    logs
        Files that every run of these inputs writes, and so may be there already.
    unwritten_logs
        Those that go with these outputs in other runs, and so would be out of date.
    provenance
        How the outputs were made, where there is no `result` to say so.
    """

    files: dict[str, str]
    summary: str
    headlines: dict[str, float]
    result: Result | None = None
    findings: list[Finding] = field(default_factory=list)
    companions: dict[str, Path] = field(default_factory=dict)
    logs: dict[str, str] = field(default_factory=dict)
    unwritten_logs: tuple[str, ...] = ()
    provenance: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Summary:
    """What a statistics program makes of a case: figures, files and screen text."""

    trial: str
    statistics: dict[str, dict[str, float | None]]
    files: dict[str, str]
    text: str


class StatisticsProgram(ABC):
    """The program that turns another's outputs into statistics."""

    inputs: tuple[str, ...]
    outputs: tuple[str, ...]
    appended: tuple[str, ...] = ()  # the outputs that gather a line from each trial

    @abstractmethod
    def run(
        self, folder: Path, numerics: Numerics, scale_by: Scale | None = None
    ) -> Summary:
        """Sizes are scaled as the folder's files say, unless `scale_by` is given."""

    def recorded_scale(self, folder: Path) -> Scale | None:
        """That of the statistics in this folder, if only they can say."""
        return None


class LegacyProgram(ABC, Generic[DeckT, OutputT]):
    """One version of one legacy program. File names match in any letter case."""

    name: str  # with its version
    scope: str  # the trials that it runs, as a sentence without its full stop
    deck_name: str
    outputs: tuple[str, ...]  # every name that a run may write
    output_suffix: str | None = None  # of outputs that are named after their case
    own_procedure: str | None = None  # the name of the one that its deck sets up
    statistics: StatisticsProgram | None = None

    @abstractmethod
    def likeness(self, source: Path) -> Likeness:
        """`source` is a folder of inputs or outputs, or a deck under any name."""

    @abstractmethod
    def check(
        self,
        source: Path,
        parameters: Path | None = None,
        procedure: str | None = None,
        depth: Depth = "run",
    ) -> Checked[DeckT]:
        """Read a deck, and find where the program would not run it as written.

        `parameters` is a file in place of the procedure's usual one. `procedure` names
        any that is to be run in place of the deck's own.
        """

    @abstractmethod
    def run(self, deck: DeckT, options: RunOptions) -> Run:
        """Stand in for the program. Nothing is written."""

    @abstractmethod
    def to_trial(self, deck: DeckT) -> Trial:
        """The trial that the program would run."""

    @abstractmethod
    def takes(self, trial: Trial) -> bool:
        """Whether the trial is of a kind that the program runs."""

    @abstractmethod
    def from_trial(self, trial: Trial) -> dict[str, str]:
        """The text of each input file, by name."""

    @abstractmethod
    def output_likeness(self, text: str) -> Likeness:
        """How surely the program wrote this."""

    @abstractmethod
    def read(self, text: str, source: str) -> OutputT:
        """Parse an output. `source` names it in any error."""

    @abstractmethod
    def compare(
        self,
        expected: OutputT,
        found: OutputT,
        file: str,
        tolerance: float | None = None,
        replicates: int | None = None,
    ) -> Comparison:
        """`tolerance` replaces the archive's. Only the first `replicates` count."""

    def arrays(self, output: OutputT, source: str) -> Arrays:
        """An output's figures by name, for users. `source` names it in any error."""
        raise InputError(f"{source}: {self.name}'s output cannot be read as arrays")

    def outputs_of(self, deck: DeckT) -> tuple[str, ...]:
        """The names that a run of this deck writes."""
        return self.outputs

    def has_rounds(self, deck: DeckT) -> bool:
        """Whether `RunOptions.rounds` applies to it, under legacy numerics."""
        return False

    def companions_of(self, deck: DeckT) -> list[DeckT]:
        """Other runs of the same inputs, whose outputs an archive may hold too."""
        return []

    def procedure_defaults(self, deck: DeckT) -> dict[str, dict[str, Any]]:
        """The deck's settings for procedures that are asked for by name."""
        return self.to_trial(deck).procedures

    def stage(self, deck: DeckT, folder: Path) -> None:
        """Copy the inputs to where the real program can be run on them."""
        for path in deck.paths:
            name = self.deck_name if path == deck.path else path.name
            (folder / name).write_bytes(path.read_bytes())

    def name_outputs(self, folder: Path) -> None:
        """Give what the real program has written there the names of `outputs`."""

    def departures(self, deck: DeckT, run: Run) -> dict[str, str]:
        """The slips that touch this run: a summary of each, by its key."""
        return {}

    def outputs_in(self, folder: Path) -> tuple[str, ...]:
        """The names of any that may be there, with its statistics program's."""
        names = self.outputs + (self.statistics.outputs if self.statistics else ())
        if self.output_suffix:
            names += tuple(outputs_ending(folder, self.output_suffix))
        return names


AnyProgram = LegacyProgram[Any, Any]

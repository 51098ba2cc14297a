"""The two control programs as the commands see them."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any

from pyawmp.errors import InputError
from pyawmp.files import read_text
from pyawmp.legacy.control import file_names
from pyawmp.legacy.control.aw_res7.program import AwRes7
from pyawmp.legacy.mantst import file_names as mantst_names
from pyawmp.legacy.shared.folders import find, holds
from pyawmp.legacy.shared.packed import SUFFIX, find_output, output_start
from pyawmp.legacy.shared.program import (
    Checked,
    Depth,
    LegacyProgram,
    Likeness,
    Run,
    RunOptions,
)

if TYPE_CHECKING:
    from pyawmp.legacy.control.output import Output
    from pyawmp.legacy.shared.comparison import Comparison
    from pyawmp.models.trial import Trial

_HEADING_CHARACTERS = 10_000
_OF_MANTST = (mantst_names.PARAMETERS, *mantst_names.OUTPUTS)


class ControlProgram(LegacyProgram[Any, "Output"]):
    """What the two share. Both call themselves F2TST 9."""

    scope = ""  # it takes no trials
    deck_name = "COPY.DAT"
    key: str
    deck_words: tuple[str, ...]  # mnemonics that only its decks have
    heading_words: tuple[str, ...]  # any one marks a heading as its own
    own_input: str  # a file or folder that the other does not read

    def likeness(self, source: Path) -> Likeness:
        """A folder with any of MANTST's own files is ours only if its deck is."""
        if not source.is_dir():
            return Likeness.CERTAIN if self._is_deck(source) else Likeness.NONE
        try:
            deck = find(source, self.deck_name)
        except InputError:
            deck = None  # whichever program gets the folder reports this
        if deck and self._is_deck(deck):
            return Likeness.CERTAIN
        if any(holds(source, name) for name in _OF_MANTST):
            return Likeness.NONE
        if self._wrote_in(source):
            return Likeness.CERTAIN
        has_inputs = holds(source, "MANAGE.DAT") and holds(source, self.own_input)
        own_output = file_names.WITHOUT_STRIKES[self.key]
        has_output = holds(source, own_output) or holds(source, own_output + SUFFIX)
        return Likeness.LIKELY if has_inputs or has_output else Likeness.NONE

    def _is_deck(self, path: Path) -> bool:
        try:
            settings = read_text(path).split("\n")[2:]
        except InputError:
            return False
        return set(self.deck_words) <= set(" ".join(settings).split())

    def _wrote_in(self, folder: Path) -> bool:
        """The first output that can be told decides, so that one stray cannot tie."""
        for name in self.outputs:
            path = find_output(folder, name)
            start = output_start(path, _HEADING_CHARACTERS) if path else ""
            if any(words in start for words in _ALL_HEADING_WORDS):
                return self.output_likeness(start) == Likeness.CERTAIN
        return False

    def check(
        self,
        source: Path,
        parameters: Path | None = None,
        procedure: str | None = None,
        depth: Depth = "run",
    ) -> Checked[Any]:
        raise InputError(f"{source}: {self._refusal}")

    def run(self, deck: Any, options: RunOptions) -> Run:
        raise InputError(self._refusal)

    def to_trial(self, deck: Any) -> Trial:
        raise InputError(self._refusal)

    def takes(self, trial: Trial) -> bool:
        return False

    def from_trial(self, trial: Trial) -> dict[str, str]:
        raise InputError(self._refusal)

    @property
    def _refusal(self) -> str:
        return (
            f"pyawmp reads and summarises the outputs of {self.name}, "
            "but does not run its decks"
        )

    def output_likeness(self, text: str) -> Likeness:
        heading = text[:_HEADING_CHARACTERS]
        is_own = any(words in heading for words in self.heading_words)
        return Likeness.CERTAIN if is_own else Likeness.NONE

    def read(self, text: str, source: str) -> Output:
        from pyawmp.legacy.control.output_layout import LAYOUTS
        from pyawmp.legacy.control.output_reader import parse_output

        return parse_output(text, source, LAYOUTS[self.key])

    def compare(
        self,
        expected: Output,
        found: Output,
        file: str,
        tolerance: float | None = None,
        replicates: int | None = None,
    ) -> Comparison:
        from pyawmp.legacy.control.compare import compare_outputs

        return compare_outputs(expected, found, file, tolerance, replicates)


_SHARED_OUTPUTS = (file_names.MANAGED, file_names.UNEXPLOITED, file_names.CONSTANT)


class Gray(ControlProgram):
    key = "gray"
    name = "F2TST 9 for gray whales"
    outputs = (*_SHARED_OUTPUTS, file_names.WITHOUT_STRIKES[key])
    statistics = AwRes7(key)
    deck_words = ("IMMIPOW", "FNORTH")
    # AW-SUM.OUT repeats the heading one column further in.
    heading_words = ("\n MSYL (North) ", "\n Length of quota period (PCFG) ")
    own_input = "GUP2"


class Greenland(ControlProgram):
    key = "greenland"
    name = "F2TST 9 for West Greenland"
    outputs = (*_SHARED_OUTPUTS, file_names.WITHOUT_STRIKES[key], file_names.IDEAL)
    statistics = AwRes7(key)
    deck_words = ("SELSUVM", "CANADA1")
    heading_words = ("\n Option for specifying CVtrue ", "\n No.of Monte Carlo ")
    own_input = "NEED.CSV"


_ALL_HEADING_WORDS = Gray.heading_words + Greenland.heading_words

"""The two control programs as the commands see them."""

from __future__ import annotations

from abc import abstractmethod
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

import pyawmp
from pyawmp import spelling
from pyawmp.errors import AccuracyWarning, InputError
from pyawmp.legacy.control import file_names
from pyawmp.legacy.control.aw_res7.program import AwRes7
from pyawmp.legacy.mantst import file_names as mantst_names
from pyawmp.legacy.shared.folders import holds
from pyawmp.legacy.shared.packed import SUFFIX, find_output, output_start
from pyawmp.legacy.shared.program import (
    Checked,
    Depth,
    LegacyProgram,
    Likeness,
    Run,
    RunOptions,
)
from pyawmp.running import notify

if TYPE_CHECKING:
    from pyawmp.legacy.control.conditioning.conditioner import Conditioner
    from pyawmp.legacy.control.decks.deck import ControlDeck
    from pyawmp.legacy.control.decks.gray import GrayDeck
    from pyawmp.legacy.control.decks.greenland import GreenlandDeck
    from pyawmp.legacy.control.output import Output
    from pyawmp.legacy.control.translation.conversion import Conversion
    from pyawmp.legacy.shared.arrays import Arrays
    from pyawmp.legacy.shared.comparison import Comparison
    from pyawmp.legacy.shared.findings import Finding
    from pyawmp.models.awmp.age_sex.trial import AgeSexTrial
    from pyawmp.models.trial import Trial

_HEADING_CHARACTERS = 10_000
_OF_MANTST = (mantst_names.PARAMETERS, *mantst_names.OUTPUTS)


class ControlProgram(LegacyProgram[Any, "Output | str"]):
    """What the two share. Both call themselves F2TST 9."""

    deck_name = "COPY.DAT"
    key: str
    stocks: int
    heading_words: tuple[str, ...]  # any one marks a heading as its own

    def likeness(self, source: Path) -> Likeness:
        """A folder with MANTST's files is ours only with MANAGE.DAT and our deck."""
        is_folder = source.is_dir()
        has_mantsts = is_folder and any(holds(source, name) for name in _OF_MANTST)
        if has_mantsts and not holds(source, "MANAGE.DAT"):
            return Likeness.NONE  # without loading our readers
        by_inputs = self._likeness_of_inputs(source)
        if by_inputs == Likeness.CERTAIN or not is_folder:
            return by_inputs
        if has_mantsts:
            return Likeness.NONE
        if self._wrote_in(source):
            return Likeness.CERTAIN
        own_output = file_names.WITHOUT_STRIKES[self.key]
        has_output = holds(source, own_output) or holds(source, own_output + SUFFIX)
        return Likeness.LIKELY if has_output else by_inputs

    @abstractmethod
    def _likeness_of_inputs(self, source: Path) -> Likeness: ...

    def _wrote_in(self, folder: Path) -> bool:
        """A folder may mix outputs, so only the first with a known heading counts."""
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
        if parameters:
            raise InputError(f"{parameters}: {self.name} reads no file of parameters")
        checked = self._check_files(source)
        is_misread = any(each.reason != "ignored" for each in checked.faults)
        if checked.error or is_misread:
            return checked
        findings = checked.findings + self._rehearse(checked.deck, depth)
        return Checked(checked.deck, findings)

    def outputs_of(self, deck: ControlDeck) -> tuple[str, ...]:
        if deck.conditions:
            return file_names.CONDITIONING
        return (file_names.MANAGED + deck.management["MANAGE"].strip(),)

    def companions_of(self, deck: ControlDeck) -> list[ControlDeck]:
        """The runs without strikes, which the statistics need beside the deck's own."""
        if deck.conditions:
            return []
        names = (file_names.UNEXPLOITED, file_names.WITHOUT_STRIKES[self.key])
        hunts = [name.removeprefix(file_names.MANAGED) for name in names]
        return [
            replace(deck, management=deck.management | {"MANAGE": hunt})
            for hunt in hunts
            if hunt != deck.management["MANAGE"]
        ]

    def has_rounds(self, deck: ControlDeck) -> bool:
        return deck.conditions

    def departures(self, deck: ControlDeck, run: Run) -> dict[str, str]:
        summary = "some slips touch every deck; the manual's departures page lists them"
        return {self.key: summary}

    def stage(self, deck: ControlDeck, folder: Path) -> None:
        deck.stage(folder)

    def procedure_defaults(self, deck: ControlDeck) -> dict[str, dict[str, Any]]:
        if deck.conditions:
            return {}
        return self._conversion.procedures_of(deck)

    def to_trial(self, deck: ControlDeck) -> Trial:
        return self._conversion.to_trial(deck)

    def takes(self, trial: Trial) -> bool:
        from pyawmp.models.awmp.age_sex.trial import AgeSexTrial

        return isinstance(trial, AgeSexTrial) and len(trial.each_stock) == self.stocks

    def from_trial(self, trial: Trial) -> dict[str, str]:
        return self._conversion.from_trial(cast("AgeSexTrial", trial))

    @property
    @abstractmethod
    def _conversion(self) -> Conversion[Any]: ...

    @abstractmethod
    def _check_files(self, source: Path) -> Checked[Any]: ...

    @abstractmethod
    def _rehearse(self, deck: Any, depth: Depth) -> list[Finding]:
        """What only setting the stocks up, or running them, can show."""

    def _conditioned(
        self, deck: ControlDeck, conditioner: Conditioner, options: RunOptions
    ) -> Run:
        from pyawmp.legacy.control.conditioning.run import condition

        conditioned = condition(deck, conditioner, options)
        if not conditioned.is_complete:
            rounds = spelling.argument("rounds")
            remedy = f"raise {rounds}, or use {spelling.converged()}"
            if options.numerics != "legacy":
                remedy = "check that the priors suit the data"
            notify(
                f"{deck.path}: these draws are not fit to use; {remedy}",
                AccuracyWarning,
            )
        provenance = self._provenance(deck, options)
        return Run(conditioned.files, conditioned.summary, {}, provenance=provenance)

    def _as_run(self, deck: ControlDeck, output: Output, options: RunOptions) -> Run:
        from pyawmp.legacy.control.headlines import headlines_of, summary_of
        from pyawmp.legacy.control.output_writer import output_text

        files = {self.outputs_of(deck)[0]: output_text(output)}
        provenance = self._provenance(deck, options)
        return Run(
            files, summary_of(output), headlines_of(output), provenance=provenance
        )

    def _provenance(self, deck: ControlDeck, options: RunOptions) -> dict[str, Any]:
        """Under a `Result`'s names. The deck has the settings of its own SLA."""
        from pyawmp.kernels import default_backend

        provenance: dict[str, Any] = {
            "version": pyawmp.__version__,
            "program": self.name,
            "backend": options.backend or default_backend(),
            "numerics": options.numerics,
        }
        if options.procedure:
            used = options.procedure.within(options.numerics, options.backend)
            provenance["procedure_settings"] = used.provenance()
        elif not deck.conditions:
            own = self._conversion.own_procedure(deck)
            provenance["procedure_settings"] = {"name": own}
        return provenance

    def output_likeness(self, text: str) -> Likeness:
        heading = text[:_HEADING_CHARACTERS]
        is_own = any(words in heading for words in self.heading_words)
        return Likeness.CERTAIN if is_own else Likeness.NONE

    def read(self, text: str, source: str) -> Output | str:
        """The files of conditioning stay as text."""
        from pyawmp.legacy.control.output_layout import LAYOUTS
        from pyawmp.legacy.control.output_reader import parse_output

        if Path(source).name.upper().startswith(file_names.CONDITIONING):
            return text
        return parse_output(text, source, LAYOUTS[self.key])

    def arrays(self, output: Output | str, source: str) -> Arrays:
        from pyawmp.legacy.control.arrays import arrays_of

        if isinstance(output, str):
            return super().arrays(output, source)
        return arrays_of(output)

    def compare(
        self,
        expected: Output | str,
        found: Output | str,
        file: str,
        tolerance: float | None = None,
        replicates: int | None = None,
    ) -> Comparison:
        from pyawmp.legacy.control.compare import compare_draws, compare_outputs

        if isinstance(expected, str) or isinstance(found, str):
            return compare_draws(str(expected), str(found), file, tolerance)
        return compare_outputs(expected, found, file, tolerance, replicates)


_SHARED_OUTPUTS = (file_names.MANAGED, file_names.UNEXPLOITED, file_names.CONSTANT)


class Gray(ControlProgram):
    key = "gray"
    name = "F2TST 9 for gray whales"
    scope = "F2TST 9 runs trials of one or two age-sex stocks"
    stocks = 2
    outputs = (*_SHARED_OUTPUTS, file_names.WITHOUT_STRIKES[key])
    statistics = AwRes7(key)
    # The newline keeps out AW-SUM.OUT, which has the heading one column further in.
    heading_words = ("\n MSYL (North) ", "\n Length of quota period (PCFG) ")

    def _likeness_of_inputs(self, source: Path) -> Likeness:
        from pyawmp.legacy.control.decks.likeness import gray_likeness

        return gray_likeness(source)

    def _check_files(self, source: Path) -> Checked[Any]:
        from pyawmp.legacy.control.decks.check import check_gray

        return check_gray(source)

    def _rehearse(self, deck: Any, depth: Depth) -> list[Finding]:
        from pyawmp.legacy.control.gray.rehearsal import rehearse

        return rehearse(deck, depth)

    @property
    def _conversion(self) -> Conversion[Any]:
        from pyawmp.legacy.control.gray.conversion import conversion

        return conversion(self.name)

    def run(self, deck: GrayDeck, options: RunOptions) -> Run:
        from pyawmp.legacy.control.gray.conditioning import GrayConditioner
        from pyawmp.legacy.control.gray.jb_log import LOG_FILE
        from pyawmp.legacy.control.gray.rerun import rerun_with_logs

        if deck.conditions:
            return self._conditioned(deck, GrayConditioner(deck, options), options)
        output, logs = rerun_with_logs(deck, options)
        run = replace(self._as_run(deck, output, options), logs=logs)
        if file_names.MANAGED in run.files and LOG_FILE not in logs:
            return replace(run, unwritten_logs=(LOG_FILE,))
        return run


class Greenland(ControlProgram):
    key = "greenland"
    name = "F2TST 9 for West Greenland"
    scope = ""  # the other's speaks for both
    stocks = 1
    outputs = (*_SHARED_OUTPUTS, file_names.WITHOUT_STRIKES[key], file_names.IDEAL)
    statistics = AwRes7(key)
    heading_words = ("\n Option for specifying CVtrue ", "\n No.of Monte Carlo ")

    def _likeness_of_inputs(self, source: Path) -> Likeness:
        from pyawmp.legacy.control.decks.likeness import greenland_likeness

        return greenland_likeness(source)

    def _check_files(self, source: Path) -> Checked[Any]:
        from pyawmp.legacy.control.decks.check import check_greenland

        return check_greenland(source)

    def _rehearse(self, deck: Any, depth: Depth) -> list[Finding]:
        from pyawmp.legacy.control.greenland.rehearsal import rehearse

        return rehearse(deck, depth)

    @property
    def _conversion(self) -> Conversion[Any]:
        from pyawmp.legacy.control.greenland.conversion import conversion

        return conversion(self.name)

    def run(self, deck: GreenlandDeck, options: RunOptions) -> Run:
        from pyawmp.legacy.control.greenland.rerun import rerun
        from pyawmp.legacy.control.greenland.tables import RATES_FILE, rates_text

        if deck.conditions:
            from pyawmp.legacy.control.greenland.conditioning import (
                GreenlandConditioner,
            )

            return self._conditioned(deck, GreenlandConditioner(deck, options), options)
        output = rerun(deck, options)
        logs = {RATES_FILE: rates_text(output)}
        return replace(self._as_run(deck, output, options), logs=logs)


_ALL_HEADING_WORDS = Gray.heading_words + Greenland.heading_words

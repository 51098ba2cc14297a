"""A deck as a trial file, and a trial as a deck that gives the same results."""

import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Generic

from msgspec.structs import replace

from pyawmp.errors import InputError
from pyawmp.legacy.control.decks.layout import DECK
from pyawmp.legacy.control.decks.priors import heading_name
from pyawmp.legacy.control.translation.deck_parts import (
    DeckT,
    Place,
    unimplied_parts,
    with_parts,
)
from pyawmp.legacy.control.translation.effective import differences
from pyawmp.legacy.control.translation.priors import Translator
from pyawmp.legacy.control.translation.rows import with_a_row_for_each_replicate
from pyawmp.legacy.shared.batch_runs import blaming
from pyawmp.models.awmp.age_sex.trial import AgeSexTrial
from pyawmp.trials.differences import first_few

_MOST_NAMED = 4
# What editing a trial's `legacy` table by hand may bring.
_MISFITS = (InputError, ArithmeticError, LookupError, TypeError, ValueError)


@dataclass(frozen=True)
class Conversion(Generic[DeckT]):
    """One program's.

    Attributes
    ----------
    trial_of
        The trial that a deck runs or conditions. It may be given a `Translator`.
    implied_deck
        The deck that is nearest a trial, from its settings alone.
    own_procedure
        The name of that which a deck runs, unless it is an outside one.
    procedures_of
        Its settings for procedures.
    """

    name: str
    deck_class: type[DeckT]
    refuse_unsupported: Callable[[DeckT], None]
    trial_of: Callable[..., AgeSexTrial]
    implied_deck: Callable[[AgeSexTrial], DeckT]
    own_procedure: Callable[[DeckT], str | None]
    procedures_of: Callable[[DeckT], dict[str, Any]]

    def to_trial(self, deck: DeckT) -> AgeSexTrial:
        deck = deck.with_files_for_a_run()
        self.refuse_unsupported(deck)
        priors = Translator(deck.priors)
        with blaming(deck.path):
            trial = self.trial_of(deck, priors)
        if deck.conditions and priors.inexact:
            place = deck.sheets[DECK].place(heading_name(priors.inexact[0]))
            raise InputError(
                f"{place}: a trial file has no such prior; run the deck to make its "
                "draws, and convert it with those"
            )
        with blaming(deck.path):
            kept = unimplied_parts(deck, self.implied_deck(trial))
        return replace(trial, notes=self._notes(deck, priors.inexact), legacy=kept)

    def _notes(self, deck: DeckT, inexact: list[str]) -> str:
        procedure = self.own_procedure(deck) or "YOUR-SLA"
        lines = [f"Converted from the deck {deck.name} of {self.name}."]
        if deck.conditions:
            lines.append("That deck conditions, so this trial has no draws yet.")
            if not deck.surveys:
                lines.append("It has no surveys for the SLA, which sees those fitted.")
        else:
            lines += [
                f"To repeat its run, use -p {procedure} --numerics legacy.",
                "Its draws were fitted to data that a run does not read. data.surveys "
                "are those that the SLA sees,",
                "so `awmp condition` would fit the stock to those instead.",
            ]
        if inexact:
            lines.append(f"These priors are only the nearest: {', '.join(inexact)}.")
        return "\n".join(lines) + "\n"

    def from_trial(self, trial: AgeSexTrial) -> dict[str, str]:
        """The files are read back, and refused unless they give the same trial."""
        kept = {
            (kind, name): value
            for kind, parts in trial.legacy.items()
            for name, value in parts.items()
        }
        saved = trial.conditioning.posterior
        if not (saved and saved.in_order):
            kept = {place: each for place, each in kept.items() if place[0] != "draws"}
        trial = with_a_row_for_each_replicate(trial, self.deck_class.layout.name)
        deck = self._nearest_deck(trial, kept)
        self._require_sameness(trial, deck)
        try:
            files = deck.files()
        except InputError:
            raise
        except _MISFITS as error:
            raise InputError(f"legacy: a value is not of its kind: {error}") from None
        self._require_sameness(trial, self._read_back(files))
        return files

    def _nearest_deck(self, trial: AgeSexTrial, kept: dict[Place, Any]) -> DeckT:
        """With the parts that were kept, but for any that the trial has overtaken."""
        implied = self.implied_deck(trial)

        def misfit(parts: dict[Place, Any]) -> float:
            try:
                other = self.trial_of(with_parts(implied, parts))
                return len(differences(trial, other))
            except _MISFITS:
                return float("inf")

        least = misfit(kept)
        for place in list(kept):
            if least == 0:
                break
            fewer = {each: value for each, value in kept.items() if each != place}
            if (found := misfit(fewer)) < least:
                least = found
                kept = fewer
        # If neither fits, the nearer one keeps the refusal to the settings at fault.
        is_nearer = least == 0 or least < misfit({})
        return with_parts(implied, kept) if is_nearer else implied

    def _require_sameness(self, trial: AgeSexTrial, deck: DeckT) -> None:
        if keys := differences(trial, self.trial_of(deck)):
            raise InputError(
                f"a deck of {self.name} cannot hold this trial's "
                + first_few(keys, _MOST_NAMED)
                + self._paths_held(trial, keys[:_MOST_NAMED])
            )

    def _paths_held(self, trial: AgeSexTrial, keys: list[str]) -> str:
        """The end of a message, if it names a path of K."""
        if not any(key.endswith("conditions.capacity") for key in keys):
            return ""
        years = trial.managed_years
        others = "a sine wave (OPTK 3)"
        if self.deck_class.layout.name == "greenland":
            others += " or a tent (OPTK 5)"
        return (
            "; a deck's K is constant, or doubles or halves in a line that ends a year "
            f"after the trial, as in [[{years.start}, 1], [{years.stop}, 0.5]], or "
            f"follows {others}"
        )

    def _read_back(self, files: dict[str, str]) -> DeckT:
        with tempfile.TemporaryDirectory() as scratch:
            for name, text in files.items():
                path = Path(scratch, name)
                path.parent.mkdir(parents=True, exist_ok=True)
                path.write_text(text, encoding="utf-8")
            try:
                return self.deck_class.read(Path(scratch)).with_files_for_a_run()
            except InputError as error:
                cause = str(error).replace(scratch, "the deck")
                raise InputError(f"{self.name} would not run it: {cause}") from None

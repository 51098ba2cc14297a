"""Finding where a control program would not run a deck as it appears to be written."""

from pathlib import Path
from typing import TypeVar

from pyawmp.legacy.control.decks.deck import ControlDeck
from pyawmp.legacy.control.decks.gray import GrayDeck
from pyawmp.legacy.control.decks.greenland import GreenlandDeck
from pyawmp.legacy.control.decks.ignored_options import ignored_options
from pyawmp.legacy.control.decks.layout import DECK, MANAGEMENT
from pyawmp.legacy.control.decks.mismatches import contradictions, foreign_draws
from pyawmp.legacy.control.decks.misreading import misread_management, misread_trial
from pyawmp.legacy.control.decks.table_faults import table_faults
from pyawmp.legacy.shared.program import Checked
from pyawmp.legacy.shared.refusals import errors_of, unexplained

DeckT = TypeVar("DeckT", bound=ControlDeck)


def check_gray(source: Path) -> Checked[GrayDeck]:
    """Read a gray whale deck, from its folder or its own path, and check its files."""
    return _check(GrayDeck.open(source))


def check_greenland(source: Path) -> Checked[GreenlandDeck]:
    """Read a West Greenland deck, and check its files."""
    return _check(GreenlandDeck.open(source))


def _check(deck: DeckT) -> Checked[DeckT]:
    """The other files are held only against a deck that is read as it is written."""
    errors = errors_of([deck.read_trial, deck.read_management])
    findings = misread_trial(deck.sheets[DECK], deck.layout)
    if MANAGEMENT in deck.sheets:
        findings += misread_management(deck.sheets[MANAGEMENT], deck.layout)
    findings += unexplained(errors, findings)
    if errors:
        return Checked(deck, findings, errors[0])

    errors = errors_of(deck.other_steps())
    if not any(finding.severity == "fault" for finding in findings):
        faults = list(table_faults(deck))
        findings += unexplained(errors, faults) + faults
        findings += ignored_options(deck)
        # A row with a number lost would seem to be outside many priors.
        faulty = {each.option for each in findings if each.severity == "fault"}
        if deck.draws and "draws" not in faulty:
            foreign = foreign_draws(deck)
            findings += [each for each in foreign if each.option not in faulty]
        findings += contradictions(deck)
    return Checked(deck, findings, errors[0] if errors else None)

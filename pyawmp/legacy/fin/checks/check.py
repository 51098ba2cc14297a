"""Reading a deck, with all that is found in it."""

from pathlib import Path

from pyawmp.errors import InputError
from pyawmp.legacy.fin.checks.misreading import misread
from pyawmp.legacy.fin.checks.scope import refuse_unsupported
from pyawmp.legacy.fin.checks.slips import slips
from pyawmp.legacy.fin.checks.unread import unread_rows
from pyawmp.legacy.fin.deck.files import FinDeck
from pyawmp.legacy.shared.program import Checked
from pyawmp.legacy.shared.refusals import errors_of, unexplained


def check_files(source: Path, cla_path: Path | None = None) -> Checked[FinDeck]:
    deck = FinDeck.open(source, cla_path)
    errors: list[InputError] = []
    for steps in (*deck.steps, [lambda: refuse_unsupported(deck)]):
        errors = errors or errors_of(steps)

    findings = misread(deck)
    if errors:
        # A weight that is misread explains no other error.
        causes = [each for each in findings if each.option not in ("TAGWT", "WTAGEI")]
        return Checked(deck, findings + unexplained(errors, causes), errors[0])
    return Checked(deck, [*findings, *unread_rows(deck), *slips(deck)])

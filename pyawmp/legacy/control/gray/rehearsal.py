"""What only setting a gray whale deck's stocks up, or running them, can show."""

from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from pyawmp.errors import InputError
from pyawmp.legacy.control.deck_model import model_of
from pyawmp.legacy.control.decks.draws import OTHER_DRAWS
from pyawmp.legacy.control.decks.findings import ControlFinding
from pyawmp.legacy.control.decks.gray import GrayDeck
from pyawmp.legacy.control.gray import scope
from pyawmp.legacy.control.gray.rerun import rerun
from pyawmp.legacy.control.gray.to_trial import NAMES, STOCKS, by_stock, trial_of
from pyawmp.legacy.shared.findings import Finding
from pyawmp.legacy.shared.program import Depth, RunOptions
from pyawmp.legacy.shared.trial_run import refusals

_ALLOWED_MISS = 8.0  # animals; beyond this the program prints a warning, and goes on


def rehearse(deck: GrayDeck, depth: Depth) -> list[Finding]:
    if depth == "reading" or deck.conditions:
        return []
    findings = []
    # Any error here is met again, by the trial run below or by the run itself.
    with suppress(InputError):
        scope.refuse_unsupported(deck, "legacy", uses_gup=False)
        findings += _missed_targets(deck)
    if depth == "run":
        findings += refusals(deck, partial(rerun, deck, RunOptions()))
    return findings


def _missed_targets(deck: GrayDeck) -> list[Finding]:
    """Conditioning chose each draw's first size so as to reach its target."""
    values = deck.values
    # Future die-offs are slow to set up, and the past does not depend on them.
    without_die_offs = replace(deck, values=values | {"NEVENT": 0})
    model = model_of(trial_of(without_die_offs), RunOptions())
    sizes = model.batch(range(len(deck.draws))).stocks.sizes(values["IYRTAR"])
    targets = by_stock(deck, "PTARG")
    is_missed = abs(sizes - targets) > _ALLOWED_MISS
    if not is_missed.any():
        return []
    row, stock = np.argwhere(is_missed)[0]
    cause = (
        f"with this deck's past, {is_missed.any(axis=1).sum()} of the draws miss their "
        f"size in {values['IYRTAR']}; this one was made for "
        f"{targets[row, stock]:.0f} in the {NAMES[stock]} stock, and reaches "
        f"{sizes[row, stock]:.0f}"
    )
    finding = ControlFinding(
        severity="fault",
        file=str(deck.sheets[values["FILNAM"]].path),
        line=deck.draws.lines[row],
        option=f"PTARG{STOCKS[stock]}",
        says=None,
        uses=None,
        cause=cause,
        remedy=OTHER_DRAWS,
        reason="missed-target",
    )
    return [finding]

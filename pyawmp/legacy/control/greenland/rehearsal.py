"""What only running a West Greenland deck can show."""

from functools import partial

from pyawmp.legacy.control.decks.greenland import GreenlandDeck
from pyawmp.legacy.control.greenland.conditioning import GreenlandConditioner
from pyawmp.legacy.control.greenland.rerun import rerun
from pyawmp.legacy.control.greenland.scope import OUTSIDE_SLA
from pyawmp.legacy.shared.findings import Finding
from pyawmp.legacy.shared.program import Depth, RunOptions
from pyawmp.legacy.shared.trial_run import refusals
from pyawmp.procedures.fixed import Zero


def rehearse(deck: GreenlandDeck, depth: Depth) -> list[Finding]:
    """An outside SLA is not called: no strikes stand in for its answers."""
    if depth != "run":
        return []
    if deck.conditions:
        return refusals(deck, partial(GreenlandConditioner, deck, RunOptions()))
    management = deck.management
    is_outside = management["MANAGE"] == " " and management["SLAOPT"] == OUTSIDE_SLA
    options = RunOptions(Zero() if is_outside else None)
    return refusals(deck, partial(rerun, deck, options))

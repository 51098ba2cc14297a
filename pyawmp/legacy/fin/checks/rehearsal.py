"""Trying a deck, so that `check` can say what only a run would show."""

from pyawmp.legacy.fin.deck.files import FinDeck
from pyawmp.legacy.fin.rerun import rerun
from pyawmp.legacy.shared.findings import Finding
from pyawmp.legacy.shared.program import RunOptions
from pyawmp.legacy.shared.trial_run import refusals
from pyawmp.procedures.fixed import Zero


def rehearse(deck: FinDeck) -> list[Finding]:
    """The CLA is slow, so it runs in one replicate, and all of them run unhunted."""
    findings: list[Finding] = []

    def run() -> None:
        rerun(deck, RunOptions(replicates=1))
        if deck.variant.number > 0:
            findings.extend(rerun(deck, RunOptions(Zero())).findings)

    return refusals(deck, run) + findings

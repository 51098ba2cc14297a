"""Trying a deck, so that `check` can say what only a run would show."""

import warnings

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

    # What a run would warn of, the other checks name with its line and remedy.
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        return refusals(deck, run) + findings

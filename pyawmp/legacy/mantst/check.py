"""Finding where MANTST would not run a deck as it appears to be written."""

from collections.abc import Iterator
from pathlib import Path

from pyawmp import spelling
from pyawmp.errors import InputError
from pyawmp.legacy.mantst import departures
from pyawmp.legacy.mantst.deck import Deck
from pyawmp.legacy.mantst.findings import MantstFinding
from pyawmp.legacy.mantst.ignored_options import ignored_options
from pyawmp.legacy.mantst.misreading import misread_seeds, misread_sheet, misread_trial
from pyawmp.legacy.mantst.rehearsal import (
    rehearsed_replicates,
    run_trouble,
    stock_troubles,
)
from pyawmp.legacy.mantst.remedies import finding_of
from pyawmp.legacy.mantst.translate import trial_of
from pyawmp.legacy.shared.findings import Finding, shown
from pyawmp.legacy.shared.program import Checked, Depth


def check(
    source: Path,
    parameter_file: Path | None = None,
    needs_parameters: bool = True,
    depth: Depth = "run",
) -> Checked[Deck]:
    return check_deck(Deck.open(source), parameter_file, needs_parameters, depth)


def check_deck(
    deck: Deck, parameter_file: Path | None, needs_parameters: bool, depth: Depth
) -> Checked[Deck]:
    """A deck that is misread is not set up, since its stock is not the one meant."""
    error = None
    try:
        trial_of(deck.read(parameter_file, needs_parameters))
    except InputError as stopped:
        error = stopped

    findings, shifted = misread_trial(deck)
    if deck.parameters:
        findings += misread_sheet(deck.parameters, deck.layout.parameters).findings
    if deck.seed_sheet:
        findings += misread_seeds(deck.seed_sheet, deck.seeds)
    findings = deck.own_findings() + findings
    # The deck's come first.
    findings.sort(key=lambda each: (each.file != str(deck.path), each.file, each.line))
    faults = [finding for finding in findings if finding.severity == "fault"]
    is_misread = any(fault.reason != "ignored" for fault in faults)

    if "OPTDPL" in deck.values and not shifted:
        findings += sorted(_mishandled(deck), key=lambda each: each.line)
    if any(finding.reason == "overrun" for finding in findings) and depth == "run":
        depth = "stock"  # what MANTST does with stray memory cannot be foreseen
    if not (error or is_misread or depth == "reading"):
        findings += _rehearsed(deck, depth)
    return Checked(deck, findings, error)


def _rehearsed(deck: Deck, depth: Depth) -> Iterator[Finding]:
    troubles = stock_troubles(deck)
    yield from (finding_of(deck, trouble) for trouble in troubles)
    can_be_run = all(trouble.can_be_run for trouble in troubles)
    if depth != "run" or not deck.parameters or not can_be_run:
        return
    trouble = run_trouble(deck)
    count = rehearsed_replicates(deck)
    if trouble:
        yield finding_of(deck, trouble)
    elif count < deck.values["NTRIAL"]:
        cause = f"only the first {count} replicates were tried"
        run = spelling.command("legacy run")
        remedy = f"none; {run} says if MANTST would stop in a later one"
        yield _note(deck, "NTRIAL", cause, remedy, "partly-tried")


def _note(deck: Deck, option: str, cause: str, remedy: str, reason: str) -> Finding:
    value = shown(deck.values[option])
    place = (str(deck.trial.path), deck.trial.line_of[option], option)
    return MantstFinding("note", *place, value, value, cause, remedy, reason)


def _mishandled(deck: Deck) -> Iterator[Finding]:
    sheet = deck.trial
    values = deck.values
    for option, used, why, remedy, reason in ignored_options(values):
        place = (str(sheet.path), sheet.line_of[option], option)
        says = shown(values[option])
        yield MantstFinding("fault", *place, says, used, why, remedy, reason)
    for departure in departures.DEPARTURES:
        if departure.option and departure.touches(values):
            cause = f"in MANTST {departure.summary}"
            remedy = f"{spelling.converged()} corrects this"
            yield _note(deck, departure.option, cause, remedy, departure.key)
    greatest = deck.parameters.values.get("DTMAX", 1) if deck.parameters else 1
    if max(deck.depletions or [values["DEPL"]]) > greatest:
        cause = (
            f"the stock is above the CLA's DTMAX of {greatest:g}, so its quadrature is "
            "erratic: rounding can change a limit by a tenth, and MANTST may take "
            "minutes for each replicate"
        )
        remedy = f"set DTMAX to 1.0, or run with {spelling.converged()}"
        yield _note(deck, "DEPL", cause, remedy, "erratic")
    if deck.older_layout:
        cause = (
            "the deck has the layout of an older MANTST, without the two starting "
            "values; version 14 stops here"
        )
        remedy = (
            "none for pyawmp; for version 14, add the INITA and INITZ lines above "
            "this one"
        )
        place = (str(sheet.path), sheet.line_of["OPTDPL"], "INITA")
        yield MantstFinding("note", *place, None, None, cause, remedy, "older-layout")

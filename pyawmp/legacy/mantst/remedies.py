"""Changes to a deck that end its trouble.

A change is offered only once the deck has been set up and run with it. Where it
uncovers further trouble, the remedy includes the changes that end that too.
"""

from collections.abc import Callable
from itertools import accumulate
from operator import or_
from typing import NamedTuple

from pyawmp import spelling
from pyawmp.errors import InputError
from pyawmp.legacy.mantst import layout
from pyawmp.legacy.mantst.deck import Deck
from pyawmp.legacy.mantst.findings import MantstFinding
from pyawmp.legacy.mantst.layout import is_age_structured
from pyawmp.legacy.mantst.rehearsal import (
    Trouble,
    run_trouble,
    runs_when_converged,
    stock_troubles,
)
from pyawmp.legacy.shared.findings import Finding, Severity, setting, shown
from pyawmp.legacy.shared.sheet import Values
from pyawmp.procedures.cla import Cla

# None of these changes which lines a deck needs.
Edits = dict[str, float]

_BASE_LIFE_HISTORY: Edits = {
    "MAT1": 7.0,
    "MSIG": 1.2,
    "REC1": 7.0,
    "RSIG": 1.2,
    "MINMAT": 0,
    "MORT1": 0.04,
    "MORT2": 0.07,
    "MORTIP": -1,
    "MAXAGE": 20,
}
# The last resort: the stock and surveys of the base trial, with a moderate depletion.
_BASE_TRIAL: Edits = _BASE_LIFE_HISTORY | {
    "OPTRAN": 0,
    "OPTDPL": 0,
    "OPTDT": 0,
    "OPTF": 2,
    "OPTMSYL": 2,
    "OPTDD": 2,
    "MSYL": 0.6,
    "MSYR1": 0.01,
    "DEPL": 0.6,
    "ISTEP": 0,
    "ERATE": 0.0,
    "NPCAT": 30,
    "NPPROT": 0,
    "CATERR": 1.0,
    "M": 0.07,
    "CV1EST": 0.2,
    "CV2EST": 0.2,
    "ETA": 1.0,
    "DOFMIN": 5.0,
}
_NO_REMEDY = "none was found, though the base trial's settings were tried"


def finding_of(deck: Deck, trouble: Trouble) -> Finding:
    sheet = deck.sheet_with(trouble.option)
    says = shown(sheet.values[trouble.option])
    uses = says if trouble.used is None else trouble.used
    if trouble.is_slight:
        remedy = "none is needed for so small a miss"
    else:
        edits = _whole_cure(deck, trouble) or _toward_base_trial(deck)
        remedy = setting(edits) if edits else _NO_REMEDY
        if trouble.reason != "msyl" and runs_when_converged(deck):
            remedy += f", or run with {spelling.converged()}, which can run this deck"
    place = (str(sheet.path), sheet.line_of[trouble.option], trouble.option)
    severity: Severity = "note" if trouble.is_slight else "fault"
    return MantstFinding(
        severity, *place, says, uses, trouble.cause, remedy, trouble.reason
    )


def _first_trouble(deck: Deck) -> Trouble | None:
    """The first that needs a remedy, in setting the stock up or in managing it."""
    for trouble in stock_troubles(deck):
        if not trouble.is_slight:
            return trouble
    return run_trouble(deck) if deck.parameters else None


def _whole_cure(deck: Deck, trouble: Trouble) -> Edits | None:
    """The cure of this trouble, and of each that is met after it."""
    edits: Edits = {}
    left: Trouble | None = trouble
    for _ in _STAGES:
        step = left and _cure(deck.changed(edits), left)
        if not step:
            return None
        edits |= step
        left = _first_trouble(deck.changed(edits))
        if left is None:
            return edits
    return None


def _runs_with(deck: Deck, edits: Edits) -> bool:
    try:
        return _first_trouble(deck.changed(edits)) is None
    except InputError:
        return False


def _toward_base_trial(deck: Deck) -> Edits | None:
    """Those of the base trial's settings without which the deck would not run."""
    base = _BASE_TRIAL
    if deck.values["OPTMOD"] == 3:
        base = base | {"OPTF": 0, "OPTMSYL": 0, "OPTDD": 0}
    edits = _effective(base, deck.values)
    if not _runs_with(deck, edits):
        return None
    for name in list(edits):
        fewer = {other: value for other, value in edits.items() if other != name}
        if _runs_with(deck, fewer):
            edits = fewer
    return edits


def _cure(deck: Deck, trouble: Trouble) -> Edits | None:
    """The first change that works alone, or else the fewest that work together."""
    stage = _STAGES[_STAGE_OF[trouble.reason]]
    values = {**deck.values, **(deck.parameters.values if deck.parameters else {})}
    changes = []
    for proposal in stage.changes(values, trouble):
        edits = _effective(proposal, values)
        if edits and edits not in changes:
            changes.append(edits)
    together = [each for each in accumulate(changes, or_) if each not in changes]
    for edits in changes + together:
        if _is_cured(deck.changed(edits), trouble):
            return edits
    return None


def _effective(edits: Edits, values: Values) -> Edits:
    """Those that change a line which the deck has."""
    return {name: new for name, new in edits.items() if values.get(name, new) != new}


def _is_cured(deck: Deck, trouble: Trouble) -> bool:
    try:
        if trouble.reason in _STAGES[-1].reasons:
            return run_trouble(deck) is None
        return not any(_remains(left, trouble) for left in stock_troubles(deck))
    except InputError:
        return False


def _remains(left: Trouble, trouble: Trouble) -> bool:
    """Trouble of a later stage, or a stock that is only off, has its own remedy."""
    stages_on = _STAGE_OF[left.reason] - _STAGE_OF[trouble.reason]
    if left.is_slight or stages_on > 0:
        return False
    return stages_on == 0 or not left.can_be_run


def _survey_changes(values: Values, trouble: Trouble) -> list[Edits]:
    return [{"DOFMIN": 5.0}, {"ETA": 1.0}]


def _mortality_changes(values: Values, trouble: Trouble) -> list[Edits]:
    if values["MORTIP"] >= 0:
        return [{"MORT1": 0.9, "MORT2": 0.95}]
    return [{"MORT2": values["MORT1"]}, {"MORT1": 0.04, "MORT2": 0.07}]


def _productivity_changes(values: Values, trouble: Trouble) -> list[Edits]:
    changes: list[Edits] = []
    if values["OPTRAN"] == 1 and values["OPTDT"]:
        # Any other change would need a slow search for each replicate.
        changes.append({"OPTRAN": 0})
    if trouble.reason == "msyl" and trouble.used is not None:
        changes.append({"MSYL": round(trouble.used, 2)})
    if values["OPTMOD"] == 3:
        changes.append({"MAT1": values["REC1"], "MSIG": values["RSIG"], "MINMAT": 0})
    if is_age_structured(values):
        # Models 3 and 4 harvest the recruits, whatever the component of MSYR.
        common = values["OPTF"] if values["OPTMOD"] == 5 else 0
        changes.append({"OPTDD": values["OPTMSYL"]})
        changes.append({"OPTF": common, "OPTMSYL": common, "OPTDD": common})
    changes += [{"MSYL": 0.6}, {"ISTEP": 0}]
    if values["OPTRAN"] == 1:
        changes.append({"OPTRAN": 0})
    for msyr in (0.04, 0.01):
        if not 0 < values["MSYR1"] <= msyr:
            changes.append({"MSYR1": msyr})
    return [*changes, {"OPTDT": 0}, _BASE_LIFE_HISTORY]


def _history_changes(values: Values, trouble: Trouble) -> list[Edits]:
    if trouble.reason == "long-past":
        return [{"NPPROT": 25}, {"NPPROT": 0}]
    changes: list[Edits] = []
    if values["OPTRAN"] != 1 and not values["OPTDPL"]:
        is_stalled = trouble.reason == "stalled"
        for step in (1e-4, 2e-4, 3e-4, 1e-3) if is_stalled else (0.01, 0.03, 0.1):
            for side in (1, -1):
                depletion = round(values["DEPL"] + side * step, 4)
                if 0 < depletion < 1:
                    changes.append({"DEPL": depletion})
    changes += [{"NPPROT": 0}, {"CATERR": 1.0}, {"NPCAT": 30}, {"OPTDPL": 0}]
    if values["OPTRAN"] == 1:
        changes.append({"OPTRAN": 0})
    return [*changes, {"DEPL": 0.6}, {"OPTDT": 0}, {"MSYL": 0.6, "MSYR1": 0.01}]


def _trend_changes(values: Values, trouble: Trouble) -> list[Edits]:
    if trouble.reason == "last-msyr":
        return [{"MSYRYR": 0}, {"MSYR99": 0.6}, {"MSYR99": 1.0}]
    return [{"KYEAR": 0}, {"K99": 0.6}, {"K99": 1.0}, {"NYEAR": 100}]


def _cla_changes(values: Values, trouble: Trouble) -> list[Edits]:
    adopted = {field.name: getattr(Cla(), field.setting) for field in layout.PARAMETERS}
    changes: list[Edits] = []
    if not values["PLEVEL"]:
        changes.append({"PLEVEL": 0.001})
    if values.get("NOFRULE", 8) <= 2:
        changes.append({"NOFRULE": 3})
    changes += [{"NOFRULE": 8}, adopted, {"OPTDET": 0, "ETA": 1.0}]
    for cv in (0.2, 0.4, 0.8):
        changes.append(
            {name: max(values.get(name, cv), cv) for name in ("CV1EST", "CV2EST")}
        )
    return changes


class _Stage(NamedTuple):
    """The reasons for trouble at one point in a run, and the changes to try."""

    reasons: set[str]
    changes: Callable[[Values, Trouble], list[Edits]]


# In the order in which trouble is met.
_STAGES = [
    _Stage({"surveys"}, _survey_changes),
    _Stage({"mortality"}, _mortality_changes),
    _Stage(
        {"productivity", "harvest-rate", "curve", "msyl", "two-ogives", "no-peak"},
        _productivity_changes,
    ),
    _Stage({"depletion", "long-past", "stalled", "wiped-out"}, _history_changes),
    _Stage({"last-capacity", "last-msyr"}, _trend_changes),
    _Stage({"cla", "no-rules"}, _cla_changes),
]
_STAGE_OF = {
    reason: place for place, stage in enumerate(_STAGES) for reason in stage.reasons
}

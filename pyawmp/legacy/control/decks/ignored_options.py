"""Settings that a program ignores, or does not take as they appear to be meant."""

from collections.abc import Iterator

from pyawmp.legacy.control.decks.deck import ControlDeck
from pyawmp.legacy.control.decks.findings import remark
from pyawmp.legacy.control.decks.layout import DECK, MANAGEMENT
from pyawmp.legacy.control.decks.limits import BIASED_FROM
from pyawmp.legacy.shared.findings import Finding
from pyawmp.legacy.shared.settings import in_words
from pyawmp.legacy.shared.sheet import Sheet

_TRENDS = range(6)  # in K or resilience; any other is taken for halving
_HALVES = 2
_MORTALITY_TRENDS = (0, 1, 2, 4, 5, 6)
_DIE_OFFS = {"gray": (0, 3, 5, -3), "greenland": (0, 3, 5)}
# The variants of the PCFG hunt that set its month, and those that also set FNORTH.
_MONTHS = dict.fromkeys((1, 4, 7, 10), 4) | dict.fromkeys((2, 3, 5, 6, 8, 9, 11), 5)
_SPLIT_SEASONS = range(21, 27)
_ALL_PCFG = (3, 6, 9, 11)


def ignored_options(deck: ControlDeck) -> Iterator[Finding]:
    trial = deck.sheets[DECK]
    management = deck.sheets[MANAGEMENT]
    for sheet, settings in (
        (trial, deck.layout.settings),
        (management, deck.layout.management),
    ):
        for each in settings:
            least, most = each.sensible
            if not least <= sheet.values[each.name] <= most:
                wanted = f"a value {in_words(each.sensible)}"
                cause = f"{sheet.values[each.name]} is accepted, but means nothing"
                remedy = f"set {each.name} to {wanted}"
                yield remark("fault", sheet, each.name, cause, remedy, "senseless")
    if deck.layout.name == "gray" and len(management.lines) == management.lines_read:
        cause = "the program passes over a sixth line, and stops if there is none"
        remedy = "none for pyawmp; for F2TST, add a line below this one"
        yield remark("note", management, "PCFGCASE", cause, remedy, "short-file")
    yield from _unknown_choices(trial, deck.layout.name)
    yield from _switched_off(trial)
    if deck.layout.name == "greenland":
        yield from _greenland_model(trial, deck.conditions)
    if not deck.conditions:
        yield from _constants(management)
        hunt = _gray_hunt if deck.layout.name == "gray" else _greenland_hunt
        yield from hunt(trial, management)


def _unknown_choices(sheet: Sheet, program: str) -> Iterator[Finding]:
    for name, value in sheet.values.items():
        choices = None
        if name.startswith("OPTK") or name == "OPTA":
            choices = tuple(_TRENDS)
        elif name.startswith("OPTM"):
            choices = _MORTALITY_TRENDS
        elif name == "NEVENT":
            choices = _DIE_OFFS[program]
        if choices and value not in choices:
            uses = _HALVES if choices == tuple(_TRENDS) else 0
            cause = f"the only choices are {', '.join(map(str, choices))}"
            remedy = f"set {name} to {uses}, or to another of them"
            yield remark("fault", sheet, name, cause, remedy, "ignored", uses)


def _switched_off(sheet: Sheet) -> Iterator[Finding]:
    values = sheet.values
    if values["EVENTS"] and not values["NEVENT"]:
        cause = "NEVENT is 0, so there are no die-offs"
        remedy = "set EVENTS to 0, or NEVENT to 3 or 5"
        yield remark("note", sheet, "EVENTS", cause, remedy, "ignored", 0)
    first = BIASED_FROM if values["OPTHC"] == 2 else values["ICAT1"]
    first = max(first, values["IYRPRJ"])
    if values["BIASC"] != 1 and values["ICATB"] < first:
        cause = f"the bias ends in ICATB, {values['ICATB']}, but could start in {first}"
        remedy = f"set BIASC to 1.0, or ICATB to {first} or later"
        yield remark("fault", sheet, "BIASC", cause, remedy, "ignored", 1)
    for name, value in values.items():
        if values["OPTB"] == 1 and name.startswith(("BIAS25", "BIASF")):
            start = "BIASH2" + name.removeprefix("BIAS25").removeprefix("BIASF")
            if value != values[start]:
                cause = f"with OPTB 1 the bias cycles about {start}, and this is unused"
                remedy = f"set {name} to {values[start]}, or OPTB to 0"
                yield remark("note", sheet, name, cause, remedy, "ignored")


def _constants(sheet: Sheet) -> Iterator[Finding]:
    values = sheet.values
    names = [name for name in values if name.startswith("CCONST")]
    for name in names:
        if values[name] and values["MANAGE"] != "C":
            cause = "this is used only if the hunt's letter is C"
            remedy = f"set {name} to 0, or write C in column 1 of line 1"
            yield remark("note", sheet, name, cause, remedy, "ignored")
    if values["MANAGE"] == "C" and not any(values[name] for name in names):
        cause = "the hunt is constant, at no strikes"
        remedy = f"give {' or '.join(names)} a value, if strikes are meant"
        yield remark("note", sheet, "MANAGE", cause, remedy, "no-strikes")


def _gray_hunt(trial: Sheet, management: Sheet) -> Iterator[Finding]:
    variant = management.values["PCFGCASE"]
    if variant not in _MONTHS and variant not in _SPLIT_SEASONS:
        cause = "the variants are 1-11 and 21-26; any other is a mixture of them"
        remedy = "set PCFGCASE to 1, or to another variant"
        yield remark("fault", management, "PCFGCASE", cause, remedy, "senseless")
        return
    if management.values["MANAGE"] in "ZI":
        return
    month = _MONTHS.get(variant, "April and then May")
    remedy = "none; PCFGCASE in MANAGE.DAT picks it"
    if trial.values["MONHA"] != month:
        cause = f"variant {variant} sets the month"
        yield remark("note", trial, "MONHA", cause, remedy, "ignored", month)
    if variant in _ALL_PCFG and trial.values["FNORTH"] != 1:
        cause = f"in variant {variant} every strike is on a PCFG whale"
        yield remark("note", trial, "FNORTH", cause, remedy, "ignored", 1)
    limit = management.values["CCONST2"]
    if management.values["MANAGE"] == "C" and limit != int(limit):
        cause = "the PCFG's limit is rounded down"
        remedy = f"set CCONST2 to {int(limit)}"
        yield remark(
            "fault", management, "CCONST2", cause, remedy, "ignored", int(limit)
        )


def _greenland_model(sheet: Sheet, conditions: bool) -> Iterator[Finding]:
    values = sheet.values
    if values["ISTOCH"] < 0 and not conditions:
        cause = (
            "the draws of AR and gamma are read one column out, "
            "so this model misses its target and the program stops"
        )
        yield remark("fault", sheet, "ISTOCH", cause, "set ISTOCH to 0", "slip")
    if values["OPTCV"] == 1:
        cause = "the true CV is never read, so future surveys are NaN"
        yield remark("fault", sheet, "OPTCV", cause, "set OPTCV to 2", "slip")
    for name in ("RHO", "SIGE2"):
        if values[name] and values["ISTOCH"] != 2:
            remedy = f"set {name} to 0.0, or ISTOCH to 2"
            cause = "this is used only if ISTOCH is 2"
            yield remark("note", sheet, name, cause, remedy, "ignored")


def _greenland_hunt(trial: Sheet, management: Sheet) -> Iterator[Finding]:
    if management.values["MANAGE"] == "H":
        cause = "the ideal limit's constants are never set, so it is always 0"
        remedy = "none; Y gives the same catches"
        yield remark("note", management, "MANAGE", cause, remedy, "slip")
    has_yield = trial.values["ISTOCH"] > 0 and not trial.values["STRATG"]
    if management.values["NRY"] and not has_yield:
        cause = "this is used only if ISTOCH is above 0 and STRATG is 0"
        yield remark("note", management, "NRY", cause, "set NRY to 0", "ignored", 0)

"""Between a deck's numbered options and a trial's named settings."""

from typing import Any

from pyawmp.errors import InputError
from pyawmp.kernels import Numerics
from pyawmp.legacy.mantst import layout
from pyawmp.legacy.mantst.deck import Deck
from pyawmp.legacy.mantst.layout import COMPONENT_NAMES, CURVES, CYCLES, FORMS
from pyawmp.legacy.shared.sheet import Field, Sheet, Values
from pyawmp.models.rmp.trial import RmpTrial
from pyawmp.procedures.base import Procedure
from pyawmp.procedures.cla import Cla
from pyawmp.procedures.cla_1999 import Cla1999
from pyawmp.settings import SettingError, as_plain, nested, validate

_MODES = ("reseed", "reseed", "continue", "chain")
_MOST_RULES = 8  # MANTST's CLA has no finer ones
_NOTE_OF_12 = "For MANTST 12's numbers, run cla-1999 under legacy numerics."
_UNNAMED = "deck"
# Options whose number is a place in a list of settings.
_CHOICES: dict[str, tuple[Any, ...]] = {
    "OPTB": (1.0, 2.0, 2 / 3, 0.5),
    "OPTDET": (True, False),
    "OPTDK": ("pella-tomlinson", "exponential", "tangent-exponential"),
    "OPTDT": ("births", "mortality"),
    "OPTF": COMPONENT_NAMES,
    "OPTMSYL": COMPONENT_NAMES,
    "OPTDD": COMPONENT_NAMES,
    "OPTC": (None, "depletion", "abundance"),
}
_SETTING_OF = {field.name: field.setting for field in (*layout.DECK, layout.FIRST_ROW)}
# Those that need more than a copy or a choice.
_SPECIAL = {
    "OPTRAN",
    "OPTMOD",
    "K99",
    "MSYR99",
    "ISTEP",
    "MORTIP",
    "IFREQ",
    "ENDSUR",
    "IYRCV",
}


def trial_of(deck: Deck) -> RmpTrial:
    """The trial that MANTST would run. Its `legacy` table has the unused values."""
    settings = settings_of(deck.values, deck.depletions)
    settings["name"] = deck.name if deck.name.strip() else _UNNAMED
    settings["description"] = deck.description
    if deck.layout.version == 12:
        settings["notes"] = _NOTE_OF_12
    settings["seeding"]["rows"] = deck.seeds
    if deck.parameters:
        cla = _cla_settings(deck.parameters, deck.layout)
        # The default procedure takes the deck's tuning too, whichever the deck calls.
        settings["procedures"] = {"cla": cla, deck.layout.cla: cla}
    try:
        implied = implied_values(validate(settings, RmpTrial, ""))
    except SettingError as error:
        option = _option_at_fault(deck.trial, settings, error)
        raise deck.trial.error(option, f"out of range: {error.cause}") from None
    settings["legacy"] = {
        name: value for name, value in deck.values.items() if implied.get(name) != value
    }
    return validate(settings, RmpTrial, "")


def cla_of(deck: Deck, trial: RmpTrial, numerics: Numerics) -> Procedure:
    """The CLA that the deck's version calls, or the integral that it stands for."""
    if deck.layout.version == 12 and numerics == "legacy":
        return Cla1999(**trial.procedures[Cla1999.name])
    return Cla(**trial.procedures[Cla.name])


def _cla_settings(sheet: Sheet, version: layout.Layout) -> dict[str, Any]:
    cla = {field.setting: sheet.values[field.name] for field in version.parameters}
    if version is layout.VERSION_12:
        del cla["scale"]  # it is read, and not used
    else:
        cla["most_rules"] = min(cla["most_rules"], _MOST_RULES)
    try:
        validate(cla, Cla, "")
    except SettingError as error:
        key = error.key or error.cause.split()[0]
        names = [field.name for field in layout.PARAMETERS if field.setting == key]
        raise sheet.error(names[0], f"out of range: {error.cause}") from None
    return cla


def _option_at_fault(sheet: Sheet, settings: Values, error: SettingError) -> str:
    """An error in a whole table names its setting as the first word of its cause."""
    key = error.key
    is_one_setting = "." in key or (key in settings and key != "stock")
    if not is_one_setting:
        key = error.cause.split()[0]
    for name in reversed(sheet.line_of):
        if str(_SETTING_OF.get(name)).endswith(key):
            return name
    return ""


def _is_plain(field: Field, values: Values) -> bool:
    """Whether the deck has this line, and its setting is a copy or a choice."""
    return bool(field.setting) and field.name not in _SPECIAL and field.is_read(values)


def settings_of(values: Values, depletions: list[float]) -> dict[str, Any]:
    """A trial's nested settings, from a deck's values."""
    unused = () if layout.is_age_structured(values) else ("OPTDK", "OPTDT")
    flat: dict[str, Any] = {}
    for field in layout.DECK:
        if _is_plain(field, values) and field.name not in unused:
            value = values[field.name]
            choices = _CHOICES.get(field.name)
            flat[field.setting] = choices[value] if choices else value

    flat |= _model_settings(values)
    if values["OPTDPL"]:
        flat["stock.depletion"] = depletions
    flat |= _trend_settings(values)
    flat |= _survey_settings(values)
    flat["stock.legacy_version"] = values.get("VERSION")
    flat["stock.random_parameters"] = values["OPTRAN"] == 1
    flat["seeding.mode"] = _MODES[values["OPTRAN"]]
    flat["seeding.first_row"] = values["IRAN"] if values["OPTRAN"] >= 2 else 1
    flat["scale_by"] = "unexploited" if values["ISCALE"] == 1 else "pristine"
    return nested({path: value for path, value in flat.items() if value is not None})


def _model_settings(values: Values) -> dict[str, Any]:
    model = values["OPTMOD"]
    if not layout.is_age_structured(values):
        return {"stock.model": "delay-difference", "stock.curve": CURVES[model]}
    by_survival = values["MORTIP"] >= 0
    return {
        "stock.model": "age-structured",
        "stock.form": FORMS[model - len(CURVES)],
        "stock.mortality.kind": "survival" if by_survival else "linear",
        "stock.mortality.last_young_age": values["MORTIP"] if by_survival else None,
    }


def _trend_settings(values: Values) -> dict[str, Any]:
    flat: dict[str, Any] = {}
    if values["K99"] > 0:
        flat["stock.capacity_change.kind"] = "linear"
        flat["stock.capacity_change.factor"] = values["K99"]
    elif values["K99"] < 0:
        flat["stock.capacity_change.kind"] = "cycle"
        flat["stock.capacity_change.starts_at"] = CYCLES[values["K99"]]
    if values["MSYR99"] > 0:
        flat["stock.msyr_change.kind"] = "linear"
        flat["stock.msyr_change.factor"] = values["MSYR99"]
    elif values["ISTEP"]:
        flat["stock.msyr_change.kind"] = "steps"
        flat["stock.msyr_change.years"] = values["ISTEP"]
    return flat


def _survey_settings(values: Values) -> dict[str, Any]:
    def year_of(option: str) -> int | None:
        """None for a year that never comes."""
        return max(values[option], -1) if values[option] < values["NYEAR"] else None

    interval = values["IFREQ"] if values["IFREQ"] > 0 else "random"
    return {
        "surveys.interval": "strategic" if values["OPTSUR"] else interval,
        "surveys.last_year": year_of("ENDSUR"),
        "surveys.cv_change.year": year_of("IYRCV"),
    }


def implied_values(trial: RmpTrial) -> dict[str, Any]:
    """A deck's values, from a trial's settings."""
    plain = as_plain(trial)
    values = _special_values(trial, plain)
    for field in layout.DECK:
        value = _at(plain, field.setting) if _is_plain(field, values) else None
        if value is None:
            continue
        choices = _CHOICES.get(field.name)
        if choices and value not in choices:
            raise InputError(
                f"{field.setting}: a deck can hold only {choices}, not {value}"
            )
        values[field.name] = choices.index(value) if choices else value
    if values["OPTDPL"]:
        values |= {"DEPL": 0.5, "DEPLNFILE": "DEPL.CSV"}
    if trial.stock.legacy_version == 12:
        values["VERSION"] = 12
        if values["OPTDPL"]:
            values |= {"DEPLNFILE": "DEPL.DPL", "DEPLREF": "DEPL", "DEPLCOL": 1}
    return values


def _at(settings: Values, path: str, default: Any = None) -> Any:
    """The setting at a dotted path."""
    value: Any = settings
    for key in path.split("."):
        value = value.get(key) if isinstance(value, dict) else None
    return default if value is None else value


def _special_values(trial: RmpTrial, plain: Values) -> dict[str, Any]:
    stock = trial.stock
    seeding = trial.seeding
    interval = trial.surveys.interval
    if stock.random_parameters and seeding.mode != "reseed":
        raise InputError(
            "a deck cannot have both random parameters "
            "and a seeding mode other than 'reseed'"
        )
    model = _at(plain, "stock.form") or _at(plain, "stock.curve")
    cycle_codes = {start: float(code) for code, start in CYCLES.items()}
    cycle = cycle_codes.get(_at(plain, "stock.capacity_change.starts_at"), 0.0)
    return {
        "OPTRAN": 1 if stock.random_parameters else _MODES.index(seeding.mode),
        "IRAN": 0 if seeding.mode == "reseed" else seeding.first_row,
        "OPTMOD": (*CURVES, *FORMS).index(model),
        "OPTDK": 0,
        "OPTDT": 0,
        "OPTC": 0,
        "OPTSUR": int(interval == "strategic"),
        "K99": _at(plain, "stock.capacity_change.factor", cycle),
        "MSYR99": _at(plain, "stock.msyr_change.factor", 0.0),
        "ISTEP": _at(plain, "stock.msyr_change.years", 0),
        "MORTIP": _at(plain, "stock.mortality.last_young_age", -1),
        "IFREQ": {"strategic": 5, "random": -1}.get(str(interval), interval),
        "ENDSUR": _at(plain, "surveys.last_year", trial.years),
        "IYRCV": _at(plain, "surveys.cv_change.year", trial.years),
        "INITA": layout.USUAL_GUESS,
        "INITZ": layout.USUAL_GUESS,
        "OPTDPL": int(isinstance(stock.depletion, tuple)),
        "ISCALE": int(trial.scale_by == "unexploited"),
    }

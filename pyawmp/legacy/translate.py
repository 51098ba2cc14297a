"""Between a deck's numbered options and a trial's named settings."""

from typing import Any

from pyawmp.errors import InputError
from pyawmp.legacy import layout
from pyawmp.legacy.deck import Deck
from pyawmp.legacy.layout import Values
from pyawmp.models.rmp.trial import RmpTrial
from pyawmp.procedures.cla import Cla
from pyawmp.settings import SettingError, as_plain, nested, validate

_COMPONENTS = ("exploitable", "1+", "mature")
_CURVES = ("pella-tomlinson", "capped", "tent")
_FORMS = ("lagged-recruits", "lagged-mature", "general")
_MODES = ("reseed", "reseed", "continue", "chain")
_CYCLES = {-1: "minimum", -2: "maximum"}
_UNNAMED = "deck"
# Options whose number is a place in a list of settings.
_CHOICES: dict[str, tuple[Any, ...]] = {
    "OPTB": (1.0, 2.0, 2 / 3, 0.5),
    "OPTDET": (True, False),
    "OPTDK": ("pella-tomlinson", "exponential", "tangent-exponential"),
    "OPTDT": ("births", "mortality"),
    "OPTF": _COMPONENTS,
    "OPTMSYL": _COMPONENTS,
    "OPTDD": _COMPONENTS,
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
    """The trial that MANTST would run. Values without effect go into its `legacy` table."""
    settings = _settings(deck.values, deck.depletions)
    settings |= {
        "name": deck.name if deck.name.strip() else _UNNAMED,
        "description": deck.description,
    }
    settings["seeding"]["rows"] = deck.seeds
    if deck.parameters:
        cla = {
            field.setting: deck.parameters.values[field.name]
            for field in layout.PARAMETERS
        }
        cla["most_rules"] = min(cla["most_rules"], 8)
        settings["procedures"] = {"cla": cla}
        try:
            validate(cla, Cla, "")
        except SettingError as error:
            names = [
                field.name
                for field in layout.PARAMETERS
                if field.setting == (error.key or error.cause.split()[0])
            ]
            raise InputError(
                f"{deck.parameters.place(names[0])}: out of range: {error.cause}"
            ) from None
    try:
        implied = _values(validate(settings, RmpTrial, ""))
    except SettingError as error:
        key = (
            error.key
            if "." in error.key or (error.key in settings and error.key != "stock")
            else error.cause.split()[0]
        )
        names = [
            name
            for name in deck.trial.line_of
            if f"{_SETTING_OF.get(name)}.".endswith(f"{key}.")
        ]
        raise InputError(
            f"{deck.trial.place(names[-1] if names else '')}: out of range: {error.cause}"
        ) from None
    settings["legacy"] = {
        name: value for name, value in deck.values.items() if implied.get(name) != value
    }
    return validate(settings, RmpTrial, "")


def deck_values(trial: RmpTrial) -> dict[str, Any]:
    """The deck's values, with those of the `legacy` table that still change nothing."""
    values = _values(trial)
    depletions = (
        list(trial.stock.depletion) if isinstance(trial.stock.depletion, tuple) else []
    )
    meaning = _settings(values, depletions)
    for name, value in trial.legacy.items():
        changed = {**values, name: value}
        try:
            if _settings(changed, depletions) == meaning and all(
                field.name in changed for field in layout.DECK if field.is_read(changed)
            ):
                values = changed
        except (LookupError, TypeError):
            continue
    return values


def _settings(values: Values, depletions: list[float]) -> dict[str, Any]:
    ages, years = layout.is_age_structured(values), values["NYEAR"]
    flat: dict[str, Any] = {}
    for field in layout.DECK:
        unused = field.name in ("OPTDK", "OPTDT") and not ages
        if (
            field.setting
            and field.name not in _SPECIAL
            and field.is_read(values)
            and not unused
        ):
            value = values[field.name]
            flat[field.setting] = (
                _CHOICES[field.name][value] if field.name in _CHOICES else value
            )

    flat["stock.model"] = "age-structured" if ages else "delay-difference"
    if ages:
        flat["stock.form"] = _FORMS[values["OPTMOD"] - 3]
        flat["stock.mortality.kind"] = "survival" if values["MORTIP"] >= 0 else "linear"
        flat["stock.mortality.last_young_age"] = (
            values["MORTIP"] if values["MORTIP"] >= 0 else None
        )
    else:
        flat["stock.curve"] = _CURVES[values["OPTMOD"]]
    if values["OPTDPL"]:
        flat["stock.depletion"] = depletions
    if values["K99"] > 0:
        flat |= {
            "stock.capacity_change.kind": "linear",
            "stock.capacity_change.factor": values["K99"],
        }
    elif values["K99"] < 0:
        flat |= {
            "stock.capacity_change.kind": "cycle",
            "stock.capacity_change.starts_at": _CYCLES[values["K99"]],
        }
    if values["MSYR99"] > 0:
        flat |= {
            "stock.msyr_change.kind": "linear",
            "stock.msyr_change.factor": values["MSYR99"],
        }
    elif values["ISTEP"]:
        flat |= {
            "stock.msyr_change.kind": "steps",
            "stock.msyr_change.years": values["ISTEP"],
        }

    flat["surveys.interval"] = (
        "strategic" if values["OPTSUR"] else max(values["IFREQ"], 0) or "random"
    )
    flat["surveys.last_year"] = (
        max(values["ENDSUR"], -1) if values["ENDSUR"] < years else None
    )
    flat["surveys.cv_change.year"] = (
        max(values["IYRCV"], -1) if values["IYRCV"] < years else None
    )
    flat["stock.random_parameters"] = values["OPTRAN"] == 1
    flat["seeding.mode"] = _MODES[values["OPTRAN"]]
    flat["seeding.first_row"] = values["IRAN"] if values["OPTRAN"] >= 2 else 1
    flat["scale_by"] = "unexploited" if values["ISCALE"] == 1 else "pristine"

    return nested({path: value for path, value in flat.items() if value is not None})


def _values(trial: RmpTrial) -> dict[str, Any]:
    plain = as_plain(trial)

    def get(path: str, default: Any = None) -> Any:
        value: Any = plain
        for key in path.split("."):
            value = value.get(key) if isinstance(value, dict) else None
        return default if value is None else value

    stock, surveys, seeding = trial.stock, trial.surveys, trial.seeding
    if stock.random_parameters and seeding.mode != "reseed":
        raise InputError(
            "a deck cannot have both random parameters and a seeding mode other than 'reseed'"
        )
    cycle = {start: float(code) for code, start in _CYCLES.items()}.get(
        get("stock.capacity_change.starts_at"), 0.0
    )
    listed = isinstance(stock.depletion, tuple)
    values = {
        "OPTRAN": 1 if stock.random_parameters else _MODES.index(seeding.mode),
        "IRAN": 0 if seeding.mode == "reseed" else seeding.first_row,
        "OPTMOD": 3 + _FORMS.index(get("stock.form"))
        if get("stock.form")
        else _CURVES.index(get("stock.curve")),
        "OPTDK": 0,
        "OPTDT": 0,
        "OPTC": 0,
        "OPTSUR": int(surveys.interval == "strategic"),
        "K99": get("stock.capacity_change.factor", cycle),
        "MSYR99": get("stock.msyr_change.factor", 0.0),
        "ISTEP": get("stock.msyr_change.years", 0),
        "MORTIP": get("stock.mortality.last_young_age", -1),
        "IFREQ": {"strategic": 5, "random": -1}.get(
            str(surveys.interval), surveys.interval
        ),
        "ENDSUR": get("surveys.last_year", trial.years),
        "IYRCV": get("surveys.cv_change.year", trial.years),
        "INITA": 0.2,
        "INITZ": 0.2,
        "OPTDPL": int(listed),
        "ISCALE": int(trial.scale_by == "unexploited"),
    }
    for field in layout.DECK:
        if (
            field.setting
            and field.name not in _SPECIAL
            and field.is_read(values)
            and get(field.setting) is not None
        ):
            value = get(field.setting)
            if field.name in _CHOICES and value not in _CHOICES[field.name]:
                raise InputError(
                    f"{field.setting}: a deck can hold only {_CHOICES[field.name]}, not {value}"
                )
            values[field.name] = (
                _CHOICES[field.name].index(value) if field.name in _CHOICES else value
            )
    if listed:
        values |= {"DEPL": 0.5, "DEPLNFILE": "DEPL.CSV"}
    return values

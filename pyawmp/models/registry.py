"""The operating models, by the name that a trial gives as `stock.model`."""

from typing import Any

from pyawmp.errors import InputError
from pyawmp.models.awmp.age_sex.trial import AgeSexTrial
from pyawmp.models.awmp.lite.trial import LiteTrial
from pyawmp.models.multistock.trial import MultiStockTrial
from pyawmp.models.rmp.trial import RmpTrial
from pyawmp.models.small.trial import SmallTrial
from pyawmp.models.trial import Trial

MODELS: dict[str, type[Trial]] = {
    "age-structured": RmpTrial,
    "delay-difference": RmpTrial,
    "multi-stock": MultiStockTrial,
    "age-sex": AgeSexTrial,
    "lite": LiteTrial,
    "individual": SmallTrial,
}
_BUILT_IN = frozenset(MODELS)
_ENTRY_POINTS = "pyawmp.models"


def register_model(name: str, trial_class: type[Trial]) -> None:
    """Let trials name a model of your own as their `stock.model`.

    An installed package can instead declare an entry point of that name in the group
    `pyawmp.models`, which the `awmp` command finds too.

    Parameters
    ----------
    name : str
        It must not be that of a built-in model.
    trial_class : subclass of Trial
        The model's settings, set-up and statistics.

    Examples
    --------
    `examples/two_areas.py` ends with ``register_model("two-areas", TwoAreaTrial)``.
    """
    if name in _BUILT_IN:
        raise InputError(f"{name!r} is a built-in model; choose another name")
    if not (isinstance(trial_class, type) and issubclass(trial_class, Trial)):
        raise InputError(
            f"model {name!r} must be a subclass of Trial, not {trial_class!r}"
        )
    if not isinstance(getattr(trial_class, "family", None), str):
        raise InputError(f"model {name!r} must name its family, as a class variable")
    MODELS[name] = trial_class


def trial_class_of(settings: Any) -> type[Trial]:
    """The class for a trial's plain settings."""
    stock = settings.get("stock")
    name = stock.get("model") if hasattr(stock, "get") else None
    if isinstance(name, str) and name not in MODELS:
        from importlib.metadata import entry_points

        for entry in entry_points(group=_ENTRY_POINTS, name=name):
            register_model(name, entry.load())
    if not isinstance(name, str) or name not in MODELS:
        raise InputError(
            f"stock.model: must be one of {', '.join(MODELS)}, not {name!r}. A model "
            "of your own needs register_model, or an entry point in pyawmp.models"
        )
    return MODELS[name]

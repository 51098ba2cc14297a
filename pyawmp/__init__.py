"""The IWC's catch limit algorithms and their simulation trials.

The names in `__all__` are the public interface. They load on first use, so that the command
line starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from pyawmp.api import condition, procedure, run, yield_curve
    from pyawmp.errors import AccuracyWarning, InputError
    from pyawmp.history import History
    from pyawmp.procedures.control_laws import akf_control_law, cla_control_law
    from pyawmp.simulation.results import Result
    from pyawmp.simulation.storage import load
    from pyawmp.tables.series import read_history
    from pyawmp.trials.loading import trial

__version__ = "0.1.0"
__all__ = [
    "AccuracyWarning",
    "History",
    "InputError",
    "Result",
    "akf_control_law",
    "cla_control_law",
    "condition",
    "load",
    "procedure",
    "read_history",
    "run",
    "trial",
    "yield_curve",
]

_HOMES = {
    "AccuracyWarning": "errors",
    "History": "history",
    "InputError": "errors",
    "Result": "simulation.results",
    "akf_control_law": "procedures.control_laws",
    "read_history": "tables.series",
    "cla_control_law": "procedures.control_laws",
    "condition": "api",
    "load": "simulation.storage",
    "procedure": "api",
    "run": "api",
    "trial": "trials.loading",
    "yield_curve": "api",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'pyawmp' has no attribute {name!r}")
    return getattr(import_module(f"pyawmp.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]

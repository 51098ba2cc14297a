"""The IWC's catch limit algorithms and their simulation trials.

The names in `__all__` are the public interface. They load on first use, so that the
command line starts quickly.

Examples
--------
>>> import pyawmp
>>> result = pyawmp.run("T1-D1", "cla", replicates=5, years=10)
>>> result.values["final_depletion"].shape
(5,)
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from pyawmp import audit as audit
    from pyawmp import legacy as legacy
    from pyawmp.api.runs import procedure, run, suite, sweep, tune
    from pyawmp.api.stocks import condition, plot_conditioning, yield_curve
    from pyawmp.errors import AccuracyWarning, DataWarning, InputError
    from pyawmp.history import History
    from pyawmp.procedures.control_laws import akf_control_law, cla_control_law
    from pyawmp.procedures.protocol import Step
    from pyawmp.records import Records
    from pyawmp.simulation.outcomes import Failure
    from pyawmp.simulation.results import Result
    from pyawmp.simulation.storage import load
    from pyawmp.tables.series import read_history
    from pyawmp.trials.loading import trial
    from pyawmp.user_code.batch_rules import batch_rule

__version__ = "0.1.0"
__all__ = [
    "AccuracyWarning",
    "DataWarning",
    "Failure",
    "History",
    "InputError",
    "Records",
    "Result",
    "Step",
    "akf_control_law",
    "batch_rule",
    "cla_control_law",
    "condition",
    "load",
    "plot_conditioning",
    "procedure",
    "read_history",
    "run",
    "suite",
    "sweep",
    "trial",
    "tune",
    "yield_curve",
]

# All others are in `api.runs`.
_HOMES = {
    "AccuracyWarning": "errors",
    "DataWarning": "errors",
    "Failure": "simulation.outcomes",
    "History": "history",
    "InputError": "errors",
    "Records": "records",
    "Result": "simulation.results",
    "Step": "procedures.protocol",
    "akf_control_law": "procedures.control_laws",
    "batch_rule": "user_code.batch_rules",
    "cla_control_law": "procedures.control_laws",
    "condition": "api.stocks",
    "load": "simulation.storage",
    "plot_conditioning": "api.stocks",
    "read_history": "tables.series",
    "trial": "trials.loading",
    "yield_curve": "api.stocks",
}
# Each has an `__all__` of its own.
_SUBPACKAGES = ("audit", "legacy")


def __getattr__(name: str) -> Any:
    if name in _SUBPACKAGES:
        return import_module(f"pyawmp.{name}")
    if name not in __all__:
        raise AttributeError(f"module 'pyawmp' has no attribute {name!r}")
    home = _HOMES.get(name, "api.runs")
    return getattr(import_module(f"pyawmp.{home}"), name)


def __dir__() -> list[str]:
    return [*__all__, *_SUBPACKAGES, "__version__"]

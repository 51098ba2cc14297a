"""The IWC's Fortran programs: run their decks, check them, and read their outputs.

The names in `__all__` are public, and load on first use. Inside, there is a folder for
each program, and `shared` for what they have in common. Callers reach a program only
through `registry`. Mnemonics stay inside this package.

Examples
--------
>>> import pyawmp
>>> pyawmp.legacy.read("regression/mantst/T1-D1/RESTEST")["catches"].shape
(20, 101)
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from pyawmp.bridge.checks import Check, check
    from pyawmp.bridge.outputs import Output, read
    from pyawmp.bridge.runs import Run, run
    from pyawmp.bridge.summaries import Stats, stats

__all__ = ["Check", "Output", "Run", "Stats", "check", "read", "run", "stats"]

# No module here may have one of these names: once imported, it would hide the function.
_HOMES = {
    "Check": "checks",
    "Output": "outputs",
    "Run": "runs",
    "Stats": "summaries",
    "check": "checks",
    "read": "outputs",
    "run": "runs",
    "stats": "summaries",
}


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module 'pyawmp.legacy' has no attribute {name!r}")
    return getattr(import_module(f"pyawmp.bridge.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return list(__all__)

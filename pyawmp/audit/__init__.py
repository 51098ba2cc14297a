"""Rerunning archives, and comparing outputs.

The names in `__all__` are public, and load on first use.

Examples
--------
>>> import pyawmp
>>> assert pyawmp.audit.run("regression/mantst/T1-D4", replicates=2)
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from pyawmp.audit.differences import Diff, diff
    from pyawmp.audit.reruns import Audit, run

__all__ = ["Audit", "Diff", "diff", "run"]

# No module may have one of these names: once imported, it would hide the function.
_HOMES = {
    "Audit": "reruns",
    "Diff": "differences",
    "diff": "differences",
    "run": "reruns",
}


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module 'pyawmp.audit' has no attribute {name!r}")
    return getattr(import_module(f"pyawmp.audit.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return list(__all__)

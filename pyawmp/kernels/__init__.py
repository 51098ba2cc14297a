"""The numerical cores. Each exists in Fortran and in NumPy, with one signature.

`reference/` is the specification, and `compiled.py` gives the Fortran the same face.
Other packages reach either through `load`. `equations/` holds the mathematics that they
share with the reference. Arrays have the replicate as their first axis.
"""

from functools import cache
from importlib import import_module
from types import ModuleType
from typing import Literal, get_args

from pyawmp.errors import InputError
from pyawmp.kernels.instruction_sets import chosen_instruction_set

Backend = Literal["fortran", "python"]
Numerics = Literal["converged", "legacy"]
Kernels = ModuleType

NOT_BUILT = (
    "this copy of pyawmp was installed without a Fortran compiler, so only the far "
    "slower Python back end is available; for the Fortran one, install a compiled "
    "wheel, or install gfortran and reinstall from source"
)


def require_numerics(numerics: object) -> None:
    if numerics not in get_args(Numerics):
        raise InputError(f"numerics must be 'converged' or 'legacy', not {numerics!r}")


def default_backend() -> Backend:
    """The fastest back end that is installed."""
    return "fortran" if chosen_instruction_set() else "python"


@cache
def note_if_not_compiled() -> None:
    """Say once that work will be slow. pip hides what the build said of it."""
    if not chosen_instruction_set():
        import logging

        # A warning would stop those who treat warnings as errors.
        logging.getLogger("pyawmp").warning("note: %s", NOT_BUILT)


def load(backend: Backend | None = None) -> Kernels:
    """The kernels of one back end; by default the fastest."""
    backend = backend or default_backend()
    if backend == "python":
        note_if_not_compiled()
        return import_module("pyawmp.kernels.reference")
    if backend != "fortran":
        raise InputError(f"the back end must be 'fortran' or 'python', not {backend!r}")
    if not chosen_instruction_set():
        raise InputError(NOT_BUILT)
    return import_module("pyawmp.kernels.compiled")

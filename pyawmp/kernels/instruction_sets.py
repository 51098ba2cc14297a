"""Which build of the Fortran core this processor can run."""

import os
from functools import cache
from importlib.util import find_spec

from numpy._core._multiarray_umath import __cpu_features__  # type: ignore[import-not-found]

from pyawmp.errors import InputError

_FEATURES_NEEDED = {
    "avx512": ("AVX2", "FMA3", "AVX512F", "AVX512DQ", "AVX512VL", "AVX512BW"),
    "avx2": ("AVX2", "FMA3"),
    "baseline": (),
}


def usable_instruction_sets() -> list[str]:
    """The builds that are installed and that the processor supports, widest first."""
    usable = []
    for name, features in _FEATURES_NEEDED.items():
        is_supported = all(__cpu_features__.get(feature) for feature in features)
        if is_supported and find_spec(f"pyawmp.kernels._core_{name}"):
            usable.append(name)
    return usable


@cache
def chosen_instruction_set() -> str | None:
    """The widest usable build, or the one named by PYAWMP_INSTRUCTION_SET.

    It is None without Fortran.
    """
    usable = usable_instruction_sets()
    wanted = os.environ.get("PYAWMP_INSTRUCTION_SET")
    if wanted and wanted not in usable:
        raise InputError(
            f"PYAWMP_INSTRUCTION_SET is {wanted!r}, but this machine can run "
            f"only: {', '.join(usable) or 'none'}"
        )
    return wanted or next(iter(usable), None)

"""An SLA's arguments that are not of the types that its control program passes.

Fortran does not check this across files, and such an SLA reads and writes nonsense.
"""

import re
from collections.abc import Iterator

from pyawmp.legacy.user_procedures.entry_points import mentioned_within
from pyawmp.legacy.user_procedures.fortran_sources import Files
from pyawmp.legacy.user_procedures.sla_tables import GRAY, GREENLAND, Interface

# Types are named as in C, since gfortran reports them so. sla_host.c has these too.
_REAL = ("double",)
_WHOLE = ("int",)
_AFTER_TABLES = 3 * _WHOLE + 2 * _REAL + 2 * _WHOLE
_PASSED = {
    GRAY: {
        "ISLC": 4 * _REAL + _WHOLE,
        "RSLC": 3 * _WHOLE,
        "SLCG": 4 * _REAL + _AFTER_TABLES,
        "SLCPFCG": 4 * _REAL + _AFTER_TABLES + _REAL,
    },
    GREENLAND: {"RSLC": 3 * _WHOLE, "SLCG": 8 * _REAL + _AFTER_TABLES + 2 * _WHOLE},
}
_IN_FORTRAN = {"double": "DOUBLE PRECISION", "float": "REAL", "int": "INTEGER"}


def mistyped_arguments(
    sources: Files, prototypes: str, interface: Interface
) -> Iterator[str]:
    """A sentence for each subroutine and mistake. `prototypes` are gfortran's."""
    for subroutine, passed in _PASSED[interface].items():
        prototype = re.search(rf"\bvoid {subroutine.lower()}_ \((.*)\);", prototypes)
        declared = re.findall(r"(\w+) \*(\w+)", prototype[1]) if prototype else []
        # An argument that is never mentioned may be left to its implicit type.
        mentioned = mentioned_within(sources, subroutine)
        mistakes: dict[tuple[str, str], list[str]] = {}
        for (found, name), wanted in zip(declared, passed, strict=False):
            if found != wanted and name.upper() in mentioned:
                mistakes.setdefault((found, wanted), []).append(name.upper())
        for (found, wanted), names in mistakes.items():
            yield (
                f"{subroutine} takes {', '.join(names)} as "
                f"{_IN_FORTRAN.get(found, 'another type')}, but the {interface.name} "
                f"program passes {_IN_FORTRAN[wanted]}"
            )

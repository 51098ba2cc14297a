"""The built-in procedures by name."""

from pyawmp.procedures.base import Procedure
from pyawmp.procedures.cla import Cla
from pyawmp.procedures.fixed import Zero

PROCEDURES: dict[str, type[Procedure]] = {kind.name: kind for kind in (Cla, Zero)}


def summaries() -> dict[str, str]:
    return {name: (kind.__doc__ or "").partition("\n")[0] for name, kind in PROCEDURES.items()}

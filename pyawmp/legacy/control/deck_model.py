"""A deck's trial, ready to run, and the procedure that the deck itself names."""

from pyawmp.kernels import default_backend
from pyawmp.legacy.shared.program import RunOptions
from pyawmp.models.awmp.age_sex.conventions import Conventions
from pyawmp.models.awmp.age_sex.model import AgeSexModel
from pyawmp.models.awmp.age_sex.trial import AgeSexTrial
from pyawmp.procedures.base import Procedure
from pyawmp.procedures.registry import PROCEDURES
from pyawmp.settings import validate


def model_of(
    trial: AgeSexTrial, options: RunOptions, conventions: Conventions | None = None
) -> AgeSexModel:
    """`conventions` replace those of the numerics, to measure one alone."""
    backend = options.backend or default_backend()
    conventions = conventions or trial.conventions(options.numerics)
    return AgeSexModel.of(trial, trial.conditioned(backend), conventions, backend)


def procedure_of(trial: AgeSexTrial, name: str, source: str) -> Procedure:
    """A built-in one, with the trial's settings. `source` is blamed for those."""
    kind, preset, _ = PROCEDURES[name]
    return validate(preset | trial.procedures.get(name, {}), kind, source)

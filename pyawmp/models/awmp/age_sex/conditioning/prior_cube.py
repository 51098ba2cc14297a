"""A trial's priors, as a map from the unit cube."""

import numpy as np

from pyawmp.kernels.types import Flags, Floats
from pyawmp.models.awmp.age_sex.draws import (
    PREFIXES,
    USUAL_PARAMETERS,
    Draws,
    default_columns,
    parameters_of,
)
from pyawmp.models.awmp.age_sex.settings.priors import is_known, quantiles
from pyawmp.models.awmp.age_sex.trial import AgeSexTrial
from pyawmp.models.awmp.spec import along

_LINKED = "second_reference_size"


class PriorCube:
    """`names` are its coordinates, and `free` the places of those that matter."""

    def __init__(self, trial: AgeSexTrial) -> None:
        self._trial = trial
        self._parameters = parameters_of(trial)
        second = trial.second_stock
        self._is_linked = bool(second and second.linked_reference)
        unknown = [
            name for name, each in self._parameters.items() if not is_known(each.prior)
        ]
        if self._is_linked and _LINKED in unknown:
            unknown[unknown.index(_LINKED)] = "reference_size"
        self.names = list(dict.fromkeys([*USUAL_PARAMETERS, *unknown]))
        self.free = [place for place, name in enumerate(self.names) if name in unknown]

    def draws(self, points: Floats) -> Draws:
        """`points` are by draw and coordinate. Their starts are still to be solved."""
        trial = self._trial
        uniforms = dict(zip(self.names, points.T, strict=True))
        if self._is_linked:
            uniforms[_LINKED] = uniforms["reference_size"]
        columns = default_columns(trial, len(points))
        for name, own in uniforms.items():
            prior, allowed = self._parameters[name]
            columns[name] = quantiles(prior, own, allowed.is_whole)

        for prefix, tables in zip(PREFIXES, trial.each_stock, strict=False):
            bias = tables.surveys.bias if tables.surveys else 1.0
            columns[f"{prefix}reference_size"] /= along(
                bias, trial.stock.reference_year
            )
            if trial.stock.start == "equilibrium":
                columns[f"{prefix}capacity"] = columns[f"{prefix}reference_size"]
        return Draws.of_columns(columns, len(trial.each_stock))

    def are_in_range(self, draws: Draws) -> Flags:
        columns = draws.columns()
        is_in_range = np.ones(draws.size, dtype=bool)
        for name, (_, allowed) in self._parameters.items():
            is_in_range &= (allowed.low <= columns[name]) & (
                columns[name] <= allowed.high
            )
        return is_in_range

"""The projection that MANTST takes for equilibrium when density acts on mortality."""

import numpy as np
import pytest

from pyawmp import kernels
from pyawmp.kernels.types import Component
from pyawmp.models.rmp.dynamics import dynamics_of
from pyawmp.models.rmp.long_projection import LongProjection
from pyawmp.models.rmp.spec import (
    AgeStructuredStock,
    LinearMortality,
    Ogive,
    StepSurvival,
)


@pytest.mark.parametrize("harvested", list(Component))
@pytest.mark.parametrize(
    "mortality",
    [LinearMortality(), StepSurvival(young=0.85, old=0.94, last_young_age=2)],
)
def test_a_productive_stock_ends_at_its_equilibrium(
    monkeypatch, backend, harvested, mortality
):
    stock = AgeStructuredStock(
        msyr=0.02,
        depletion=0.5,
        mortality=mortality,
        recruitment=Ogive(age=4),
        density_acts_on="mortality",
    )
    equilibria = dynamics_of(stock, "converged").equilibria
    monkeypatch.setattr(kernels, "default_backend", lambda: backend)
    rates = np.linspace(0.005, 0.02, 6)
    projection = LongProjection(equilibria.life, harvested, equilibria.density)
    found = projection.project(rates, np.full(6, 5.0), np.full(6, 2.0)).depletions
    for rate, depletions in zip(rates, found.T, strict=True):
        expected = equilibria.sustained(rate, harvested, 5.0, 2.0).depletions
        for component in (Component.ONE_PLUS, Component.MATURE):
            assert depletions[component] == pytest.approx(expected[component], rel=1e-9)

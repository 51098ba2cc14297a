"""Every form of the RMP's stock, fished steadily, has the MSYR and MSYL asked for."""

from itertools import product

import numpy as np
import pytest

import pyawmp
from pyawmp.kernels import load
from pyawmp.kernels.types import Drivers
from pyawmp.models.rmp.conventions import CONVENTIONS
from pyawmp.models.rmp.dynamics import dynamics_of

COMPONENTS = ("1+", "exploitable", "mature")
MSYR = 0.02
MSYL = 0.55
OGIVES = {"maturity": {"age": 8, "spread": 1.2}, "recruitment": {"age": 5, "spread": 1}}
# MSYR is the yield of a harvest on its component. So that must be what is recruited.
RECRUITING = {
    "1+": {"recruitment": {"age": 1, "spread": 0}},
    "exploitable": {},
    "mature": {
        "maturity": {"age": 8, "spread": 0},
        "recruitment": {"age": 8, "spread": 0},
    },
}
FORMS = [
    *product(["general"], COMPONENTS),
    ("lagged-recruits", "exploitable"),
    ("lagged-mature", "mature"),
]


def settled(stock, rates):
    """The catch, and each component's size, as 700 years of each rate leave them."""
    stock = CONVENTIONS["converged"].effective_stock(stock)
    dynamics = dynamics_of(stock, "converged")
    first = dynamics.unfished_state(1000.0, None)
    state = type(first)._make(part.repeat(len(rates), axis=0) for part in first)
    ones = np.ones((len(rates), 1))
    curve = dynamics.productivity(stock.msyr)
    capacity = dynamics.pristine(1000.0).density
    drivers = Drivers(
        capacity * ones, curve.resilience * ones, curve.exponent * ones, ones
    )
    core = load("fortran")
    for _ in range(700):
        catches = rates * state.recruited.sum(axis=1)
        run = dynamics.project(core, state, catches[:, None], drivers, managed=True)
    recruits = state.recruited.sum(axis=1)
    sizes = (run.one_plus[:, 0], recruits, run.mature[:, 0])
    return catches, dict(zip(COMPONENTS, sizes, strict=True))


@pytest.mark.parametrize("acts_on", ["births", "mortality"])
@pytest.mark.parametrize("msyr_on", COMPONENTS)
@pytest.mark.parametrize("msyl_on", COMPONENTS)
@pytest.mark.parametrize(("form", "density_of"), FORMS)
def test_yield_peaks_at_msyr_and_msyl(form, density_of, msyl_on, msyr_on, acts_on):
    settings = {
        **OGIVES,
        **({} if form == "lagged-mature" else RECRUITING[msyr_on]),
        "form": form,
        "msyr": MSYR,
        "msyl": MSYL,
        "msyr_component": msyr_on,
        "msyl_component": msyl_on,
        "density_component": density_of,
        "density_acts_on": acts_on,
    }
    stock = pyawmp.trial("T1-S1", stock=settings).stock
    rates = MSYR * np.append(0, np.geomspace(0.7, 1.8, 31))
    catches, sizes = settled(stock, rates)

    best = catches.argmax()
    near = slice(best - 2, best + 3)
    places = np.linspace(-2, 2, 4001)

    def smooth(values):
        return np.polyval(np.polyfit(np.arange(-2, 3), values[near], 4), places)

    peak = smooth(catches).argmax()
    msyr = smooth(catches / sizes[msyr_on])[peak]
    msyl = smooth(sizes[msyl_on] / sizes[msyl_on][0])[peak]
    assert (msyr, msyl) == pytest.approx((MSYR, MSYL), rel=2e-3)

"""The converged CLA keeps its stated accuracy on histories that it was not tuned on.

The Fortran's error factors were set on seeds from 900,000 up, and 2,000 to 3,999.
The Python back end has no such factors: it halves its panels until they agree.
"""

from decimal import Decimal, localcontext

import numpy as np
import pytest
from cla_histories import random_case
from support import one_in

import pyawmp
from pyawmp.kernels.equations import cla_edge

RELATIVE_ACCURACY = 5e-5
ACCURACY_PER_ANIMAL = 3e-7
# The Python back end takes up to a minute for the longest histories.
QUICK = (0, 1, 2, 3, 5, 6, 7, 8, 11, 12)


def allowed_error(history, limit):
    logs = [np.log(estimate) for estimate, _ in history.surveys.values() if estimate]
    return max(RELATIVE_ACCURACY * limit, ACCURACY_PER_ANIMAL * np.exp(np.mean(logs)))


def check(seed):
    history, settings = random_case(seed)
    found = pyawmp.procedure("cla", backend="fortran", **settings).limit(history, 0)
    expected = pyawmp.procedure("cla", backend="python", **settings).limit(history, 0)
    assert abs(found - expected) <= allowed_error(history, expected)


@pytest.mark.parametrize("seed", QUICK)
def test_a_few_histories(seed):
    check(seed)


@pytest.mark.parametrize(
    "seed",
    [
        *(2256, 3245, 920457, 931424),  # a spike at one node passes for the density
        *(901895, 902419, 908620),  # precise surveys give a steep edge
        *(900087, 923644),  # vague ones give a long tail
        *(920184, 931730),  # every productivity has one boundary
    ],
)
def test_a_posterior_that_looks_resolved_too_soon(seed):
    history, settings = random_case(seed)
    found = pyawmp.procedure("cla", **settings).limit(history, 0)
    allowed = allowed_error(history, found)
    by_halving = pyawmp.procedure("cla", tolerance=allowed / 20, **settings)
    assert abs(found - by_halving.limit(history, 0)) <= allowed


@pytest.mark.full
@pytest.mark.parametrize("seed", range(4000, 6000))
def test_two_thousand_histories(seed):
    check(seed)


@pytest.mark.parametrize("mu", one_in(3, [0.02, 0.004, 0.05]))
def test_stocks_beside_the_edge_are_those_of_exact_arithmetic(mu):
    """After 1,500 years, a float's P0 cannot tell the productive ones apart."""
    catches = np.random.default_rng(1).uniform(10, 30, 1500)
    catches[:20] = 250
    level = 0.1

    def final_depletion(scarcity):
        rate = Decimal("1.4184") * Decimal(mu)
        depletion = Decimal(1)
        for catch in map(Decimal, catches):
            depletion += rate * depletion * (1 - depletion**2) - catch * scarcity
            if depletion < 0:
                break
        return depletion

    edges = cla_edge.edges_of(catches, np.array([mu]), level)
    reliefs = np.array([0.01, 0.3, 10, 1e3]) / edges.sensitivity
    reliefs = reliefs[reliefs < edges.scarcity]
    found, _ = cla_edge.project_beside(catches, edges, np.array([0]), reliefs[None], [])
    with localcontext(prec=80):
        alive = Decimal(0)
        for halving in range(8, 230):
            step = Decimal(2) ** -halving
            if final_depletion(alive + step) > level:
                alive += step
        expected = [float(final_depletion(alive - Decimal(each))) for each in reliefs]
    assert edges.scarcity[0] == pytest.approx(float(alive), rel=1e-12)
    assert found[len(catches)][0] == pytest.approx(expected, rel=1e-8)


@pytest.mark.parametrize(
    ("name", "replicates", "years"),
    [
        ("T1-R1", 2, 800),
        pytest.param("T1-R1", 6, 1200, marks=pytest.mark.full),
        pytest.param("F2-T1-D1", 15, 1000, marks=pytest.mark.full),
        pytest.param("F2-T1-R4", 4, 2000, marks=pytest.mark.full),
    ],
)
def test_a_long_trial_has_an_accurate_limit_in_every_year(name, replicates, years):
    result = pyawmp.run(name, "cla", replicates=replicates, years=years)
    assert "warnings" not in result.provenance
    assert np.isfinite(result.trajectories.catches).all()
    assert (result.trajectories.catches[:, -100:].sum(axis=1) > 0).all()

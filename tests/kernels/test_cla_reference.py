"""The reference for the converged CLA, against integrals that can be done otherwise."""

import numpy as np
import pytest
from scipy import integrate, optimize
from support import in_full, python_in_full

from pyawmp import kernels
from pyawmp.kernels.types import ClaParameters, Status

PYTHON = kernels.load("python")
ADOPTED = ClaParameters(0.402, 0.0, 0.05, 0.0, 1.0, 0.0, 1.6667, 0.54, 3.0, 4.0)


def limits(cla, catches, estimates, cvs, tolerance=np.inf, backend=PYTHON):
    series = [np.array(each, dtype=float) for each in (catches, estimates, cvs)]
    tolerances = np.full(len(catches), tolerance)
    rules = np.zeros(len(catches), dtype=np.int32)
    return backend.cla_limits(cla, *series, None, tolerances, rules)


def limit_after_one_catch(cla, catch, estimate, cv):
    """With one year of data, P0 = C / (1 - D) whatever mu, which stays uniform."""

    def quad(function, low, high, **options):
        return integrate.quad(function, low, high, epsabs=0, epsrel=1e-10, **options)[0]

    def likelihood(depletion):
        pristine = catch / (1 - depletion)

        def at(bias):
            deviance = 2 * bias * pristine / cv  # if nothing was seen
            if estimate:
                deviance = (np.log(estimate / (bias * pristine)) / cv) ** 2
            return np.exp(-deviance / (2 * cla.scale**2))

        return quad(at, cla.bias_min, cla.bias_max)

    def greatest_limit(depletion):
        abundance = depletion * catch / (1 - depletion)
        return cla.slope * cla.mu_max * (depletion - cla.protection_level) * abundance

    total = quad(likelihood, cla.depletion_min, cla.depletion_max)
    top = min(cla.depletion_max, 1 - 1e-12)

    def excess(limit):
        def density_above(depletion):
            return likelihood(depletion) * (1 - limit / greatest_limit(depletion))

        least = optimize.brentq(
            lambda depletion: greatest_limit(depletion) - limit,
            cla.protection_level,
            top,
        )
        return 1 - quad(density_above, least, top) / total - cla.probability

    return optimize.brentq(excess, 1e-6, 0.9 * min(greatest_limit(top), catch))


@pytest.mark.parametrize(
    ("tolerance", "accuracy"), [(np.inf, 5e-5), in_full(1e-9, 1e-7)]
)
@pytest.mark.parametrize(
    ("changes", "estimate", "cv"),
    [
        ({}, 1000, 0.2),
        ({"bias_min": 0.5, "scale": 2.0, "depletion_min": 0.2}, 1000, 0.2),
        ({"probability": 0.8, "bias_min": 0.2}, 0, 100),
        # The greatest depletion caps the limit, which puts a kink in the integrand.
        ({"depletion_max": 0.9}, 1000, 0.2),
        ({"depletion_max": 0.9, "scale": 2.0, "probability": 0.1}, 20_000, 0.2),
    ],
)
def test_one_year_of_data_gives_the_integral(
    changes, estimate, cv, tolerance, accuracy
):
    cla = ADOPTED._replace(**changes)
    expected = limit_after_one_catch(cla, 100, estimate, cv)
    found, statuses = limits(cla, [[100]], [[estimate]], [[cv]], tolerance)
    assert statuses.tolist() == [Status.OK]
    assert found[0] == pytest.approx(expected, rel=accuracy)


def test_a_limit_does_not_depend_on_its_batch():
    rng = np.random.default_rng(1)
    catches = rng.uniform(0, 100, (4, 20))
    estimates = np.full_like(catches, -1)
    estimates[:, [10, 18]] = rng.uniform(2000, 9000, (4, 2))
    estimates[2, 10] = 0
    cvs = np.where(estimates == 0, 900, 0.2)
    together, _ = limits(ADOPTED, catches, estimates, cvs)
    assert (together > 0).all()
    for row, limit in enumerate(together):
        alone, _ = limits(ADOPTED, catches[[row]], estimates[[row]], cvs[[row]])
        assert alone[0] == limit


def test_a_plunge_too_steep_for_rounding_is_resolved_by_both_back_ends():
    """At this productivity, one rounding of P0 takes D from 0.9 to extinction."""
    cla = ADOPTED._replace(mu_min=0.25, mu_max=0.3, depletion_max=0.9)
    catches = np.full((1, 120), 50.0)
    catches[0, 0] = 3000
    estimates = np.full_like(catches, -1)
    estimates[0, 0] = 5000
    data = (cla, catches, estimates, np.full_like(catches, 0.2))
    plain, status = limits(*data)
    compiled, compiled_status = limits(*data, backend=kernels.load("fortran"))
    assert (status[0], compiled_status[0]) == (Status.OK, Status.OK)
    assert compiled == pytest.approx(plain, rel=5e-5)


@python_in_full
def test_a_plunge_beyond_the_range_of_numbers_is_not_called_accurate(backend):
    """Over 4,000 years, the edge's sensitivity to P0 passes 1e250."""
    cla = ADOPTED._replace(mu_min=0.33, mu_max=0.35)
    catches = np.full((1, 4000), 1.0)
    catches[0, 0] = 4900
    estimates = np.full_like(catches, -1)
    estimates[0, 0] = 5000
    data = (cla, catches, estimates, np.full_like(catches, 0.2), 1e-9)
    assert limits(*data, backend=kernels.load(backend))[1][0] != Status.OK


@pytest.mark.parametrize("estimate", [1000, 20_000])
@pytest.mark.parametrize("depletion_max", [0.7, 0.9])
def test_the_fortran_resolves_the_kink_of_a_bounded_prior(depletion_max, estimate):
    cla = ADOPTED._replace(depletion_max=depletion_max, scale=2.0, probability=0.1)
    expected = limit_after_one_catch(cla, 100, estimate, 0.2)
    fortran = kernels.load("fortran")
    found, statuses = limits(cla, [[100]], [[estimate]], [[0.2]], backend=fortran)
    assert statuses.tolist() == [Status.OK]
    assert found[0] == pytest.approx(expected, rel=5e-5)

"""What offsets episodes and birth noise in the West Greenland bowhead trials."""

import numpy as np
import pytest
from scipy import integrate, special, stats
from support import one_in

import pyawmp
from pyawmp.models.awmp.age_sex.biology.birth_noise import offset_births
from pyawmp.models.awmp.spec import BirthVariation

QUICK = {"conditioning": {"draws": 2000, "resamples": 50}, "hunt": {"other_catches": 0}}


def long_run_depletions(name, **changes):
    """Each replicate's mean over years 1,000 to 1,500, with no catch."""
    trial = pyawmp.trial(name, years=1500, replicates=12, **QUICK, **changes)
    run = pyawmp.run(trial, "zero").trajectories
    return run.one_plus[:, 1001:].mean(axis=1) / run.pristine_one_plus


# A survival of 0.995 cannot be raised far enough, so births make up the rest.
@pytest.mark.parametrize("survival", [0.98, 0.995])
@pytest.mark.parametrize("name", one_in(4, ["GB05BA", "GB05AA", "GB06AA", "GB06BA"]))
def test_with_episodes_an_unhunted_stock_averages_k(name, survival):
    depletions = long_run_depletions(name, stock={"adult_survival": survival})
    assert depletions == pytest.approx(1, abs=2e-3)


def test_with_offset_birth_noise_an_unhunted_stock_averages_k():
    assert long_run_depletions("GB10BA").mean() == pytest.approx(1, abs=0.015)


@pytest.mark.parametrize("at_depletion", [0.15, 0.3, 0.6])
@pytest.mark.parametrize(("resilience", "exponent"), [(1.4, 1.85), (8.6, 1.26)])
def test_offset_births_touch_the_steady_curve(resilience, exponent, at_depletion):
    variation = BirthVariation(cv=0.3, at_depletion=at_depletion)
    given = np.array([[resilience], [exponent], [0.6]])
    ceiling, new_resilience, new_exponent, spread = np.ravel(
        offset_births(variation, *given)
    )

    def moment(depletion, power=1):
        share = 1 - new_resilience / (1 + new_resilience) * depletion**new_exponent

        def weighted(deviate):
            births = ceiling * special.expit(special.logit(share) + spread * deviate)
            return births**power * stats.norm.pdf(deviate)

        return integrate.quad(weighted, -8, 8)[0]

    for depletion in (1, 0.595, 0.605):
        steady = 1 + resilience * (1 - depletion**exponent)
        assert moment(depletion) == pytest.approx(steady, rel=5e-5)
    cv = np.sqrt(moment(at_depletion, 2) / moment(at_depletion) ** 2 - 1)
    assert cv == pytest.approx(0.3, abs=1e-4)

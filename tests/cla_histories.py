"""Seeded histories for the CLA: short or long, healthy or depleted, vague or exact."""

import numpy as np

from pyawmp import History

TUNINGS = (
    {},
    {},
    {},
    {"probability": 0.5, "slope": 4.7157},
    {"probability": 0.3, "protection_level": 0.48},
    {"mu_max": 0.075},
    {"scale": 2.0},
    {"bias_min": 0.5, "mu_min": 0.002},
)


def random_case(seed):
    """A history that ends before year 0, and settings of the CLA."""
    rng = np.random.default_rng(seed)

    def log_uniform(low, high):
        return np.exp(rng.uniform(np.log(low), np.log(high)))

    years = round(log_uniform(10, 2030))
    capacity = log_uniform(500, 2e5)
    growth = log_uniform(0.004, 0.07)
    interval = max(rng.choice([1, 2, 5, 5, 6, 10, 25]), years // 1000 + 1)
    first_survey = rng.integers(years * rng.choice([0.1, 0.5, 1]))
    cv = log_uniform(0.03, 0.6)
    bias = log_uniform(0.5, 2)

    # The hunt goes through eras: heavy, sustainable, light or closed.
    catches = {}
    surveys = {}
    size = capacity
    rate = growth * log_uniform(0.2, 5)
    for year in range(years):
        if rng.random() < 3 / years + 0.005:
            rate = growth * rng.choice([0, log_uniform(0.05, 1), log_uniform(0.3, 3)])
        if year >= first_survey and (year - first_survey) % interval == 0:
            error = rng.normal() * cv * rng.choice([1, 1.5])
            reported_cv = cv * log_uniform(0.7, 1.4)
            surveys[year - years] = (bias * size * np.exp(error), reported_cv)
        catch = min(rate, 0.2) * size * rng.uniform(0.7, 1.3) * (size > capacity / 30)
        catches[year - years] = catch
        size += growth * size * (1 - (size / capacity) ** 2.39) - catch
    if len(surveys) > 1 and rng.random() < 0.04:
        surveys[rng.choice(list(surveys))] = (0.0, size / 4)
    return History._unscreened(catches, surveys), TUNINGS[rng.integers(len(TUNINGS))]

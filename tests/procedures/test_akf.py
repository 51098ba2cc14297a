"""The AKF-SLA against filters written from Dereksdóttir and Magnússon (2005)."""

from itertools import product

import numpy as np
import pytest
from scipy import stats

import pyawmp
from pyawmp import History, InputError

CATCHES = {year: 60.0 + year % 7 for year in range(1840, 2020)}
SURVEYS = {
    1975: (7000, 0.2),
    1990: (9500, 0.1),
    2008: (9000, 0.15),
    2017: (11_500, 0.3),
}
HISTORY = History(CATCHES, SURVEYS)
GRAY_WHALE = {
    "start_year": 1930,
    "start_depletion": 0.25,
    "start_variance": 0,
    "added_cv": 0.11,
    "process_variance": 0.001,
    "survival": 0.97,
    "breakpoint": 0.7,
    "least_size": 2000,
    "percentile": 0.8,
}
# The adopted code's grid is of MSYR times K.
GRAY_WHALE_GRID = [
    (msyr / 100, 100 * scale / msyr)
    for msyr in range(1, 7)
    for scale in range(100, 2177, 12)
]
BOWHEAD = GRAY_WHALE | {
    "start_year": 1848,
    "start_depletion": 1,
    "added_cv": 0,
    "percentile": 0.5,
}
BOWHEAD_GRID = list(product(np.arange(10, 41, 5) / 1000, range(10_000, 23_001, 100)))


class Filters:
    """At the start of 2020. Each path of (year, bias) has its own filters."""

    def __init__(self, tuning, grid, biases=([(0, 1)],)):
        self.tuning = tuning
        self.msyr, self.capacity = np.tile(np.transpose(grid), len(biases))
        log_size = np.log(tuning["start_depletion"] * self.capacity)
        variance = tuning["start_variance"]
        weights = np.ones(len(log_size))
        for year in range(tuning["start_year"], 2020):
            if year in SURVEYS:
                estimate, cv = SURVEYS[year]
                by_path = [np.interp(year, *np.transpose(path)) for path in biases]
                bias = np.repeat(by_path, len(grid))
                error = np.log(estimate / bias) - log_size
                spread = variance + np.log(1 + cv**2 + tuning["added_cv"] ** 2)
                weights *= stats.norm.pdf(error, scale=np.sqrt(spread))  # eq. 14
                gain = variance / spread  # eq. 8 to 10
                log_size = log_size + gain * error
                variance = (1 - gain) * variance
            above = self.advanced(log_size + 1e-6, CATCHES[year])
            below = self.advanced(log_size - 1e-6, CATCHES[year])
            slope = (above - below) / 2e-6
            variance = slope**2 * variance + tuning["process_variance"]
            log_size = self.advanced(log_size, CATCHES[year])
        self.size = np.exp(log_size)
        self.weights = weights / weights.sum()

    def advanced(self, log_size, catch):
        """Equation 5. A stock that has died out is kept at one animal."""
        size = np.exp(log_size)
        survival = self.tuning["survival"]
        resilience = self.msyr * survival * 3.39 / (2.39 * (1 - survival))
        room = 1 - (size / self.capacity) ** 2.39
        births = (1 - survival) * (1 + resilience * room) * size
        return np.log(np.maximum(survival * (size - catch) + births, 1))

    def limits(self, size):
        law = {name: self.tuning[name] for name in ("breakpoint", "least_size")}
        return pyawmp.akf_control_law(size, self.capacity, self.msyr, **law)

    def yearly_limit(self, block_years):
        """Each year's is a percentile over filters projected under the one before."""
        size = self.size
        found = []
        for _ in range(block_years):
            limits, ties = np.unique(self.limits(size).round(7), return_inverse=True)
            cumulative = np.bincount(ties, self.weights).cumsum()
            found.append(np.interp(self.tuning["percentile"], cumulative, limits))
            size = np.exp(self.advanced(np.log(size), found[-1]))
        return np.mean(found)


def assert_agree(akf, filters, block_years=5):
    found = akf.assess(HISTORY, 2020, 1000)
    wanted = found.facts["limit_before_constraints"]
    assert wanted == pytest.approx(filters.yearly_limit(block_years), rel=1e-5)
    expected = {
        "msyr": filters.msyr,
        "size": filters.size,
        "depletion": filters.size / filters.capacity,
        "limit": filters.limits(filters.size),
    }
    for name, values in expected.items():
        mean = found.posteriors[name].summary()["mean"]
        assert mean == pytest.approx(filters.weights @ values, rel=1e-5)
    assert found.fit.years.tolist() == list(range(filters.tuning["start_year"], 2021))
    points = np.quantile(
        filters.size, [0.05, 0.5, 0.95], weights=filters.weights, method="inverted_cdf"
    )
    low, high = found.fit.band
    assert [low[-1], found.fit.sizes[-1], high[-1]] == pytest.approx(points, rel=1e-5)


def test_the_gray_whale_defaults(backend):
    assert len(GRAY_WHALE_GRID) == 1044
    filters = Filters(GRAY_WHALE, GRAY_WHALE_GRID)
    assert_agree(pyawmp.procedure("akf", backend=backend), filters)


def test_the_bowhead_grid_and_start():
    assert len(BOWHEAD_GRID) == 917
    filters = Filters(BOWHEAD | {"percentile": 0.3}, BOWHEAD_GRID)
    assert_agree(pyawmp.procedure("akf-bowhead", percentile=0.3), filters)


def test_filters_with_the_same_msy_are_pooled_on_a_grid_of_k():
    assert_agree(pyawmp.procedure("akf-bowhead"), Filters(BOWHEAD, BOWHEAD_GRID))


def test_every_tuning_value_and_the_grid_may_be_changed():
    tuning = {
        "start_year": 1970,
        "start_depletion": 0.3,
        "start_variance": 0.04,
        "added_cv": 0.2,
        "process_variance": 0.003,
        "survival": 0.9,
        "breakpoint": 0.4,
        "least_size": 5000,
        "percentile": 0.35,
    }
    msyrs = {"msyr_min": 0.01, "msyr_max": 0.03, "msyr_step": 0.01}
    capacities = {
        "grid": "k",
        "grid_min": 15_000,
        "grid_max": 50_500,
        "grid_step": 1000,
    }
    akf = pyawmp.procedure("akf", block_years=3, **tuning, **msyrs, **capacities)
    grid = list(product([0.01, 0.02, 0.03], range(15_000, 50_001, 1000)))
    assert_agree(akf, Filters(tuning, grid), block_years=3)


@pytest.mark.parametrize(
    ("settings", "years", "pasts", "futures"),
    [
        ({"past_bias": 0.5}, (1968, 2003, 2028), [1, 0.5], [1]),
        (
            {"future_bias_low": 0.5, "future_bias_high": 1.5},
            (1968, 2003, 2028),
            [1],
            [1, 0.5, 1.5],
        ),
        (
            {
                "past_bias": 0.7,
                "future_bias_high": 2,
                "bias_start_year": 1980,
                "management_year": 2000,
                "future_bias_years": 10,
            },
            (1980, 2000, 2010),
            [1, 0.7],
            [1, 2],
        ),
    ],
)
def test_bias_filters_join_the_unbiased_ones(settings, years, pasts, futures):
    paths = [
        list(zip(years, [past, 1, future], strict=True))
        for past, future in product(pasts, futures)
    ]
    filters = Filters(GRAY_WHALE, GRAY_WHALE_GRID, paths)
    assert_agree(pyawmp.procedure("akf", **settings), filters)


@pytest.mark.parametrize("block_years", [5, 3])
@pytest.mark.parametrize(("recent", "factor"), [(20, 1.2), (500, 0.8)])
def test_the_limit_is_held_within_a_fifth_of_the_last_blocks_catch(
    block_years, recent, factor
):
    catches = CATCHES | {year: recent + year - 2015 for year in range(2015, 2020)}
    mean = np.mean([catches[year] for year in range(2020 - block_years, 2020)])
    akf = pyawmp.procedure("akf", block_years=block_years)
    limit = akf.limit(History(catches, SURVEYS), 2020, 1000)
    assert limit == pytest.approx(factor * mean)


@pytest.mark.parametrize(("share", "snaps"), [(0.951, True), (0.949, False)])
def test_snapping_to_need_begins_at_95_per_cent(share, snaps):
    need = Filters(GRAY_WHALE, GRAY_WHALE_GRID).yearly_limit(5) / share
    limit = pyawmp.procedure("akf", snap_to_need=True).limit(HISTORY, 2020, need)
    assert (limit == need) == snaps


def test_a_zero_estimate_before_the_start_is_not_dropped():
    history = History(CATCHES, {1960: (0, 5000), **SURVEYS})
    with pytest.raises(InputError, match="after a survey"):
        pyawmp.procedure("akf", start_year=1970).limit(history, 2020, 100)


def test_only_legacy_numerics_let_a_recent_catch_hold_the_limit_above_need():
    history = History(CATCHES | dict.fromkeys(range(2015, 2020), 600), SURVEYS)
    limits = [
        pyawmp.procedure("akf", numerics=each).limit(history, 2020, 400)
        for each in ("legacy", "converged")
    ]
    assert limits == pytest.approx([0.8 * 600, 400])


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"msyr_min": 0.07}, "minimum must not be above"),
        ({"grid_max": 99}, "minimum must not be above"),
        ({"bias_start_year": 2003}, "before management_year"),
        ({"grid_step": 1, "past_bias": 0.5}, "20,000 filters"),
        ({"start_year": 1976}, "starts in 1976, after a survey"),
    ],
)
def test_impossible_settings_are_refused(settings, cause):
    with pytest.raises(InputError, match=cause):
        pyawmp.procedure("akf", **settings).limit(HISTORY, 2020, 100)


ONE_K = {"grid": "k", "grid_min": 20_000, "grid_max": 20_000}


def test_a_first_size_is_that_share_of_k():
    with pytest.raises(pyawmp.InputError, match="start_size is in animals"):
        pyawmp.procedure("akf", start_size=0.25)
    by_size = pyawmp.procedure("akf", start_size=6000, **ONE_K)
    by_share = pyawmp.procedure("akf", start_depletion=0.3, **ONE_K)
    sizes = [x.assess(HISTORY, 2020, 500).fit.sizes for x in (by_size, by_share)]
    assert sizes[0][0] == 6000
    assert sizes[0] == pytest.approx(sizes[1], rel=1e-12)


@pytest.mark.parametrize(
    ("name", "starts"), [("start_size", (3000, 9000)), ("start_depletion", (0.2, 0.5))]
)
def test_a_three_way_grid_holds_the_filters_of_each_start(name, starts):
    def sizes(**settings):
        found = pyawmp.procedure("akf", **settings).assess(HISTORY, 2020, 500)
        return found.posteriors["size"]

    first, last = starts
    both = sizes(**{name: first}, start_max=last, start_step=last - first)
    apart = [sizes(**{name: start}) for start in starts]
    assert both.values == pytest.approx(np.union1d(*(each.values for each in apart)))
    # Bayes's rule keeps the odds among one start's filters.
    for each in apart:
        likely = np.argsort(each.probabilities)[-2:]
        places = abs(both.values - each.values[likely, None]).argmin(axis=1)
        odds = np.divide(*each.probabilities[likely])
        assert np.divide(*both.probabilities[places]) == pytest.approx(odds)


@pytest.mark.parametrize(
    "settings", [{"start_max": 0.4}, {"start_max": 5000, "start_step": 1000}]
)
def test_a_grid_of_starts_must_be_whole_and_in_one_unit(settings):
    with pytest.raises(InputError, match="start_max"):
        pyawmp.procedure("akf", **settings)

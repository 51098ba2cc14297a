"""What users' own age-sex stocks can have, each against arithmetic or theory."""

import re

import numpy as np
import pytest
from known_stock import KnownStock
from scipy import stats

import pyawmp
from pyawmp import InputError
from pyawmp.trials.idle import idle_settings

SECOND = {"name": "bay", "msyr": 0.03, "reference_size": 500}
GROUND = {"mixing_sizes": [10_000, 500], "shared_grounds": {"strait": {"share": 0.25}}}
MATCHED = {"need": 4, "block_years": 1, "limit": 100, "matching": {"ground": "strait"}}


def trial(**changes):
    """An unfished stock of 10,000, managed from 2000 for 30 years."""
    return KnownStock().trial(**changes)


def run(procedure="zero", numerics="converged", **changes):
    return pyawmp.run(trial(**changes), procedure, numerics=numerics).trajectories


def told(**changes):
    """What a rule was told in each of its calls, for the first replicate."""
    calls = {}

    @pyawmp.batch_rule
    def rule(records, need):
        calls[records.year] = records
        return np.minimum(need, 40 + records.year - 2000)

    pyawmp.run(trial(replicates=1, **changes), rule, threads=1)
    return calls


def test_a_second_stock_leaves_the_first_as_it_was_alone():
    alone = run("interim")
    both = run("interim", second_stock=SECOND)
    assert both.stock_sizes[..., 0] == pytest.approx(alone.one_plus, rel=1e-9)
    assert both.area_estimates[..., 0] == pytest.approx(alone.estimates, rel=1e-9)
    assert both.stock_sizes[..., 1] == pytest.approx(500, rel=1e-6)
    assert both.labels.stocks == ("first", "bay")


def test_a_pulse_of_migrants_moves_that_many_and_its_year_s_deaths_follow():
    migration = {"rate": 0, "at_size": 10_000, "pulses": [[2010, 100]]}
    sizes = run(second_stock=SECOND | {"migration": migration}).stock_sizes[0]
    assert sizes[11] - sizes[10] == pytest.approx([-97, 97], abs=0.01)


def test_steady_migration_is_offset_so_that_the_second_stock_stays_near_k():
    migration = {"rate": 5, "at_size": 10_000}
    found = run(second_stock=SECOND | {"migration": migration}, years=300)
    depletions = found.stock_sizes[:, -1] / found.stock_capacities
    assert depletions == pytest.approx(1, abs=0.02)


def test_each_hunt_takes_its_own_stock_under_a_single_stock_rule():
    second = SECOND | {"hunt": {"need": 3}, "surveys": {"cv": 0.2}}
    found = run("need", second_stock=second, hunt={"need": 20})
    assert found.stock_catches[0] == pytest.approx(np.tile([20, 3], (30, 1)))
    assert found.hunt_catches == pytest.approx(found.stock_catches)


def test_strikes_fall_on_each_stock_by_its_share_and_are_lost_as_stated():
    matching = {"ground": "strait", "loss_chance": 0.3, "most_lost": 50}
    second = SECOND | GROUND | {"hunt": MATCHED | {"matching": matching}}
    found = run(second_stock=second, replicates=2000, years=1)
    assert (found.hunt_limits[..., 1] == 4).all()
    counts = np.bincount(found.stock_catches[:, 0, 1].round().astype(int), minlength=5)
    expected = 2000 * stats.binom.pmf(range(5), 4, 0.25)
    assert stats.chisquare(counts, expected).pvalue > 0.001


def test_a_limit_on_matches_ends_the_season_at_the_first_of_the_second_stock():
    hunt = MATCHED | {"limit": 1, "need": 5}
    found = run(second_stock=SECOND | GROUND | {"hunt": hunt}, replicates=50, years=4)
    assert found.stock_catches[..., 1].max() == pytest.approx(1)
    assert found.hunt_limits[..., 1].max() == 5


def test_bycatch_follows_the_stock_and_is_in_the_run_without_a_hunt():
    bycatch = {"reference_years": [1990, 1999], "animals": 50}
    second = SECOND | {"bycatch": 1}
    found = run(bycatch=bycatch, second_stock=second)
    rates = found.stock_catches / found.stock_sizes[:, :-1]
    assert rates[0] == pytest.approx(np.tile([50 / 10_000, 1 / 500], (30, 1)))
    assert found.stock_unexploited_sizes == pytest.approx(found.stock_sizes)


@pytest.mark.parametrize("is_reported", [True, False])
def test_procedures_see_bycatch_only_if_it_is_reported(is_reported):
    bycatch = {"reference_years": [1995, 1999], "reported": is_reported}
    rows = [[year, 10] for year in range(1995, 2000)]
    seen = told(bycatch=bycatch, data={"bycatch": rows}, hunt={"need": 0})[2005]
    assert seen.catches[0, 0, -10:] == pytest.approx(10 * is_reported, rel=0.01)


def test_misreported_catches_are_borne_in_full_and_seen_as_reported():
    truth = KnownStock(catches={1997: (300, 300)})
    data = {"catches": [[1997, 100, 100]], "misreporting": {"factor": 3}}
    assert run(data=data).one_plus[0, 0] == pytest.approx(truth.sizes(2000)[0][-1])
    assert told(data=data)[2000].catches.sum() == 200


def test_a_lag_delays_the_rise_in_births_by_that_many_years():
    def sizes(lag):
        conditions = {"die_offs": [[2005, 0.5]]}
        return run(stock={"density_lag": lag}, conditions=conditions).one_plus[0]

    # The calves of 2008 are the first to feel the fall, and are 1 in 2009.
    assert sizes(3)[:9] == pytest.approx(sizes(9)[:9], rel=1e-12)
    assert sizes(3)[9] > sizes(9)[9] * 1.001


@pytest.mark.parametrize("start", ["stable", "harvested"])
@pytest.mark.parametrize("density", ["1+", "mature"])
def test_any_start_passes_through_the_reference_size(start, density):
    stock = {"start": start, "capacity": 30_000, "density_component": density}
    conditioned = pyawmp.condition(
        trial(stock=stock, surveys={"selectivity": [1, 0.5]})
    )
    posterior = conditioned.conditioned("fortran")
    core = pyawmp.kernels.load("python")
    past = posterior.past(conditioned, conditioned.conventions("converged"), core)
    assert past.countable[:, 15] == pytest.approx(10_000, rel=1e-6)
    assert past.one_plus[:, 15] == pytest.approx(10_000 / 0.75, rel=1e-6)


@pytest.mark.parametrize(
    "episodes",
    [
        {"kind": "regular", "killed": 0.05, "interval": 5},
        {"kind": "regular", "killed": 0.2, "interval": 30},
    ],
)
def test_with_the_offset_an_unhunted_stock_averages_k(episodes):
    def mean_depletion(offset):
        found = run(years=900, conditions={"episodes": episodes | {"offset": offset}})
        return found.one_plus[0, -300:].mean() / 10_000

    assert mean_depletion(True) == pytest.approx(1, abs=1e-4)
    assert mean_depletion(False) < 0.97


def test_a_hunt_is_phased_out_until_a_survey_reprieves_it():
    """The last past survey was in 1995."""
    hunt = {"phase_out": True, "block_years": 6, "need": 12}
    catches = run("need", hunt=hunt, surveys={"first_year": 2019}).catches[0]
    halved = [12, 12, 12, 0, 0, 0]
    assert catches[:24] == pytest.approx(6 * [12] + 2 * halved + [0, 0, 18, 18, 18, 18])
    assert catches[24:] == pytest.approx(12)


def test_a_limit_with_notice_knows_its_own_catches_but_no_newer_survey():
    calls = told(hunt={"notice_years": 3}, surveys={"interval": 1, "first_year": 2000})
    assert sorted(calls) == list(range(2000, 2030, 5))
    seen = calls[2010].series()
    assert (seen.estimates[0, -4:] > 0).tolist() == [True, False, False, False]
    assert seen.catches[0, -6:] == pytest.approx([40, 45, 45, 45, 45, 45])


def test_counting_both_areas_adds_the_second_hunt_s_catches_to_the_first_s():
    second = SECOND | {"hunt": {"need": 3, "limit": 2}}
    seen = told(second_stock=second, hunt={"counts_both_areas": True})[2005]
    assert seen.catches[0, :, -1] == pytest.approx([42, 2])


def test_the_second_hunt_s_rule_is_the_pbr_of_a_survey_of_that_age():
    second = SECOND | {
        "data": {"surveys": [[1996, 480, 0.1]]},
        "hunt": {"need": 50, "block_years": 1, "limit": {"survey_age": 2}},
        "surveys": {"cv": 0.2, "interval": 1, "first_year": 2000},
    }
    found = run(second_stock=second)
    sizes = found.area_estimates[:, 1:-2, 1]
    cvs = found.area_cvs[:, 1:-2, 1]
    expected = np.floor(0.02 * sizes / np.exp(0.842 * np.sqrt(np.log1p(cvs**2))))
    assert (found.hunt_limits[:, 2:, 1] == expected).all()


def test_a_random_bias_has_its_stated_mean():
    def mean_share(random_bias):
        surveys = {"cv": 0.001, "first_year": 2000, "random_bias": random_bias}
        return (
            run(surveys=surveys, replicates=3000, years=1).estimates[:, 1].mean() / 1e4
        )

    lognormal = {"kind": "log-normal", "mean": 0.7, "sd": 0.3}
    partial = {"kind": "partial", "chance": 0.5, "shapes": [3, 7]}
    assert mean_share(lognormal) == pytest.approx(0.7, abs=0.015)
    assert mean_share(partial) == pytest.approx(0.5 + 0.5 * 0.3, abs=0.02)


def test_chance_gives_the_first_year_s_deaths_their_binomial_spread():
    sizes = run(stock={"chance": {}}, replicates=400, years=1).one_plus
    assert sizes[:, 0] == pytest.approx(10_000)
    assert sizes[:, 1].mean() == pytest.approx(10_000, abs=4)
    # Adults alone add 10,000 x 0.97 x 0.03 to the variance, and calves under 300.
    assert 291 * 0.85 < sizes[:, 1].var() < 591


EVERYTHING = {
    "stock": {"start": "harvested", "capacity": 20_000, "density_lag": 2},
    "bycatch": {"reference_years": [1990, 1999], "animals": 5},
    "hunt": {"notice_years": 2, "counts_both_areas": True},
    "conditions": {"birth_variation": {"sd": 0.3}},
    "second_stock": SECOND
    | GROUND
    | {
        "capacity": 900,
        "migration": {"rate": 3, "at_size": 10_000},
        "hunt": MATCHED,
        "surveys": {"cv": 0.2, "random_bias": {"kind": "log-normal", "sd": 0.1}},
        "conditions": {
            "episodes": {"kind": "random", "killed": 0.1, "within_years": [9]}
        },
    },
}


def test_two_stocks_agree_between_back_ends_and_batches():
    chosen = trial(replicates=37, **EVERYTHING)
    assert not idle_settings(chosen)

    def arrays(**options):
        return pyawmp.run(chosen, "interim", **options).trajectories.arrays()

    one = arrays(threads=1)
    three = arrays(threads=3)
    python = arrays(backend="python")
    for key, array in one.items():
        assert np.array_equal(array, three[key])
        assert np.allclose(array, python[key], rtol=1e-6, atol=1e-6)


@pytest.mark.parametrize(
    "changes",
    [
        {"second_stock": {"migration": {"rate": 4}}},
        {"second_stock": {"msyr": 0.02}},
        {"second_stock": {"data": {"catches": [[1990, 3]]}}},
        {"second_stock": {"shared_grounds": {"strait": {"catches": [[1990, 3]]}}}},
        {"second_stock": {"conditions": {"die_offs": [[1990, 0.1]]}}},
        {"surveys": {"other_stock_share": 1}},
        {"surveys": {"selectivity": [1, 1]}, "stock": {"density_lag": 1}},
        {"bycatch": {"past_share": 1}, "second_stock": {"bycatch": 0}},
        {"conditions": {"resilience": 0.9}},
        {"data": {"misreporting": {"factor": 2}}},
    ],
    ids=str,
)
def test_saved_draws_are_refused_for_another_past(changes):
    conditioned = pyawmp.condition(trial(**EVERYTHING))
    pyawmp.run(pyawmp.trial(conditioned, second_stock={"hunt": {"need": 2}}), "zero")
    with pytest.raises(InputError, match="another stock"):
        pyawmp.run(pyawmp.trial(conditioned, **changes), "zero")


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"second_stock": SECOND | {"capacity": 900}}, "second_stock.capacity must be"),
        ({"second_stock": SECOND | {"name": "first"}}, "must differ"),
        ({"second_stock": SECOND | {"name": "other"}}, "cannot be named"),
        ({"second_stock": SECOND | {"hunt": MATCHED}}, "'strait' is not one of"),
        ({"second_stock": SECOND | {"bycatch": 2}}, "reference_years must be given"),
        ({"second_stock": SECOND, "hunt": {"phase_out": True}}, "cannot go with"),
        (
            {"second_stock": SECOND | {"hunt": {"need": 2, "limit": {}}}},
            "needs a survey",
        ),
        ({"bycatch": {"reference_years": [1995, 2000]}}, "before hunt.first_year"),
        ({"data": {"survey_biases": [1, 1]}}, "there are 2, for 1 surveys"),
        ({"data": {"bycatch": [[1990.5, 3]]}}, "is not a year"),
        ({"conditions": {"birth_variation": {"cv": 0.1}}}, "or else sd alone"),
        ({"control_program": {"name": "gray"}}, "has two stocks"),
        (
            {"control_program": {"name": "greenland", "seeds": [[1, 2, 3, 4, 5]]}},
            "control_program.seeds, which has only 1",
        ),
    ],
)
def test_what_cannot_be_run_is_refused_with_its_cause(changes, cause):
    with pytest.raises(InputError, match=cause):
        run(**changes)


def test_a_second_stock_s_tables_are_read_from_beside_the_trial(tmp_path):
    (tmp_path / "bay.csv").write_text("year;estimate;cv\n2001;150;0,2\n")
    (tmp_path / "nets.csv").write_text("year,catch\n2000,3\n")
    (tmp_path / "mine.toml").write_text(
        'extends = "PCFG-GB01A"\ndata.bycatch = "nets.csv"\n'
        'second_stock.data.reported_surveys = "bay.csv"\n'
    )
    mine = pyawmp.trial(tmp_path / "mine.toml")
    assert mine.data.bycatch == ((2000, 3),)
    assert mine.second_stock.data.reported_surveys == ((2001, 150, 0.2),)
    assert len(mine.second_stock.data.surveys) == 12


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"bycatch": {"reference_years": [1990, 1999]}}, "bycatch is none"),
        ({"conditions": {"youngest_first_from": 2005}}, "no die-off follows it"),
    ],
)
def test_a_setting_with_no_effect_is_named(changes, words):
    assert any(words in sentence for sentence in idle_settings(trial(**changes)))


def matched(**changes):
    return {"second_stock": SECOND | GROUND | {"hunt": MATCHED | changes}}


@pytest.mark.parametrize(("need", "strikes"), [(0.5, 1), (2.4, 2), (3.5, 4)])
def test_a_hunt_of_whole_animals_is_scored_against_its_rounded_need(need, strikes):
    found = run(**matched(need=need))
    assert (found.hunt_limits[..., 1] == strikes).all()
    assert (found.hunt_need[..., 1] == strikes).all()


def offset(*spans):
    episodes = {"kind": "random", "killed": 0.2, "within_years": spans, "offset": True}
    return {"years": 100, "conditions": {"episodes": episodes}}


def ground(share):
    grounds = {"shared_grounds": {"strait": {"share": share}}}
    return {"second_stock": SECOND | GROUND | grounds}


LOSING = {"ground": "strait", "loss_chance": 0.5}


@pytest.mark.parametrize(
    ("sound", "unsound", "words"),
    [
        (matched(need=0.5), matched(need=0.4), "0.4 in 2000 is rounded to no strikes"),
        # In five years 20 may be landed, and 3 a year lost.
        (matched(need=4), matched(need=12), "60 strikes in the 5 years.*at most 20"),
        (
            matched(need=7, matching=LOSING),
            matched(need=8, matching=LOSING),
            "40 strikes in the 5 years.*at most 35",
        ),
        # Beside 500 animals, a share of 1% needs 49,500 of the other 10,000.
        (ground(500 / 10_500), ground(0.01), "4.95 times the whole.*below 0.0476"),
        (offset(50, 50, 75), offset(10), "every 10 years.*only 1 in 100 years"),
    ],
)
def test_a_setting_that_cannot_do_as_it_says_is_named(sound, unsound, words):
    assert not idle_settings(trial(**sound))
    (sentence,) = idle_settings(trial(**unsound))
    assert re.search(words, sentence)

"""The slips that the writer of a model can make, which must not pass silently."""

import numpy as np
import pytest

import pyawmp
from pyawmp import InputError, Records
from pyawmp.modelling import (
    CommercialHunt,
    Harvest,
    HuntPlan,
    Surveys,
    Timetable,
    World,
)
from pyawmp.simulation.loop import simulate

AREAS = ("west", "east")
PLANS = (HuntPlan("offshore", "west"), HuntPlan("coastal", "east"))
REPLICATES = 3
YEARS = 4


class SteadyStock:
    names = ()
    pristine_sizes = np.full((REPLICATES, 2), 1000.0)

    def __init__(self, **arrays):
        self.arrays = arrays

    def remove(self, year, sought, male_share):
        self.sought = sought
        return sought

    def surveyed(self, year):
        return self.pristine_sizes

    def trajectories(self):
        return {
            "one_plus": np.full((REPLICATES, YEARS + 1), 2000.0),
            "pristine_one_plus": np.full(REPLICATES, 2000.0),
        } | self.arrays


class Counts:
    def __init__(self, bias=1.0):
        self.bias = bias

    def observe(self, year, abundance, made):
        return self.bias * abundance[made], np.full(made.sum(), 0.2)


def run(stock=None, hunt=None, first_survey=-1, bias=1.0):
    """With limits of 1% of the estimate, which is 10 animals."""
    hunt = hunt or CommercialHunt(PLANS)
    sources = [plan.name for plan in hunt.plans]
    records = Records.blank(-10, REPLICATES, YEARS + 10, AREAS, sources)
    timetable = Timetable(range(first_survey, YEARS, 2))
    surveys = [Surveys(timetable, Counts(bias), area) for area in AREAS]
    world = World(range(YEARS), records, stock or SteadyStock(), hunt, surveys)
    rule = pyawmp.procedure(lambda history: 0.01 * history.surveys[-1][0])
    return simulate(world, rule, range(REPLICATES))


@pytest.mark.parametrize(
    ("arrays", "cause"),
    [
        ({"one_plus": np.ones((REPLICATES, YEARS))}, r"one_plus .* shape \(3, 5\)"),
        ({"one_plus": None}, "lack 'one_plus'"),
        ({"calves": np.ones(REPLICATES)}, "'calves', which is not one of"),
        ({"stock_sizes": np.ones((REPLICATES, 5, 2))}, "lack 'stock_capacities'"),
        (
            {
                "stock_sizes": np.ones((REPLICATES, 2, 5)),
                "stock_capacities": np.ones((REPLICATES, 2)),
            },
            "stock_sizes must be by replicate, year, stock",
        ),
    ],
)
def test_a_stocks_arrays_are_checked(arrays, cause):
    with pytest.raises(InputError, match=cause):
        run(SteadyStock(**arrays))


def test_a_hunts_arrays_are_checked():
    class Summing(CommercialHunt):
        def take(self, year, limits, stock, records):
            return Harvest(limits, limits.sum(axis=1, keepdims=True))

    class Needy(CommercialHunt):
        def need(self, year):
            return np.array([40.0, 200.0])

    with pytest.raises(InputError, match="catches must be by replicate, hunt"):
        run(hunt=Summing(PLANS))
    with pytest.raises(InputError, match="need must be by replicate, hunt"):
        run(hunt=Needy(PLANS))


def test_surveys_that_would_be_lost_are_refused():
    with pytest.raises(InputError, match="survey of -1 gave NaN"):
        run(bias=np.nan)
    with pytest.raises(InputError, match=r"survey of -5 with Records\.add_survey"):
        run(first_survey=-5)


def test_an_area_need_not_have_a_commercial_hunt():
    stock = SteadyStock()
    assert (run(stock, CommercialHunt(PLANS[1:])).catches == 10).all()
    assert (stock.sought == [0, 10]).all()


def test_hunts_that_each_get_an_areas_whole_limit_are_warned_of():
    class Sharing(CommercialHunt):
        def take(self, year, limits, stock, records):
            return Harvest(limits, limits)

    plans = [HuntPlan("spring", "west"), HuntPlan("autumn", "west")]
    with pytest.warns(UserWarning, match="spring and autumn each get the whole limit"):
        assert (run(hunt=Sharing(plans)).catches == 20).all()
    with pytest.warns(UserWarning), pytest.raises(InputError, match="only one plan"):
        run(hunt=CommercialHunt(plans))


@pytest.mark.parametrize("years", [2008, 2030, range(2000, 2005), range(2028, 2033)])
def test_records_refuse_years_that_they_do_not_hold(years):
    records = Records.blank(2010, 1, 20)
    with pytest.raises(InputError, match="run from 2010 to 2029"):
        records.add_catches(years, "all", np.array(99.0), "hunt")
    assert not records.catches.any()


def test_the_past_goes_where_it_is_put():
    records = Records.blank(2010, 1, 10)
    assert np.isnan(records.series().latest_survey()[0]).all()
    records.add_catches(range(2011, 2016, 2), "all", np.array([[1.0, 2, 3]]), "hunt")
    records.add_survey(2012, "all", 500, 0.3)
    assert records.catches[0, 0, :6].tolist() == [0, 1, 0, 2, 0, 3]
    assert np.ravel(records.series().latest_survey()).tolist() == [500, 0.3]
    assert records.before(2007).catches.size == 0
    with pytest.raises(InputError, match="one of the sources 'hunt', not 'bycatch'"):
        records.add_catches(2012, "all", np.ones(1), "bycatch")

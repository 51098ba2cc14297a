"""The catalogue's trials of 2012, with our own draws, against the published table."""

import numpy as np
import pytest
from support import published

import pyawmp
from pyawmp.trials.loading import matching_trials

ROWS = published("gray_pcfg_trials_2012.csv")
NAMES = list(dict.fromkeys(row["trial"] for row in ROWS))
SLAS = {"1": {}, "2": {"lost_match_after": 0}}
RUNS = 10  # of the paper's size


def test_the_catalogue_has_the_published_trials():
    assert matching_trials("PCFG-*") == [f"PCFG-{name}" for name in sorted(NAMES)]


@pytest.mark.full
@pytest.mark.parametrize("name", ["GB01A", "GB01B", "GP01C", "GP08B", "GI05B"])
def test_the_pcfg_s_median_final_depletion_is_the_published_one(name):
    """Legacy numerics keep the slips that the table was made with."""
    for row in (row for row in ROWS if row["trial"] == name):
        hunt = {"hunt": {"matching": SLAS[row["sla"]]}}
        trial = pyawmp.trial(f"PCFG-{name}", second_stock=hunt, replicates=100 * RUNS)
        result = pyawmp.run(trial, "gup", numerics="legacy", trajectories=False)
        depletions = result.values["final_depletion_stock_pcfg"]
        medians = np.median(depletions.reshape(RUNS, 100), axis=1)
        miss = float(row["final_depletion_median"]) - medians.mean()
        assert abs(miss) < 4 * medians.std(ddof=1)

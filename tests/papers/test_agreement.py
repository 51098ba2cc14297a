"""The range that allows for Monte Carlo error."""

import numpy as np
import pytest

from pyawmp.papers.agreement import Agreement, compared, likely_range, tally
from pyawmp.statistics.summaries import summarise

LABELS = ("trial", "procedure", "statistic")


@pytest.mark.parametrize("size", [100, 250])
@pytest.mark.parametrize("summary", ["p5", "median", "p95"])
def test_it_holds_95_per_cent_of_runs_of_the_papers_size(summary, size):
    rng = np.random.default_rng(1)
    low, high = likely_range(rng.lognormal(size=200_000), summary, size)
    figures = summarise(rng.lognormal(size=(size, 4000)))[summary]
    share = np.mean((low <= figures) & (figures <= high))
    assert share == pytest.approx(0.95, abs=0.015)


@pytest.mark.parametrize(
    ("printed", "agrees"),
    [("0.5", True), ("0.46", True), ("0.460", False), ("0.47", False), ("0", True)],
)
def test_a_figure_stands_for_all_that_round_to_it(printed, agrees):
    found = compared(LABELS, "median", printed, np.full(1000, 0.463), 100)
    assert found.agrees == agrees


def test_the_tally_counts_those_that_agree():
    each = [Agreement(*LABELS, "p5", text, 1, 0.9, 1.1) for text in ("1.0", "2.0")]
    assert tally(each) == "1 of 2 (50%)"

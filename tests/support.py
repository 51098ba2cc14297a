"""What several test files share."""

import csv
import warnings
from pathlib import Path

import numpy as np
import pytest
from hypothesis import strategies as st

import pyawmp
from pyawmp.models.registry import MODELS
from pyawmp.procedures.manager import manager_of
from pyawmp.procedures.protocol import Context
from pyawmp.records import WHOLE_AREA, HuntPlan
from pyawmp.trajectories import Scoring, Trajectories

ROOT = Path(__file__).parents[1]
ARCHIVE = ROOT / "regression"
CASES = sorted(path.name for path in (ARCHIVE / "mantst").iterdir())


def in_full(*values, **options):
    """A test's parameters that only `make test-full` takes."""
    return pytest.param(*values, marks=pytest.mark.full, **options)


def one_in(step, cases):
    """Every case for `make test-full`, and one in `step` for `make test`."""
    return [in_full(case) if place % step else case for place, case in enumerate(cases)]


# For a test that takes seconds on the Python back end.
python_in_full = pytest.mark.parametrize("backend", ["fortran", in_full("python")])


def published(name):
    with (ARCHIVE / "published" / name).open() as file:
        return list(csv.DictReader(file))


def script(path, text):
    path.write_text(f"#!/bin/sh\n{text}\n")
    path.chmod(0o755)
    return path


def hand_made(**series):
    """Trajectories from `one_plus` or `catches`, and whatever else a test needs."""
    arrays = {name: np.array(each, dtype=float) for name, each in series.items()}
    if "one_plus" not in arrays:
        replicates, years = arrays["catches"].shape
        arrays["one_plus"] = np.full((replicates, years + 1), 1000.0)
    sizes = arrays["one_plus"]
    unused = {
        "catches": np.zeros_like(sizes[:, 1:]),
        "estimates": np.full_like(sizes, -1),
        "cvs": np.full_like(sizes, -1),
        "pristine_one_plus": np.full(len(sizes), 1000.0),
    }
    return Trajectories(**unused | arrays)


def statistics_of(run, family, **scoring):
    return replicate_statistics(run, Scoring(family, **scoring))


@st.composite
def histories(draw, zeros=False):
    """Up to 60 years of catches before 2020, and a few surveys of any scale."""
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    years = range(2020 - draw(st.integers(1, 60)), 2020)
    size = 10 ** rng.uniform(2, 5.5)
    catches = size * 10 ** rng.uniform(-3.5, -1.3) * rng.exponential(size=len(years))
    survey_count = min(len(years), draw(st.integers(1, 8)))
    surveyed = rng.choice(years, survey_count, replace=False)
    surveys = {
        year: (size * rng.lognormal(0, 0.3), rng.uniform(0.08, 0.6))
        for year in surveyed
    }
    if zeros:
        surveys[surveyed[0]] = (0.0, size * rng.uniform(0.1, 1))
    with warnings.catch_warnings(action="ignore", category=pyawmp.DataWarning):
        return pyawmp.History(dict(zip(years, catches, strict=True)), surveys)


def limits_through(procedure, history, years, need):
    """A procedure's limits in these years of a trial. `need` is a function of year."""
    context = Context(range(1), years[0], (HuntPlan(),), {WHOLE_AREA: np.array([2e4])})
    limits = []
    with manager_of(procedure, context) as manager:
        for year in years:
            needed = np.array([float(need(year))])
            manager = manager.stepped(history.series(year), needed)
            limits.append(manager.limits[0])
    return limits


def replicate_statistics(run, scoring):
    by_family = {model.family: model for model in MODELS.values()}
    return by_family[scoring.family].statistics(run, scoring)

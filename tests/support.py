"""What several test files share."""

import csv
from pathlib import Path

import numpy as np
from hypothesis import strategies as st

import pyawmp

ROOT = Path(__file__).parents[1]
ARCHIVE = ROOT / "regression"
CASES = sorted(path.name for path in (ARCHIVE / "mantst").iterdir())


def published(name):
    with (ARCHIVE / "published" / name).open() as file:
        return list(csv.DictReader(file))


def script(path, text):
    path.write_text(f"#!/bin/sh\n{text}\n")
    path.chmod(0o755)
    return path


@st.composite
def histories(draw, zeros=False):
    """Up to 60 years of catches before 2020, and a few surveys of any scale."""
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    years = range(2020 - draw(st.integers(1, 60)), 2020)
    size = 10 ** rng.uniform(2, 5.5)
    catches = size * 10 ** rng.uniform(-3.5, -1.3) * rng.exponential(size=len(years))
    surveyed = rng.choice(years, min(len(years), draw(st.integers(1, 8))), replace=False)
    surveys = {year: (size * rng.lognormal(0, 0.3), rng.uniform(0.08, 0.6)) for year in surveyed}
    if zeros:
        surveys[surveyed[0]] = (0.0, size * rng.uniform(0.1, 1))
    return pyawmp.History(dict(zip(years, catches, strict=True)), surveys)

"""The inertia model, against theory and the West Greenland control program."""

import numpy as np
import pytest
from herds import Herd

import pyawmp
from pyawmp import InputError

LIFE = {
    "start": "equilibrium",
    "capacity": None,
    "msyr": 0.02,
    "adult_survival": 0.96,
    "age_at_first_birth": 8,
    "shortest_calving_interval": 2,
    "plus_group_age": 15,
}


def hunted(backend, inertia, catch, years):
    """1+ animals by year, from a K of 10,000."""
    herd = Herd(**LIFE, inertia=inertia, equilibrium_size=10_000.0)
    both_sexes = np.full((1, 1, 2), catch / 2)
    sizes = [herd.project(backend, both_sexes).one_plus.item() for _ in range(years)]
    return np.array([10_000, *sizes])


# The program's own, once the columns of its draws are moved to where it reads them.
@pytest.mark.parametrize(
    ("inertia", "sizes"),
    [(0.5, [5913, 0, 0]), (1.5, [6292, 2850, 0]), (3, [6597, 11316, 9448])],
)
def test_a_catch_of_300_leaves_what_it_does_in_the_iwcs_program(
    backend, inertia, sizes
):
    found = hunted(backend, inertia, 300, 99)
    assert found[[20, 50, 99]] == pytest.approx(sizes, abs=0.51)


def test_inheritance_brings_a_hunted_stock_back_to_k():
    assert hunted("fortran", 1.0, 50, 1500)[-1] == pytest.approx(10_000, rel=1e-4)


@pytest.mark.parametrize(
    "changes",
    [
        {"stock": {"resting_years": 1}},
        {"stock": {"start": "stable", "capacity": 20_000}},
        {"conditions": {"birth_variation": {"sd": 0.3}}},
    ],
)
def test_what_inertia_cannot_go_with_is_refused(changes):
    with pytest.raises(InputError, match="inertia"):
        pyawmp.trial("GE01-inertia", **changes)

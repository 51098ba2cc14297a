"""Draws as the columns of a trial file."""

import numpy as np

from pyawmp.bounds import MOST_ANIMALS
from pyawmp.errors import InputError
from pyawmp.kernels.types import Flags, Floats
from pyawmp.models.awmp.age_sex.biology.life_history import vitals_of
from pyawmp.models.awmp.age_sex.conditioning.fingerprint import fingerprint_of
from pyawmp.models.awmp.age_sex.conditioning.fit import CAUSES, flaws_of_life
from pyawmp.models.awmp.age_sex.conditioning.prior_cube import PriorCube
from pyawmp.models.awmp.age_sex.conventions import Conventions
from pyawmp.models.awmp.age_sex.draws import (
    PREFIXES,
    Draws,
    default_columns,
    parameters_of,
    required_columns,
)
from pyawmp.models.awmp.age_sex.settings.conditioning import SavedPosterior
from pyawmp.models.awmp.age_sex.settings.priors import Range
from pyawmp.models.awmp.age_sex.trial import AgeSexTrial

_KEY = "conditioning.posterior"
_TINY = 1e-300
_SHARE = Range(_TINY, 1)
_SIZE = Range(_TINY, MOST_ANIMALS)
# Draws that give their own juvenile survival were made elsewhere, under other priors.
# They need only be such that a stock can be projected.
_RANGES_OF_GIVEN = {
    "msyr": _SHARE,
    "msyl": _SHARE,
    "adult_survival": _SHARE,
    "juvenile_survival": _SHARE,
    "shortest_calving_interval": Range(0, 1 / _TINY),
    "capacity": _SIZE,
    "reference_size": Range(0, MOST_ANIMALS),
    "start_depletion": _SIZE,
    "added_cv": Range(-10, 10),
    "survey_scale": Range(0, 1e6),
    "chance_seed": Range(0, 2**31 - 1, is_whole=True),
}


def written_draws(trial: AgeSexTrial, draws: Draws) -> dict[str, Floats]:
    """The columns that the trial alone does not give."""
    columns = draws.columns()
    written = {name: columns[name] for name in required_columns(trial)}
    for name, usual in default_columns(trial, draws.size).items():
        if not np.array_equal(columns[name], usual, equal_nan=True):
            written[name] = columns[name]
    return written


def read_draws(trial: AgeSexTrial, saved: SavedPosterior) -> Draws:
    if saved.fingerprint != fingerprint_of(trial):
        remedy = "run `awmp condition` again"
        if trial.control_program:
            remedy = (
                "edit the deck, condition it with `awmp legacy run`, and convert it"
            )
        raise InputError(
            f"{_KEY} was drawn for another stock, data or past conditions; {remedy}"
        )
    columns = default_columns(trial, len(saved.draws))
    given = dict(zip(saved.columns, np.array(saved.draws).T, strict=True))
    required = required_columns(trial)
    if any("juvenile_survival" in name for name in given):
        stocks = PREFIXES[: len(trial.each_stock)]
        required += [f"{prefix}juvenile_survival" for prefix in stocks]
    for name in saved.columns:
        if name not in columns or saved.columns.count(name) > 1:
            raise InputError(f"{_KEY}.columns: {name!r} is unknown here, or repeated")
    for name in required:
        if name not in given:
            raise InputError(f"{_KEY}.columns: {name!r} is missing")

    draws = Draws.of_columns(columns | given, len(trial.each_stock))
    if "juvenile_survival" in given:
        tests = _tests_of_given(trial, given)
    else:
        tests = _tests_of_our_own(trial, draws)
    for cause, passes in tests:
        if not passes.all():
            raise InputError(
                f"{_KEY}: some draws {cause}; the first is row {passes.argmin() + 1}"
            )
    return draws


def _tests_of_our_own(trial: AgeSexTrial, draws: Draws) -> list[tuple[str, Flags]]:
    is_in_range = PriorCube(trial).are_in_range(draws)
    is_in_range &= (draws.survey_scale >= 0) & (abs(draws.chance_seed) < 2**31)
    tests = [("have a parameter out of range", is_in_range)]
    if is_in_range.all():
        flaws = flaws_of_life(vitals_of(trial.stock, draws, Conventions()), False)
        tests += [
            (cause, (flaws != flaw).all(axis=1)) for flaw, cause in CAUSES.items()
        ]
    depletion = draws.start_depletion
    is_below_capacity = (depletion.min(axis=1) > 0) & (depletion.max(axis=1) <= 1)
    return [*tests, ("start above K", is_below_capacity)]


def _tests_of_given(
    trial: AgeSexTrial, given: dict[str, Floats]
) -> list[tuple[str, Flags]]:
    ranges = {name: each.allowed for name, each in parameters_of(trial).items()}
    oldest = trial.stock.plus_group_age
    ranges["age_at_first_birth"] = ranges["last_juvenile_age"] = Range(0, oldest, True)
    tests = []
    for name, values in given.items():
        usual_name = name.removeprefix(PREFIXES[-1])
        allowed = _RANGES_OF_GIVEN.get(usual_name) or ranges[name]
        passes = (allowed.low <= values) & (values <= allowed.high)
        if allowed.is_whole:
            passes &= values % 1 == 0
        tests.append((f"have {name} out of range", passes))
    return tests

"""Every setting has an effect, and procedures see all that a trial knows."""

import threading
import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from msgspec import to_builtins
from support import limits_through

import pyawmp
from pyawmp import InputError
from pyawmp.procedures.base import Procedure
from pyawmp.procedures.registry import PROCEDURES
from pyawmp.settings import as_plain, flattened
from pyawmp.simulation import runner

# These two need others, and have tests of their own.
NAMES = [name for name in PROCEDURES if name not in ("average", "rmp")]
GRAY = pyawmp.read_history("example:gray_catches", "example:gray_surveys_2004")
CATCHES = dict.fromkeys(range(1940, 2003), 120.0)


def surveyed_from_1982(sizes, cv):
    surveys = {1982 + 4 * step: (size, cv) for step, size in enumerate(sizes)}
    return pyawmp.History(CATCHES, surveys)


FALLING = surveyed_from_1982([9e3, 8e3, 8e3, 6e3, 6e3], cv=0.2)
RISING = surveyed_from_1982([3e3, 4e3, 5e3, 6e3, 8e3], cv=0.1)
MISSED_ONCE = surveyed_from_1982([3e3, 0, 5e3, 6e3, 8e3], cv=0.1)

# What a setting acts together with.
COMPANIONS = {
    "relative_tolerance": {"numerics": "legacy"},
    "most_rules": {"numerics": "legacy"},
    "bias_start_year": {"past_bias": 0.5},
    "management_year": {"past_bias": 0.5},
    "future_bias_years": {"future_bias_low": 0.5, "management_year": 1985},
    "future_bias_low": {"future_bias_high": 1.5, "management_year": 1985},
    "future_bias_high": {"future_bias_low": 0.7, "management_year": 1985},
    "increase_percentile": {"target_depletion": 1.0, "least_ratio": 0.0},
    "start_max": {"start_max": 1.3, "start_step": 0.3},
    "start_step": {"start_max": 1.6, "start_step": 0.3},
    "cycle_years": {"phase_out_rate": 0.0},
    "phase_out_after": {"phase_out_rate": 0.05},
}
# The code of 1999 fixes these, so they are refused.
FIXED = {"cla-1999": ["slope", "scale", "relative_tolerance"]}
VALUES = {
    "grid": ["k", "msyr_times_k"],
    "tolerance": [1e-7],
    "relative_tolerance": [0.5],
    "most_rules": [1],
    "depletion_min": [0.45],
    "least_size": [1e5],
    "zero_is_final": [True],
    "snap": [0.01],
    "greatest_capacity": [9e3],
    "least_ratio": [1.0],
    "mu_min": [0.01],
    "start_size": [3000],
    "start_max": [1.9],
    "k_min": [2e4],
    "k_max": [3e4],
}


def behaviour(procedure, history, need):
    """Limits over some years of a trial."""
    return limits_through(procedure, history, (2003, 2005, 2008), lambda year: need)


def other_values(name, value):
    if name in VALUES:
        return VALUES[name]
    if isinstance(value, bool):
        return [not value]
    if isinstance(value, int):
        return [value + 11, value - 11, value + 100]
    return [0.5] if not value else [value * 0.7, value * 1.4]


def companions_of(name, key):
    """The other settings under which this one can show its effect."""
    half, dot, setting = key.rpartition(".")
    prefix = half + dot
    # Its finest quadratures are slow, and a setting shows as well on a coarse one.
    companions = {"most_rules": 4} if name == "cla-1999" else {}
    for other, value in COMPANIONS.get(setting, {}).items():
        companions[prefix + other] = value
    # The rules that hold a limit near the last catch would hide the rest.
    for free in ("greatest_change", "greatest_fall"):
        if free != setting and pyawmp.procedure(name).setting(prefix + free):
            companions[prefix + free] = 1.0
    return companions


def need_for(procedure, key, history):
    """Ample, except that snapping shows only when need is just above the limit."""
    half, _, setting = key.rpartition(".")
    if setting != "snap_to_need":
        return 1e4
    part = getattr(procedure, half) if half else procedure
    return part.assess(history, 2003, 1e4).facts["limit_before_constraints"] / 0.97


def has_effect(name, key, value):
    companions = companions_of(name, key)
    plain = pyawmp.procedure(name, **companions)
    setting = key.rpartition(".")[2]
    for other in other_values(setting, companions.get(key, value)):
        for history in (GRAY, FALLING, RISING, MISSED_ONCE):
            try:
                changed = plain.changed({key: other})
                need = need_for(plain, key, history)
                if behaviour(changed, history, need) != behaviour(plain, history, need):
                    return changed.provenance() != plain.provenance()
            except InputError:
                continue
    return False


@pytest.mark.parametrize("name", NAMES)
def test_every_setting_changes_the_limits_and_the_provenance(name):
    settings = dict(flattened(to_builtins(pyawmp.procedure(name))))
    own = [
        key
        for key in settings
        if key.rpartition(".")[2] not in Procedure.__struct_fields__
    ]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", pyawmp.AccuracyWarning)
        warnings.filterwarnings("ignore", ".*while start_size is given")
        idle = [key for key in own if not has_effect(name, key, settings[key])]
    assert idle == FIXED.get(name, [])


@pytest.mark.parametrize("name", [*NAMES, "average(cla;pbr)"])
def test_a_limit_stands_for_block_years(name):
    settings = {"block_years": 10, "numerics": "legacy", "backend": "fortran"}
    procedure = pyawmp.procedure(name, **settings)
    limits = limits_through(procedure, GRAY, range(1994, 2002), lambda year: year - 1e3)
    assert len(set(limits)) == 1
    assert procedure.assess(GRAY, 1994, 100).block_years == 10
    assert settings.items() <= procedure.provenance().items()


def test_the_cla_keeps_its_cycle_unless_given_blocks():
    def catches(procedure):
        trial = pyawmp.trial("T1-D1", surveys={"interval": 3}, replicates=2, years=20)
        return pyawmp.run(trial, procedure).trajectories.catches

    plain = catches("cla")
    assert (catches("cla:block_years=1") == plain).all()
    assert (catches("average(cla;cla)") == plain).all()
    blocks = catches("cla:block_years=10,phase_out_rate=0")
    assert (blocks == blocks[:, ::10].repeat(10, axis=1)).all()
    assert (blocks[:, 0] != blocks[:, 10]).all()


@pytest.mark.parametrize(
    "text",
    [
        "cla:most_rules=2",
        "cla:numerics=legacy,tolerance=1,relative_tolerance=0.1",
        "akf:bias_start_year=1970",
        "akf:management_year=1990",
        "gup:akf.future_bias_years=3",
        "jb:start_year=2030",
    ],
)
def test_a_setting_that_cannot_act_is_reported(text):
    with pytest.warns(UserWarning, match="has no effect"):
        pyawmp.procedure(text).limit(GRAY, 2003, 150)


def correlated_trial():
    data = as_plain(pyawmp.trial("BE01").data)
    years, _, cvs = np.transpose(data["surveys"])
    places = np.arange(len(years))
    lags = np.abs(np.subtract.outer(places, places))
    covariance = np.outer(cvs, cvs) * 0.9**lags
    return pyawmp.trial(
        "BE01",
        data={"log_covariance": covariance},
        hunt={"need": 1e4},
        replicates=3,
        years=20,
    )


def test_the_cla_sees_a_trials_covariance():
    trial = correlated_trial()
    cla = pyawmp.procedure("cla")
    limits = pyawmp.run(trial, "cla:cycle_years=1,phase_out_rate=0").trajectories.limits
    first = cla.limit(trial.data.history(), 2003)
    assert limits[:, 0] == pytest.approx(first, rel=1e-9)

    def alone(history, year):
        return cla.limit(history, year)

    yearly = pyawmp.run(trial, pyawmp.procedure(alone, block_years=1))
    assert yearly.trajectories.limits == pytest.approx(limits, rel=1e-9)


def test_future_surveys_are_independent_of_past_ones():
    trial = correlated_trial()
    past = np.array(trial.data.log_covariance)
    histories = []

    def watcher(history):
        histories.append(history)
        return 1

    pyawmp.run(trial, watcher)
    assert any(len(history.surveys) > len(past) for history in histories)
    for history in histories:
        expected = np.diag([cv**2 for _, cv in history.surveys.values()])
        expected[: len(past), : len(past)] = past
        assert history.log_covariance == pytest.approx(expected)


@pytest.mark.parametrize(
    ("trial", "changes", "listed"),
    [
        (
            "T1-D1",
            {"stock": {"density_component": "Mature"}},
            r"'1\+', .*did you mean 'mature'",
        ),
        ("T1-D1", {"stock": {"density_component": 1}}, "'exploitable'"),
        ("T1-D1", {"surveys": {"interval": "often"}}, "'strategic'.*, or a number"),
        ("T1-D1", {"stock": {"model": "age"}}, "age-structured"),
        ("BE01", {"conditions": {"episodes": {"kind": "rare"}}}, "'random', 'regular'"),
        ("BE01", {"conditions": {"episodes": {"killed": 0.1}}}, "'random', 'regular'"),
    ],
)
def test_a_wrong_choice_lists_the_right_ones(trial, changes, listed):
    with pytest.raises(InputError, match=listed):
        pyawmp.trial(trial, **changes)


def test_a_procedures_choices_are_listed():
    message = r"akf\.grid: 'K' is not one of the choices: 'k', 'msyr_times_k'"
    with pytest.raises(InputError, match=message):
        pyawmp.procedure("gup:akf.grid=K")


def test_the_provenance_has_the_workers_instruction_set(monkeypatch):
    def by_thread():
        is_client = threading.current_thread() is threading.main_thread()
        return "client's" if is_client else "worker's"

    monkeypatch.setattr(runner, "chosen_instruction_set", by_thread)
    with ThreadPoolExecutor(1) as pool:
        result = pyawmp.run("T1-D1", "zero", replicates=2, years=5, executor=pool)
    assert result.provenance["instruction_set"] == "worker's"

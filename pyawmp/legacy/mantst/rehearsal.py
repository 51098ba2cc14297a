"""Trying a deck out, to see whether MANTST would stop, write NaN or miss its stock."""

import math
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np
from msgspec.structs import replace

from pyawmp import kernels, spelling
from pyawmp.errors import AccuracyWarning, InputError
from pyawmp.kernels import Numerics
from pyawmp.legacy.mantst.deck import Deck
from pyawmp.legacy.mantst.layout import LONGEST_PAST, is_age_structured
from pyawmp.legacy.mantst.msy_line import msy_figures
from pyawmp.legacy.mantst.stopping_cla import STOPS, UNBOUNDED_CODE, stopping
from pyawmp.legacy.mantst.translate import cla_of, trial_of
from pyawmp.legacy.shared.sheet import Values
from pyawmp.models.rmp.age_dynamics import AgeDynamics
from pyawmp.models.rmp.calibration import Start
from pyawmp.models.rmp.conventions import CONVENTIONS, conventions_of
from pyawmp.models.rmp.dynamics import dynamics_of
from pyawmp.models.rmp.equilibrium import MSYL_SLACK
from pyawmp.models.rmp.errors import SetupError
from pyawmp.models.rmp.model import RmpModel
from pyawmp.models.rmp.spec import Steps
from pyawmp.simulation.runner import Job
from pyawmp.trajectories import Trajectories

_MOST_REPLICATE_YEARS = {"fortran": 120_000, "python": 300}  # some seconds' work
_SLIGHT_MISS = 0.01  # the IWC's own trials miss an MSYL by 0.006
_MANY_SURVEYS = 20
_WILD_FIGURE = 1000  # as a harvest rate in per cent, or as a depletion

_INVALID = "MANTST's result is invalid: it writes NaN, or goes on with another stock"
# By the part that cannot be set up: the deck's line, and what MANTST then does.
_SETUP_FAILURES = {
    "mortality": ("MORT2", _INVALID),
    "harvest-rate": ("MSYR1", STOPS),
    "productivity": ("MSYR1", _INVALID),
    "curve": ("MSYL", "MANTST goes on with that one, so its result is invalid"),
    "depletion": ("DEPL", STOPS),
    "surveys": (
        "DOFMIN",
        "MANTST's CVs are NaN or meaningless, so its result is invalid",
    ),
}


class Trouble(NamedTuple):
    """Something that goes wrong in MANTST. `option` is the line most to do with it."""

    reason: str
    option: str
    cause: str
    used: float | None = None  # the value that the option has in effect
    is_slight: bool = False

    @property
    def can_be_run(self) -> bool:
        """Whether we have MANTST's stock to run, though it is not the one meant."""
        return self.used is not None or self.reason == "no-peak"


def stock_troubles(deck: Deck) -> list[Trouble]:
    """What goes wrong before management begins, or is bound to."""
    values = deck.values
    try:
        with _quietly():
            model, starts = _set_up(deck, "legacy")
    except SetupError as error:
        option, outcome = _SETUP_FAILURES[error.part]
        if option == "DEPL" and values["OPTRAN"] == 1:
            option = "OPTRAN"
        elif option == "DEPL" and values["OPTDPL"]:
            option = "OPTDPL"
        if error.part == "depletion" and deck.layout.version == 12:
            outcome = "MANTST's search for K fails, and as a rule never ends"
        return [Trouble(error.part, option, f"{error}; {outcome}")]

    troubles = [
        _missed_msyl(model, starts) if values["OPTMOD"] == 5 else None,
        _missed_depletion(starts[0]) if values["OPTMOD"] == 3 else None,
        _no_peak(model, starts),
        _long_past(values, starts),
        _stalled(values, starts),
    ]
    if deck.layout.version == 12:
        troubles += [_bounded_capacity(model, starts, values), _last_msyr(values)]
    else:
        troubles += [_wiped_out(starts), _last_capacity(values)]
    return [trouble for trouble in troubles if trouble]


def run_trouble(deck: Deck) -> Trouble | None:
    """The first thing that goes wrong under management, once the stock is set up."""
    try:
        run = _run(deck, "legacy")
    except InputError as error:
        cause = str(error).partition(": ")[2]
        option = "PLEVEL" if f"code {UNBOUNDED_CODE}" in cause else "CV1EST"
        return Trouble("cla", option, cause)
    return trouble_in(deck, run)


def trouble_in(deck: Deck, run: Trajectories) -> Trouble | None:
    """What would have gone wrong in MANTST on the way to these trajectories."""
    if deck.parameters and deck.parameters.values.get("NOFRULE", 8) <= 2:
        # The last survey may come too late for any limit, and none follows a zero.
        assert run.estimates is not None
        estimates = run.estimates[:, : deck.values["NYEAR"]]
        counted = (estimates > 0) & ~np.logical_or.accumulate(estimates == 0, axis=1)
        if counted.sum(axis=1).max() > _MANY_SURVEYS:
            cause = (
                f"after {_MANY_SURVEYS} surveys MANTST takes two rules fewer, which "
                "leaves none, so its limits are leftovers and its result is invalid"
            )
            return Trouble("no-rules", "NOFRULE", cause)
    return None


def runs_when_converged(deck: Deck) -> bool:
    try:
        with _quietly():
            _set_up(deck, "converged")
        if deck.parameters:
            _run(deck, "converged")
    except InputError:
        return False
    return True


def rehearsed_replicates(deck: Deck) -> int:
    budget = _MOST_REPLICATE_YEARS[kernels.default_backend()]
    affordable = budget // deck.values["NYEAR"]
    return int(min(deck.values["NTRIAL"], max(affordable, 1)))


@contextmanager
def _quietly() -> Iterator[None]:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", AccuracyWarning)
        yield


def _set_up(deck: Deck, numerics: Numerics) -> tuple[RmpModel, list[Start]]:
    trial = trial_of(deck)
    replicates = range(min(trial.replicates, deck.layout.most_rows))
    trial = replace(trial, replicates=len(replicates))
    model = trial.prepare(numerics, kernels.default_backend())
    return model, model.starts(replicates, model.streams.draws(replicates))[0]


def _run(deck: Deck, numerics: Numerics) -> Trajectories:
    trial = replace(trial_of(deck), replicates=rehearsed_replicates(deck))
    cla = cla_of(deck, trial, numerics)
    if numerics == "legacy":
        cla = stopping(cla)
    job = Job.of(trial, cla, numerics)
    with _quietly():
        run = job.run().trajectories
    assert run is not None
    return run


def _missed_msyl(model: RmpModel, starts: list[Start]) -> Trouble | None:
    dynamics = dynamics_of(model.stock, "legacy")
    if not (isinstance(dynamics, AgeDynamics) and dynamics.equilibria.on_mortality):
        return None
    msyrs = {start.parameters.msyr for start in starts}
    if isinstance(model.stock.msyr_change, Steps):
        msyrs |= {CONVENTIONS["legacy"].msyr_step_total - msyr for msyr in msyrs}
    fits = {msyr: dynamics.equilibria.projected_fit(msyr) for msyr in sorted(msyrs)}
    misses = {msyr: abs(fit.level - model.stock.msyl) for msyr, fit in fits.items()}
    unsettled = [msyr for msyr, fit in fits.items() if not fit.settled]
    msyr = unsettled[0] if unsettled else max(misses, key=misses.__getitem__)
    if misses[msyr] <= MSYL_SLACK and not unsettled:
        return None
    cause = f"with density on mortality and an MSYR of {msyr:.3g}, its search "
    if unsettled:
        cause += "creeps on for minutes, and we stop it short"
    else:
        cause += "comes no nearer, and it takes that stock"
    is_slight = misses[msyr] < _SLIGHT_MISS and not unsettled
    return Trouble("msyl", "MSYL", cause, round(fits[msyr].level, 3), is_slight)


def _missed_depletion(start: Start) -> Trouble | None:
    """Model 3 counts the recruits as mature, but takes K from the maturity ogive."""
    used = float(start.history.mature[0, -1]) / start.pristine.mature
    miss = abs(used / start.parameters.depletion - 1)
    if miss < 1e-3:
        return None
    cause = (
        "model 3 needs one ogive for maturity and recruitment; with two, it divides "
        "the recruits by the mature K, and starts from another depletion"
    )
    return Trouble("two-ogives", "DEPL", cause, round(used, 3), miss < _SLIGHT_MISS)


def _no_peak(model: RmpModel, starts: list[Start]) -> Trouble | None:
    """With no peak to find, MANTST's search runs off to rates that mean nothing."""
    dynamics = dynamics_of(model.stock, "legacy")
    if not isinstance(dynamics, AgeDynamics) or dynamics.equilibria.on_mortality:
        return None
    for start in starts:
        productivity = (start.parameters.msyr, start.resilience, start.exponent)
        figures = msy_figures(model.stock, *productivity, "legacy")
        if not (np.abs(figures) < _WILD_FIGURE).all():
            cause = (
                "MANTST finds no peak in this stock's yield curve, so its MSYL Outputs "
                "line, which MANRES reads, is rounding noise that differs by compiler"
            )
            return Trouble("no-peak", "MSYL", cause)
    return None


def _long_past(values: Values, starts: list[Start]) -> Trouble | None:
    longest = max(start.parameters.catch_years for start in starts)
    if longest + values["NPPROT"] <= LONGEST_PAST:
        return None
    cause = f"one replicate draws {longest} years of catch, and with those of "
    cause += f"protection they pass {LONGEST_PAST}; {STOPS}"
    return Trouble("long-past", "NPPROT", cause)


def _stalled(values: Values, starts: list[Start]) -> Trouble | None:
    repeats = values["NTRIAL"] > 1 and values["OPTRAN"] != 1 and not values["OPTDPL"]
    if not any(start.stalls or (repeats and start.stalls_later) for start in starts):
        return None
    cause = (
        "mortality leaks from one pass of the search for K to the next, which keeps it "
        f"from converging; {STOPS}, though {spelling.command('legacy run')} does not"
    )
    return Trouble("stalled", "DEPL", cause)


def _wiped_out(starts: list[Start]) -> Trouble | None:
    if not any(start.meets_nan for start in starts):
        return None
    cause = (
        "the search for K tries a stock that loses all its adults, and takes the NaN "
        "that follows for success; MANTST's result is invalid, if it ever ends"
    )
    return Trouble("wiped-out", "DEPL", cause)


def _bounded_capacity(
    model: RmpModel, starts: list[Start], values: Values
) -> Trouble | None:
    """Version 12 takes the top of its search for K, if that comes near enough."""
    greatest = conventions_of(model.stock, "legacy").greatest_capacity
    start = max(starts, key=lambda each: each.capacity)
    if not math.isclose(start.capacity, greatest):
        return None
    used = float(start.history.mature[0, -1]) / start.capacity
    cause = (
        f"K goes no higher than {greatest:,.0f}, so a depletion of "
        f"{start.parameters.depletion:g} becomes {used:.5f}"
    )
    option = "OPTDPL" if values["OPTDPL"] else "DEPL"
    return Trouble("greatest-capacity", option, cause, values[option], is_slight=True)


def _last_msyr(values: Values) -> Trouble | None:
    """Version 12 solves for the MSYR of the year after the trend's end too."""
    factor = values["MSYR99"]
    if not is_age_structured(values) or factor <= 0 or factor == 1:
        return None
    span = values["NYEAR"] - 1 - values["MSYRYR"]
    is_infinite = span == 0 and factor > 1
    is_negative = span >= 0 and factor * span + factor - 1 < -1e-9
    # Only model 4 has a search that fails on a negative MSYR.
    if not (is_infinite or (is_negative and values["OPTMOD"] == 4)):
        return None
    cause = (
        "the trend runs on for a year, to an MSYR that is negative or infinite; "
        f"{STOPS}, though {spelling.command('legacy run')} does not"
    )
    return Trouble("last-msyr", "MSYR99", cause)


def _last_capacity(values: Values) -> Trouble | None:
    """In model 5, the last births follow the K of the year after the trend's end."""
    if values["OPTMOD"] != 5 or values["OPTDT"] or values["K99"] <= 0:
        return None
    span = values["NYEAR"] - 1 - values["KYEAR"]
    if span < 0 or (span > 0 and values["K99"] + (values["K99"] - 1) / span > 1e-9):
        return None
    cause = (
        "the trend runs on for a year, to a K that is not a positive number, so "
        "MANTST's births in the last year are NaN or invalid"
    )
    return Trouble("last-capacity", "K99", cause)

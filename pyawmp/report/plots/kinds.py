"""The plots that results draw by name."""

from collections.abc import Iterable, Sequence
from typing import get_args

from matplotlib.figure import Figure

from pyawmp.errors import InputError
from pyawmp.report.cautions import warn_of_failures
from pyawmp.report.labels import under_labels
from pyawmp.report.plots.curves import control_law_figure, response_figure, sweeps_in
from pyawmp.report.plots.intervals import interval_figure
from pyawmp.report.plots.key import Key
from pyawmp.report.plots.quilt import quilt_figure
from pyawmp.report.plots.trade_offs import trade_off_figure
from pyawmp.report.plots.trajectories import trajectory_figure
from pyawmp.report.scorecard import scorecard_of
from pyawmp.report.tables import headline_names
from pyawmp.settings import did_you_mean
from pyawmp.simulation.outcomes import Outcomes
from pyawmp.simulation.presentable import Objectives, PlotKind
from pyawmp.simulation.results import Result

KINDS = get_args(PlotKind)
_TAKING_STATISTICS = ("trade-off", "intervals", "response")
# In one figure.
_MOST_TRIALS = {"trajectories": 24, "response": 24, "trade-off": 72}
_MOST_RESULTS = 1000


def draw(
    outcomes: Outcomes,
    kind: str,
    statistics: str | Iterable[str] | None,
    objectives: Objectives,
) -> Figure:
    if kind not in KINDS:
        raise InputError(f"kind must be one of {', '.join(KINDS)}, not {kind!r}")
    if statistics is not None and kind not in _TAKING_STATISTICS:
        raise InputError(f"statistics apply only to {', '.join(_TAKING_STATISTICS)}")
    if objectives is not None and kind != "quilt":
        raise InputError("objectives apply only to a quilt")
    results = under_labels(outcomes)
    warn_of_failures(outcomes)
    key = Key([x.trial for x in results], [x.procedure for x in results])
    most_trials = _MOST_TRIALS.get(kind, _MOST_RESULTS)
    if len(key.trials) > most_trials or len(results) > _MOST_RESULTS:
        raise InputError(
            f"one such figure holds {most_trials} trials and {_MOST_RESULTS:,} "
            "results at most; choose some with .select, or make the .report"
        )
    names = _statistics(results, statistics)

    if kind == "trajectories":
        return trajectory_figure(results, key)
    if kind == "trade-off":
        if len(names) not in (0, 2):
            raise InputError("a trade-off takes two statistics: across, and up")
        return trade_off_figure(results, key, names)
    if kind == "intervals":
        return interval_figure(results, key, names or headline_names(results))
    if kind == "quilt":
        return quilt_figure(scorecard_of(outcomes, objectives, None))
    if kind == "response":
        if sweeps := sweeps_in(results, fewest=2):
            return response_figure(sweeps, names)
        raise InputError(
            "a response needs results of one trial whose procedures differ in a "
            "single number, as from pyawmp.sweep"
        )
    if laws := control_law_figure(results, key):
        return laws
    raise InputError("only the CLA and the AKF have a control law to draw")


def _statistics(
    results: Sequence[Result], given: str | Iterable[str] | None
) -> list[str]:
    if given is None:
        return []
    is_several = isinstance(given, Iterable) and not isinstance(given, str)
    names = [str(name) for name in given] if is_several else [str(given)]
    known = {name for result in results for name in result.statistics}
    for name in names:
        if name not in known:
            hint = did_you_mean(name, known)
            raise InputError(f"none of these results has the statistic {name!r}{hint}")
    return names

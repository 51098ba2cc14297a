"""Brandão and Butterworth's four SLAs for West Greenland bowhead whales."""

from collections.abc import Mapping, Sequence
from typing import Any

from matplotlib.figure import Figure

from pyawmp.papers.agreement import Agreement
from pyawmp.papers.plots import agreement_figure, panels
from pyawmp.papers.study import Study, agreements_of, catalogued, published
from pyawmp.report.plots.figures import COLOURS, style
from pyawmp.simulation.results import Result

LACKING = (
    "Appendix B is missing from our copy. `awmp run 'GB*'` gives its statistics.",
    "The IWC's catch history, priors and survey CV were not to be had, and are "
    "assumed, as `awmp info GB01AA` says.",
)
_SIZE = 100  # the paper's replicates
# The trend SLAs as printed, and as the paper's table implies.
_AS_IMPLIED = {
    "interim-trend": "interim-trend-wary",
    "interim-trend-mild": "interim-trend-mild-wary",
}
_PLOTTED = {
    "SLA2": "interim-weighted",
    "SLA3": "interim-trend",
    "SLA4": "interim-trend-mild",
}
_HIGHLIGHTED_BELOW = 0.5  # SLA2's relative increase

_Row = Mapping[str, str]
_Results = Mapping[tuple[str, str], Result]


def regenerate(study: Study) -> None:
    rows = published("west_greenland")
    trials = list(dict.fromkeys(row["trial"] for row in rows))
    printed = list(dict.fromkeys(row["procedure"] for row in rows))
    found = study.suite(trials, [*printed, *_AS_IMPLIED.values()])
    results = {(each.trial, each.procedure): each for each in found}

    as_printed = _compared(rows, results, {})
    as_implied = _compared(rows, results, _AS_IMPLIED)
    study.compare("table-1", "Table 1, with the trend SLAs as printed", as_printed)
    study.compare("table-1-wary", "Table 1, with their λ reversed", as_implied)
    title = "Table 1's 5% points, with the trend SLAs' λ reversed"
    study.figure("agreement", title, agreement_figure(as_implied))

    highlighted = {
        row["trial"]
        for row in rows
        if row["procedure"] == _PLOTTED["SLA2"]
        and float(row["increase_p5"]) <= _HIGHLIGHTED_BELOW
    }
    groups = {"highlighted": highlighted, "other": set(trials) - highlighted}
    for number, (kind, group) in enumerate(groups.items(), 1):
        title = f"Figure {number}: need against depletion, in the {kind} trials"
        study.figure(
            f"figure-{number}", title, _trade_off(group, as_printed, as_implied)
        )

    listed = [[name, catalogued(name).description] for name in trials]
    study.table(
        "appendix-a", "Appendix A: the trials", ["trial", "description"], listed
    )
    _sensitivities(study, rows)


def _compared(
    rows: Sequence[_Row], results: _Results, renamed: Mapping[str, str]
) -> list[Agreement]:
    agreements = []
    for row in rows:
        procedure = renamed.get(row["procedure"], row["procedure"])
        agreements += agreements_of(results[row["trial"], procedure], row, _SIZE)
    return agreements


def _sensitivities(study: Study, rows: Sequence[_Row]) -> None:
    def compared(
        prefixes: tuple[str, ...], numerics: str, **changes: Any
    ) -> list[Agreement]:
        own = [row for row in rows if row["trial"].startswith(prefixes)]
        names = dict.fromkeys(row["trial"] for row in own)
        printed = dict.fromkeys(row["procedure"] for row in own)
        procedures = [_AS_IMPLIED.get(each, each) for each in printed]
        trials = [catalogued(name, **changes) for name in names]
        found = study.suite(trials, procedures, numerics=numerics)
        return _compared(own, {(x.trial, x.procedure): x for x in found}, _AS_IMPLIED)

    title = (
        "The 4% and episodic trials, with λ reversed and the control program's slips"
    )
    study.compare(
        "legacy-numerics", title, compared(("GB01C", "GB05", "GB06"), "legacy")
    )
    title = "Fitted to table 1, so no test of it: λ reversed, and a survey CV of 0.6"
    study.compare(
        "noisier-surveys", title, compared(("GB",), "converged", surveys={"cv": 0.6})
    )


def _trade_off(
    trials: set[str], as_printed: Sequence[Agreement], as_implied: Sequence[Agreement]
) -> Figure:
    drawing, (row,) = panels(1, 3, sharex=True, sharey=True)
    implied = {name: _AS_IMPLIED.get(each, each) for name, each in _PLOTTED.items()}
    sources = {
        "Published": (as_printed, _PLOTTED),
        "pyawmp, as printed": (as_printed, _PLOTTED),
        "pyawmp, with λ reversed": (as_implied, implied),
    }
    for axes, (title, (agreements, procedures)) in zip(
        row, sources.items(), strict=True
    ):
        figures = {
            each[:3]: float(each.published) if title == "Published" else each.ours
            for each in agreements
        }
        # Each has a row for each SLA, and a column for each trial.
        depletions, needs = (
            [
                [figures[x, each, name] for x in sorted(trials)]
                for each in procedures.values()
            ]
            for name in ("final_depletion", "need_satisfaction")
        )
        axes.plot(depletions, needs, color=COLOURS[-1], lw=0.4)
        for place, name in enumerate(procedures):
            axes.plot(
                depletions[place], needs[place], ls="", ms=4, label=name, **style(place)
            )
        axes.set(title=title, xlabel="Final depletion, 5% point")
    row[0].set_ylabel("Need satisfaction, 5% point")
    row[0].legend(title="Lines join a trial's", fontsize="small")
    return drawing

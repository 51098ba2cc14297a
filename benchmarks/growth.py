"""How the time of one replicate of F2-T1-D1 grows with its years and surveys."""

from functools import partial
from pathlib import Path

import mantst
from matplotlib.figure import Figure
from timing import best_time

import pyawmp

YEARS = (50, 100, 200, 300, 500, 1000, 2000)
LEGACY_YEARS = YEARS[:4]  # beyond which a replicate takes seconds


def milliseconds(numerics: str, years: int, interval: int = 5) -> float:
    replicates = min(400, 40_000 // years)
    trial = pyawmp.trial(
        mantst.TRIAL, replicates=replicates, years=years, surveys={"interval": interval}
    )
    run = partial(pyawmp.run, trial, "cla", numerics=numerics, threads=1)
    return 1000 * best_time(run, 3 if years <= 300 else 1) / replicates


def report(plot: Path, program: Path | None) -> None:
    ours = {years: milliseconds("converged", years) for years in YEARS}
    rows = {f"{years:,} years": each for years, each in ours.items()}
    rows["100 years, surveyed yearly"] = milliseconds("converged", 100, interval=1)
    print(f"\n{'Converged numerics':30} ms a replicate  Against 100 years")
    for label, each in rows.items():
        print(f"{label:30} {each:14.2f} {each / ours[100]:18.1f}")

    curves = {}
    if program:
        curves["MANTST"] = {
            years: 1000 * mantst.mantst_time(program, 20, years) / 20
            for years in LEGACY_YEARS
        }
    curves["pyawmp, legacy"] = {n: milliseconds("legacy", n) for n in LEGACY_YEARS}
    curves["pyawmp, converged"] = ours
    drawn(curves).savefig(plot, dpi=110)


def drawn(curves: dict[str, dict[int, float]]) -> Figure:
    figure = Figure(figsize=(6, 3.8), layout="constrained")
    axes = figure.subplots()
    for label, times in curves.items():
        axes.loglog(list(times), list(times.values()), "o-", label=label)
    axes.set_xticks(YEARS, [f"{years:,}" for years in YEARS])
    axes.set_xticks([], minor=True)
    axes.yaxis.set_major_formatter("{x:,g}")
    axes.set(xlabel="Years of management", ylabel="Milliseconds a replicate")
    axes.set_title(f"Trial {mantst.TRIAL}, on one core")
    axes.grid(alpha=0.3)
    axes.legend()
    return figure

"""Settings of a multi-stock trial that its others leave without their effect."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from pyawmp.kernels import Numerics

if TYPE_CHECKING:
    from pyawmp.models.multistock.trial import MultiStockTrial


def idle_in_multi_stock(trial: "MultiStockTrial", numerics: Numerics) -> Iterator[str]:
    yield from _of_the_stock(trial)
    yield from _of_the_data(trial)
    if not trial.resample and not trial.needs_fit:
        yield "resample has no effect, since no stock's size is fitted"
    if numerics == "legacy" and not trial.legacy:
        yield from _of_legacy_numerics(trial)
    if numerics != "legacy" and trial.legacy and trial.draws:
        yield from _of_converted_draws(trial)


def _of_the_stock(trial: "MultiStockTrial") -> Iterator[str]:
    stock = trial.stock
    changing = [name for name, own in stock.stocks.items() if own.later_mixing]
    if changing and not any(weight for _, weight in stock.mixing_path):
        yield f"stock.stocks.{changing[0]}.later_mixing needs a stock.mixing_path"
    if stock.mixing_path and not changing:
        yield "stock.mixing_path has no effect, since no stock has a later_mixing"
    if (stock.later_selection_year or -1e9) >= trial.managed_years.stop:
        yield "stock.later_selection_year is after the trial ends"
    if stock.selection_decline and stock.plus_group_age <= 8:
        yield "stock.selection_decline has no effect, since it starts after age 8"
    mixings = [each for own in stock.stocks.values() for each in own.mixings]
    visited = {name for each in mixings for name, x in each.weights.items() if x > 0}
    for name in stock.ground_names:
        if name not in visited:
            yield f"stock.sub_areas has {name}, which no stock's mixing reaches"
    named = {factor for each in mixings for factor in each.factors.values()}
    for factor in stock.factors:
        if factor not in named and not trial.legacy:
            yield f"stock.factors.{factor} has no effect, since no mixing names it"


def _of_the_data(trial: "MultiStockTrial") -> Iterator[str]:
    first_managed = trial.hunt.first_year
    for table, rows in trial.data.tables.items():
        if late := sum(row[0] >= first_managed for row in rows):
            yield f"data.{table} has {late} unused rows, from {first_managed} on"
    is_early = any(row[0] < trial.stock.start_year for row in trial.data.catches)
    stocks = trial.stock.stocks.values()
    if is_early and not trial.draws and all(x.start_depletion == 1 for x in stocks):
        yield (
            "data.catches from before stock.start_year are reported but never taken, "
            "and the stocks start at K"
        )
    surveyed_before = {row[1] for row in trial.data.seen_surveys}
    for name in trial.stock.sub_areas:
        is_left_out = name in surveyed_before and name not in trial.surveys.areas
        if is_left_out and not trial.legacy:
            yield f"surveys.areas lacks {name}, which is never surveyed again"
    for name, own in trial.surveys.areas.items():
        if not any(
            year in trial.managed_years for year in own.timetable(trial.managed_years)
        ):
            yield f"surveys.areas.{name} has no survey within the trial"
        if own.share_sd and own.share == 1:
            yield f"surveys.areas.{name}.share_sd has no effect while its share is 1"


def _of_converted_draws(trial: "MultiStockTrial") -> Iterator[str]:
    if trial.stock.density_component != "mature":
        yield (
            "its draws were conditioned with density acting on mature females; with "
            "that slip corrected, the stocks' past no longer fits the surveys"
        )


def _of_legacy_numerics(trial: "MultiStockTrial") -> Iterator[str]:
    """Those who run a converted deck have asked for its slips."""
    if trial.stock.density_component != "mature":
        yield "stock.density_component: legacy numerics always use mature females"
    if trial.stock.grounds:
        yield (
            "stock.grounds: under legacy numerics catches fall on the wrong grounds, "
            "and surveys see equal shares"
        )

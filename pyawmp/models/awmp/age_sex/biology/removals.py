"""Past removals: those that each stock bore, and those that each area reported."""

from typing import NamedTuple

import numpy as np

from pyawmp.kernels.types import Floats
from pyawmp.models.awmp.age_sex.trial import FIRST, SECOND, AgeSexTrial
from pyawmp.models.awmp.spec import along


class Removals(NamedTuple):
    """Animals by year, stock or area, and sex."""

    hunted: Floats
    bycatch: Floats
    others: Floats


def reported_removals(trial: AgeSexTrial, years: range) -> Removals:
    """By area. Bycatch counts in its own stock's, whether or not procedures see it."""
    removals = _listed(trial, years)
    second = trial.second_stock
    for ground in second.shared_grounds.values() if second else ():
        area = FIRST if ground.reported_in == "first" else SECOND
        data = trial.each_stock[area].data
        removals.hunted[:, area] += data.catches_by_sex(years, ground.catches)
    return removals._replace(bycatch=removals.bycatch + _stated_bycatch(trial, years))


def true_removals(trial: AgeSexTrial) -> Removals:
    """By stock, from the start, before any drawn factor on the hunt's catches."""
    years = trial.past_years
    hunted, bycatch, others = _listed(trial, years)
    second = trial.second_stock
    for ground in second.shared_grounds.values() if second else ():
        area = FIRST if ground.reported_in == "first" else SECOND
        caught = trial.each_stock[area].data.catches_by_sex(years, ground.catches)
        hunted += caught[:, None] * np.array(ground.past_shares)[:, None]

    for place, tables in enumerate(trial.each_stock):
        data = tables.data
        truth = data.misreporting
        if truth and truth.catches is not None:
            hunted[:, place] = data.catches_by_sex(years, truth.catches)
        if truth and truth.other_catches is not None:
            bycatch[:, place] = 0
            others[:, place] = data.catches_by_sex(years, truth.other_catches)
    return Removals(hunted, bycatch + _stated_bycatch(trial, years), others)


def _listed(trial: AgeSexTrial, years: range) -> Removals:
    """The rows in each stock's own data."""
    by_source = []
    for name in ("catches", "bycatch", "other_catches"):
        by_stock = [
            tables.data.catches_by_sex(years, getattr(tables.data, name))
            for tables in trial.each_stock
        ]
        by_source.append(np.stack(by_stock, axis=1))
    return Removals._make(by_source)


def _stated_bycatch(trial: AgeSexTrial, years: range) -> Floats | float:
    """That which `bycatch.past_share` gives."""
    bycatch = trial.bycatch
    if bycatch is None or bycatch.past_share is None:
        return 0.0
    by_stock = np.array([bycatch.animals])
    if second := trial.second_stock:
        by_stock = np.append(by_stock, second.bycatch or 0.0)
        for ground in second.shared_grounds.values():
            by_stock += ground.bycatch * np.array(ground.past_shares)
    sexes = np.array([bycatch.male_share, 1 - bycatch.male_share])
    shares = along(bycatch.past_share, years)
    return np.outer(shares, by_stock)[..., None] * sexes

"""What procedures are told of the past."""

from dataclasses import replace

import numpy as np

from pyawmp.models.awmp.age_sex.biology.removals import reported_removals
from pyawmp.models.awmp.age_sex.conventions import Conventions
from pyawmp.models.awmp.age_sex.hunts.hunts import BYCATCH, plans_of
from pyawmp.models.awmp.age_sex.trial import AgeSexTrial
from pyawmp.models.parts.hunts import OTHERS
from pyawmp.records import Records


def first_recorded_year(trial: AgeSexTrial) -> int:
    surveyed = [row[0] for each in trial.each_stock for row in each.data.seen_surveys]
    return min(trial.first_reported_year, trial.hunt.first_year - 1, *surveyed)


def past_records(trial: AgeSexTrial, conventions: Conventions) -> Records:
    """One replicate's, with room for the years of management."""
    first_year = first_recorded_year(trial)
    areas = [tables.area for tables in trial.each_stock]
    plans = plans_of(trial)
    years = range(trial.first_reported_year, trial.hunt.first_year)
    hunted, bycatch, others = reported_removals(trial, years)

    sources = [plan.name for plan in plans]
    if trial.bycatch.reported if trial.bycatch else bycatch.any():
        sources.append(BYCATCH)
    is_unhunted = len(plans) < len(areas)
    if len(areas) == 1 or is_unhunted or others.any() or trial.hunt.other_catches:
        sources.append(OTHERS)
    span = trial.managed_years.stop - first_year
    records = Records.blank(first_year, 1, span, areas, sources)

    rounded = conventions.rounded_data
    covariances = []
    for place, tables in enumerate(trial.each_stock):
        area = tables.area
        hunt = plans[place].name if place < len(plans) else OTHERS
        records.add_by_sex(years, area, hunted[:, place], hunt)
        for source, catches in ((BYCATCH, bycatch), (OTHERS, others)):
            if source in sources:
                records.add_by_sex(years, area, rounded(catches[:, place]), source)

        data = tables.data
        rows = np.reshape(data.seen_surveys, (-1, 3))
        rows = rows[rows[:, 0] < years.stop]
        covariance = None
        if data.reported_surveys is None and data.log_covariance is not None:
            covariance = data.history().series(years.stop).log_covariance
        if covariance is not None:
            rows[:, 2] = np.sqrt(covariance.diagonal())
        covariances.append(covariance)
        for year, estimate, cv in rounded(rows):
            records.add_survey(int(year), area, estimate, cv)
    return replace(records, log_covariances=tuple(covariances))

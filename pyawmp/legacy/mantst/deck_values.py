"""The values with which a trial is written as a deck."""

from typing import Any

from pyawmp.legacy.mantst import layout
from pyawmp.legacy.mantst.translate import implied_values, settings_of
from pyawmp.models.rmp.trial import RmpTrial


def deck_values(trial: RmpTrial) -> dict[str, Any]:
    """The deck's values, with those of the `legacy` table that still change nothing."""
    values = implied_values(trial)
    depletion = trial.stock.depletion
    depletions = list(depletion) if isinstance(depletion, tuple) else []
    meaning = settings_of(values, depletions)
    for name, value in trial.legacy.items():
        changed = {**values, name: value}
        try:
            if settings_of(changed, depletions) == meaning and _is_complete(changed):
                values = changed
        except (LookupError, TypeError):
            continue
    return values


def _is_complete(values: dict[str, Any]) -> bool:
    fields = layout.layout_of(values).deck
    return all(field.name in values for field in fields if field.is_read(values))

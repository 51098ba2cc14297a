"""A result's warnings, kept in its provenance so that they can be given again."""

from collections.abc import Iterable
from typing import Any

from pyawmp.errors import AccuracyWarning, DataWarning
from pyawmp.running import Notice
from pyawmp.simulation.identity import Provenance
from pyawmp.trials.derived import IdleSettingWarning

_CATEGORIES = {
    category.__name__: category
    for category in (AccuracyWarning, DataWarning, IdleSettingWarning)
}


def with_notices(made: Provenance, notices: Iterable[Notice]) -> dict[str, Any]:
    """The provenance, with these warnings added to any that it has."""
    every = sorted({*notices_of(made), *notices}, key=lambda notice: notice[0])
    if not every:
        return dict(made)
    return {
        **made,
        "warnings": [message for message, _ in every],
        "warning_categories": [category.__name__ for _, category in every],
    }


def notices_of(made: Provenance) -> list[Notice]:
    messages = made.get("warnings", [])
    names = made.get("warning_categories", [""] * len(messages))
    categories = [_CATEGORIES.get(name, UserWarning) for name in names]
    return list(zip(messages, categories, strict=True))

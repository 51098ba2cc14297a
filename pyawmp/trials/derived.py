"""A trial made by changing another: its text stays true, and no change goes unused."""

import json
import os
import warnings
from collections.abc import Mapping
from typing import Any

from pyawmp.models.trial import Trial
from pyawmp.trials.differences import effective_settings, first_few, is_within, shown

Values = Mapping[str, Any]

# These say how a trial is run, and leave it the same trial.
_OF_THE_RUN = ("replicates", "years", "seed", "seeding", "procedures", "legacy")
_MOST_IN_DESCRIPTION = 4


class IdleSettingWarning(UserWarning):
    """A setting does not have its stated effect in this trial.

    It is a `UserWarning`, whose message names the setting and what leaves it idle.
    """


def amended_text(base: Values, changes: Values) -> dict[str, str]:
    """The description and notes that `base` hands on, amended to say what changes."""
    told = [
        f"{key} = {shown(value, 60)}"
        for key, value in _changed(base, changes).items()
        if not is_within(key, *_OF_THE_RUN)
    ]
    parent = base.get("name")
    text = {}
    if told and base.get("description") and "description" not in changes:
        brief = first_few(told, _MOST_IN_DESCRIPTION)
        text["description"] = f"{_origin(base)} {brief}"
    if told and base.get("notes") and "notes" not in changes:
        lines = "".join(f"- {each}\n" for each in told)
        text["notes"] = (
            f"Changed from {parent}:\n{lines}\n"
            f"The notes below describe {parent}, before these changes.\n{base['notes']}"
        )
    return text


def warn_of_overridden(trial: Trial, base: Values, changes: Values) -> None:
    """Warn of a change to a value that the resulting `trial` overrides.

    The trial alone cannot show this, since every trial of its kind has a value there.
    """
    overriding = trial.overridden_settings()
    for key in _changed(base, changes):
        if key in overriding:
            message = f"trial {trial.name}: {key} has no effect {overriding[key]}"
            warnings.warn(message, IdleSettingWarning, stacklevel=1)


def _changed(base: Values, changes: Values) -> dict[str, Any]:
    """By dotted key, the changes that do not merely repeat the value in `base`."""
    before = effective_settings(base)
    return {
        key: value
        for key, value in effective_settings(_plain(changes)).items()
        if value != _plain(before.get(key))
    }


def _origin(base: Values) -> str:
    """A trial that is changed twice keeps the account of the first change."""
    start = f"{base.get('name')} changed to"
    description = str(base["description"])
    return f"{description}, then" if description.startswith(start) else start


def _plain(value: Any) -> Any:
    """As plain data. What is not valid is refused later, by the schema."""

    def simplified(item: Any) -> Any:
        if isinstance(item, os.PathLike):
            return os.fspath(item)
        return item.tolist() if hasattr(item, "tolist") else f"a {type(item).__name__}"

    return json.loads(json.dumps(value, default=simplified, skipkeys=True))

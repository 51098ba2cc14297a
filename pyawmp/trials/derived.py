"""A trial made by changing another, whose description and notes must stay true."""

from collections.abc import Mapping
from typing import Any

from pyawmp.settings import merged
from pyawmp.trials.differences import effective_settings, is_within, shown

# These say how a trial is run, and leave it the same trial.
_OF_THE_RUN = ("replicates", "years", "seed", "seeding", "procedures", "legacy")
_MOST_IN_DESCRIPTION = 4


def derived(base: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """`base` with `changes`, and with any inherited text amended to say what changed."""
    values = merged(base, changes)
    changed = changed_settings(base, values)
    told = [f"{key} = {shown(value, 60)}" for key, value in changed.items() if not is_within(key, *_OF_THE_RUN)]
    if not told:
        return values
    parent = base.get("name")
    if base.get("description") and "description" not in changes:
        brief = told[:_MOST_IN_DESCRIPTION]
        if len(told) > len(brief):
            brief.append(f"{len(told) - len(brief)} more")
        values["description"] = f"{_origin(base)} {', '.join(brief)}"
    if base.get("notes") and "notes" not in changes:
        lines = "".join(f"- {each}\n" for each in told)
        values["notes"] = (
            f"Changed from {parent}:\n{lines}\n"
            f"The notes below describe {parent}, before these changes.\n{base['notes']}"
        )
    return values


def changed_settings(base: Mapping[str, Any], values: Mapping[str, Any]) -> dict[str, Any]:
    """The settings in `values` that `base` lacks or has otherwise, by dotted key."""
    before = effective_settings(base)
    return {
        key: _plain(value)
        for key, value in effective_settings(values).items()
        if _plain(value) != _plain(before.get(key))
    }


def _origin(base: Mapping[str, Any]) -> str:
    """A trial that is changed twice keeps the account of the first change."""
    start = f"{base.get('name')} changed to"
    description = str(base["description"])
    return f"{description}, then" if description.startswith(start) else start


def _plain(value: Any) -> Any:
    """Arrays and tuples as lists. What is not valid is refused later, by the schema."""
    if hasattr(value, "tolist"):
        return value.tolist()
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return value

"""Tables with a column for the area, and the file of areas, which a trial names."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from pyawmp.errors import InputError, warn_of_data
from pyawmp.plausibility import doubts_of_history
from pyawmp.procedures.rmp.settings import with_area_file
from pyawmp.settings import as_plain, merged

MULTI_STOCK = "multi-stock"
_TABLES = ("catches", "reported_catches", "surveys", "reported_surveys")


def with_area_file_read(
    values: dict[str, Any], base: dict[str, Any], changes: dict[str, Any], folder: Path
) -> dict[str, Any]:
    """`values` are `base` with `changes`, which may name a file of areas for `rmp`.

    It is read into the trial, so that a result records it. It overrides `base`, and
    the settings beside its name override it.
    """
    for name, own in _table(changes, "procedures").items():
        file = own.get("areas") if isinstance(own, dict) else None
        if str(name).lower() == "rmp" and isinstance(file, str | os.PathLike):
            inherited = _table(_table(base, "procedures"), name)
            beside = {key: each for key, each in own.items() if key != "areas"}
            rmp = merged(with_area_file(inherited, folder / file), beside)
            values = values | {"procedures": values["procedures"] | {name: rmp}}
    return values


def _table(values: dict[str, Any], key: str) -> dict[str, Any]:
    """Anything else is refused later, by the schema."""
    table = values.get(key)
    return table if isinstance(table, dict) else {}


def with_area_tables_read(
    settings: dict[str, Any], stock: dict[str, Any], choice_keys: Iterable[str]
) -> dict[str, Any]:
    """The `[data]` table, with rows in place of each table that it names."""
    from pyawmp.tables.by_area import catches_by_area, surveys_by_area
    from pyawmp.tables.choices import Choices
    from pyawmp.tables.sources import Source

    data = dict(settings)
    given = {key: data.pop(key) for key in choice_keys if key in data}
    named = [key for key in _TABLES if isinstance(data.get(key), Source)]
    if not (named or given):
        return data
    areas = stock.get("sub_areas")
    if not isinstance(areas, list | tuple) or not all(
        isinstance(x, str) for x in areas
    ):
        raise InputError("stock.sub_areas must list the names that the tables use")
    choices = Choices(**given)
    read = dict(data.get("read") or {})
    for key in named:
        source = data[key]
        rows = []
        read = {name: each for name, each in read.items() if not name.startswith(key)}
        if key.endswith("catches"):
            for area, (catches, account) in catches_by_area(
                source, choices, areas
            ).items():
                rows += [
                    [year, area, *_by_sex(catches[year].by_sex)]
                    for year in sorted(catches)
                ]
                read[f"{key} in {area}"] = as_plain(account)
        else:
            for area, (surveys, account) in surveys_by_area(
                source, choices, areas
            ).items():
                rows += [[year, area, *surveys[year]] for year in sorted(surveys)]
                read[f"{key} in {area}"] = as_plain(account)
                for doubt in doubts_of_history({}, surveys, None):
                    warn_of_data(f"{source.place}: sub-area {area}: {doubt}")
        data[key] = rows
    choices.refuse_unused()
    return data | {"read": read}


def _by_sex(catch: tuple[float, ...]) -> tuple[float, ...]:
    """A total is halved."""
    return catch if len(catch) == 2 else (catch[0] / 2, catch[0] / 2)

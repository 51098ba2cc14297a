"""Tables that a trial names. They are read into it, so that a result records its data.

A table is read only when it must be, so that a trial which extends another, or
`--set`, can still say which of its rows and columns to take.
"""

import os
from copy import deepcopy
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

from msgspec.structs import replace

from pyawmp.errors import InputError, warn_of_data
from pyawmp.models.awmp.data import Data
from pyawmp.models.awmp.trial import AwmpTrial
from pyawmp.models.trial import Trial
from pyawmp.plausibility import doubts_of_history, doubts_of_year
from pyawmp.settings import as_plain, merged
from pyawmp.trials.area_tables import (
    MULTI_STOCK,
    with_area_file_read,
    with_area_tables_read,
)

if TYPE_CHECKING:
    from pyawmp.tables.sources import Source

# By the setting that names it.
_TABLES = {
    "catches": "catches",
    "surveys": "surveys",
    "log_covariance": "covariance",
    "bycatch": "bycatch",
    "other_catches": "other_catches",
    "reported_surveys": "reported_surveys",
    "reported_catches": "reported_catches",
}
_OF_CATCHES = ("catches", "bycatch", "other_catches")
_SECOND = "second_stock"  # it has a table `data` of its own
# The settings that say what to read, each with its option in `awmp limit`.
_CHOICES = {
    "columns": "--column",
    "where": "--where",
    "sheet": "--sheet",
    "decimal": "--decimal",
}


def overlaid(
    base: dict[str, Any], changes: dict[str, Any], folder: Path
) -> dict[str, Any]:
    """Merge a trial's settings with changes, whose tables are named from `folder`."""
    values = _overlaid(base, changes, folder)
    if isinstance(changes.get(_SECOND), dict):
        second = base[_SECOND] if isinstance(base.get(_SECOND), dict) else {}
        values[_SECOND] = _overlaid(second, changes[_SECOND], folder)
    return with_area_file_read(values, base, changes, folder)


def _overlaid(
    base: dict[str, Any], changes: dict[str, Any], folder: Path
) -> dict[str, Any]:
    data = changes.get("data")
    if not isinstance(data, dict) or _TABLES.keys().isdisjoint(data):
        return merged(base, changes)
    from pyawmp.tables.sources import Source, is_frame

    # The choices made so far were for the earlier tables.
    base = with_tables_read(base)
    data = dict(data)
    for key in _TABLES.keys() & data.keys():
        base = _without_account(base, _TABLES[key])
        if isinstance(data[key], str | os.PathLike) or is_frame(data[key]):
            data[key] = Source.of(data[key], _TABLES[key], folder)
    return merged(base, {**changes, "data": data})


def _without_account(values: dict[str, Any], table: str) -> dict[str, Any]:
    """With no word of what was read from a table, which is being replaced."""
    data = values.get("data")
    if not isinstance(data, dict) or not isinstance(data.get("read"), dict):
        return values
    read = {name: account for name, account in data["read"].items() if name != table}
    return {**values, "data": {**data, "read": read}}


def with_tables_read(values: dict[str, Any]) -> dict[str, Any]:
    if isinstance(values.get(_SECOND), dict):
        values = {**values, _SECOND: with_tables_read(values[_SECOND])}
    if not isinstance(values.get("data"), dict):
        return values
    try:
        stock = values.get("stock")
        if isinstance(stock, dict) and stock.get("model") == MULTI_STOCK:
            return {
                **values,
                "data": with_area_tables_read(values["data"], stock, _CHOICES),
            }
        return {**values, "data": _with_tables_read(values["data"])}
    except InputError as error:
        if not any(option in str(error) for option in _CHOICES.values()):
            raise
        settings = ", ".join(f"data.{name}" for name in _CHOICES)
        raise InputError(
            f"{error} (in a trial, these options are {settings})"
        ) from None


def _with_tables_read(settings: dict[str, Any]) -> dict[str, Any]:
    from pyawmp.tables.sources import Source, examples

    data = dict(settings)
    given = {key: data.pop(key) for key in _CHOICES if key in data}
    sources = {key: data[key] for key in _TABLES if isinstance(data.get(key), Source)}
    has_covariance = data.get("log_covariance") is not None
    if not given and all(source.name in examples() for source in sources.values()):
        tables = deepcopy(_read_examples(tuple(sources.items()), has_covariance))
    else:
        tables = _read_tables(sources, given, has_covariance)
    return merged(data, tables)


@cache
def _read_examples(
    sources: tuple[tuple[str, "Source"], ...], has_covariance: bool
) -> dict[str, Any]:
    """Most of the catalogue's trials share a few."""
    return _read_tables(dict(sources), {}, has_covariance)


def _read_tables(
    sources: dict[str, "Source"], given: dict[str, Any], has_covariance: bool
) -> dict[str, Any]:
    """Their rows by setting, with their accounts under `read`."""
    from pyawmp.tables.catches import read_catches
    from pyawmp.tables.choices import Choices
    from pyawmp.tables.covariance import read_covariance
    from pyawmp.tables.surveys import read_surveys

    try:
        choices = Choices(**given)
    except InputError as error:
        raise InputError(f"data: {error}") from None
    data: dict[str, Any] = {}
    read = {}
    for key in filter(sources.get, _OF_CATCHES):
        catches, read[key] = read_catches(sources[key], choices)
        data[key] = [[year, *catches[year].by_sex] for year in sorted(catches)]
    for key in filter(sources.get, ("reported_surveys", "surveys")):
        is_correlated = has_covariance and key == "surveys"
        surveys, read[key] = read_surveys(sources[key], choices, is_correlated)
        data[key] = [[year, *surveys[year]] for year in sorted(surveys)]
    if "log_covariance" in sources:
        source = sources["log_covariance"]
        if "surveys" not in sources:
            cause = "name the table of surveys beside that of their covariance"
            raise InputError(f"{source.place}: {cause}")
        data["log_covariance"], read["covariance"] = read_covariance(
            source, choices, surveys
        )
    choices.refuse_unused()
    if choices.decimal and not sources:
        warn_of_data("data.decimal has no effect, since no table is named beside it")
    if read:
        data["read"] = {name: as_plain(account) for name, account in read.items()}
    return data


def with_account_of_years(trial: Trial) -> Trial:
    """With its account saying which years count, since other settings decide that."""
    if not isinstance(trial, AwmpTrial):
        return trial
    trial = replace(trial, data=_with_years(trial, trial.data))
    if second := getattr(trial, _SECOND, None):
        second = replace(second, data=_with_years(trial, second.data))
        trial = replace(trial, second_stock=second)
    return trial


def _with_years(trial: AwmpTrial, data: Data) -> Data:
    if not data.read:
        return data
    start = min(trial.stock.start_year, trial.first_reported_year)
    stop = trial.hunt.first_year
    read = dict(data.read)
    for name, account in read.items():
        rows = getattr(data, "surveys" if name == "covariance" else name, None) or ()
        years = [int(row[0]) for row in rows]
        if name in _OF_CATCHES:
            totals = {int(year): sum(caught) for year, *caught in rows}
            read[name] = account.of_years(years, totals, start=start, stop=stop)
        else:
            read[name] = account.of_years(years, stop=stop)
    return replace(data, read=read)


def warn_of_mistyped_data(trial: Trial, source: str) -> None:
    if not isinstance(trial, AwmpTrial):
        return
    by_key = {"data": trial.data}
    if second := getattr(trial, _SECOND, None):
        by_key[f"{_SECOND}.data"] = second.data
    for key, data in by_key.items():
        history = data.history()
        series = (history.catches, history.surveys)
        for doubt in doubts_of_history(*series, history.log_covariance):
            warn_of_data(f"{source}: {key}: {doubt}")
        # A second stock's own catches are often few, and long past.
        if data is trial.data:
            for doubt in doubts_of_year(*series, trial.hunt.first_year):
                warn_of_data(f"{source}: {key}: {doubt}")

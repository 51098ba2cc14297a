"""Tables that a trial names. They are read into it, so that a result records its data.

A table is read only when it must be, so that a trial which extends another, or
`--set`, can still say which of its rows and columns to take.
"""

import os
from pathlib import Path
from typing import Any

from msgspec.structs import replace

from pyawmp.errors import InputError, warn_of_data
from pyawmp.models.awmp.trial import AwmpTrial
from pyawmp.models.trial import Trial
from pyawmp.plausibility import doubts_of_history, doubts_of_year
from pyawmp.settings import as_plain, merged

# By the setting that names it.
_TABLES = {"catches": "catches", "surveys": "surveys", "log_covariance": "covariance"}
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
    if not isinstance(values.get("data"), dict):
        return values
    try:
        return {**values, "data": _with_tables_read(values["data"])}
    except InputError as error:
        if not any(option in str(error) for option in _CHOICES.values()):
            raise
        settings = ", ".join(f"data.{name}" for name in _CHOICES)
        raise InputError(
            f"{error} (in a trial, these options are {settings})"
        ) from None


def _with_tables_read(settings: dict[str, Any]) -> dict[str, Any]:
    from pyawmp.tables.catches import read_catches
    from pyawmp.tables.choices import Choices
    from pyawmp.tables.covariance import read_covariance
    from pyawmp.tables.sources import Source
    from pyawmp.tables.surveys import read_surveys

    data = dict(settings)
    given = {key: data.pop(key) for key in _CHOICES if key in data}
    try:
        choices = Choices(**given)
    except InputError as error:
        raise InputError(f"data: {error}") from None
    sources = {key: data[key] for key in _TABLES if isinstance(data.get(key), Source)}
    read = {}
    if "catches" in sources:
        catches, read["catches"] = read_catches(sources["catches"], choices)
        data["catches"] = [[year, *catches[year].by_sex] for year in sorted(catches)]
    if "surveys" in sources:
        has_covariance = data.get("log_covariance") is not None
        surveys, read["surveys"] = read_surveys(
            sources["surveys"], choices, has_covariance
        )
        data["surveys"] = [[year, *surveys[year]] for year in sorted(surveys)]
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
        accounts = {name: as_plain(account) for name, account in read.items()}
        data = merged(data, {"read": accounts})
    return data


def with_account_of_years(trial: Trial) -> Trial:
    """With its account saying which years count, since other settings decide that."""
    if not isinstance(trial, AwmpTrial) or not trial.data.read:
        return trial
    history = trial.data.history()
    stop = trial.hunt.first_year
    read = dict(trial.data.read)
    for name, account in read.items():
        if name == "catches":
            years = list(history.catches)
            start = trial.stock.start_year
            read[name] = account.of_years(
                years, history.catches, start=start, stop=stop
            )
        else:
            read[name] = account.of_years(list(history.surveys), stop=stop)
    return replace(trial, data=replace(trial.data, read=read))


def warn_of_mistyped_data(trial: Trial, source: str) -> None:
    if not isinstance(trial, AwmpTrial):
        return
    history = trial.data.history()
    series = (history.catches, history.surveys)
    for doubt in doubts_of_history(*series, history.log_covariance):
        warn_of_data(f"{source}: data: {doubt}")
    for doubt in doubts_of_year(*series, trial.hunt.first_year):
        warn_of_data(f"{source}: data: {doubt}")

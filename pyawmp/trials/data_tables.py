"""Tables that a trial file names. They are read into it, so that a result records the data themselves."""

import os
from pathlib import Path
from typing import Any

from pyawmp.errors import InputError


def with_tables_read(values: dict[str, Any], folder: Path) -> dict[str, Any]:
    if not isinstance(values.get("data"), dict):
        return values
    from pyawmp.tables.cells import table_path
    from pyawmp.tables.series import read_catches, read_covariance, read_surveys

    data = dict(values["data"])
    if (decimal := data.pop("decimal", None)) not in (None, "point", "comma"):
        raise InputError(f"data.decimal: must be 'point' or 'comma', not {decimal!r}")
    paths = {key: table_path(Path(name), folder) for key, name in data.items() if isinstance(name, str | os.PathLike)}
    if "catches" in paths:
        data["catches"] = [
            [year, catch.total] if catch.males is None else [year, catch.males, catch.total - catch.males]
            for year, catch in sorted(read_catches(paths["catches"], decimal).items())
        ]
    if "surveys" in paths:
        surveys = read_surveys(paths["surveys"], decimal, needs_errors="log_covariance" not in data)
        data["surveys"] = [[year, *survey] for year, survey in sorted(surveys.items())]
    if "log_covariance" in paths:
        if "surveys" not in paths:
            raise InputError(f"{paths['log_covariance']}: name the table of surveys beside that of their covariance")
        data["log_covariance"] = read_covariance(paths["log_covariance"], sorted(surveys), decimal)
    return {**values, "data": data}

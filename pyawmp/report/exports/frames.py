"""Results as pandas frames, with the columns of the CSV files."""

import pandas as pd

from pyawmp.errors import InputError
from pyawmp.report.cautions import warn_of_failures
from pyawmp.report.exports.spreadsheets import SHEETS, heading_of
from pyawmp.report.labels import under_labels
from pyawmp.simulation.outcomes import Outcomes

_TEXT = [
    *("trial", "procedure", "statistic", "quantity", "code"),
    *("numerics", "backend", "version"),
]
_YEARS = ("year", "calendar_year")


def frame_of(outcomes: Outcomes, table: str) -> pd.DataFrame:
    if not isinstance(table, str) or table not in SHEETS:
        raise InputError(f"table must be one of {', '.join(SHEETS)}, not {table!r}")
    results = under_labels(outcomes)
    warn_of_failures(outcomes)
    if SHEETS[table].needs_trajectories:
        results = [result.with_trajectories() for result in results]
    rows = [
        (result.trial, result.procedure, *row)
        for result in results
        for row in SHEETS[table].rows(result)
    ]
    frame = pd.DataFrame(rows, columns=heading_of(table))
    for column in frame.columns.difference(_TEXT):
        frame[column] = pd.to_numeric(frame[column])  # an empty cell becomes NaN
    return frame.astype(dict.fromkeys(frame.columns.intersection(_YEARS), "Int64"))

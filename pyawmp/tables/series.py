"""A history from people's tables."""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any

from pyawmp.errors import InputError
from pyawmp.history import History
from pyawmp.tables.catches import read_catches
from pyawmp.tables.choices import Choices
from pyawmp.tables.covariance import read_covariance
from pyawmp.tables.numbers import DecimalMark
from pyawmp.tables.sources import Source
from pyawmp.tables.surveys import read_surveys

_IMPOSSIBLE_GAP = 1000  # years


def read_history(
    catches: Any,
    surveys: Any,
    covariance: Any = None,
    *,
    decimal: DecimalMark | None = None,
    columns: Mapping[str, Any] | None = None,
    where: Mapping[str, Any] | None = None,
    sheet: str | Sequence[str] | Mapping[str, str] | None = None,
) -> History:
    """Read one stock's history from tables. See `docs/limits.md`.

    Parameters
    ----------
    catches, surveys : path or data frame
        A CSV, TSV, plain-text or .xlsx file, an example's name, or a pandas frame.
    covariance : path or data frame, optional
        The covariance of the log estimates, which replaces their CVs.
    decimal : {'point', 'comma'}, optional
        The decimal mark, where a number such as 1,250 leaves it in doubt.
    columns : dict, optional
        Headings by role, as in ``{"estimate": "Corrected"}``. Catches may be the sum
        of a list of columns.
    where : dict, optional
        The rows to take, as in ``{"Stock": "West"}``.
    sheet : str, list or dict, optional
        The sheet, or the title above a table. ``{"catches": "West"}`` is for one table.

    Returns
    -------
    History
        Its ``read`` holds an account of each table: what was used, and what was not.

    Raises
    ------
    InputError
        If a table could be read in two ways, or not at all.

    Warns
    -----
    DataWarning
        If anything that was left out may matter, or the data look mistyped.

    Examples
    --------
    >>> import pyawmp
    >>> tables = ("example:gray_catches", "example:gray_surveys_2004")
    >>> history = pyawmp.read_history(*tables)
    >>> history.surveys[2002]
    (17414.0, 0.095)
    >>> history.read["surveys"].count
    22
    """
    choices = Choices(columns, where, sheet, decimal)
    catch_source = Source.of(catches, "catches")
    survey_source = Source.of(surveys, "surveys")
    read = {}
    by_sex, read["catches"] = read_catches(catch_source, choices)
    seen, read["surveys"] = read_surveys(survey_source, choices, covariance is not None)
    matrix = None
    last_source = survey_source
    if covariance is not None:
        last_source = Source.of(covariance, "covariance")
        matrix, read["covariance"] = read_covariance(last_source, choices, seen)
    choices.refuse_unused()

    caught = {year: catch.total for year, catch in by_sex.items()}
    for earlier, later in pairwise(sorted({*caught, *seen})):
        if later - earlier > _IMPOSSIBLE_GAP:
            source = catch_source if earlier in caught else survey_source
            raise InputError(
                f"{source.place}: the data jump {later - earlier:,} years, from "
                f"{earlier} to {later}; write each year in full"
            )
    try:
        history = History(caught, seen, matrix)
    except InputError as error:
        source = last_source if "covariance" in str(error) else survey_source
        raise InputError(f"{source.place}: {error}") from None
    history.read.update(read)
    for year, catch in by_sex.items():
        if catch.males is not None:
            history._males[year] = catch.males
    return history

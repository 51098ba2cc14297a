"""The real catches and surveys on which an aboriginal whaling trial is conditioned."""

from typing import Annotated, Any, Literal

import numpy as np
from msgspec import Meta

from pyawmp.account import Account
from pyawmp.bounds import MOST_ANIMALS, MOST_HISTORY_YEARS, MOST_SURVEYS
from pyawmp.errors import InputError
from pyawmp.history import History
from pyawmp.kernels.types import Floats
from pyawmp.models.awmp.spec import check_years_rise
from pyawmp.models.parts.constants import EVEN_SEXES, SEX_COUNT
from pyawmp.settings import Animals, CalendarYear, Proportion, Settings

# A model's size is raised to this before its logarithm is compared with a survey's.
FEWEST_ANIMALS = 1e-9

CatchRows = Annotated[
    tuple[tuple[float, ...], ...],
    Meta(
        max_length=MOST_HISTORY_YEARS,
        description=f"a list of up to {MOST_HISTORY_YEARS:,} rows in order of year, "
        f"with catches from 0 to {MOST_ANIMALS:,.0f}",
    ),
]
_TableName = Literal[
    "catches", "surveys", "covariance", "bycatch", "other_catches", "reported_surveys"
]
_SurveyRows = Annotated[
    tuple[tuple[CalendarYear, Animals, float], ...],
    Meta(min_length=1, max_length=MOST_SURVEYS),
]


def check_catch_rows(settings: Settings, *names: str) -> None:
    for name in names:
        for row in getattr(settings, name) or ():
            caught = row[1:]
            is_in_range = all(0 <= each <= MOST_ANIMALS for each in caught)
            if len(caught) not in (1, SEX_COUNT) or not is_in_range:
                raise ValueError(
                    f"{name}: {list(row)} is neither [year, catch] nor "
                    "[year, males, females]"
                )
            if not abs(row[0]) < 1e6 or row[0] % 1:
                raise ValueError(f"{name}: {row[0]!r} is not a year")
    check_years_rise(settings, *names)


class Data(Settings, frozen=True, kw_only=True):
    """A stock's past, by calendar year.

    Attributes
    ----------
    catches : tuple [year, animals]
        The hunt's past, as rows of [year, catch] or [year, males, females], or the name
        of a table. Years from `hunt.first_year` on are ignored, as are those before the
        stock's start.
    surveys : tuple [year, animals, CV]
        Past estimates, as rows of [year, estimate, CV], or the name of a table. Years
        from `hunt.first_year` on are ignored.
    log_covariance : tuple, optional [no unit]
        The covariance of the log estimates, with a row and a column for each survey, or
        the name of a table.
    male_share : float [share]
        The males among past catches that are not given by sex.
    read : dict, optional
        An account of any tables that these came from. It has no effect.

    Examples
    --------
    >>> import pyawmp
    >>> data = {"catches": [[1990, 20]], "surveys": [[1995, 8000, 0.2]]}
    >>> pyawmp.trial("BE01", data=data).data.surveys
    ((1995, 8000.0, 0.2),)
    """

    catches: CatchRows
    surveys: _SurveyRows
    log_covariance: tuple[tuple[float, ...], ...] | None = None
    male_share: Proportion = EVEN_SEXES
    read: dict[_TableName, Account] | None = None

    def __post_init__(self) -> None:
        check_catch_rows(self, "catches")
        for year, estimate, _ in self.surveys:
            if estimate == 0:
                raise ValueError(
                    f"surveys: the estimate of zero in {year} cannot be fitted; leave "
                    "it out"
                )
        check_years_rise(self, "surveys")
        self.history()  # which makes the remaining checks

    @property
    def survey_years(self) -> list[int]:
        return [year for year, _, _ in self.surveys]

    def require_first_survey_within(self, past: range, key: str = "data") -> None:
        if self.surveys and self.survey_years[0] not in past:
            raise InputError(
                f"{key}.surveys: the first survey, in {self.survey_years[0]}, must be "
                f"no earlier than stock.start_year ({past.start}) and before "
                f"hunt.first_year ({past.stop})"
            )

    def total_catches(self) -> dict[Any, float]:
        """By year, with the sexes summed."""
        return {year: sum(caught) for year, *caught in self.catches}

    def history(self) -> History:
        surveys = {year: (estimate, cv) for year, estimate, cv in self.surveys}
        return History._unscreened(self.total_catches(), surveys, self.log_covariance)

    def catches_by_sex(self, years: range, rows: CatchRows | None = None) -> Floats:
        """By year and sex, males first: the `catches`, or other rows like them."""
        sex_shares = np.array([self.male_share, 1 - self.male_share])
        catches = np.zeros((len(years), SEX_COUNT))
        for year, *caught in self.catches if rows is None else rows:
            if int(year) in years:
                is_by_sex = len(caught) == SEX_COUNT
                step = int(year) - years.start
                catches[step] = caught if is_by_sex else caught[0] * sex_shares
        return catches

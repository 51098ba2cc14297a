"""The past of an age-sex stock, where it is more than catches and surveys."""

from typing import Annotated

from msgspec import Meta

from pyawmp.bounds import MOST_SURVEYS
from pyawmp.models.awmp.age_sex.settings.priors import Prior, Range
from pyawmp.models.awmp.data import CatchRows, Data, check_catch_rows
from pyawmp.models.awmp.spec import Multiple, check_years_rise
from pyawmp.settings import Animals, CalendarYear, Settings

CATCH_FACTOR_RANGE = Range(0, 1000)

_SurveyRows = Annotated[
    tuple[tuple[CalendarYear, Animals, float], ...], Meta(max_length=MOST_SURVEYS)
]


class Misreporting(Settings, frozen=True, kw_only=True):
    """What the stock really lost. Procedures still see what was reported.

    Attributes
    ----------
    catches : tuple, optional [year, animals]
        The hunt's true catches: rows in place of `data.catches`, and of its share of
        any shared grounds'.
    other_catches : tuple, optional [year, animals]
        Rows in place of `data.bycatch` and `data.other_catches` together.
    factor : prior [ratio]
        It multiplies the hunt's true catches.
    last_year : int, optional [calendar year]
        The last year to which `factor` applies. By default it applies to all the past.
    """

    catches: CatchRows | None = None
    other_catches: CatchRows | None = None
    factor: Annotated[Prior, CATCH_FACTOR_RANGE] = 1.0
    last_year: CalendarYear | None = None

    def __post_init__(self) -> None:
        CATCH_FACTOR_RANGE.check("factor", self.factor)
        check_catch_rows(self, "catches", "other_catches")


class AgeSexData(Data, frozen=True, kw_only=True):
    """`Data`, with other removals and with what procedures see in its place.

    Attributes
    ----------
    bycatch : tuple [year, animals]
        Past incidental deaths, as rows or a table like `catches`.
    other_catches : tuple [year, animals]
        Past catches by others, as rows or a table like `catches`.
    first_reported_year : int, optional [calendar year]
        Procedures see the catches from this year. By default it is the stock's first.
    misreporting : Misreporting, optional
        What the stock really lost. Procedures still see what was reported.
    survey_biases : tuple, optional [ratio]
        A factor on each of the past `surveys`, besides the path `surveys.bias`.
    reported_surveys : tuple, optional [year, animals, CV]
        Rows or a table that procedures see, in place of the `surveys` that the stock is
        fitted to. A trial that extends this one inherits it.
    """

    catches: CatchRows
    surveys: _SurveyRows
    bycatch: CatchRows = ()
    other_catches: CatchRows = ()
    first_reported_year: CalendarYear | None = None
    misreporting: Misreporting | None = None
    survey_biases: tuple[Multiple, ...] | None = None
    reported_surveys: _SurveyRows | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        check_catch_rows(self, "bycatch", "other_catches")
        check_years_rise(self, "reported_surveys")
        biases = self.survey_biases
        if biases is not None and len(biases) != len(self.surveys):
            raise ValueError(
                f"survey_biases: there are {len(biases)}, for {len(self.surveys)} "
                "surveys"
            )
        for year, estimate, cv in self.reported_surveys or ():
            if not (0 < cv < 1e12 or (estimate == 0 and cv in (0, -1))):
                raise ValueError(f"reported_surveys: the CV in {year} must be above 0")

    @property
    def seen_surveys(self) -> _SurveyRows:
        """Those that procedures see."""
        return self.surveys if self.reported_surveys is None else self.reported_surveys


class SecondData(AgeSexData, frozen=True, kw_only=True):
    """`AgeSexData` for a stock that may have no catches or surveys of its own."""

    catches: CatchRows = ()
    surveys: _SurveyRows = ()

    def __post_init__(self) -> None:
        super().__post_init__()
        misreporting = self.misreporting or Misreporting()
        if misreporting.factor != 1 or misreporting.last_year is not None:
            raise ValueError("misreporting: the first stock's factor applies to both")
        if self.first_reported_year is not None:
            raise ValueError("first_reported_year: the first stock's applies to both")

"""What procedures see of a batch of replicates: catches and surveys, by year.

`Records` holds every area. `Series` is the plain view of one, for single-stock rules.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self

import numpy as np

from pyawmp.errors import InputError
from pyawmp.kernels.types import Floats

NO_SURVEY = -1.0
SEXES = ("male", "female", "unsexed")
WHOLE_AREA = "all"  # the name of the only area, where there is one
BLOCK_YEARS = 5  # unless a trial or a procedure says otherwise


class HuntPlan(NamedTuple):
    """What one limit is for.

    Attributes
    ----------
    name : str
        The hunt's name.
    area : str
        The area whose records a single-stock rule is given for this hunt.
    block_years : int
        How long a limit stands.

    Examples
    --------
    >>> from pyawmp.modelling import HuntPlan
    >>> HuntPlan("coastal", area="south").block_years
    5
    """

    name: str = "hunt"
    area: str = WHOLE_AREA
    block_years: int = BLOCK_YEARS


@dataclass(frozen=True)
class _Yearly:
    """Arrays whose first axis is the replicate, and whose last is the year."""

    first_year: int
    catches: Floats
    catch_parts: Floats
    estimates: Floats
    cvs: Floats

    @property
    def year(self) -> int:
        """The year after the data end: the one that a limit is wanted for."""
        return self.first_year + int(self.catches.shape[-1])

    def __len__(self) -> int:
        return len(self.catches)

    def before(self, year: int) -> Self:
        """The data of earlier years only."""
        return self._indexed(np.s_[..., : max(year - self.first_year, 0)])

    def rows(self, which: Any) -> Self:
        """Some of the replicates."""
        return self._indexed(which)

    def _indexed(self, index: Any) -> Self:
        return replace(
            self,
            catches=self.catches[index],
            catch_parts=self.catch_parts[index],
            estimates=self.estimates[index],
            cvs=self.cvs[index],
        )


@dataclass(frozen=True)
class Series(_Yearly):
    """One area's catches and surveys, for a batch of replicates.

    Attributes
    ----------
    first_year, year : int
        The first year of the data, and the year after the last.
    catches : array (replicate, year)
        All removals, in animals.
    catch_parts : array (replicate, source, sex, year)
        The same, by source and as males, females and unsexed.
    estimates, cvs : array (replicate, year)
        Estimates of abundance and their CVs. Both are -1 in a year without a survey.
    log_covariance : array or None
        That of the earliest positive log estimates, which all replicates share. Any
        later ones are independent, of those and of each other.
    unsettled_years : int
        How many of the last years may yet change, as delayed data come in.

    Examples
    --------
    >>> import pyawmp
    >>> history = pyawmp.History({2018: 20}, {2019: (5000, 0.2)})
    >>> history.series(2020).catches
    array([[20.,  0.]])
    """

    log_covariance: Floats | None = None
    unsettled_years: int = 0

    @classmethod
    def blank(cls, first_year: int, replicates: int, years: int) -> "Series":
        """With no catches and no surveys."""
        return Records.blank(first_year, replicates, years).series()

    def since(self, year: int) -> "Series":
        """Cut to begin in this year, or lengthened with years of no data."""
        surplus = max(year - self.first_year, 0)
        lacking = max(self.first_year - year, 0)

        def fitted(array: Floats, blank: float) -> Floats:
            if not lacking:
                return array[..., surplus:]
            blanks = np.full((*array.shape[:-1], lacking), blank)
            return np.concatenate([blanks, array], axis=-1)

        return replace(
            self,
            first_year=year,
            catches=fitted(self.catches, 0.0),
            catch_parts=fitted(self.catch_parts, 0.0),
            estimates=fitted(self.estimates, NO_SURVEY),
            cvs=fitted(self.cvs, NO_SURVEY),
        )

    def latest_survey(self) -> tuple[Floats, Floats]:
        """Each replicate's last estimate and its CV, which is 0 for a zero estimate.

        The estimate is NaN where there has been no survey.
        """
        years_back = (self.estimates[:, ::-1] >= 0).argmax(axis=1)
        last = (np.arange(len(self)), -1 - years_back)
        estimates = self.estimates[last]
        cvs = np.where(estimates > 0, self.cvs[last], 0.0)
        return np.where(estimates >= 0, estimates, np.nan), cvs

    def males_and_females(self) -> Floats:
        """Catches by replicate, sex and year, with the unsexed shared evenly."""
        males, females, _ = self.catch_parts.sum(axis=1).swapaxes(0, 1)
        excess = males - females
        return np.stack([self.catches + excess, self.catches - excess], axis=1) / 2

    def covariance_of(self, row: int) -> Floats | None:
        """That of one replicate's positive log estimates, or None if independent."""
        if self.log_covariance is None:
            return None
        cvs = self.cvs[row, self.estimates[row] > 0]
        covariance = np.diag(cvs**2)
        shared = min(len(cvs), len(self.log_covariance))
        covariance[:shared, :shared] = self.log_covariance[:shared, :shared]
        return covariance


@dataclass(frozen=True)
class Records(_Yearly):
    """Every area's catches and surveys, for a batch of replicates.

    Attributes
    ----------
    first_year, year : int
        The first year of the data, and the year after the last.
    areas, sources : tuple of str
        The names along those axes. A source is a hunt, or another cause of death.
    catches : array (replicate, area, year)
        All removals, in animals.
    catch_parts : array (replicate, area, source, sex, year)
        The same, by source and as males, females and unsexed.
    estimates, cvs : array (replicate, area, year)
        Estimates of abundance and their CVs. Both are -1 in a year without a survey.
    log_covariances : tuple
        Each area's, as in `Series`.
    unsettled_years : int
        How many of the last years may yet change, as delayed data come in.

    Examples
    --------
    >>> from pyawmp import Records
    >>> records = Records.blank(2000, replicates=3, years=10, areas=("north", "south"))
    >>> records.catches.shape, records.series("south").catches.shape
    ((3, 2, 10), (3, 10))
    """

    areas: tuple[str, ...]
    sources: tuple[str, ...]
    log_covariances: tuple[Floats | None, ...]
    unsettled_years: int = 0

    @classmethod
    def blank(
        cls,
        first_year: int,
        replicates: int,
        years: int,
        areas: Sequence[str] = (WHOLE_AREA,),
        sources: Sequence[str] = (HuntPlan().name,),
    ) -> "Records":
        """With no catches and no surveys."""
        shape = (replicates, len(areas), years)
        parts = (replicates, len(areas), len(sources), len(SEXES), years)
        return cls(
            first_year=first_year,
            catches=np.zeros(shape),
            catch_parts=np.zeros(parts),
            estimates=np.full(shape, NO_SURVEY),
            cvs=np.full(shape, NO_SURVEY),
            areas=tuple(areas),
            sources=tuple(sources),
            log_covariances=(None,) * len(areas),
        )

    @classmethod
    def of(cls, series: Series) -> "Records":
        """Those of a single area, whose catches have one source."""
        return cls(
            first_year=series.first_year,
            catches=series.catches[:, None],
            catch_parts=series.catch_parts.sum(axis=1)[:, None, None],
            estimates=series.estimates[:, None],
            cvs=series.cvs[:, None],
            areas=(WHOLE_AREA,),
            sources=(HuntPlan().name,),
            log_covariances=(series.log_covariance,),
        )

    def place_of(self, area: str | None) -> int:
        """An area's index along that axis."""
        return _place(area, self.areas, "areas")

    def series(self, area: str | None = None) -> Series:
        """A view of one area, which need not be named if it is the only one."""
        if area is None and len(self.areas) == 1:
            area = self.areas[0]
        place = self.place_of(area)
        return Series(
            first_year=self.first_year,
            catches=self.catches[:, place],
            catch_parts=self.catch_parts[:, place],
            estimates=self.estimates[:, place],
            cvs=self.cvs[:, place],
            log_covariance=self.log_covariances[place],
            unsettled_years=self.unsettled_years,
        )

    def add_catches(
        self,
        years: int | range,
        area: str,
        catches: Floats,
        source: str | Mapping[str, Floats],
        male_share: float | Floats | None = None,
    ) -> None:
        """Record what was taken in an area.

        Parameters
        ----------
        years : int or range
        area : str
        catches : array (replicate,), or (replicate, year) for a range of years
            In animals.
        source : str or dict
            Its name, or the share of the catches that is each source's.
        male_share : float or array, optional
            Without it, the animals are unsexed.
        """
        columns = self._columns(years)
        place = self.place_of(area)
        self.catches[:, place, columns] += catches

        by_sex: dict[str, Any] = {"unsexed": 1.0}
        if male_share is not None:
            by_sex = {"male": male_share, "female": 1 - male_share}
        by_source: Any = {source: 1.0} if isinstance(source, str) else source
        for name, source_share in by_source.items():
            parts = self.catch_parts[:, place, _place(name, self.sources, "sources")]
            for sex, sex_share in by_sex.items():
                parts[:, SEXES.index(sex), columns] += (
                    catches * source_share * sex_share
                )

    def add_by_sex(
        self, years: int | range, area: str, catches: Floats, source: str
    ) -> None:
        """As `add_catches`, for `catches` with a last axis of males and females."""
        columns = self._columns(years)
        place = self.place_of(area)
        parts = self.catch_parts[:, place, _place(source, self.sources, "sources")]
        males = catches[..., 0]
        females = catches[..., 1]
        self.catches[:, place, columns] += males + females
        parts[:, SEXES.index("male"), columns] += males
        parts[:, SEXES.index("female"), columns] += females

    def add_survey(
        self, year: int, area: str, estimates: float | Floats, cvs: float | Floats
    ) -> None:
        """Record a survey of the past.

        Parameters
        ----------
        year : int
        area : str
        estimates, cvs : float or array (replicate,)
            The estimates are in animals.
        """
        index = (slice(None), self.place_of(area), self._column(year))
        self.estimates[index] = estimates
        self.cvs[index] = cvs

    def _column(self, year: int) -> int:
        """A negative index would put an early year silently at the end."""
        if not self.first_year <= year < self.year:
            raise InputError(
                f"the records run from {self.first_year} to {self.year - 1}, and have "
                f"no place for {year}"
            )
        return year - self.first_year

    def _columns(self, years: int | range) -> int | slice:
        if not isinstance(years, range):
            return self._column(years)
        if not years:
            return slice(0, 0)
        if years.step < 0:
            raise InputError(f"the years must run forwards, unlike {years}")
        return slice(self._column(years[0]), self._column(years[-1]) + 1, years.step)

    def delayed(self, survey_years: int, catch_years: int) -> "Records":
        """As they are known while the last years' data are still to come in.

        A catch that is not yet reported is taken to be the last that was.
        """
        estimates = self.estimates.copy()
        cvs = self.cvs.copy()
        if survey_years:
            estimates[..., -survey_years:] = NO_SURVEY
            cvs[..., -survey_years:] = NO_SURVEY
        catches = self.catches
        parts = self.catch_parts
        if catch_years:
            catches = catches.copy()
            parts = parts.copy()
            last_reported = max(catches.shape[-1] - 1 - catch_years, 0)
            catches[..., last_reported:] = self.catches[..., last_reported, None]
            parts[..., last_reported:] = self.catch_parts[..., last_reported, None]
        return replace(
            self,
            catches=catches,
            catch_parts=parts,
            estimates=estimates,
            cvs=cvs,
            unsettled_years=max(survey_years, catch_years),
        )

    def read_only(self) -> "Records":
        """Views through which a user's rule cannot change the trial."""
        views = self._indexed(...)
        for array in (views.catches, views.catch_parts, views.estimates, views.cvs):
            array.flags.writeable = False
        copies = [
            None if each is None else each.copy() for each in self.log_covariances
        ]
        return replace(views, log_covariances=tuple(copies))


def _place(name: str | None, names: tuple[str, ...], kind: str) -> int:
    if name not in names:
        known = ", ".join(map(repr, names))
        raise InputError(f"name one of the {kind} {known}, not {name!r}")
    return names.index(name)

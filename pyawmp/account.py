"""An account of what was read from a table, and of what was left out."""

from collections.abc import Mapping, Sequence

from msgspec.structs import replace

from pyawmp.settings import Settings


class Account(Settings, frozen=True, kw_only=True):
    """What was read from one table. The figures are of the years that count.

    Attributes
    ----------
    source : str
        The file or data frame that was read.
    columns : dict
        The heading of the column that was read for each role.
    first_year : int, optional [calendar year]
        The first that was used.
    last_year : int, optional [calendar year]
        The last that was used.
    count : int [rows]
        The years of catch, or the surveys, that were used.
    total_catch : float, optional [animals]
        The sum of the catches that were used.
    left_out : tuple
        A sentence on each part of the table that was not read.
    out_of_range : tuple
        A sentence on the rows that are too early, and on those too late.
    notes : tuple
        Any other remarks on how the table was read.
    """

    source: str
    columns: dict[str, str] = {}  # noqa: RUF012 (msgspec copies it)
    first_year: int | None = None
    last_year: int | None = None
    count: int = 0
    total_catch: float | None = None
    left_out: tuple[str, ...] = ()
    out_of_range: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()

    def of_years(
        self,
        years: Sequence[int],
        catches: Mapping[int, float] | None = None,
        *,
        start: int | None = None,
        stop: int | None = None,
    ) -> "Account":
        """A copy, with figures for the table's `years` from `start` up to `stop`."""
        early = [year for year in years if start is not None and year < start]
        late = [year for year in years if stop is not None and year >= stop]
        used = sorted(set(years) - {*early, *late})
        out_of_range = []
        if early:
            out_of_range.append(
                f"{_rows(early)} as too early: the stock starts in {start}"
            )
        if late:
            out_of_range.append(
                f"{_rows(late)} as too late: only years before {stop} count"
            )
        return replace(
            self,
            first_year=min(used, default=None),
            last_year=max(used, default=None),
            count=len(used),
            total_catch=None
            if catches is None
            else sum(catches[year] for year in used),
            out_of_range=tuple(out_of_range),
        )

    def lines(self, table: str) -> list[str]:
        figures = counted(self.count, "year" if "catch" in table else "survey")
        if self.first_year is not None and self.last_year is not None:
            figures += f", {_span(self.first_year, self.last_year)}"
        if self.total_catch is not None:
            figures += f", total catch {self.total_catch:,.10g}"
        roles = ", ".join(f"{role} from {name}" for role, name in self.columns.items())
        details = [
            *filter(None, [roles]),
            *(f"left out {each}" for each in (*self.left_out, *self.out_of_range)),
            *self.notes,
        ]
        title = table[0].upper() + table[1:].replace("_", " ")
        summary = f"{title} from {self.source}: {figures}"
        return [summary, *(f"  {detail}" for detail in details)]


def described(accounts: Mapping[str, Account]) -> str:
    return "\n".join(
        line for table, account in accounts.items() for line in account.lines(table)
    )


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def _span(first: int, last: int) -> str:
    return str(first) if first == last else f"{first} to {last}"


def _rows(years: Sequence[int]) -> str:
    return f"{counted(len(years), 'row')} ({_span(min(years), max(years))})"

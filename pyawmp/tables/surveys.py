"""Abundance estimates and their CVs by year, from a table."""

import math
import re
from statistics import NormalDist

from pyawmp.account import Account
from pyawmp.bounds import MOST_SURVEYS
from pyawmp.errors import InputError
from pyawmp.plausibility import GREATEST_CV
from pyawmp.records import NO_SURVEY
from pyawmp.tables.catches import animals
from pyawmp.tables.cells import Cell, Row
from pyawmp.tables.choices import Choices
from pyawmp.tables.columns import (
    ERROR_ROLES,
    column_option,
    could_matter,
    is_as_large,
    name_of,
)
from pyawmp.tables.headings import Clarity, survey_meaning, words_of
from pyawmp.tables.kinds import SURVEYS, SURVEYS_WITH_COVARIANCE
from pyawmp.tables.numbers import is_missing, tidy
from pyawmp.tables.sources import Source
from pyawmp.tables.table import InputTable, read_table
from pyawmp.tables.years import read_year

Survey = tuple[float, float]
_LEAST_CV = {"cv": 1e-4, "se": 1e-3, "lower": 1e-4}
_LEAST_LIKELY_CV = 0.005
_USUAL_CONFIDENCE = 95.0


def read_surveys(
    source: Source, choices: Choices, has_covariance: bool = False
) -> tuple[dict[int, Survey], Account]:
    """In the table's order. With a covariance, a CV that is not given is 0."""
    table = read_table(
        source, SURVEYS_WITH_COVARIANCE if has_covariance else SURVEYS, choices
    )
    if len(table.roles.keys() & {"lower", "upper"}) == 1:
        raise InputError(
            f"{source.place}: give both --column lower= and --column upper="
        )
    # A year without a survey may be listed beside one with.
    table.rows = [row for row in table.rows if _was_made(table, row)]
    surveys = {}
    for year, (row,) in table.by_year(can_sum=False).items():
        estimate = animals(table, table.cell(row, "estimate"), "estimate")
        surveys[year] = (estimate, _error(table, row, year, estimate, has_covariance))
    if not surveys:
        raise InputError(f"{source.place}: the table holds no surveys")
    if len(surveys) > MOST_SURVEYS:
        limit = f"the limit of {MOST_SURVEYS:,} surveys"
        raise InputError(f"{source.place}: there are more than {limit}")
    _account_for_unused_columns(table)
    if "lower" in table.roles:
        table.ledger.note(f"each CV is from {_confidence(table):g}% confidence limits")
    return surveys, table.account().of_years(list(surveys))


def _is_absent(cell: Cell) -> bool:
    """The IWC's files have -1 for what was not measured."""
    is_code = re.fullmatch(rf"{NO_SURVEY:g}([.,]0*)?", tidy(cell.text))
    return is_missing(cell) or cell.text == "#N/A" or bool(is_code)


def _was_made(table: InputTable, row: Row) -> bool:
    estimate = table.cell(row, "estimate")
    if not _is_absent(estimate):
        return True
    # A row that is split wrongly has no estimate either.
    read_year(table.cell(row, "year"))
    table.ledger.leave_out_line(row.line, "no estimate")
    errors = [table.cell(row, role) for role in ERROR_ROLES if role in table.roles]
    has_error = any(
        re.search("[1-9]", each.text) and not _is_absent(each) for each in errors
    )
    if estimate.fault:
        table.ledger.doubt(
            estimate.place, f"{estimate.fault} is taken to mean no survey"
        )
    elif has_error:
        cause = "this row has an error but no estimate, and is taken to mean no survey"
        table.ledger.doubt(estimate.place, cause)
    return False


def _error(
    table: InputTable, row: Row, year: int, estimate: float, has_covariance: bool
) -> float:
    """The CV; or beside an estimate of zero, the estimate from one sighting."""
    cells = {role: table.cell(row, role) for role in _LEAST_CV if role in table.roles}
    given = [role for role, cell in cells.items() if not _is_absent(cell)]
    where = next(iter(cells.values()), table.cell(row, "estimate"))
    if estimate == 0:
        is_given = given and given[0] != "lower"
        multiplier = table.number(cells[given[0]], "multiplier") if is_given else 0
        if multiplier <= 0:
            raise where.error(
                "beside a zero estimate, give the estimate that one sighting would "
                "have made; if there was no survey, write NA"
            )
        if multiplier <= GREATEST_CV:
            table.ledger.doubt(
                where.place,
                "beside a zero estimate, this is read as the estimate that one "
                "sighting would have made, but it looks like a CV",
            )
        return multiplier
    if not given:
        if has_covariance:
            return 0.0
        written = f" ({where.text} means none)" if where.text else ""
        raise where.error(f"{year} has an estimate, but its CV is missing{written}")

    cv = _checked_cv(table, row, given[0], estimate)
    if given == ["cv", "se"]:
        _compare_with_standard_error(table, cells["se"], cv, estimate)
    return cv


def _checked_cv(table: InputTable, row: Row, role: str, estimate: float) -> float:
    cell = table.cell(row, role)
    if role == "cv":
        cv = _written_cv(table, cell)
    elif role == "se":
        cv = table.number(cell, "standard error") / estimate
    else:
        cv = _cv_from_limits(table, row, estimate)
    if cv > GREATEST_CV:
        advice = {
            "cv": f"it looks like a percentage: write {cv / 100:g} or {cv:g}%",
            "se": "is it a variance?",
            "lower": "are these its confidence limits?",
        }[role]
        raise cell.error(f"a CV of {cv:g} is above {GREATEST_CV:g}; {advice}")
    option = column_option("cv", name_of(table.roles[role][0]))
    advice = f"; if this column is the CV, give {option}" if role == "se" else ""
    if cv < _LEAST_CV[role]:
        raise cell.error(f"a CV of {cv:.3g} is too small to be one{advice}")
    if cv < _LEAST_LIKELY_CV:
        table.ledger.doubt(
            cell.place, f"a CV below {_LEAST_LIKELY_CV:g} is unlikely{advice}"
        )
    return cv


def _written_cv(table: InputTable, cell: Cell) -> float:
    is_marked = tidy(cell.text).endswith("%")
    if is_marked:
        cell = cell._replace(text=tidy(cell.text).rstrip("% "))
    cv = table.number(cell, "CV", is_small=True)
    is_headed_so = "percent" in words_of(table.roles["cv"][0].heading)
    if is_headed_so and cv < 1 and not is_marked:
        raise cell.error(
            f"the heading says per cent, but {cell.text} looks like a fraction"
        )
    return cv / 100 if is_marked or is_headed_so else cv


def _compare_with_standard_error(
    table: InputTable, cell: Cell, cv: float, estimate: float
) -> None:
    implied = table.number(cell, "standard error") / estimate
    # Either may be rounded, or be of the logarithm.
    if not math.isclose(implied, cv, rel_tol=0.25, abs_tol=0.01):
        cause = "the CV is used, but does not agree with this standard error"
        table.ledger.doubt(cell.place, cause)


def _confidence(table: InputTable) -> float:
    """In per cent, as the limits' headings give it: 'lower 90%', or '5%' and '95%'."""
    headings = [table.roles[role][0].heading for role in ("lower", "upper")]
    found = [re.search(r"\d+(\.\d+)?", heading) for heading in headings]
    figures = [float(match[0]) for match in found if match]
    levels = {100 * each if each < 1 and max(figures) < 1 else each for each in figures}
    if not levels:
        text = " ".join(row.text for row in (*table.block.above, *table.block.body))
        stated = re.search(r"\b([5-9]\d) ?% (confidence|CI|CL|limits|interval)", text)
        return float(stated[1]) if stated else _USUAL_CONFIDENCE
    level = max(levels) - min(levels) if len(levels) == 2 else max(levels)
    is_central = len(levels) == 1 or math.isclose(sum(levels), 100)
    if not (is_central and 50 <= level < 100):
        raise table.roles["upper"][0].cell.error(
            "these headings give no clear level of confidence; head the columns as "
            "in 'lower 95%' and 'upper 95%'"
        )
    return level


def _cv_from_limits(table: InputTable, row: Row, estimate: float) -> float:
    """The limits are lognormal, unless they lie evenly about the estimate."""
    lower = table.number(table.cell(row, "lower"), "lower limit")
    upper = table.number(table.cell(row, "upper"), "upper limit")
    if not lower < estimate < upper:
        cause = (
            f"the limits {lower:g} and {upper:g} do not enclose the estimate "
            f"{estimate:g}"
        )
        raise table.cell(row, "lower").error(cause)
    deviate = NormalDist().inv_cdf(0.5 + _confidence(table) / 200)
    normal_miss = abs((lower + upper) / 2 - estimate)
    lognormal_miss = abs(math.sqrt(lower * upper) - estimate) if lower > 0 else math.inf
    if min(normal_miss, lognormal_miss) > 0.1 * (upper - lower):
        cause = "these limits are neither lognormal nor normal, so their CV is rough"
        table.ledger.doubt(table.cell(row, "lower").place, cause)
    if normal_miss < lognormal_miss:
        return (upper - lower) / (2 * deviate * estimate)
    log_sd = math.log(upper / lower) / (2 * deviate)
    return math.sqrt(math.expm1(min(log_sd, 10) ** 2))


def _account_for_unused_columns(table: InputTable) -> None:
    for column in table.unused:
        meaning = survey_meaning(column.heading)
        role = meaning.role if meaning and meaning.clarity > Clarity.WEAK else None
        if meaning is None and could_matter(column, table.rows, SURVEYS):
            is_rival = is_as_large(column, table.roles["estimate"][0], table.rows)
            role = "estimate" if is_rival else None
        if role not in table.roles or role in table.chosen_roles:
            table.ledger.leave_out_column(column, "other columns fill the roles")
            continue
        used = table.roles[role][0]
        table.ledger.leave_out_column(column, f"{used} is the {role}")
        if any(
            row.at(column.number).text != row.at(used.number).text for row in table.rows
        ):
            table.ledger.doubt(
                column.cell.place,
                f"{used} is read as the {role}, but {column} could be meant; choose "
                f"with {column_option(role, name_of(used))} or "
                f"{column_option(role, name_of(column))}",
            )

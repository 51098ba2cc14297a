"""The settings and data that an aboriginal whaling trial leaves idle."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise

from pyawmp.models.awmp.data import Data
from pyawmp.models.awmp.spec import (
    AnimalsPath,
    Conditions,
    RandomEpisodes,
    RegularEpisodes,
    SurveySettings,
)
from pyawmp.models.awmp.trial import AwmpTrial

_MOST_YEARS_LISTED = 10
_GRAY_WHALE_FIRST_YEAR = 2003  # of management, in the catalogue's trials


def idle_in_tables(trial: AwmpTrial) -> Iterator[str]:
    """In those that both models have."""
    yield from idle_in_data(trial, trial.data)
    hunt = trial.hunt
    paths = {"hunt.need": hunt.need, "hunt.other_catches": hunt.other_catches}
    yield from idle_in_paths(trial, paths, hunt.first_year)
    yield from idle_in_conditions(trial, trial.conditions)
    yield from idle_in_surveys(trial, trial.surveys)


def _span(years: Sequence[float]) -> str:
    first = min(years)
    last = max(years)
    return f"{first:g}" if first == last else f"{first:g} to {last:g}"


def idle_in_data(trial: AwmpTrial, data: Data) -> Iterator[str]:
    start = min(trial.stock.start_year, trial.first_reported_year)
    first_managed = trial.hunt.first_year
    before = f"before stock.start_year ({trial.stock.start_year})"
    after = f"not before hunt.first_year ({first_managed})"

    totals = data.total_catches()
    caught = {year: total for year, total in totals.items() if total > 0}
    early = [year for year in caught if year < start]
    late = [year for year in caught if year >= first_managed]
    # The example series runs on into management, as the gray whale trials' notes say.
    account = (data.read or {}).get("catches")
    is_example = account is not None and account.source == "example:gray_catches"
    if is_example and first_managed == _GRAY_WHALE_FIRST_YEAR:
        late = []
    for years, cause in ((early, before), (late, after)):
        if years:
            total = sum(caught[year] for year in years)
            yield (
                f"data.catches of {_span(years)}, {total:,.0f} animals in all, are "
                f"left out, because they are {cause}"
            )
    surveyed = [year for year in data.survey_years if year >= first_managed]
    if surveyed:
        yield (
            f"data.surveys of {_span(surveyed)} are left out, because they are {after}"
        )


def idle_in_paths(
    trial: AwmpTrial, paths: Mapping[str, AnimalsPath], first: int
) -> Iterator[str]:
    """Those whose every change is outside the years to which they apply."""
    managed = trial.managed_years
    # Need is averaged over whole blocks.
    end = managed.stop + trial.hunt.block_years
    for key, path in paths.items():
        changes = _changing_spans(path)
        if changes and all(stop <= first or begin >= end for begin, stop in changes):
            yield (
                f"{key} stays level, because it changes only outside the calendar "
                f"years {first} to {managed.stop}"
            )


def _changing_spans(path: AnimalsPath) -> list[tuple[int, int]]:
    """The first and last year of each line that is not level."""
    if not isinstance(path, tuple):
        return []
    spans = []
    for (begin, first_value), (stop, last_value) in pairwise(path):
        if first_value != last_value:
            spans.append((begin, stop))
    return spans


def idle_in_conditions(trial: AwmpTrial, conditions: Conditions) -> Iterator[str]:
    managed = trial.managed_years
    paths = {
        "conditions.capacity": conditions.capacity,
        "conditions.mortality": conditions.mortality,
    }
    yield from idle_in_paths(trial, paths, trial.stock.start_year)
    first = trial.stock.start_year + 1
    die_offs = conditions.die_offs
    outside = [str(year) for year, _ in die_offs if not first <= year <= managed.stop]
    if outside:
        listed = ", ".join(outside[:_MOST_YEARS_LISTED])
        yield (
            f"conditions.die_offs of {listed} have no effect, because "
            f"they are outside the calendar years {first} to {managed.stop}"
        )
    episodes = conditions.episodes
    if isinstance(episodes, RegularEpisodes) and episodes.interval > trial.years:
        yield "conditions.episodes has no effect: its interval is longer than the run"
    if isinstance(episodes, RandomEpisodes) and not episodes.within_years:
        yield "conditions.episodes has no effect, because within_years is empty"


def idle_in_surveys(trial: AwmpTrial, surveys: SurveySettings) -> Iterator[str]:
    managed = trial.managed_years
    paths = {"surveys.bias": surveys.bias}
    yield from idle_in_paths(trial, paths, trial.stock.start_year)
    first = surveys.first_year
    interval = surveys.interval
    if first is not None and first < managed.start:
        made = managed.start + (first - managed.start) % interval
        yield (
            f"surveys.first_year is before hunt.first_year ({managed.start}), so the "
            f"first simulated survey is in {made}"
        )
    # A run shorter than the interval is expected to miss its first survey.
    if first is not None and first >= managed.stop and trial.years >= interval:
        yield (
            f"surveys.first_year is after the last year ({managed[-1]}), so no "
            "regular survey is simulated"
        )
    is_yearly = interval == 1 and (first is None or first <= managed.start)
    if surveys.strategic and is_yearly:
        yield "surveys.strategic has no effect, because every year has a survey"

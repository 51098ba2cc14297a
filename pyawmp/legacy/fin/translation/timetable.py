"""The years in which the program really surveys and pools."""

from pyawmp.legacy.fin.deck.files import FinDeck
from pyawmp.legacy.fin.deck.layout import SUB_AREAS

# More effort in WI is paid for by ending their surveys.
_DROPPED = ("EG", "EI")


def future_years(deck: FinDeck, sub_area: int) -> list[int]:
    """Of a sub-area's surveys, which may go on past the trial's end."""
    if deck.values["SSAMPL"] > 1 and SUB_AREAS[sub_area - 1] in _DROPPED:
        return []
    years = deck.surveys.entries(f"AREA {sub_area}")
    return [year for year in years if year >= deck.first_managed_year]


def survey_years(deck: FinDeck, sub_area: int) -> list[int]:
    """Past and future, as the CLA sees them."""
    rows = list(deck.surveys.estimates.rows)
    if deck.other_surveys:
        rows += deck.other_surveys.estimates.rows
    past = {int(year) for year, number, *_ in rows if number == sub_area}
    return sorted(past) + future_years(deck, sub_area)


def pools_of(deck: FinDeck, union: int) -> list[tuple[int, int]]:
    """Each one's last year and span. A past one dated among the future's is erased."""
    first = deck.first_managed_year
    pools = []
    for last, span in deck.surveys.entries(f"AREA {union}").items():
        date = last - (span - 1) // 2
        if last >= first or date < deck.surveys.first_simulated_year:
            pools.append((last, span))
    return pools

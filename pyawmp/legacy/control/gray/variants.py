"""The variants of the PCFG hunt, which line 5 of MANAGE.DAT numbers."""

import math
from typing import NamedTuple

from pyawmp.legacy.control.decks.gray import GrayDeck

APRIL = 4
_MAY = 5
_SPLIT_SEASON = 99  # stands for a month, in a deck
_FIRST_SPLIT = 20  # in variant 20 + n, May begins after n strikes


class Variant(NamedTuple):
    """A whale that is lost in May counts as a match, and one lost before does not."""

    strikes_before_may: float
    pcfg_share: float  # of the whales that are struck, at the reference sizes
    fixed_limit: int | None  # in place of the rule's


def variant_of(deck: GrayDeck) -> Variant:
    number = deck.management["PCFGCASE"]
    is_in_summer = number in (3, 6, 9, 11)
    month = deck.values["MONHA"]
    if number in (1, 4, 7, 10):
        month = APRIL
    elif number in (2, 5, 8) or is_in_summer:
        month = _MAY
    elif number in range(21, 27):
        month = _SPLIT_SEASON

    strikes_before_may = 0 if month == _MAY else math.inf
    if month >= _SPLIT_SEASON:
        strikes_before_may = number - _FIRST_SPLIT
    fixed_limits = {range(4, 7): 1, range(7, 10): 2, range(10, 20): 100}
    matching = (limit for numbers, limit in fixed_limits.items() if number in numbers)
    return Variant(
        strikes_before_may=strikes_before_may,
        pcfg_share=1.0 if is_in_summer else deck.values["FNORTH"],
        fixed_limit=next(matching, None),
    )


def number_of(lost_match_after: int | None, fixed_limit: float | None) -> int:
    """The nearest variant whose PCFG share is the deck's FNORTH."""
    if lost_match_after:
        return _FIRST_SPLIT + lost_match_after
    in_april = {1.0: 4, 2.0: 7, 100.0: 10}.get(fixed_limit or 0, 1)
    return in_april if lost_match_after is None else in_april + 1

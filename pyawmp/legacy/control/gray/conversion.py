"""Between a gray whale deck and a trial file."""

from pyawmp.legacy.control.decks.gray import GrayDeck
from pyawmp.legacy.control.gray import scope
from pyawmp.legacy.control.gray.rerun import own_procedure
from pyawmp.legacy.control.gray.to_deck import implied_deck
from pyawmp.legacy.control.gray.to_trial import procedures_of, trial_of
from pyawmp.legacy.control.translation.conversion import Conversion


def conversion(name: str) -> Conversion[GrayDeck]:
    return Conversion(
        name=name,
        deck_class=GrayDeck,
        refuse_unsupported=scope.refuse_unconvertible,
        trial_of=trial_of,
        implied_deck=implied_deck,
        own_procedure=own_procedure,
        procedures_of=procedures_of,
    )

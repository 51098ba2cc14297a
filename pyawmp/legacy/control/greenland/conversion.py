"""Between a West Greenland deck and a trial file."""

from pyawmp.legacy.control.decks.greenland import GreenlandDeck
from pyawmp.legacy.control.greenland import scope
from pyawmp.legacy.control.greenland.rerun import own_procedure
from pyawmp.legacy.control.greenland.to_deck import implied_deck
from pyawmp.legacy.control.greenland.to_trial import procedures_of, trial_of
from pyawmp.legacy.control.translation.conversion import Conversion


def conversion(name: str) -> Conversion[GreenlandDeck]:
    return Conversion(
        name=name,
        deck_class=GreenlandDeck,
        refuse_unsupported=scope.refuse_unconvertible,
        trial_of=trial_of,
        implied_deck=implied_deck,
        own_procedure=own_procedure,
        procedures_of=procedures_of,
    )

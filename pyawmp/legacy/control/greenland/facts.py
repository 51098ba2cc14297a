"""Telling a user's SLA what only a West Greenland deck holds."""

from pyawmp.legacy.control.decks.greenland import GreenlandDeck
from pyawmp.legacy.control.greenland.history import reported_catches
from pyawmp.legacy.user_procedures.deck_facts import DeckFacts
from pyawmp.legacy.user_procedures.fortran_sla import FortranSla
from pyawmp.legacy.user_procedures.program import Program
from pyawmp.legacy.user_procedures.sla_tables import GREENLAND
from pyawmp.models.awmp.age_sex.conventions import Conventions
from pyawmp.procedures.base import Procedure


def told_of(
    deck: GreenlandDeck, procedure: Procedure, conventions: Conventions
) -> Procedure:
    """It then gets the deck's SLAOPT, and the file's -1 for a year without records."""
    is_foreign = isinstance(procedure, FortranSla) and procedure.interface != GREENLAND
    if is_foreign or not isinstance(procedure, Program):
        return procedure
    values = deck.values
    listed = range(values["ICAT1"], values["IYRMAN"])
    facts = DeckFacts(
        model_start=values["ISTART"],
        first_catch_year=listed.start,
        first_survey_year=values["ISUR1"],
        catches=reported_catches(deck, listed, conventions),
        option=deck.management["SLAOPT"],
    )
    return procedure.in_deck(facts)

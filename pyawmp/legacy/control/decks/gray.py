"""The inputs of the gray whale program."""

from dataclasses import dataclass, field

from pyawmp.legacy.control.decks.catches import GRAY_CATCHES
from pyawmp.legacy.control.decks.deck import ControlDeck
from pyawmp.legacy.control.decks.draws import GRAY_DRAWS
from pyawmp.legacy.control.decks.gray_layout import GRAY
from pyawmp.legacy.control.decks.layout import DECK
from pyawmp.legacy.control.decks.observations import GRAY_SERIES
from pyawmp.legacy.control.decks.tuning import TUNING_FILE, read_tuning, tuning_text
from pyawmp.legacy.shared.refusals import refusal_of


@dataclass
class GrayDeck(ControlDeck):
    """Names end in 1 for the northern stock and in 2 for the PCFG."""

    layout = GRAY
    stocks = 2
    catch_columns = GRAY_CATCHES
    draw_columns = GRAY_DRAWS
    series = GRAY_SERIES

    tuning: dict[str, float] = field(default_factory=dict)

    def _check_settings(self) -> None:
        if self.conditions and not self.name.startswith("G"):
            cause = "only a case whose name starts with G is conditioned"
            remedy = "start the name with G, and keep the catches in CATCHG.DAT"
            raise refusal_of(self.sheets[DECK], "CASE", cause, remedy)

    def _read_own_file(self) -> None:
        self.tuning = read_tuning(self.open_file(TUNING_FILE))

    def _own_file(self) -> dict[str, str]:
        return {TUNING_FILE: tuning_text(self.tuning)} if self.tuning else {}

"""The inputs of the West Greenland program."""

import math
from dataclasses import dataclass, field

from pyawmp.legacy.control.decks.catches import GREENLAND_CATCHES
from pyawmp.legacy.control.decks.deck import ControlDeck
from pyawmp.legacy.control.decks.draws import GREENLAND_DRAWS, OTHER_DRAWS
from pyawmp.legacy.control.decks.greenland_layout import GREENLAND
from pyawmp.legacy.control.decks.layout import DECK, MANAGEMENT
from pyawmp.legacy.control.decks.limits import require_range
from pyawmp.legacy.control.decks.need import NEED_FILE, need_text, read_need
from pyawmp.legacy.control.decks.observations import GREENLAND_SERIES
from pyawmp.legacy.shared.free_format import Table, refusal_here
from pyawmp.legacy.shared.refusals import refusal, refusal_of

_MOST_YIELD_DRAWS = 8500


@dataclass
class GreenlandDeck(ControlDeck):
    """`need` has all four envelopes, of which NEEDI picks one."""

    layout = GREENLAND
    stocks = 1
    catch_columns = GREENLAND_CATCHES
    draw_columns = GREENLAND_DRAWS
    series = GREENLAND_SERIES

    need: Table = field(default_factory=Table)

    def _check_settings(self) -> None:
        values = self.values
        sheet = self.sheets[DECK]
        if values["ISTOCH"] == 1 and values["SIGE2"] > 0:
            cause = "ISTOCH 1 allows no variance in the environment"
            raise refusal_of(sheet, "SIGE2", cause, "set ISTOCH to 2")
        if values["ISTOCH"] == 2:
            require_range(sheet, "SIGE2", 0, math.inf, "it is a variance")
            if abs(values["RHO"]) >= 1:
                cause = "a correlation must be above -1 and below 1"
                raise refusal_of(sheet, "RHO", cause, "set RHO to such a value")
        if self.conditions and values["ISEEDC"] >= 0:
            cause = "only a negative seed starts the generator"
            raise refusal_of(sheet, "ISEEDC", cause, "set ISEEDC to a negative number")
        self._check_hunt()

    def _check_hunt(self) -> None:
        sheet = self.sheets[MANAGEMENT]
        hunt = self.management["MANAGE"]
        is_stochastic = self.values["ISTOCH"] > 0
        if is_stochastic and hunt == "H" and self.values["STRATG"]:
            cause = "the ideal limit needs a yield, which STRATG keeps from being set"
            raise refusal_of(sheet, "MANAGE", cause, "set STRATG to 0")
        if is_stochastic and not self.values["STRATG"]:
            why = "these draws set the replacement yield"
            require_range(sheet, "NRY", int(hunt == "H"), _MOST_YIELD_DRAWS, why)
        if hunt == " " and not self.conditions:
            require_range(sheet, "SLAOPT", 1, 5, "no other SLA sets a limit")

    def _read_history(self) -> None:
        super()._read_history()
        for surveys in self.surveys:
            is_past = surveys["YEAR"] < self.values["IYRMAN"]
            if not (surveys["CV"][is_past] > 0).any():
                cause = "the program needs a past survey with a CV above 0"
                sheet = self.sheets[self.catch_file]
                raise refusal_here(sheet, "NSURV", cause, "add one, and count it")

    def _read_draws(self) -> None:
        super()._read_draws()
        path = self.sheets[self.values["FILNAM"]].path
        for line, row in self.draws.numbered():
            for name in ("MSYL", "MSYR"):
                # The program takes these for bounds, whatever the distribution.
                least, most = self.priors[name].parameters[:2]
                if not least <= row[name] <= most:
                    cause = (
                        f"{row[name]} is not between the first two values "
                        f"of its prior, {least} and {most}"
                    )
                    raise refusal(path, line, name, cause, OTHER_DRAWS)

    def _read_own_file(self) -> None:
        self.need = read_need(self.open_file(NEED_FILE), self.values)

    def _own_file(self) -> dict[str, str]:
        return {NEED_FILE: need_text(self.need)} if self.need else {}

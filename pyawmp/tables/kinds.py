"""What a table of catches, or of surveys, must hold."""

from collections.abc import Callable, Collection
from typing import NamedTuple

from pyawmp.tables import headings
from pyawmp.tables.headings import Meaning


class Kind(NamedTuple):
    """Any one of the sets of roles in `enough` will do, beside the year."""

    name: str
    meaning: Callable[[str], Meaning | None]
    is_irrelevant: Callable[[str], bool]
    enough: tuple[tuple[str, ...], ...]
    unheaded: tuple[str, ...]

    @property
    def main_role(self) -> str:
        return self.enough[0][0]

    def lacking(self, roles: Collection[str]) -> list[str]:
        """The roles that the usual layout lacks, or none if any layout is complete."""
        if any(set(needed) <= set(roles) for needed in self.enough):
            return []
        return [role for role in self.enough[0] if role not in roles]


CATCHES = Kind(
    name="catches",
    meaning=headings.catch_meaning,
    is_irrelevant=headings.is_surely_no_catch,
    enough=(("catch",), ("males", "females")),
    unheaded=("year", "catch"),
)
SURVEYS = Kind(
    name="surveys",
    meaning=headings.survey_meaning,
    is_irrelevant=headings.is_surely_no_estimate,
    enough=(("estimate", "cv"), ("estimate", "se"), ("estimate", "lower", "upper")),
    unheaded=("year", "estimate", "cv"),
)
SURVEYS_WITH_COVARIANCE = SURVEYS._replace(enough=(("estimate",),))

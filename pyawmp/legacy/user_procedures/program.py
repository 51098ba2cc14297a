"""What the procedures that run as other programs have in common."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Annotated, Any, Self

from msgspec import Meta
from msgspec.structs import replace

from pyawmp.legacy.user_procedures.deck_facts import DeckFacts
from pyawmp.procedures.base import Procedure
from pyawmp.running import notify
from pyawmp.settings import validate


class Program(Procedure, frozen=True, kw_only=True):
    """`timeout` is in seconds. The fields that a subclass adds are not settings."""

    timeout: Annotated[float, Meta(gt=0, le=1e6)] = 30.0

    def own_settings(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in Program.__struct_fields__}

    def changed(self, settings: Mapping[str, Any]) -> Self:
        wanted = {**self.own_settings(), **settings}
        checked = validate(
            wanted, Program, f"procedure {self.describe()}", from_text=True
        )
        return replace(self, **checked.own_settings())

    def in_deck(self, facts: DeckFacts) -> Self:
        """This procedure, to be told what only a control program's deck holds."""
        return replace(self, facts=facts) if hasattr(self, "facts") else self

    def warn_of_crowded(self, folders: Iterable[str | Path]) -> None:
        for folder in folders:
            notify(
                f"{folder} is too large to copy for each replicate, so "
                f"{self.describe()} is given only the files that it names; "
                "keep it in a folder of its own"
            )

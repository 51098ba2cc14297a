"""What a check of a deck reports."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, Literal

Severity = Literal["fault", "note"]


@dataclass(frozen=True)
class Finding:
    """A `fault` changes what is run. A `note` is worth knowing, but the deck runs.

    `reason` is a short key for the kind of finding. Each program has a subclass, which
    gives its name and the reasons for which its run is refused.
    """

    program: ClassVar[str] = "the program"
    refusals: ClassVar[tuple[str, ...]] = ()

    severity: Severity
    file: str
    line: int
    option: str
    says: Any
    uses: Any
    cause: str
    remedy: str
    reason: str = "misread"

    @property
    def stops_the_run(self) -> bool:
        """Whether a run ends with this as its error, and so need not warn of it."""
        return self.reason in self.refusals

    def __str__(self) -> str:
        contrast = ""
        if self.says != self.uses:
            contrast = f"the deck says {self.says}, "
            contrast += f"but {self.program} uses {self.uses}: "
        place = self.file
        if self.line:
            place += f", line {self.line}"
        if self.option:
            place += f" ({self.option})"
        stop = "" if self.cause.endswith((".", "?")) else "."
        return f"{place}: {contrast}{self.cause}{stop} Remedy: {self.remedy}."


def shown(value: Any) -> Any:
    """A whole number without its decimal point."""
    is_whole = isinstance(value, float) and value.is_integer() and abs(value) < 1e15
    return int(value) if is_whole else value


def setting(edits: Mapping[str, float]) -> str:
    """A remedy that changes these values. Reals keep their point, as a deck must."""
    return "set " + " and ".join(f"{name} to {value}" for name, value in edits.items())

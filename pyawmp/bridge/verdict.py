"""What a check, an audit and a comparison have in common."""

from abc import ABC, abstractmethod


class Verdict(ABC):
    """True only if it passed. As text, it says all that was found."""

    @property
    @abstractmethod
    def passed(self) -> bool:
        """Whether nothing is wrong."""

    @abstractmethod
    def _headline(self) -> str:
        """A sentence that counts what was found."""

    @abstractmethod
    def _failures(self) -> list[str]:
        """A line for each thing that is wrong."""

    def _remarks(self) -> list[str]:
        """A line for each other thing that is worth knowing."""
        return []

    def assert_passed(self) -> None:
        """Raise `AssertionError`, with all that is wrong, unless this passed.

        Examples
        --------
        >>> import pyawmp
        >>> pyawmp.legacy.check("regression/mantst/T1-D4").assert_passed()
        """
        __tracebackhide__ = True  # pytest then shows the user's line
        if not self.passed:
            raise AssertionError(str(self))

    def __bool__(self) -> bool:
        return self.passed

    def __str__(self) -> str:
        return "\n  ".join([self._headline(), *self._failures(), *self._remarks()])

    def __repr__(self) -> str:
        # For a bare `assert`, pytest prints the two ends of this.
        details = self._failures() or self._remarks()
        words = " ".join([self._headline(), *details[:1]])
        return f"<{type(self).__name__}: {words}>"

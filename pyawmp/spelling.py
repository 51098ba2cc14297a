"""Arguments and commands in messages, spelt as their reader would type them."""

from collections.abc import Iterator
from contextlib import contextmanager

# For the whole process, since messages are made on any thread.
_is_command_line = False


@contextmanager
def for_the_command_line() -> Iterator[None]:
    """Outside this, messages are for someone who calls from Python."""
    global _is_command_line
    before = _is_command_line
    _is_command_line = True
    try:
        yield
    finally:
        _is_command_line = before


def is_command_line() -> bool:
    return _is_command_line


def argument(name: str, value: str | bool | None = None) -> str:
    """Such as `force=True` from Python, and `--force` on the command line."""
    if not _is_command_line:
        return f"{name}=" if value is None else f"{name}={value!r}"
    flag = "--" + name.replace("_", "-")
    return f"{flag} {value}" if isinstance(value, str) else flag


def command(words: str) -> str:
    """Such as `pyawmp.legacy.run` from Python, and otherwise `awmp legacy run`."""
    if _is_command_line:
        return f"awmp {words}"
    return f"pyawmp.{words.replace(' ', '.')}"


def converged() -> str:
    """The commonest remedy."""
    return argument("numerics", "converged")

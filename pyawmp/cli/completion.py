"""Names for the shell to offer. If none fits, it offers files."""

from pathlib import Path


def trials(incomplete: str) -> list[str]:
    """The catalogue's, and the trial files here, which its names would else hide."""
    from pyawmp.trials.loading import catalogue

    files = sorted(path.name for path in Path().glob("*.toml"))
    return [name for name in (*catalogue(), *files) if name.startswith(incomplete)]


def procedures(incomplete: str) -> list[str]:
    from pyawmp.procedures.registry import PROCEDURES

    return [name for name in PROCEDURES if name.startswith(incomplete)]


def trials_and_procedures(incomplete: str) -> list[str]:
    return trials(incomplete) + procedures(incomplete)

"""Write the manual's reference of Python names and commands, from their docstrings.

Usage: python scripts/interface_reference.py FOLDER
"""

import inspect
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import typer.main

import pyawmp
import pyawmp.modelling
from pyawmp.cli.app import app

MODULES = (pyawmp, pyawmp.legacy, pyawmp.audit, pyawmp.modelling)
SHOWN = "to_dataframe, to_xarray, plot, compare, report"
# The public methods of the classes that have private ones too.
MEMBERS = {
    "pyawmp.Result": f"between, series, {SHOWN}",
    "pyawmp.legacy.Check": "assert_passed",
    "pyawmp.legacy.Run": "to_dataframe",
    "pyawmp.legacy.Output": "to_dataframe",
    "pyawmp.legacy.Stats": "to_dataframe",
    "pyawmp.audit.Audit": "assert_passed, as_json, to_dataframe",
    "pyawmp.audit.Diff": "assert_passed, as_json, to_dataframe",
}
RETURNED = {
    "pyawmp.procedures.base.Procedure": "limit, assess, provenance, unknown_parts",
    "pyawmp.simulation.outcomes.Outcomes": "select",
    "pyawmp.report.scorecard.Scorecard": "to_dataframe",
}


def write_pages(folder: Path) -> None:
    """Write python.md and commands.md, in MyST Markdown."""
    folder.mkdir(parents=True, exist_ok=True)
    command = typer.main.get_command(app)
    pages = {
        "python.md": _python(),
        "commands.md": ["# Commands", *_commands(command, "awmp")],
    }
    for name, blocks in pages.items():
        (folder / name).write_text("\n\n".join(blocks) + "\n", encoding="utf-8")


def _python() -> Iterator[str]:
    yield "# Python"
    described = []
    for module in MODULES:
        yield f"## `{module.__name__}`"
        for name in sorted(module.__all__, key=str.lower):
            dotted = f"{module.__name__}.{name}"
            thing = getattr(module, name)
            if thing in described:
                yield f"`{name}` is here too."
            elif inspect.isclass(thing):
                yield _class(dotted, MEMBERS.get(dotted))
            else:
                yield _directive(f".. autofunction:: {dotted}")
            described.append(thing)
    yield "## What the functions return"
    yield "Their members are public, but not the modules that hold them."
    for dotted, members in RETURNED.items():
        yield _class(f"{dotted}()", members)


def _class(dotted: str, members: str | None) -> str:
    options = f"\n   :members: {members}\n   :inherited-members:" if members else ""
    return _directive(f".. autoclass:: {dotted}{options}")


def _directive(text: str) -> str:
    return f"```{{eval-rst}}\n{text}\n```"


def _commands(group: Any, words: str) -> Iterator[str]:
    for name, command in group.commands.items():
        full_name = f"{words} {name}"
        if hasattr(command, "commands"):
            yield from _commands(command, full_name)
            continue
        context = command.context_class(command, info_name=full_name, terminal_width=88)
        yield f"## `{full_name}`"
        yield f"```text\n{command.get_help(context)}\n```"


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    write_pages(Path(sys.argv[1]))

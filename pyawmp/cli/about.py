"""`awmp list` and `awmp info`."""

from typing import Annotated

from typer import Argument

import pyawmp
from pyawmp.cli import options
from pyawmp.cli.terminal import say, show_json, show_table

_LISTED = ("name", "description", "notes", "replicates", "years")


@options.json_on_error(trials=[])
def list_catalogue(
    pattern: Annotated[
        str, Argument(help="Only the trials that match, such as 'F2-*'.")
    ] = "*",
    json: options.Json = False,
) -> None:
    """List the catalogue's trials, and the procedures."""
    from pyawmp.procedures.registry import PROCEDURES
    from pyawmp.report.tables import Table
    from pyawmp.tables.sources import examples
    from pyawmp.trials.loading import matching_trials, trial

    summaries = {name: entry.summary for name, entry in PROCEDURES.items()}
    trials = [trial(name) for name in matching_trials(pattern, files=False)]
    if json:
        listed = [{key: getattr(each, key) for key in _LISTED} for each in trials]
        procedures = [
            {"name": name, "description": summary}
            for name, summary in summaries.items()
        ]
        show_json(
            {"trials": listed, "procedures": procedures, "examples": [*examples()]}
        )
        return
    rows = [(each.name, each.description) for each in trials]
    show_table(Table("", ("Trial", "Description"), rows, labels=2))
    if pattern == "*":
        rows = list(summaries.items())
        show_table(Table("", ("Procedure", "Description"), rows, labels=2))
        say(f"Example data for `awmp limit`: {', '.join(examples())}")


@options.json_on_error()
def info(
    name: Annotated[
        str | None, Argument(help="A trial or procedure whose settings to show.")
    ] = None,
    json: options.Json = False,
) -> None:
    """Show the version, back end and instruction set.

    Given a trial or procedure, show its settings instead.
    """
    if name:
        _show_settings(name, json)
    else:
        _show_installation(json)


def _show_installation(json: bool) -> None:
    import platform

    import numpy as np

    from pyawmp import kernels
    from pyawmp.kernels.instruction_sets import (
        chosen_instruction_set,
        usable_instruction_sets,
    )
    from pyawmp.simulation.batches import thread_count

    facts = {
        "version": pyawmp.__version__,
        "backend": kernels.default_backend(),
        "instruction_set": chosen_instruction_set(),
        "usable_instruction_sets": usable_instruction_sets(),
        "threads": thread_count(None),
        "python": platform.python_version(),
        "numpy": np.__version__,
    }
    if not chosen_instruction_set():
        facts["note"] = kernels.NOT_BUILT
    if json:
        show_json(facts)
        return
    for key, value in facts.items():
        label = key.replace("_", " ") + ":"
        text = ", ".join(value) if isinstance(value, list) else value
        say(f"{label:25}{text or 'none'}")


def _show_settings(name: str, json: bool) -> None:
    from msgspec import to_builtins

    from pyawmp.procedures.registry import PROCEDURES
    from pyawmp.settings import as_plain
    from pyawmp.trials.idle import warn_of_idle_settings
    from pyawmp.trials.loading import to_toml, trial

    if name.partition(":")[0].lower() in PROCEDURES:
        settings = to_builtins(pyawmp.procedure(name))
        text = "\n".join(
            f"{key} = {'(not set)' if value is None else value}"
            for key, value in settings.items()
        )
    else:
        chosen = trial(name)
        warn_of_idle_settings(chosen)
        settings = as_plain(chosen)
        text = to_toml(chosen)
    if json:
        show_json(settings)
    else:
        say(text)

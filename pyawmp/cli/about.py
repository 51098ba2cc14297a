"""`awmp list` and `awmp info`."""

from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

import pyawmp
from pyawmp.cli import completion, options
from pyawmp.cli.terminal import say, show_json, show_table
from pyawmp.errors import InputError

if TYPE_CHECKING:
    from pyawmp.settings import Settings

_DESCRIBED = ("key", "meaning", "unit", "range", "is_required", "default", "only_if")
_LISTED = ("name", "description", "notes", "replicates", "years")


@options.json_on_error(trials=[])
def list_catalogue(
    pattern: Annotated[
        str,
        Argument(
            help="Only the trials that match, such as 'F2-*'.",
            autocompletion=completion.trials,
        ),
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
        str | None,
        Argument(
            help="A trial or procedure whose settings to show.",
            autocompletion=completion.trials_and_procedures,
        ),
    ] = None,
    setting: Annotated[
        str | None,
        Argument(help="Explain only this setting or table, such as stock.msyr."),
    ] = None,
    every: Annotated[
        bool, Option("--all", help="Explain every setting that it could have.")
    ] = False,
    bare: Annotated[
        bool, Option("--bare", help="Show its values without explaining them.")
    ] = False,
    json: options.Json = False,
) -> None:
    """Show the version, back end and instruction set.

    Given a trial or procedure, show its settings instead, as TOML with each one's
    meaning, unit and range.
    """
    choices = (setting is not None) + every + bare
    if choices > 1:
        raise InputError("give only one of a setting, --all and --bare")
    if not name:
        if choices:
            raise InputError("name a trial or procedure, as in `awmp info cla --all`")
        _show_installation(json)
    elif setting is not None or every:
        _show_meanings(name, setting, json)
    else:
        _show_values(name, bare, json)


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


def _settings_of(name: str) -> "Settings":
    from pyawmp.procedures.average import Average
    from pyawmp.procedures.registry import PROCEDURES
    from pyawmp.trials.idle import warn_of_idle_settings
    from pyawmp.trials.loading import trial

    if name.lower() == Average.name:
        return Average()  # which could not be run without its halves
    if name.partition(":")[0].lower() in PROCEDURES:
        return pyawmp.procedure(name)
    chosen = trial(name)
    warn_of_idle_settings(chosen)
    return chosen


def _show_values(name: str, bare: bool, json: bool) -> None:
    from msgspec import to_builtins

    from pyawmp.cli.setting_text import commented_toml
    from pyawmp.models.trial import Trial
    from pyawmp.settings import as_plain
    from pyawmp.trials.loading import to_toml

    settings = _settings_of(name)
    if json:
        is_trial = isinstance(settings, Trial)
        show_json(as_plain(settings) if is_trial else to_builtins(settings))
    elif not bare:
        say(commented_toml(settings))
    elif isinstance(settings, Trial):
        say(to_toml(settings))
    else:
        for key, value in to_builtins(settings).items():
            say(f"{key} = {'(not set)' if value is None else value}")


def _show_meanings(name: str, wanted: str | None, json: bool) -> None:
    from pyawmp.cli.setting_text import every_setting, glossary, settings_named

    settings = _settings_of(name)
    if wanted is None:
        found = every_setting(settings)
    else:
        found = settings_named(settings, wanted, name)
    if json:
        described = [{key: getattr(each, key) for key in _DESCRIBED} for each in found]
        show_json({"settings": described})
    else:
        say(glossary(found))

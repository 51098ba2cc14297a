"""All that a release offered is still there.

Each `tests/data/interface-*.toml` is what `scripts/public_interface.py` found in a
release. The same script looks at this version.
"""

import copy
import math
import runpy
import tomllib

import pytest
import typer.main
from support import ROOT

import pyawmp
from pyawmp.cli.app import app

SCRIPT = runpy.run_path(str(ROOT / "scripts/public_interface.py"))
LISTS = sorted((ROOT / "tests/data").glob("interface-*.toml"))
FIRST_RELEASE = tomllib.loads((ROOT / "tests/data/interface-0.1.0.toml").read_text())


def breaks(released, present):
    """What would stop a program that was written for the release, in words."""
    found = []
    for title, section in released.items():
        if title not in present:
            found.append(f"{title}: gone")
            continue
        for name, facts in section.items():
            if name not in present[title]:
                found.append(f"{title}: {name}: gone")
                continue
            for change in changes(facts, present[title][name]):
                found.append(f"{title}: {name}: {change}")
        for name in new_demands(section, present[title]):
            found.append(f"{title}: {name}: must be given")
    return found


def changes(old, new):
    """A thing may take more than it did, but never less."""
    if new.get("least", -math.inf) > old.get("least", -math.inf):
        yield f"refuses values below {new['least']}"
    if new.get("most", math.inf) < old.get("most", math.inf):
        yield f"refuses values above {new['most']}"
    for key, was in old.items():
        if key in ("least", "most") or (key, was) == ("required", True):
            continue
        if key not in new:
            yield f"has no {key}"
        elif isinstance(was, list):
            yield from (f"{key} lacks {each}" for each in was if each not in new[key])
        elif was not in (new[key], "anything"):
            yield f"{key} was {was}, and is {new[key]}"


def new_demands(old, new):
    """What is new and required, unless it is within a table that is new too."""
    old_tables = {""} | {name.rpartition(".")[0] for name in old}
    for name, facts in new.items():
        is_demanded = facts.get("required") is True and name not in old
        if is_demanded and name.rpartition(".")[0] in old_tables:
            yield name


def test_all_that_each_release_offered_is_still_there():
    present = SCRIPT["interface"]()
    for path in LISTS:
        released = tomllib.loads(path.read_text())
        found = breaks(released, present)
        assert not found, "\n".join([path.name, *found])


def test_the_loss_of_any_listed_thing_or_fact_would_be_noticed():
    for title, section in FIRST_RELEASE.items():
        for name, facts in section.items():
            released = {title: {name: facts}}
            assert breaks(released, {title: {}}) == [f"{title}: {name}: gone"]
            for key in facts.keys() - {"least", "most", "required"}:
                fewer = {other: facts[other] for other in facts if other != key}
                assert breaks(released, {title: {name: fewer}})


def test_a_name_taken_from_the_package_is_noticed(monkeypatch):
    fewer = [name for name in pyawmp.__all__ if name != "tune"]
    monkeypatch.setattr(pyawmp, "__all__", fewer)
    present = FIRST_RELEASE | dict(SCRIPT["python_names"]())
    assert breaks(FIRST_RELEASE, present) == ["pyawmp: tune: gone"]


def test_a_flag_taken_from_a_command_is_noticed():
    command = typer.main.get_command(app)
    run = command.commands["run"]
    run.params = [each for each in run.params if "--seeds" not in each.opts]
    present = FIRST_RELEASE | dict(SCRIPT["commands"](command, "awmp"))
    assert breaks(FIRST_RELEASE, present) == ["awmp run: --seeds: gone"]


@pytest.mark.parametrize(
    ("title", "name", "change", "is_a_break"),
    [
        ("awmp run", "--procedure", {"also": ["-r"]}, True),
        ("awmp run", "--numerics", {"default": "legacy"}, True),
        ("awmp run", "--backend", {"choices": ["fortran"]}, True),
        ("awmp run", "--backend", {"choices": ["c", "fortran", "python"]}, False),
        ("awmp run", "--threads", {"least": 2}, True),
        ("awmp run", "--threads", {"least": 0}, False),
        ("awmp run", "--years", {"most": 100}, True),
        ("awmp run", "--new", {"required": True}, True),
        ("awmp run", "--new", {"default": "None"}, False),
        ("pyawmp.run()", "procedure", {"position": 3}, True),
        ("settings of trials like GE01", "hunt.new", {"required": True}, True),
        ("settings of trials like GE01", "new.year", {"required": True}, False),
        ("statistics of lite", "aav", {"code": "AAV"}, True),
        ("JSON of awmp list", "$", {"trials": "table"}, True),
    ],
)
def test_what_counts_as_a_break(title, name, change, is_a_break):
    released = {title: FIRST_RELEASE[title]}
    present = copy.deepcopy(released)
    present[title].setdefault(name, {}).update(change)
    assert bool(breaks(released, present)) == is_a_break

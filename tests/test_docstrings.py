"""Everything public has a numpydoc docstring, with its parameters and an example."""

import inspect
import re
from functools import cached_property

import pytest

import pyawmp
import pyawmp.modelling
from pyawmp.procedures.base import Procedure

_HEADING = re.compile(r"^(\w[\w ]*)\n-{3,}$", re.MULTILINE)


def public_things():
    """By name. A Result's plain attributes are in the class's own docstring."""
    things = {}
    for module in (pyawmp, pyawmp.modelling, pyawmp.legacy, pyawmp.audit):
        for name in module.__all__:
            things[f"{module.__name__}.{name}"] = getattr(module, name)
    for name in ("limit", "assess", "provenance", "unknown_parts"):
        things[f"procedure.{name}"] = getattr(Procedure, name)
    shown = ("to_dataframe", "to_xarray", "plot", "compare", "report")
    for name in ("statistics", "assessments", "between", "series", *shown):
        things[f"Result.{name}"] = getattr(pyawmp.Result, name)
    return things


PUBLIC = public_things()


def sections_of(thing):
    """The summary, under "", and each section's text under its heading."""
    summary, *rest = _HEADING.split(inspect.cleandoc(thing.__doc__ or ""))
    return {"": summary} | dict(zip(rest[::2], rest[1::2], strict=True))


def parameters_of(thing):
    if isinstance(thing, property | cached_property):
        return set()
    if inspect.isclass(thing) and issubclass(thing, Exception):
        return set()
    if getattr(thing, "_is_protocol", False):
        return set()
    return set(inspect.signature(thing).parameters) - {"self"}


def names_in(section):
    """Those that head an entry, as in `catches, surveys : dict` or `**settings`."""
    names = set()
    for line in section.splitlines():
        if line and not line.startswith(" "):
            heading = line.partition(":")[0]
            names.update(re.findall(r"\w+", heading))
    return names


@pytest.mark.parametrize("name", PUBLIC)
def test_it_has_a_summary_and_an_example(name):
    sections = sections_of(PUBLIC[name])
    assert sections[""].strip()
    assert sections.get("Examples", "").strip()


@pytest.mark.parametrize("name", PUBLIC)
def test_each_parameter_is_described(name):
    thing = PUBLIC[name]
    sections = sections_of(thing)
    described = names_in(sections.get("Parameters", ""))
    described |= names_in(sections.get("Other Parameters", ""))
    assert described <= parameters_of(thing), "these are no parameters"
    if inspect.isclass(thing):
        described |= names_in(sections.get("Attributes", ""))
    assert parameters_of(thing) - described == set()

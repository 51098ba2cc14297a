"""pyproject.toml against what the package imports and what is installed."""

import ast
import sys
import tomllib
from importlib.metadata import packages_distributions, version

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from support import ROOT

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
NEEDED = [Requirement(each) for each in PROJECT["dependencies"]]


@pytest.mark.parametrize("needed", NEEDED, ids=lambda each: each.name)
def test_each_dependency_states_a_least_version_that_is_met(needed):
    assert ">=" in {each.operator for each in needed.specifier}
    assert needed.specifier.contains(version(needed.name), prereleases=True)


def imported_libraries():
    modules = set()
    for path in (ROOT / "pyawmp").rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Import):
                modules.update(each.name for each in node.names)
            elif isinstance(node, ast.ImportFrom) and not node.level:
                modules.add(node.module)
    tops = {module.partition(".")[0] for module in modules}
    return tops - sys.stdlib_module_names - {"pyawmp"}


def test_every_library_that_is_imported_is_stated():
    extras = PROJECT["optional-dependencies"].values()
    stated = NEEDED + [Requirement(each) for extra in extras for each in extra]
    # Some come with another, as dask[distributed] brings distributed.
    names = {name for each in stated for name in (each.name, *each.extras)}
    providers = packages_distributions()
    unstated = [
        library
        for library in imported_libraries()
        if not names & set(map(canonicalize_name, providers.get(library, [library])))
    ]
    assert unstated == []

"""The kernels explain their arguments, and only they name the reference back end."""

import ast
import re

import pytest
from support import ROOT

FORTRAN = sorted((ROOT / "fortran").rglob("*.f90"))
HEADER = re.compile(r"^(?! *end\b)[\w() ]*\b(?:subroutine|function) (\w+)\((.*?)\)")


def omissions(source):
    """Each routine without a `!>` contract, and each dummy argument without a `!<`."""
    source = re.sub(r"&\n *", "", source)
    source = re.sub(r"\n *!<", " !<", source)
    lines = source.splitlines()
    missing = []
    for number, line in enumerate(lines):
        header = HEADER.match(line)
        if not header:
            continue
        routine, arguments = header.groups()
        if not lines[number - 1].lstrip().startswith("!>"):
            missing.append(routine)
        # A routine's own declarations end at its first blank line.
        declarations = "\n".join(lines[number : lines.index("", number)])
        for name in re.findall(r"\w+", arguments):
            if not re.search(rf":: {name}(\(.*\))? +!< \S", declarations):
                missing.append(f"{routine}({name})")
    return missing


def test_omissions_are_noticed():
    source = """
  pure real(wp) function grown(size, rate, &
                               years)
    real(wp), intent(in) :: size(2)  !< animals
    real(wp), intent(in) :: rate, years  !< one comment cannot serve two

  end function grown
"""
    assert omissions(source) == ["grown", "grown(rate)", "grown(years)"]
    assert FORTRAN


@pytest.mark.parametrize("path", FORTRAN, ids=lambda path: path.name)
def test_every_fortran_routine_and_argument_is_documented(path):
    assert omissions(path.read_text()) == []


def imported_names(path):
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def test_only_the_reference_imports_the_reference():
    package = ROOT / "pyawmp"
    for path in package.rglob("*.py"):
        if not path.is_relative_to(package / "kernels" / "reference"):
            for name in imported_names(path):
                assert not name.startswith("pyawmp.kernels.reference"), path

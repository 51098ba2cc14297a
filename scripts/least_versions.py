"""Run the tests in a fresh environment with the least versions that we state.

The versions are read from pyproject.toml and meson.build. Arguments go to pytest.
"""

import os
import re
import subprocess
import sys
import tempfile
import tomllib
import venv
from pathlib import Path

from packaging.requirements import Requirement
from packaging.specifiers import SpecifierSet

ROOT = Path(__file__).resolve().parents[1]
SETTINGS = tomllib.loads((ROOT / "pyproject.toml").read_text())
LINTERS = {"fortitude-lint", "import-linter", "mypy", "ruff"}


def least_version(requirement: str) -> str | None:
    specifiers = Requirement(requirement).specifier
    floors = [
        each.version for each in specifiers if each.operator in (">=", "~=", "==")
    ]
    return floors[0] if floors else None


def pinned(requirement: str) -> str:
    """The requirement at its least version, or as it is if it states none."""
    version = least_version(requirement)
    if version is None:
        return requirement
    exact = Requirement(requirement)
    exact.specifier = SpecifierSet(f"=={version}")
    return str(exact)


def requirements() -> list[str]:
    """All that building, running and testing need."""
    project = SETTINGS["project"]
    meson = re.search(r"meson_version: *'(.+?)'", (ROOT / "meson.build").read_text())
    wanted = [f"meson{meson[1]}", "ninja", *SETTINGS["build-system"]["requires"]]
    wanted += project["dependencies"]
    for extra in project["optional-dependencies"].values():
        wanted += [each for each in extra if Requirement(each).name not in LINTERS]
    return sorted({pinned(each) for each in wanted})


def main() -> None:
    least_python = least_version("python" + SETTINGS["project"]["requires-python"])
    if least_python != f"{sys.version_info.major}.{sys.version_info.minor}":
        sys.exit(f"Run this with Python {least_python}, the least that we state.")
    with tempfile.TemporaryDirectory() as scratch:
        venv.create(scratch, with_pip=True)
        programs = Path(scratch, "bin")
        environment = {**os.environ, "PATH": f"{programs}:{os.environ['PATH']}"}
        # Or the checkout would hide the installed package, in subprocesses too.
        environment["PYTHONSAFEPATH"] = "1"

        def run(*arguments: str) -> None:
            command = [programs / "python", "-m", *arguments]
            status = subprocess.call(command, cwd=ROOT, env=environment)
            if status:
                sys.exit(status)

        print("Installing", *requirements(), sep="\n  ", flush=True)
        run("pip", "install", "--quiet", *requirements())
        build = ["--no-build-isolation", "-Csetup-args=-Dfortran=enabled"]
        run("pip", "install", "--quiet", "--no-deps", *build, ".")
        run("pip", "check")
        # Old libraries use names that their own, newest dependencies deprecate.
        run("pytest", "-W", "ignore::DeprecationWarning", *sys.argv[1:])


if __name__ == "__main__":
    main()

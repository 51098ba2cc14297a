import shutil
import sys
from typing import NamedTuple

import pytest
from hypothesis import HealthCheck, settings
from support import ARCHIVE

from pyawmp import cli

settings.register_profile(
    "quick",
    derandomize=True,
    deadline=None,
    max_examples=40,
    suppress_health_check=HealthCheck,
)
settings.load_profile("quick")


@pytest.fixture(params=["fortran", "python"])
def backend(request):
    return request.param


class Outcome(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def awmp(monkeypatch, capsys, tmp_path):
    """Run the command in this process, from a scratch folder."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["awmp", *map(str, arguments)])
        with pytest.raises(SystemExit) as stopped:
            cli.main()
        return Outcome(stopped.value.code or 0, *capsys.readouterr())

    return run


@pytest.fixture
def case(tmp_path):
    """A copy of an archived case, with any text in one of its files replaced."""

    def copy(name="T1-D4", *replacements, file="COPY.DAT"):
        folder = shutil.copytree(
            ARCHIVE / "mantst" / name, tmp_path / name, dirs_exist_ok=True
        )
        text = (folder / file).read_text()
        for old, new in replacements:
            assert old in text
            text = text.replace(old, new, 1)
        (folder / file).write_text(text)
        return folder

    return copy

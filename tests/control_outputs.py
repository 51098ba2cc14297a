"""The recorded runs of the AWMP control programs."""

import os
import tarfile
from functools import cache
from pathlib import Path

import pytest

from pyawmp.legacy.control.output_layout import GRAY, GREENLAND
from pyawmp.legacy.control.output_reader import parse_output

CASES = {"gray": GRAY, "gray-blocks": GRAY, "greenland": GREENLAND}


@cache
def recorded(case):
    """Each file's text, by name."""
    path = Path(__file__).parent / "data" / "control" / f"{case}.tar.xz"
    with tarfile.open(path) as archive:
        return {
            each.name: archive.extractfile(each).read().decode() for each in archive
        }


@cache
def recorded_output(case, name="AW-RES"):
    return parse_output(recorded(case)[name], name, CASES[case])


def unpacked(case, parent):
    folder = parent / case
    folder.mkdir(parents=True)
    for name, text in recorded(case).items():
        (folder / name).write_text(text)
    return folder


def outside_files(pattern):
    """From the cases that may not be shared, which `AWMP_CASES` points to."""
    if "AWMP_CASES" not in os.environ:
        pytest.skip("AWMP_CASES is not set")
    paths = sorted(Path(os.environ["AWMP_CASES"]).glob(pattern))
    assert paths
    return paths

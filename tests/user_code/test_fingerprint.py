"""A procedure's provenance changes with all that decides it, and with nothing else."""

import functools
import importlib
import json
import os
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pyawmp

HISTORY = pyawmp.History({1999: 1}, {1999: (500, 0.2)})


def provenance(rule, **settings):
    return pyawmp.procedure(rule, **settings).provenance()


def defined(text):
    namespace = {"np": np, "functools": functools}
    exec(text, namespace)
    return namespace["rule"]


@pytest.mark.parametrize(
    "text",
    [
        "def rule(h): return @",
        "def rule(h, rate=@): return rate",
        "def rule(h, *, rate=[@]): return rate[0]",
        "rule = (lambda rate: lambda h: rate)(@)",
        "RATE = {'a': {@}}\n"
        "def inner(): return max(RATE['a'])\n"
        "def rule(h): return inner()",
        "def rule(h): return rule.rate\nrule.rate = @",
        "class rule:\n rate = @\n def limit(self, h): return self.rate",
        "class Rule:\n"
        " def limit(self, h): return self.rate\n"
        "rule = Rule()\n"
        "rule.rate = @",
        "rule = functools.partial(lambda h, rate: rate, rate=@)",
        "table = np.zeros(5000)\ntable[2500] = @\ndef rule(h): return table.sum()",
        "rate = functools.cache(lambda: @)\ndef rule(h): return rate()",
        "import pyawmp\n"
        "inner = pyawmp.procedure('constant', catch=@)\n"
        "def rule(h): return inner.limit(h, 2000)",
    ],
)
def test_code_and_state(text):
    first, again, other = (
        pyawmp.procedure(defined(text.replace("@", value))) for value in "112"
    )
    assert first.limit(HISTORY, 2000) == 1
    assert first.provenance() == again.provenance() != other.provenance()
    assert first.unknown_parts == []


DATA = st.recursive(
    st.integers(0, 3) | st.text("ab", max_size=2),
    lambda inner: st.lists(inner) | st.tuples(inner),
)


@given(DATA, DATA)
def test_settings_agree_just_when_their_digests_do(first, second):
    digests = [
        provenance(lambda h, table: 1, table=each)["sha256"] for each in (first, second)
    ]
    assert (digests[0] == digests[1]) == (first == second)


def test_an_array_setting_counts_in_full():
    def rule(history, table):
        return table.sum()

    table = np.zeros(5000)
    assert provenance(rule, table=table) != provenance(
        rule, table=np.where(np.arange(5000) == 2500, 1e-30, table)
    )


@pytest.mark.parametrize(
    ("text", "file", "content"),
    [
        (
            "from helper import CATCH\ndef rule(h): return CATCH",
            "helper.py",
            "CATCH = @",
        ),
        ("import middle\ndef rule(h): return middle.CATCH", "helper.py", "CATCH = @"),
        (
            "def rule(h):\n import middle\n return middle.CATCH",
            "helper.py",
            "CATCH = @",
        ),
        (
            "def rule(h):\n from parts import inner\n return inner.CATCH",
            "parts/inner.py",
            "CATCH = @",
        ),
        (
            "import sys, os\nsys.path.append(os.path.dirname(__file__) + '/parts')\n"
            "def rule(h):\n import inner\n return inner.CATCH",
            "parts/inner.py",
            "CATCH = @",
        ),
        (
            "import numpy\n"
            "C = numpy.loadtxt(__file__[:-2] + 'txt')\n"
            "def rule(h): return C",
            "mine.txt",
            "@",
        ),
        (
            "from pathlib import Path\n"
            "def rule(h):\n"
            " return int((Path(__file__).parent / 'c.txt').read_text())",
            "c.txt",
            "@",
        ),
    ],
)
def test_edited_files_are_read_again_and_folders_are_not_confused(
    tmp_path, text, file, content
):
    def made_with(folder, value):
        (folder / "parts").mkdir(parents=True, exist_ok=True)
        (folder / "mine.py").write_text(text)
        (folder / "middle.py").write_text("from helper import *")
        (folder / file).write_text(content.replace("@", str(value)))
        # A compiled copy is trusted if its source has the same date and size.
        os.utime(folder / file, (1e9, 1e9))
        procedure = pyawmp.procedure(f"{folder}/mine.py:rule")
        assert procedure.limit(HISTORY, 2000) == value
        assert procedure.unknown_parts == []
        return procedure.provenance()

    first = made_with(tmp_path / "a", 1)
    assert made_with(tmp_path / "b", 2) != first
    assert made_with(tmp_path / "a", 3) != first
    assert made_with(tmp_path / "a", 1) == first
    assert not {"helper", "middle", "parts", "inner"} & sys.modules.keys()


def test_a_module_that_the_caller_imported_is_not_served_stale(tmp_path, monkeypatch):
    (tmp_path / "mine.py").write_text(
        "from helper import CATCH\ndef rule(h): return CATCH"
    )
    (tmp_path / "helper.py").write_text("CATCH = 1")
    monkeypatch.syspath_prepend(tmp_path)
    helper = __import__("helper")
    try:
        (tmp_path / "helper.py").write_text("CATCH = 2")
        assert pyawmp.procedure(f"{tmp_path}/mine.py:rule").limit(HISTORY, 2000) == 2
        assert sys.modules["helper"] is helper
    finally:
        del sys.modules["helper"]


def test_the_caller_is_told_to_reload_its_own_module(tmp_path, monkeypatch):
    (tmp_path / "helper.py").write_text("CATCH = 1")
    monkeypatch.syspath_prepend(tmp_path)
    try:
        procedure = pyawmp.procedure(
            defined("import helper\ndef rule(h): return helper.CATCH")
        )
        assert procedure.limit(HISTORY, 2000) == 1
        (tmp_path / "helper.py").write_text("CATCH = 22")
        with pytest.warns(
            UserWarning, match="helper.py was edited after it was imported"
        ):
            procedure.limit(HISTORY, 2000)
        importlib.reload(sys.modules["helper"])
        assert procedure.limit(HISTORY, 2000) == 22
    finally:
        del sys.modules["helper"]


def test_the_version_of_a_package(monkeypatch):
    import scipy

    rule = defined("def rule(h):\n from scipy.special import erf\n return erf(1)")
    before = provenance(rule)
    monkeypatch.setattr(scipy, "__version__", "0.1")
    assert provenance(rule) != before


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("def rule(h, year): return np.loadtxt(f'{year}.txt')", "files"),
        ("import subprocess\ndef rule(h): return subprocess.call('true')", "programs"),
        ("from time import time\ndef rule(h): return time()", "time"),
        ("def rule(h): return np.random.default_rng().random()", "no seed"),
        ("steps = (n for n in [1])\ndef rule(h): return next(steps)", "generator"),
    ],
)
def test_what_cannot_be_known_is_named(text, words):
    procedure = pyawmp.procedure(defined(text))
    assert words in " ".join(procedure.unknown_parts)
    assert (
        pyawmp.procedure("average", first=procedure, second="zero").unknown_parts
        == procedure.unknown_parts
    )


def test_a_file_that_was_not_foreseen_marks_the_result(tmp_path):
    (tmp_path / "a.txt").write_text("1")
    (tmp_path / "ab.txt").write_text("2")
    text = (
        f"N = '{tmp_path}/a'\n"
        f"def rule(h): return np.loadtxt('{tmp_path}/a.txt') + np.loadtxt(N + 'b.txt')"
    )
    result = pyawmp.run("T1-D1", defined(text), replicates=1, years=5)
    assert result.provenance["unknown_parts"] == [f"{tmp_path}/ab.txt"]


def test_a_new_process_agrees(tmp_path):
    (tmp_path / "helper.py").write_text("NAMES = {'a', 'b', 'c', 'd'}")
    (tmp_path / "main.py").write_text(
        "import dataclasses, enum, json, re, pyawmp, helper\n"
        "Kind = enum.Enum('Kind', 'A B C')\n"
        "@dataclasses.dataclass(frozen=True)\n"
        "class Tag:\n name: str\n"
        "TAGS, WORD = {Tag('x'), Tag('y'), Kind.A, Kind.B}, re.compile('a')\n"
        "def rule(h, f=None):\n"
        " return len(TAGS) + len(helper.NAMES) + ('a' in {'a', 'z'}) + WORD.groups\n"
        "if __name__ == '__main__':\n"
        " given = [pyawmp.procedure(rule, f=lambda: 1)]\n"
        " given.append(pyawmp.procedure('main.py:rule'))\n"
        " print(json.dumps([[p.provenance(), p.describe(), p.unknown_parts]\n"
        "  for p in given]))\n"
    )
    first, second = (
        subprocess.check_output(
            [sys.executable, "main.py"],
            cwd=tmp_path,
            env={**os.environ, "PYTHONHASHSEED": seed},
        )
        for seed in "12"
    )
    assert first == second
    assert [unknown for _, _, unknown in json.loads(first)] == [[], []]

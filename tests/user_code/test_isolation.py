"""No replicate sees another's state, whatever kind of callable holds it."""

import queue
import random
import re
import runpy
import sys
import textwrap
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import numpy as np
import pytest

import pyawmp

HELPER = """
calls = []
def count():
    calls.append(1)
    return len(calls)
"""

# Each `rule` gives the number of times that it has been called.
COUNTERS = {
    "global": """
        n = 0
        def rule(history):
            global n
            n += 1
            return n""",
    "globals()": """
        def rule(history):
            globals()["n"] = globals().get("n", 0) + 1
            return n""",
    "own module by name": """
        import sys
        n = 0
        def rule(history):
            sys.modules[__name__].n += 1
            return n""",
    "closure": """
        def make():
            n = 0
            def add():
                nonlocal n
                n += 1
            def rule(history):
                add()
                return n
            return rule
        rule = make()""",
    "default": """
        def rule(history, seen=[], *, more={"n": 0}):
            seen.append(1)
            more["n"] += 1
            return max(len(seen), more["n"])""",
    "function attribute": """
        def rule(history):
            rule.limit += 1
            return rule.limit
        rule.limit = 0""",
    "class attribute": """
        import abc
        class Base(abc.ABC):
            kinds = []
            n = 0
            def __init_subclass__(cls, label):
                Base.kinds.append(label)
            @classmethod
            def count(cls):
                Base.n += len(Base.kinds)
            @abc.abstractmethod
            def limit(self, history): ...
        class rule(Base, label="a"):
            @property
            def total(self):
                return self.n
            def limit(self, history):
                super().count()
                assert isinstance(self, Base)
                return self.total""",
    "instance with slots": """
        class Rule:
            __slots__ = ("n",)
            def __call__(self, history):
                self.n = getattr(self, "n", 0) + 1
                return self.n
        rule = Rule()""",
    "bound method of a dataclass": """
        import dataclasses, enum, typing
        class Step(enum.Enum):
            ONE = 1
        class Pair(typing.NamedTuple):
            seen: list
            step: Step
        @dataclasses.dataclass
        class Rule:
            pair: Pair = dataclasses.field(default_factory=lambda: Pair([], Step.ONE))
            def go(self, history):
                self.pair.seen.append(self.pair.step.value)
                return sum(dataclasses.asdict(self)["pair"].seen) * len(Rule().pair) / 2
        rule = Rule().go""",
    "pickled": """
        import pickle
        class Tally:
            n = 0
        def rule(history, tally=Tally()):
            type(tally).n += 1
            return pickle.loads(pickle.dumps(tally)).n""",
    "partial": """
        import collections, functools
        def count(tally, history):
            tally["n"] += 1
            return tally["n"]
        rule = functools.partial(count, collections.Counter())""",
    "cache": """
        import functools
        @functools.cache
        def state():
            return []
        def rule(history):
            state().append(1)
            return len(state())""",
    "decorated": """
        import numpy as np
        whole = np.zeros(4)
        part = whole[1:3]
        @np.errstate(all="ignore")
        def rule(history):
            part[0] += 1
            return whole.sum()""",
    "builtin method": """
        import itertools, logging, threading
        take = itertools.count(1).__next__
        lock = threading.Lock()
        log = logging.getLogger("mine")
        def rule(history):
            with lock:
                log.debug("called")
                return take()""",
    "helper": """
        import tally
        def rule(history):
            return tally.count()""",
    "helper's function": """
        from tally import count
        def rule(history):
            return count()""",
    "helper imported in the call": """
        def rule(history):
            from tally import count
            return count()""",
    "helper imported by name": """
        import importlib
        def rule(history):
            return importlib.import_module("tally").count()""",
}


def catches(procedure, threads=1, **more):
    """Strategic surveys make trial-only calls."""
    trial = pyawmp.trial(
        "T1-D1", surveys={"interval": "strategic"}, replicates=4, years=15
    )
    result = pyawmp.run(trial, procedure, threads=threads, **more)
    return result.trajectories.catches[:, ::5].tolist()


@pytest.fixture
def write(tmp_path):
    def write(text):
        (tmp_path / "tally.py").write_text(HELPER)
        (tmp_path / "mine.py").write_text(textwrap.dedent(text))
        return f"{tmp_path / 'mine.py'}:rule"

    return write


@pytest.mark.parametrize("kind", COUNTERS)
def test_state_in_a_file(write, kind):
    procedure = pyawmp.procedure(write(COUNTERS[kind]))
    assert catches(procedure, 1) == catches(procedure, 3) == [[1, 2, 3]] * 4


@pytest.mark.parametrize("kind", COUNTERS)
def test_state_in_the_calling_program(write, kind, tmp_path, monkeypatch):
    write(COUNTERS[kind])
    monkeypatch.syspath_prepend(tmp_path)
    try:
        rule = __import__("mine").rule
        assert catches(rule, 1) == catches(rule, 3) == [[1, 2, 3]] * 4
    finally:
        sys.modules.pop("mine")
        sys.modules.pop("tally", None)


def test_state_in_a_namespace_that_is_no_module(write, tmp_path):
    write(COUNTERS["class attribute"])
    assert catches(runpy.run_path(tmp_path / "mine.py")["rule"]) == [[1, 2, 3]] * 4


def test_a_mutable_setting():
    def rule(history, seen):
        seen.append(1)
        return len(seen)

    seen = []
    assert catches(pyawmp.procedure(rule, seen=seen)) == [[1, 2, 3]] * 4
    assert seen == []


def test_a_log_that_is_never_read_is_still_filled():
    years = []
    by_year = {}

    def rule(history, year):
        years.append(year)
        by_year[year] = len(history.surveys)
        return 1

    pyawmp.run("T1-D1", rule, replicates=2, years=10, threads=1)
    assert years == [0, 0, 5, 5]
    assert by_year == {0: 1, 5: 2}


def test_a_log_may_be_nested_or_a_queue():
    columns = {"year": []}
    grouped = {}
    lines = queue.Queue()

    def rule(history, year):
        columns["year"].append(year)
        grouped.setdefault(year, []).append(len(history.surveys))
        lines.put(year)
        return 1

    pyawmp.run("T1-D1", rule, replicates=2, years=10, threads=1)
    assert columns == {"year": [0, 0, 5, 5]}
    assert grouped == {0: [1, 1], 5: [2, 2]}
    assert lines.qsize() == 4


def test_an_item_whose_answer_is_used_is_no_log():
    class Count:
        calls = 0

        def update(self):
            self.calls += 1
            return self.calls

    counts = {"all": Count()}
    run = pyawmp.run(
        "T1-D1", lambda history: counts["all"].update(), replicates=2, years=10
    )
    assert run.trajectories.catches[:, ::5].tolist() == [[1, 2], [1, 2]]


def test_a_spoilt_history_harms_nothing():
    def rule(history):
        limit = history.log_covariance[0, 0] + len(history.catches)
        history.log_covariance[:] = 0
        history.catches.clear()
        return limit

    history = pyawmp.History({1999: 1}, {1999: (500, 0.5)}, [[0.25]])
    procedure = pyawmp.procedure(rule)
    assert [procedure.limit(history, 2000) for _ in range(2)] == [1.25, 1.25]


DRAWS = {
    "rng": "def rule(history, rng): return rng.uniform(0, 9)",
    "rng in a class": """
        class rule:
            def __init__(self, rng): self.rng = rng
            def limit(self, history): return self.rng.uniform(0, 9)""",
    "random": "from random import uniform\ndef rule(history): return uniform(0, 9)",
    "numpy": "def rule(history):\n import numpy as np\n return np.random.uniform(0, 9)",
    "numpy's function": """
        from numpy.random import rand as r
        def rule(history): return r()""",
    "scipy": """
        from scipy.stats import uniform
        u = uniform(0, 9)
        def rule(history): return u.rvs()""",
}


@pytest.mark.parametrize("kind", DRAWS)
def test_random_numbers_belong_to_the_replicate(write, kind):
    procedure = pyawmp.procedure(write(DRAWS[kind]))
    before = random.getstate(), np.random.get_state()[1].tolist()  # noqa: NPY002
    drawn = catches(procedure)
    assert len(np.unique(drawn)) == 12
    assert catches(procedure, 3) == drawn != catches(procedure, seed=99)
    without_trial_calls = pyawmp.run("T1-D1", procedure, replicates=2, years=15)
    assert without_trial_calls.trajectories.catches[:, ::5].tolist() == drawn[:2]
    history = pyawmp.History({}, {1999: (500, 0.5)})
    assert procedure.limit(history, 2000) == procedure.limit(history, 2000)
    assert before == (random.getstate(), np.random.get_state()[1].tolist())  # noqa: NPY002


def test_other_processes_agree_and_send_back_their_warnings(write):
    procedure = write(
        "import tally, random\n"
        "def rule(h, rng): return tally.count() * rng.normal() + random.random()"
    )
    with (
        ProcessPoolExecutor(1, get_context("spawn")) as pool,
        pytest.warns(UserWarning, match="negative") as seen,
    ):
        remote = catches(procedure, executor=pool)
    assert len(seen) == 1
    with pytest.warns(UserWarning, match="negative"):
        assert catches(procedure) == remote


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (
            "steps = (n for n in range(999))\ndef rule(h): return next(steps)",
            "share a generator object",
        ),
        (
            "import colorsys\n"
            "def rule(h):\n"
            " colorsys.n = getattr(colorsys, 'n', 0) + 1\n"
            " return 1",
            "colorsys.n",
        ),
        (
            "import os\ndef rule(h):\n os.environ['MY_COUNT'] += '1'\n return 1",
            "MY_COUNT",
        ),
        (
            "import random\nr = random.Random(1)\ndef rule(h): return r.random()",
            "all draw the same numbers",
        ),
        (
            """
            def rule(history):
                with open("notes", "a+") as notes:
                    notes.write("x")
                    return notes.tell()""",
            "share the file .*notes",
        ),
        (
            """
            import enum
            n = [0]
            class Step(enum.Enum):
                ONE = 1
                def take(self):
                    n[0] += 1
                    return n[0]
            def rule(history):
                return Step.ONE.take()""",
            "changed during the run",
        ),
    ],
)
def test_what_cannot_be_kept_apart_is_reported(
    write, text, words, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MY_COUNT", "")
    with pytest.warns(UserWarning) as seen:
        catches(write(text))
    assert any(re.search(words, str(each.message)) for each in seen)

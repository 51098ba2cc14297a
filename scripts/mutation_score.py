"""Score the tests on a seeded sample of Cosmic Ray's mutants, in a scratch copy.

Cosmic Ray makes the mutants. Its own runner gives each the whole suite, so this one
gives each the quickest tests that reach its line. docs/testing.md has the method.
"""

import argparse
import ast
import compileall
import contextlib
import importlib.util
import json
import math
import os
import random
import resource
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import coverage
import pytest
from cosmic_ray import plugins
from cosmic_ray.ast import ast_nodes, get_ast
from cosmic_ray.mutating import mutate_code
from scipy.stats import binomtest

ROOT = Path(__file__).resolve().parents[1]
SOURCES = ["pyawmp/models", "pyawmp/procedures", "pyawmp/statistics"]
TESTS = [
    "tests/models",
    "tests/procedures",
    "tests/simulation",
    "tests/statistics",
    "tests/legacy/test_stats_and_audit.py",
    "tests/test_archive.py",
]
# Slips that a person could make. Others, such as >> for +, only raise TypeError.
ARITHMETIC = "Add_Sub Sub_Add Mul_Div Div_Mul Pow_Mul FloorDiv_Mul Mod_FloorDiv"
MASKS = "BitAnd_BitOr BitOr_BitAnd"
ORDER = "Lt_LtE Lt_Gt LtE_Lt LtE_GtE Gt_GtE Gt_Lt GtE_Gt GtE_LtE"
EQUALITY = "Eq_NotEq NotEq_Eq Is_IsNot IsNot_Is"
OPERATORS = [
    *(f"ReplaceBinaryOperator_{swap}" for swap in f"{ARITHMETIC} {MASKS}".split()),
    *(f"ReplaceComparisonOperator_{swap}" for swap in f"{ORDER} {EQUALITY}".split()),
    "ReplaceUnaryOperator_Delete_USub",
    "ReplaceUnaryOperator_Delete_Not",
    "ReplaceUnaryOperator_Delete_Invert",
    "ReplaceAndWithOr",
    "ReplaceOrWithAnd",
    "ReplaceTrueWithFalse",
    "ReplaceFalseWithTrue",
    "ReplaceBreakWithContinue",
    "ReplaceContinueWithBreak",
    "AddNot",
    "NumberReplacer",
    "ZeroIterationForLoop",
]
# Imported once, before the forks. None of them imports pyawmp.
LIBRARIES = ["hypothesis.strategies", "msgspec", "scipy.optimize", "typer"]
MOST_MEMORY = 4 * 2**30
ON_IMPORT = ""  # the context of lines that run outside any test


class Mutant(NamedTuple):
    path: str
    line: int
    operator: str
    occurrence: int


def mutants_of(path: Path) -> Iterator[Mutant]:
    """All but those in type annotations."""
    source = path.read_text()
    annotations = [
        ((hint.lineno, hint.col_offset), (hint.end_lineno, hint.end_col_offset))
        for node in ast.walk(ast.parse(source))
        for hint in (getattr(node, "annotation", None), getattr(node, "returns", None))
        if hint
    ]
    nodes = list(ast_nodes(get_ast(source)))
    for name in OPERATORS:
        operator = plugins.get_operator(f"core/{name}")()
        starts = [at for node in nodes for at, _ in operator.mutation_positions(node)]
        for occurrence, start in enumerate(starts):
            if not any(first <= start < last for first, last in annotations):
                yield Mutant(str(path), start[0], name, occurrence)


def copy_tree(scratch: Path) -> None:
    """Make `scratch` the only pyawmp that this process and its forks can import."""
    unwanted = shutil.ignore_patterns(".*", "build", "dist", "wheelhouse")
    shutil.copytree(ROOT, scratch, ignore=unwanted, dirs_exist_ok=True)
    # An editable install keeps the compiled core outside the package.
    find_core = (
        "import pyawmp.kernels.compiled, sys\n"
        "for name, module in list(sys.modules.items()):\n"
        "    if name.startswith('pyawmp.kernels._core'): print(module.__file__)"
    )
    found = subprocess.check_output([sys.executable, "-c", find_core], cwd=ROOT)
    for core in found.decode().splitlines():
        shutil.copy(core, scratch / "pyawmp/kernels")
    sys.meta_path[:] = [each for each in sys.meta_path if "Mesonpy" not in repr(each)]
    sys.path.insert(0, str(scratch))
    os.environ["PYTHONPATH"] = str(scratch)
    os.chdir(scratch)
    compileall.compile_dir("pyawmp", quiet=1)


def passes_in_a_fork(tests: list[str], plugin: Callable[[], Any], limit: int) -> bool:
    """Whether pytest succeeds within `limit` seconds of processor time."""
    child = os.fork()
    if child == 0:
        status = 1
        try:
            os.setpgrp()
            resource.setrlimit(resource.RLIMIT_CPU, (limit, limit))
            resource.setrlimit(resource.RLIMIT_DATA, (MOST_MEMORY, MOST_MEMORY))
            with Path("pytest.log").open("w") as log:
                os.dup2(log.fileno(), 1)
                os.dup2(log.fileno(), 2)
            options = ["-qx", "--tb=line", "--assert=plain", "-k", "not python"]
            status = pytest.main([*options, *tests], plugins=[plugin()])
            sys.stdout.flush()
        finally:
            os._exit(status)
    try:
        return os.waitpid(child, 0)[1] == 0
    finally:
        with contextlib.suppress(ProcessLookupError):
            os.killpg(child, signal.SIGKILL)


class Tracer:
    """A pytest plugin that saves each test's cost and the lines that it reaches."""

    def __init__(self) -> None:
        self.seconds: dict[str, float] = {}
        self.coverage = coverage.Coverage(include=[f"{each}/*" for each in SOURCES])
        self.coverage.start()

    @pytest.hookimpl(wrapper=True)
    def pytest_runtest_protocol(self, item: pytest.Item) -> Any:
        # A cached result would hide the lines behind it.
        for name, module in list(sys.modules.items()):
            if name.startswith("pyawmp."):
                for value in vars(module).values():
                    if hasattr(value, "cache_clear"):
                        value.cache_clear()
        self.coverage.switch_context(item.nodeid)
        start = time.process_time()
        outcome = yield
        self.seconds[item.nodeid] = time.process_time() - start
        return outcome

    def pytest_sessionfinish(self) -> None:
        self.coverage.stop()
        self.coverage.save()
        Path("seconds.json").write_text(json.dumps(self.seconds))


class Selector:
    """A pytest plugin that runs the given tests alone, in order."""

    def __init__(self, tests: list[str]) -> None:
        self.tests = tests

    @pytest.hookimpl(trylast=True)
    def pytest_collection_modifyitems(self, items: list[pytest.Item]) -> None:
        from hypothesis import Phase, settings

        by_name = {item.nodeid: item for item in items}
        items[:] = [by_name[name] for name in self.tests if name in by_name]
        for item in items:
            # Shrinking a failure takes long, and only the failure matters.
            held = getattr(item.function, "_hypothesis_internal_use_settings", None)
            if held:
                unshrunk = settings(held, phases=[Phase.explicit, Phase.generate])
                item.function._hypothesis_internal_use_settings = unshrunk


def tests_reaching(mutant: Mutant) -> set[str]:
    data = coverage.CoverageData()
    data.read()
    path = Path(mutant.path)
    by_line = data.contexts_by_lineno(str(path.resolve()))
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.FunctionDef):
            statements = [each for each in ast.walk(node) if isinstance(each, ast.stmt)]
            starts = [each.lineno for each in statements if each.lineno <= mutant.line]
            if node.body[0].lineno <= mutant.line <= node.end_lineno:
                contexts = set(by_line.get(max(starts), ()))
                if contexts != {ON_IMPORT}:
                    return contexts
    # A constant or a default is set on import, and may be used anywhere near.
    tests: set[str] = set()
    for neighbour in [path, *path.parent.glob("*.py")]:
        tests.update(*data.contexts_by_lineno(str(neighbour.resolve())).values())
        if len(tests) > 2:
            break
    return tests


def within_budget(tests: set[str], seconds: dict[str, float], budget: int) -> list[str]:
    """Quickest first; a test's nth case counts as n times as slow, for variety."""
    cases: Counter[str] = Counter()
    rank = {}
    for test in sorted(tests & seconds.keys(), key=lambda name: (seconds[name], name)):
        function = test.partition("[")[0]
        cases[function] += 1
        rank[test] = seconds[test] * cases[function]
    chosen = []
    spent = 0.0
    for test in sorted(rank, key=rank.__getitem__):
        if spent < budget:
            chosen.append(test)
            spent += seconds[test]
    return chosen


def judge(mutant: Mutant, seconds: dict[str, float], budget: int) -> tuple[str, str]:
    """The verdict, and the mutant's changed line."""
    path = Path(mutant.path)
    source = path.read_text()
    operator = plugins.get_operator(f"core/{mutant.operator}")()
    changed = mutate_code(source, operator, mutant.occurrence)
    line = changed.splitlines()[mutant.line - 1].strip()
    tests = within_budget(tests_reaching(mutant), seconds, budget)
    if not tests:
        return "unreached", line
    files = sorted({test.partition("::")[0] for test in tests})
    limit = math.ceil(10 + 3 * sum(seconds[test] for test in tests))
    try:
        write_source(path, changed)
        survived = passes_in_a_fork(files, partial(Selector, tests), limit)
    finally:
        write_source(path, source)
    return ("survived" if survived else "killed"), line


def write_source(path: Path, text: str) -> None:
    path.write_text(text)
    # Python would trust the bytecode of a source of the same size and second.
    Path(importlib.util.cache_from_source(str(path))).unlink(missing_ok=True)


def score(scratch: Path, sample: int, skip: int, seed: int, budget: int) -> None:
    copy_tree(scratch)
    for library in LIBRARIES:
        importlib.import_module(library)
    if not passes_in_a_fork(TESTS, Tracer, limit=3600):
        sys.exit(f"The tests fail with no mutant:\n{Path('pytest.log').read_text()}")
    seconds = json.loads(Path("seconds.json").read_text())
    paths = sorted(path for each in SOURCES for path in Path(each).rglob("*.py"))
    mutants = [mutant for path in paths for mutant in mutants_of(path)]
    random.Random(seed).shuffle(mutants)
    verdicts: Counter[str] = Counter()
    for mutant in mutants[skip : skip + sample]:
        verdict, line = judge(mutant, seconds, budget)
        verdicts[verdict] += 1
        place = f"{mutant.path}:{mutant.line}"
        print(f"{verdict:9} {place} {mutant.operator}: {line}", flush=True)
    killed = binomtest(verdicts["killed"], verdicts.total())
    low, high = killed.proportion_ci(method="wilson")
    print(
        f"Killed {killed.k} of {killed.n}, drawn from {len(mutants)}: "
        f"{killed.statistic:.0%} (95% interval {low:.0%} to {high:.0%})"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sample", type=int, default=200, help="mutants to try")
    parser.add_argument("--seed", type=int, default=1, help="of the mutants' order")
    parser.add_argument("--skip", type=int, default=0, help="mutants to pass over")
    parser.add_argument("--budget", type=int, default=4, help="test seconds a mutant")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        score(Path(scratch).resolve(), **vars(arguments))


if __name__ == "__main__":
    main()

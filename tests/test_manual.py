"""The manual's examples run and print what it shows, and its links lead somewhere.

They run from an empty folder, so `scripts/test-install.sh` uses them on each install.
"""

import csv
import os
import re
import runpy
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import nbclient
import nbformat
import pytest
from support import ROOT, in_full

from pyawmp.kernels import default_backend

FIRST_PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/tutorials/*.md"))]
PAGES = [*FIRST_PAGES, ROOT / "regression/README.md", *sorted(ROOT.glob("docs/*.md"))]
# A block, with any mark above it and any output just below it.
EXAMPLE = re.compile(
    r"(?:<!-- ([^\n]*) -->\n)?```(sh|python)\n(.*?)```(?:\n\n```text\n(.*?)```)?", re.S
)
TESTED = ("tested", "tested: needs Fortran")
HAS_FORTRAN = default_backend() == "fortran" and shutil.which("gfortran")
SLOW = ("age-sex.md", "multi-stock.md", "small-populations.md")


def examples_in(page):
    return EXAMPLE.findall(page.read_text(encoding="utf-8"))


def run_line(line, awmp):
    program, *arguments = shlex.split(line, comments=True)
    if program == "awmp":
        outcome = awmp(*arguments)
        assert outcome.status == 0, f"{line}\n{outcome.err}"
        return outcome.out
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    environment = {**os.environ, "PATH": path}
    return subprocess.check_output(line, shell=True, env=environment, text=True)


def words_of(text):
    return " ".join(text.split())


@pytest.mark.parametrize(
    "page",
    [
        in_full(page) if page.name in SLOW else page
        for page in PAGES
        if any(mark in TESTED for mark, *_ in examples_in(page))
    ],
    ids=lambda page: page.name,
)
def test_examples(page, awmp, capsys):
    if page.name != "README.md":  # which must say so itself
        assert awmp("examples", ".").status == 0
    names = {}
    for mark, language, code, shown in examples_in(page):
        if mark not in TESTED or (mark != "tested" and not HAS_FORTRAN):
            continue
        if language == "python":
            exec(code, names)
            printed = capsys.readouterr().out
        else:
            printed = "".join(run_line(line, awmp) for line in code.splitlines())
        for line in shown.splitlines():
            assert words_of(line.removesuffix("...")) in words_of(printed), printed


@pytest.mark.parametrize("page", FIRST_PAGES, ids=lambda page: page.name)
def test_no_block_of_the_readme_or_tutorials_is_left_out(page):
    marks = {mark for mark, *_ in examples_in(page)}
    assert marks <= {*TESTED, "in a clone"}


def test_the_notebook_shows_a_table_and_a_trade_off_in_ten_lines(awmp, tmp_path):
    assert awmp("examples", ".").status == 0
    notebook = nbformat.read("examples/compare.ipynb", as_version=4)
    nbclient.execute(notebook, cwd=tmp_path, timeout=600)

    table, plot = [cell for cell in notebook.cells if cell.cell_type == "code"]
    lines = [line for cell in (table, plot) for line in cell.source.split("\n") if line]
    assert len(lines) <= 10
    *notices, shown = table.outputs
    assert len(notices) == (default_backend() != "fortran")  # that it is slow
    assert shown.data["text/html"].count("<tr>") == 1 + 5 * 3
    assert shown.data["text/html"].count("Cautious") == 5
    (shown,) = plot.outputs
    assert "image/png" in shown.data


def test_examples_are_copied_again_but_an_edited_one_is_kept(awmp):
    assert awmp("examples", "work").status == 0
    edited = Path("work/examples/my_procedure.py")
    edited.write_text("mine")
    Path("work/examples/my_stock.toml").unlink()
    outcome = awmp("examples", "work")
    assert (outcome.status, edited.read_text()) == (2, "mine")
    assert "my_procedure.py already exists" in outcome.err

    edited.unlink()
    assert "Wrote 2 files" in awmp("examples", "work").out
    assert edited.read_bytes() == (ROOT / "examples/my_procedure.py").read_bytes()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    targets = re.findall(r"\]\(([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


@pytest.mark.full
def test_the_study_of_cla_variants_in_miniature(tmp_path, monkeypatch):
    miniature = ["--replicates", "4", "--years", "30", "--levels", "0.8"]
    monkeypatch.setattr(sys, "argv", ["", str(tmp_path), *miniature])
    runpy.run_path(str(ROOT / "examples/cla_variants.py"), run_name="__main__")
    with (tmp_path / "periods.csv").open() as file:
        rows = list(csv.DictReader(file))
    target = {"trial": "T1-D1", "to": "30", "statistic": "final_depletion_mature"}
    tuned = [float(row["mean"]) for row in rows if target.items() <= row.items()]
    assert tuned == pytest.approx([0.8] * 6, abs=0.005)

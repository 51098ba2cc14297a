"""The manual's examples run, and its links lead somewhere."""

import csv
import re
import runpy
import shlex
import sys

import pytest
from support import ROOT

PAGES = [
    ROOT / "README.md",
    ROOT / "regression/README.md",
    *sorted((ROOT / "docs").rglob("*.md")),
]
EXAMPLE = re.compile(r"<!-- tested -->\n```(sh|python)\n(.*?)```", re.DOTALL)


@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if EXAMPLE.search(page.read_text())],
    ids=lambda page: page.name,
)
def test_examples(page, awmp, tmp_path):
    for folder in ("examples", "regression"):
        (tmp_path / folder).symlink_to(ROOT / folder)
    for language, code in EXAMPLE.findall(page.read_text()):
        if language == "python":
            exec(code, {})
            continue
        for line in code.splitlines():
            program, *arguments = shlex.split(line, comments=True)
            outcome = awmp(*arguments)
            assert (program, outcome.status) == ("awmp", 0), f"{line}\n{outcome.err}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    targets = re.findall(r"\]\(([^)#]+)", page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_options_shown_for_age_sex_stocks_are_those_that_are_run():
    (shown,) = re.findall(
        r"(?s)```toml\n(.*?)```", (ROOT / "docs/age-sex.md").read_text()
    )
    assert shown in (ROOT / "examples/mixed_hunt.toml").read_text()


def test_the_study_of_cla_variants_in_miniature(tmp_path, monkeypatch):
    miniature = ["--replicates", "4", "--years", "30", "--levels", "0.8"]
    monkeypatch.setattr(sys, "argv", ["", str(tmp_path), *miniature])
    runpy.run_path(str(ROOT / "examples/cla_variants.py"), run_name="__main__")
    with (tmp_path / "periods.csv").open() as file:
        rows = list(csv.DictReader(file))
    target = {"trial": "T1-D1", "to": "30", "statistic": "final_depletion_mature"}
    tuned = [float(row["mean"]) for row in rows if target.items() <= row.items()]
    assert tuned == pytest.approx([0.8] * 6, abs=0.005)

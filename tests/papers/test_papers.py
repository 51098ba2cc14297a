"""`awmp paper`, and the published figures that we hold ourselves to."""

import csv
import re

import pytest

import pyawmp
from pyawmp.papers.registry import PAPERS
from pyawmp.papers.study import published

FIGURES = {
    "cla-variants": 24,
    "gray-whales": 8,
    "west-greenland": 2,
    "awmp-lite": 2,
    "small-populations": 5,
}
SLOW = [pytest.param(x, marks=pytest.mark.full) for x in PAPERS if x != "awmp-lite"]


@pytest.mark.parametrize("name", ["awmp-lite", *SLOW])
def test_every_figure_is_made_and_listed(awmp, tmp_path, name):
    made = tmp_path / "made"
    made.mkdir()
    (made / "stale.png").touch()
    outcome = awmp("paper", name, "--out", "made", "--replicates", 4, "--force")
    assert outcome.status == 0
    assert "too few figures agree" in outcome.out
    assert "other files: stale.png" in outcome.err
    (made / "stale.png").unlink()
    listed = re.findall(r"\]\((.+?)\)", (made / "contents.md").read_text("utf-8"))
    assert {*listed, "contents.md"} == {path.name for path in made.iterdir()}
    numbers = [int(path.stem.split("-")[1]) for path in made.glob("figure-*.png")]
    assert sorted(numbers) == list(range(1, FIGURES[name] + 1))
    for path in made.glob("*.csv"):
        heading, *rows = csv.reader(path.read_text("utf-8").splitlines())
        assert {len(row) for row in rows} == {len(heading)}


def test_a_folder_in_use_is_left_alone(awmp, tmp_path):
    (tmp_path / "mine.txt").write_text("mine")
    outcome = awmp("paper", "awmp-lite", "--out", ".")
    assert outcome.status == 2
    assert "not empty" in outcome.err
    assert [path.name for path in tmp_path.iterdir()] == ["mine.txt"]


def small_rows(procedure):
    rows = published("small_populations")
    return {row["trial"]: row for row in rows if row["procedure"] == procedure}


@pytest.mark.parametrize(
    "name",
    [
        pytest.param(name, marks=[] if name == "small-2a" else pytest.mark.full)
        for name in small_rows("pbr")
    ],
)
def test_the_variation_of_catches_under_pbr_is_the_papers(name):
    ours = pyawmp.run(name, "pbr").statistics["aav"]["median"]
    assert ours == pytest.approx(float(small_rows("pbr")[name]["aav_median"]), rel=0.15)


@pytest.mark.full
def test_the_catch_under_ml_in_3b_is_the_papers():
    ours = pyawmp.run("small-3b", "ml").statistics["average_catch"]["median"]
    printed = float(small_rows("ml")["small-3b"]["catch_median"])
    assert ours == pytest.approx(printed, rel=0.15)

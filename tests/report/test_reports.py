"""Saved results as a page, as CSV, and in other tools."""

import csv
from html.parser import HTMLParser
from pathlib import Path

import numpy as np
import pytest
import xarray
from support import ARCHIVE

import pyawmp

HOSTILE = ["<script>alert(1)</script>", "=1+1", "../$\\frac$ \u9be8"]


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags = []
        self.addresses = []
        self.texts = []
        self.feed(Path(path).read_text())

    def handle_starttag(self, tag, attrs):
        self.tags.append(tag)
        self.addresses += [value for name, value in attrs if name in ("src", "href")]

    def handle_data(self, data):
        self.texts.append(data.strip())


def rows(path):
    with Path(path).open(newline="") as file:
        return list(csv.DictReader(file))


def test_names_stay_text_in_the_page_and_the_csv(awmp, tmp_path):
    files = ["0.toml", "1.toml", "2.toml"]
    for file, name in zip(files, HOSTILE, strict=True):
        text = f"extends = 'BE01'\nname = '{name}'\nnotes = '{name}'\nreplicates = 3"
        (tmp_path / file).write_text(text)
    assert awmp("run", *files, "-p", "interim", "--out", "saved").status == 0
    assert awmp("report", "saved").status == 0
    assert awmp("export", "saved", "--out", "tables").status == 0

    page = Page("saved/report.html")
    assert page.tags.count("script") == 1  # the page's own
    assert set(HOSTILE) <= set(page.texts)
    for table in ("saved/statistics.csv", *Path("tables").iterdir()):
        names = {row["trial"] for row in rows(table)}
        assert names == {HOSTILE[0], "'=1+1", HOSTILE[2]}


def test_a_report_holds_every_kind_of_plot_and_needs_no_other_file(awmp):
    saving = ("--replicates", 5, "--years", 10, "--out", "saved")
    awmp("sweep", "BE09", "--parameter", "slope", "--values", "2,3,4", *saving)
    awmp("run", "T1-R1", "--statistics-only", *saving)
    assert awmp("report", "saved", "--figures", "plots").status == 0

    page = Page("saved/report.html")
    plots = {"Intervals", "Trade-offs", "Response curves", "Control laws"}
    assert plots | {"Provenance"} <= set(page.texts)
    for address in page.addresses:
        assert address.startswith(("#", "data:,"))
    assert page.tags.count("svg") == 6
    assert {path.stem for path in Path("plots").iterdir()} == {
        "quilt--BE09-to-T1-R1",
        "trade-off--BE09-to-T1-R1",
        "intervals--BE09",
        "intervals--T1-R1",
        "response-to-slope--BE09",
        "control-laws--BE09-to-T1-R1",
        "trajectories--BE09",
    }
    assert awmp("report", "saved").status == 2
    pairs = {(row["trial"], row["procedure"]) for row in rows("saved/statistics.csv")}
    assert len(pairs) == 4


def test_a_table_that_is_not_ours_is_left_alone(awmp, tmp_path):
    (tmp_path / "statistics.csv").write_text("mine")
    with pytest.warns(UserWarning, match="left alone"):
        pyawmp.suite("BE09", "zero", out=tmp_path, replicates=2)
    assert (tmp_path / "statistics.csv").read_text() == "mine"


def test_the_csv_files_and_xarray_hold_the_results_numbers(awmp):
    size = ("--replicates", 4, "--years", 12)
    awmp("run", "BE01-two-stocks", "-p", "interim", *size, "--out", "saved")
    awmp("export", "saved", "--out", "tables", "--trajectories")
    result = pyawmp.run("BE01-two-stocks", "interim", replicates=4, years=12)

    table = rows("tables/statistics.csv")
    exported = {row["statistic"]: float(row["p5"]) for row in table}
    assert exported == {name: each["p5"] for name, each in result.statistics.items()}
    second = [
        float(row["value"])
        for row in rows("tables/trajectories.csv")
        if row["quantity"] == "stock_sizes_2"
    ]
    assert second == result.trajectories.stock_sizes[..., 1].ravel().tolist()
    with xarray.open_dataset(next(Path("saved").glob("*.nc"))) as dataset:
        assert dataset.attrs["pyawmp_format_version"] == 1
        assert dataset.attrs["trial"] == "BE01-two-stocks"
        final = result.trajectories.one_plus[:, -1]
        assert np.array_equal(dataset.one_plus.sel(year=12), final)


def test_an_audit_as_a_page(awmp, case):
    folder = case("T1-D4")
    (folder / "RESTEST").write_text((ARCHIVE / "mantst/T1-D1/RESTEST").read_text())
    matching = ARCHIVE / "mantst/PT"
    outcome = awmp("audit", folder, matching, "--sensitivity", "--html", "audit.html")
    assert outcome.status == 1
    assert {"differs", "match", "Sensitivity"} <= set(Page("audit.html").texts)

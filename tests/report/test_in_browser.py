"""The report in Chromium: its first screen, its filters, and users' text."""

import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

import pyawmp

pytestmark = pytest.mark.browser

SCREEN = {"width": 1280, "height": 720}
HOSTILE = [
    "<img src=x onerror=alert(1)>",
    "</svg></script><script>alert(2)</script>",
    "\"'|&amp; $\\frac$ {{7*7}} \u9be8",
]
SLAS = ["need", "interim", "interim-weighted", "interim-trend", "interim-trend-mild"]


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=shutil.which("chromium"))


@pytest.fixture
def opened(browser):
    """Opens a page, which must log nothing, alert nothing and fetch no other file."""
    page = browser.new_page(viewport=SCREEN, offline=True)
    troubles = []
    page.on("console", lambda message: troubles.append(message.text))
    page.on("pageerror", lambda error: troubles.append(str(error)))
    page.on("dialog", lambda dialog: (troubles.append("dialog"), dialog.dismiss()))
    requests = []
    page.on("request", lambda request: requests.append(request.url))

    def open_file(path):
        page.goto(path.as_uri())
        return page

    yield open_file
    assert (troubles, len(requests)) == ([], 1)


def visible(page, selector):
    return page.locator(f"{selector} >> visible=true").all_inner_texts()


def assert_verdicts_are_on_the_first_screen(page):
    expect(page.locator(".headline")).to_be_in_viewport(ratio=1)
    expect(page.locator("table").first).to_be_in_viewport(ratio=1)


def test_three_results_are_judged_and_filtered(opened, tmp_path):
    procedures = {f"Take {x}": f"constant:catch={x}" for x in (20, 10, 30)}
    results = pyawmp.suite("BE09", procedures, replicates=100, years=20)
    objective = "average_catch.p5>=15"
    page = opened(results.report(tmp_path, objectives=objective))
    assert_verdicts_are_on_the_first_screen(page)
    expect(page.locator(".headline")).to_contain_text("2 of 3 procedures meet")
    expect(page.locator(".headline")).to_contain_text("Take 20, Take 30")

    row = "#part-1 table >> nth=0 >> tr[data-trial] td"
    met, missed, up, down = "\u2713\u2717\u25b2\u25bc"
    expected = [f"{met} 20.000", f"{missed} 10.000 {down}", f"{met} 30.000 {up}"]
    expect(page.locator(row)).to_have_text(expected)
    page.select_option("#baseline", "Take 30")
    expected = [f"{met} 20.000 {down}", f"{missed} 10.000 {down}", f"{met} 30.000"]
    expect(page.locator(row)).to_have_text(expected)

    assert page.locator(row).first.get_attribute("title").endswith("-10 (-10 to -10)")

    assert visible(page, "svg [data-procedure='1']")
    page.get_by_role("checkbox", name="Take 10").uncheck()
    assert len(visible(page, row)) == 2
    assert visible(page, "[data-procedure='1']") == []

    assert "Lowest size, 1+: median" not in visible(page, "#part-1 caption")
    page.select_option("#statistic", "lowest_size")
    captions = ["Lowest size, 1+: 5% point", "Lowest size, 1+: median"]
    assert visible(page, "#part-1 caption") == captions

    page.get_by_text("Reset").click()
    expect(page.locator(f"{row} >> visible=true")).to_have_count(3)


def test_users_text_stays_text(opened, tmp_path):
    trials = {
        name: pyawmp.trial("BE09", description=name, notes=name) for name in HOSTILE
    }
    procedures = dict.fromkeys(HOSTILE, "pbr") | {"fails": lambda h: int(HOSTILE[1])}
    results = pyawmp.suite(trials, procedures, replicates=2, years=10)
    page = opened(results.report(tmp_path))
    assert page.locator("img").count() == 0
    assert page.locator("script").count() == 1
    expect(page.locator(".alert")).to_be_in_viewport()
    expect(page.locator(".alert")).to_contain_text("alert(2)")
    drawn = page.locator("svg text").all_text_contents()
    for name in HOSTILE:
        assert name in drawn
        page.fill("#trials", name)
        assert set(visible(page, "h2")) & set(HOSTILE) == {name}
        assert set(visible(page, "#part-1 tr[data-trial] th")) == {name}


@pytest.mark.full
def test_the_west_greenland_trials_fit_in_ten_megabytes(opened, tmp_path):
    results = pyawmp.suite("GB*", SLAS)
    assert len(results.results) == 240
    path = results.report(tmp_path, objectives="relative_increase.p5>=1")
    assert path.stat().st_size < 10_000_000
    page = opened(path)
    assert_verdicts_are_on_the_first_screen(page)

    page.fill("#trials", "gb01*a, GB25B")
    chosen = ["GB01AA", "GB01AB", "GB01BA", "GB01CA", "GB25BA"]
    assert [x for x in visible(page, "h2") if x.startswith("GB")] == chosen
    expect(page.locator("#shown")).to_have_text("5 of 48")

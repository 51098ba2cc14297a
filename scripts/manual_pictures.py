"""Draw the manual's pictures again, by running the pages that show them.

Usage: python scripts/manual_pictures.py

The report's picture needs Chromium on the path.
"""

import contextlib
import re
import shutil
import tempfile
from pathlib import Path
from typing import Any

from playwright.sync_api import sync_playwright

import pyawmp

DOCS = Path(__file__).resolve().parents[1] / "docs"
PAGES = (DOCS.parent / "README.md", DOCS / "tutorials" / "compare.md")
# A block of code, and any picture that follows it or its output.
BLOCK = re.compile(
    r"```python\n(.*?)```(?:\n\n```text\n.*?```)?(?:\n\n!\[.*?\]\((.*?)\))?", re.DOTALL
)
DOTS_PER_INCH = 80


def screenshot(page_file: Path, picture: Path) -> None:
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 1100, "height": 760})
        page.goto(page_file.absolute().as_uri())
        page.screenshot(path=picture)


def draw_those_of(page: Path) -> None:
    names: dict[str, Any] = {}
    for code, picture in BLOCK.findall(page.read_text(encoding="utf-8")):
        if not picture:
            exec(code, names)
            continue
        *statements, last = code.splitlines()
        exec("\n".join(statements), names)
        made = eval(last, names)
        if isinstance(made, Path):
            screenshot(made, page.parent / picture)
        else:
            made.savefig(page.parent / picture, dpi=DOTS_PER_INCH)


def main() -> None:
    for page in PAGES:
        draw_those_of(page)
    figure = pyawmp.plot_conditioning("GE01")
    figure.savefig(DOCS / "pictures" / "conditioning.png", dpi=DOTS_PER_INCH)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        main()

"""What the commands print. Users' text is never taken for markup or terminal codes."""

import json
import re
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from rich.progress import Progress

    from pyawmp.report.tables import Table

_BAR_AFTER_SECONDS = 0.7
_LINE_EVERY_SECONDS = 5.0
# Control codes but for tabs and line ends, and bytes that were not text.
_UNPRINTABLE = re.compile("[\0-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff]")


def printable(text: object) -> str:
    return _UNPRINTABLE.sub("?", str(text))


def say(text: object = "") -> None:
    encoding = sys.stdout.encoding or "utf-8"
    print(printable(text).encode(encoding, "replace").decode(encoding))


def complain(text: object) -> None:
    print(printable(text), file=sys.stderr)


def show_warning(message: Warning | str, *details: Any, **more: Any) -> None:
    complain(f"warning: {message}")


def show_json(document: dict[str, Any]) -> None:
    print(json.dumps(document, indent=2, default=str))


def show_table(table: "Table") -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Table as RichTable
    from rich.text import Text

    drawn = RichTable(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for place, title in enumerate(table.heading):
        drawn.add_column(
            Text(printable(title)),
            justify="left" if place < table.labels else "right",
            overflow="fold",
        )
    for row in table.rows:
        drawn.add_row(*(Text(printable(cell)) for cell in row))
    console = Console(width=None if sys.stdout.isatty() else 400)
    with console.capture() as captured:
        console.print(drawn)
    if table.title:
        say(f"{table.title}\n")
    print("\n".join(line.rstrip() for line in captured.get().splitlines()))
    say(f"\n{table.note}\n" if table.note else "")


class Meter:
    """Progress on standard error, once a run proves long: a bar, or in a log, lines."""

    def __init__(self) -> None:
        self._started = time.monotonic()
        self._last_line = self._started
        self._bar: Progress | None = None

    def __call__(self, label: str, share: float) -> None:
        now = time.monotonic()
        if self._bar:
            self._bar.update(
                self._bar.task_ids[0], description=printable(label), completed=share
            )
        elif sys.stderr.isatty():
            if now - self._started > _BAR_AFTER_SECONDS:
                self._start_bar()
        elif now - self._last_line > _LINE_EVERY_SECONDS:
            self._last_line = now
            complain(f"{label}: {share:.0%} after {now - self._started:.0f} s")

    def _start_bar(self) -> None:
        from rich import progress
        from rich.console import Console

        label = progress.TextColumn("{task.description}", markup=False)
        columns = (
            label,
            progress.BarColumn(),
            progress.TaskProgressColumn(),
            progress.TimeRemainingColumn(),
        )
        self._bar = progress.Progress(
            *columns,
            console=Console(stderr=True),
            transient=True,
            redirect_stdout=False,
        )
        self._bar.add_task("", total=1)
        self._bar.start()

    def close(self) -> None:
        if self._bar:
            self._bar.stop()


@contextmanager
def working() -> Iterator[Meter]:
    """Show progress, and keep what a user's procedure prints off standard output."""
    meter = Meter()
    try:
        with redirect_stdout(sys.stderr):
            yield meter
    finally:
        meter.close()


def warn_if_not_compiled(backend: str | None) -> None:
    from pyawmp import kernels

    if backend is None:
        kernels.note_if_not_compiled()

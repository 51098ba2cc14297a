"""Where the steps of reading write down what they leave out."""

from collections import defaultdict
from collections.abc import Iterable

from pyawmp.account import Account
from pyawmp.errors import warn_of_data
from pyawmp.tables.blocks import Column

_MOST_RUNS_LISTED = 8


class Ledger:
    def __init__(self, source: str) -> None:
        """`source` is the table's name in its account."""
        self.source = source
        self._lines_left_out: dict[str, list[int]] = defaultdict(list)
        self._others_left_out: list[str] = []
        self._noted_lines: dict[str, list[int]] = defaultdict(list)
        self._notes: list[str] = []
        self._doubts: dict[str, list[str]] = defaultdict(list)

    def leave_out_line(self, line: int, reason: str) -> None:
        self._lines_left_out[reason].append(line)

    def leave_out(self, what: str, reason: str) -> None:
        self._others_left_out.append(f"{what}: {reason}")

    def leave_out_column(self, column: Column, reason: str) -> None:
        self.leave_out(
            f"the column {column}" if column.heading else str(column), reason
        )

    def note(self, text: str, line: int | None = None) -> None:
        if line is None:
            self._notes.append(text)
        else:
            self._noted_lines[text].append(line)

    def doubt(self, place: str, cause: str) -> None:
        """Something that may change the answer. Each cause is warned of once."""
        self._doubts[cause].append(place)

    def close(self, columns: dict[str, str]) -> Account:
        """Give the warnings, and the account without its figures."""
        for cause, places in self._doubts.items():
            others = f" and {len(places) - 1:,} more" if len(places) > 1 else ""
            warn_of_data(f"{places[0]}{others}: {cause}")
        return Account(
            source=self.source,
            columns=columns,
            left_out=(*_by_line(self._lines_left_out), *self._others_left_out),
            notes=(*_by_line(self._noted_lines), *self._notes),
        )


def _by_line(lines: dict[str, list[int]]) -> list[str]:
    return [f"{line_list(each)}: {text}" for text, each in lines.items()]


def line_list(lines: Iterable[int]) -> str:
    """As in 'lines 1-3, 9'."""
    ordered = sorted(set(lines))
    runs: list[list[int]] = []
    for line in ordered:
        if runs and line == runs[-1][-1] + 1:
            runs[-1].append(line)
        else:
            runs.append([line])
    texts = [f"{run[0]}-{run[-1]}" if run[1:] else str(run[0]) for run in runs]
    unlisted = sum(map(len, runs[_MOST_RUNS_LISTED:]))
    more = f" and {unlisted:,} more" if unlisted else ""
    return (
        f"line{'s' * (len(ordered) > 1)} {', '.join(texts[:_MOST_RUNS_LISTED])}{more}"
    )

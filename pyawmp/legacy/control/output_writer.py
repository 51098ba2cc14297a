"""The text of AW-RES and its like, column for column."""

import numpy as np

from pyawmp.legacy.control.output import Output
from pyawmp.legacy.control.output_headings import TITLE, as_range
from pyawmp.legacy.control.output_lines import Line


def output_text(output: Output) -> str:
    """Values are rounded here, so they may be given in full."""
    if output.heading["replicates"] != output.replicates:
        raise ValueError("the heading and the arrays differ in their replicates")
    lines = ["", TITLE.write(output.heading)]
    lines += [output.layout.description.write(output.heading), ""]
    lines += setting_lines(output)
    for need in output.need:
        lines.append("")
        for line in output.layout.need_lines(len(need)):
            lines.append(line.write({"need": need}))
    return "\n".join(lines) + "\n" + _replicates_text(output)


def setting_lines(output: Output) -> list[str]:
    """The heading, between the description and the need."""
    lines = []
    for line in output.layout.heading:
        longer = as_range(line)
        is_range = longer is not None and longer.numbers[-1].name in output.heading
        chosen = longer if longer and is_range else line
        lines.append(chosen.write(output.heading))
    return lines


def _replicates_text(output: Output) -> str:
    """Each kind of line is printed for all replicates at once."""
    layout = output.layout
    count = output.replicates
    last = output.past_years + output.years
    rows = {name: each[:, :last] for name, each in output.yearly.items()}
    last_row = {
        number.name: output.yearly[number.name][:, last]
        for number in layout.last_row.numbers
    }
    parts = [
        Line().write_codes({}, count),
        *(line.write_codes(output.parameters, count) for line in layout.preamble),
        layout.row.write_codes(output.pristine, count),
        layout.row.write_codes(rows, count * last),
        layout.last_row.write_codes(last_row, count),
    ]
    by_replicate = np.hstack([part.reshape(count, -1) for part in parts])
    return by_replicate.tobytes().decode("ascii")

"""The text of AW-RES and its like, column for column."""

from pyawmp.legacy.control.output import Output
from pyawmp.legacy.control.output_headings import TITLE, as_range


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
    for replicate in range(output.replicates):
        lines += ["", *_replicate_lines(output, replicate)]
    return "\n".join(lines) + "\n"


def setting_lines(output: Output) -> list[str]:
    """The heading, between the description and the need."""
    lines = []
    for line in output.layout.heading:
        longer = as_range(line)
        is_range = longer is not None and longer.numbers[-1].name in output.heading
        chosen = longer if longer and is_range else line
        lines.append(chosen.write(output.heading))
    return lines


def _replicate_lines(output: Output, replicate: int) -> list[str]:
    layout = output.layout
    parameters = {name: each[replicate] for name, each in output.parameters.items()}
    pristine = {name: each[replicate] for name, each in output.pristine.items()}
    last = output.past_years + output.years
    rows = {name: each[replicate, :last] for name, each in output.yearly.items()}
    last_row = {
        number.name: output.yearly[number.name][replicate, last]
        for number in layout.last_row.numbers
    }
    return [
        *(line.write(parameters) for line in layout.preamble),
        layout.row.write(pristine),
        *layout.row.write_all(rows),
        layout.last_row.write(last_row),
    ]

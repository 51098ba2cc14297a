"""Reading MANTST 12's output, whose narrow columns can run together."""

import re
from dataclasses import replace

from pyawmp.legacy.mantst.output_reader import Output, parse_output

FIGURE_WIDTH = 8
_FIGURES = re.compile(r"^(  MSYL Outputs:)(.{72})$", re.MULTILINE)
# A year, and sizes of which one fills its 11 columns.
_FULL_ROW = re.compile(
    r"^(?=.*\d{5}\.)([ \d]{3})((?:[ \d]{5}\.\d{5}){2,3}) *$", re.MULTILINE
)
_SUBTITLE_ROW = 2
_NO_SUBTITLE = f"{0:15d}"


def parse_output_of_12(text: str, source: str) -> Output:
    text = _FIGURES.sub(lambda line: _spaced(line, FIGURE_WIDTH), text)
    text = _FULL_ROW.sub(lambda line: _spaced(line, 11), text)
    output = parse_output(text, source)
    if "Single value" not in "".join(output.lines("Depletion values")):
        return output
    # Without a depletion file, its heading and column are stray memory.
    header = list(output.header)
    header[_SUBTITLE_ROW] = _NO_SUBTITLE
    return replace(output, header=header)


def _spaced(line: re.Match[str], width: int) -> str:
    cells = re.findall(f".{{{width}}}", line[2])
    return " ".join([line[1], *cells])

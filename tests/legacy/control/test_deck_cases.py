"""The recorded cases, in the folders gray/ and greenland/ under AWMP_CASES."""

import lzma
import os
import re
from pathlib import Path

import pytest
from legacy.control import made_decks as made

pytestmark = pytest.mark.full

_ROOT = os.environ.get("AWMP_CASES")
CASES = [
    folder
    for program in made.CHECKS
    for folder in (sorted(Path(_ROOT, program).iterdir()) if _ROOT else [])
]
# How the program prints each value in the heading of its output.
HEADINGS = {
    "Number of trials": "NTRIAL",
    "Number of years in simulation": "NYEAR",
    "Year 0 for calculations": "IYRMAN",
    "Option specifying MSYR": "OPTF",
    "Option specifying MSYL": "OPMSYL",
    "Option specifying density dependence": "OPTDD",
    "Variable bias option": "OPTB",
    "Maximum age class": "MAXAGE",
    "Density dependent time lag": "ILAG",
    "Number of epidemics": "NEVENT",
    "Minimum calving interval": "NY",
    "BIASC": "BIASC",
}


def _output(deck):
    path = deck.path.with_name(f"AW-RES{deck.management['MANAGE']}".strip())
    if path.exists():
        return path.read_text()
    return lzma.decompress(path.with_suffix(".xz").read_bytes()).decode()


@pytest.mark.parametrize("folder", CASES, ids=lambda folder: folder.name)
def test_a_recorded_case_is_read_as_the_program_read_it(tmp_path, folder):
    checked = made.CHECKS[folder.parent.name](folder)
    deck = checked.deck
    assert (checked.error, checked.faults) == (None, [])
    assert type(deck).read(made.write(deck, tmp_path)) == deck
    if deck.conditions:
        return

    output = _output(deck)
    for words, name in HEADINGS.items():
        assert float(re.search(rf"{words} +(\S+)", output)[1]) == deck.values[name]
    seeds = re.findall(r"Seeds: *-(\d+) *-(\d+) *-(\d+) *-(\d+)", output)
    assert [tuple(map(int, row)) for row in seeds] == [row[:4] for row in deck.seeds]
    births = [int(age) for age in re.findall(r"^ AM: *(\d+)", output, re.MULTILINE)]
    assert births == list(deck.draws["MAT50"])

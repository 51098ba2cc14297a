"""Comparing outputs that are not of one size, or of one program."""

from dataclasses import replace

import pytest
from support import ARCHIVE

import pyawmp
from pyawmp import InputError
from pyawmp.legacy.registry import program_of
from pyawmp.legacy.shared.overlap import compare_overlap
from pyawmp.legacy.shared.packed import find_output, read_output_text
from pyawmp.legacy.shared.program import RunOptions
from pyawmp.procedures.fixed import Zero


@pytest.mark.parametrize("case", ["gray/G5", "mantst/T1-D4", "fin/OWN-000"])
def test_the_replicates_in_both_are_compared(case):
    folder = ARCHIVE / case
    program = program_of(folder)
    deck = program.check(folder, depth="reading").deck

    def against_the_archive(options):
        name, text = next(iter(program.run(deck, options).files.items()))
        theirs = program.read(read_output_text(find_output(folder, name)), name)
        return compare_overlap(program, theirs, program.read(text, name), name)

    one = RunOptions(replicates=1)
    alike = against_the_archive(one)
    assert not alike
    assert "only the 1 replicate in both" in str(alike)
    assert alike.first.replicate is None
    assert against_the_archive(replace(one, procedure=Zero())).largest > 1


def test_rows_of_other_years_are_said_not_to_be_compared(awmp):
    outcome = awmp(
        "diff", *(ARCHIVE / f"gray/{each}/AW-RES.xz" for each in ("G5", "G145"))
    )
    assert outcome.status == 1
    assert "differ in their years, so not all rows were compared" in outcome.out


def test_outputs_of_different_programs_are_refused_as_such():
    files = [
        ARCHIVE / each / "AW-RES.xz" for each in ("gray/G5", "greenland/life-cycle")
    ]
    with pytest.raises(InputError, match=r"different programs: .*gray.*Greenland"):
        pyawmp.audit.diff(*files)

"""Reading, writing and comparing the control programs' outputs."""

import lzma
import shutil
from dataclasses import replace

import numpy as np
import pytest
from control_outputs import CASES, outside_files, recorded, recorded_output, unpacked
from hypothesis import given, settings
from hypothesis import strategies as st
from support import ARCHIVE

from pyawmp.errors import InputError
from pyawmp.legacy import registry
from pyawmp.legacy.control import output_reader
from pyawmp.legacy.control.compare import compare_outputs
from pyawmp.legacy.control.output_layout import GREENLAND, LAYOUTS
from pyawmp.legacy.control.output_reader import parse_output, read_output
from pyawmp.legacy.control.output_writer import output_text
from pyawmp.legacy.shared.packed import read_output_text

TEXT = recorded("greenland")["AW-RES"]
LINES = TEXT.split("\n")
YEAR_0 = next(index for index, line in enumerate(LINES) if line.startswith("2016    0"))


def changed(output, name, index, change):
    values = output.yearly[name].copy()
    values[index] += change
    return replace(output, yearly=output.yearly | {name: values})


@pytest.mark.parametrize("case", CASES)
@pytest.mark.parametrize("name", ["AW-RES", "AW-RESZ"])
def test_what_is_read_is_written_back_byte_for_byte(case, name):
    assert output_text(recorded_output(case, name)) == recorded(case)[name]


@pytest.mark.full
@pytest.mark.parametrize("program", LAYOUTS)
def test_every_outside_output_is_written_back(program):
    for path in outside_files(f"{program}/*/AW-RES*"):
        assert registry.program_of(path.parent).key == program
        assert output_text(read_output(path, LAYOUTS[program])) == read_output_text(
            path
        )


def test_the_arrays_hold_what_the_inputs_gave():
    inputs = recorded("gray")
    output = recorded_output("gray")
    assert (output.replicates, output.years, output.block_years) == (21, 40, [5, 1])
    assert output.yearly["one_plus"].shape == (21, 83 + 41, 2)
    assert output.yearly["male_area_catches"].shape == (21, 83 + 40, 4)
    seeds = np.loadtxt(inputs["RANDOM.NUM"].splitlines())[:21, :4]
    assert (output.parameters["seeds"] == seeds).all()
    draws = np.loadtxt(inputs["DRAWS.PAR"].splitlines()[1:22])
    assert (output.pristine["one_plus"] == draws[:, [9, 12]]).all()
    catches = np.loadtxt(inputs["CATCHG.DAT"].splitlines()[231:314])
    assert (output.yearly["female_area_catches"][0, :83, 0] == catches[:, 2]).all()


def test_halves_round_up_and_failed_numbers_survive():
    output = changed(recorded_output("greenland"), "one_plus", (0, 0), 0.5)
    output = changed(output, "calves", (0, 1), np.nan)
    output = changed(output, "estimates", (0, 2), np.nan)
    output = changed(output, "male_catches", (0, 3), 1e6)
    output = replace(output, heading=output.heading | {"highest_msyr": 0.04})
    text = output_text(output)
    assert "0.025   to:    0.040\n" in text
    again = parse_output(text, "text", GREENLAND)
    assert again.yearly["one_plus"][0, 0] == output.yearly["one_plus"][0, 0] + 0.5
    assert np.isnan(again.yearly["estimates"][0, 2])
    assert again.yearly["calves"][0, 1] == again.yearly["male_catches"][0, 3] == np.inf
    assert output_text(again) == text


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        (LINES[:YEAR_0], f"line {YEAR_0}: the file ends within replicate 1 of 3"),
        (LINES[:9], "line 9: the file ends within the heading"),
        (LINES[:YEAR_0] + LINES[YEAR_0 + 1 :], "expected the row of year 0"),
        (LINES[:8] + LINES[9:], "line 9: expected 'Option for specifying CVtrue'"),
        (LINES + LINES, "the heading gives 3 replicates, but more lines follow"),
        (TEXT.partition("Trial:")[0].split("\n"), "no replicate follows the heading"),
        (TEXT.replace("Trial:   2", "Trial:   3").split("\n"), "expected replicate 2"),
        (TEXT[:-2].split("\n"), "expected surveyed in columns 26-33"),
    ],
)
def test_damage_is_refused_with_its_place(lines, message):
    with pytest.raises(InputError, match=f"^AW-RES, .*{message}"):
        parse_output("\n".join(lines), "AW-RES", GREENLAND)


@settings(max_examples=60, deadline=None, derandomize=True)
@given(st.integers(0, len(TEXT) - 2))
def test_no_file_that_is_cut_short_is_read(length):
    with pytest.raises(InputError, match=r"^AW-RES, line \d+: "):
        parse_output(TEXT[:length], "AW-RES", GREENLAND)


@settings(max_examples=100, deadline=None, derandomize=True)
@given(
    st.integers(0, 4000) | st.integers(0, len(TEXT)),
    st.integers(0, 9),
    st.text("0123456789 -.*\nNaé", max_size=9),
)
def test_an_edit_is_refused_or_read_as_it_stands(start, length, insert):
    text = TEXT[:start] + insert + TEXT[start + length :]
    try:
        output = parse_output(text, "AW-RES", GREENLAND)
    except InputError as error:
        assert str(error).startswith("AW-RES, line ")
        return
    again = parse_output(output_text(output), "again", GREENLAND)
    assert compare_outputs(output, again, "AW-RES", tolerance=0).count == 0


def test_packed_files(tmp_path):
    path = tmp_path / "AW-RES.xz"
    packed = lzma.compress(TEXT.replace("\n", "\r\n").encode())
    path.write_bytes(packed)
    assert output_text(read_output(path, GREENLAND)) == TEXT
    for data, cause in [(packed[:-40], "cut short"), (b"?" * 99, "cannot unpack")]:
        path.write_bytes(data)
        with pytest.raises(InputError, match=f"AW-RES.xz: .*{cause}"):
            read_output(path, GREENLAND)


@pytest.mark.parametrize(
    ("name", "index", "change", "count"),
    [
        ("one_plus", (2, 90, 1), 1, 0),
        ("one_plus", (2, 90, 1), 2, 1),
        ("male_catches", (2, 90, 0), 0.01, 0),
        ("male_catches", (2, 90, 0), 0.02, 1),
        ("strikes", (2, 90), 1, 1),
        ("estimates", (2, 90, 0), np.nan, 1),
    ],
)
def test_one_in_the_last_place_is_allowed_but_not_in_counts(name, index, change, count):
    output = recorded_output("gray")
    comparison = compare_outputs(output, changed(output, name, index, change), "file")
    assert comparison.count == count
    if count:
        assert (comparison.first.replicate, comparison.first.year) == (3, 7)
        line = recorded("gray")["AW-RES"].split("\n")[comparison.first.line - 1]
        assert line.startswith("   7 2020")


def test_other_settings_and_sizes_are_differences():
    outputs = (recorded_output("gray"), recorded_output("gray-blocks"))
    assert "Number of trials: 21 against 20" in str(
        compare_outputs(*outputs, "f").first
    )


def test_diff_of_folders_with_a_packed_file(awmp, tmp_path):
    first = unpacked("greenland", tmp_path / "first")
    second = unpacked("greenland", tmp_path / "second")
    (second / "AW-RES").unlink()
    (second / "aw-res.xz").write_bytes(lzma.compress(TEXT.encode()))
    assert awmp("diff", first, second).status == 0
    other = recorded("greenland")["AW-RESY"]
    (second / "aw-res.xz").write_bytes(lzma.compress(other.encode()))
    differs = awmp("diff", first, second)
    assert differs.status == 1
    assert f"line {YEAR_0 + 1}, replicate 1, year 0, male_catches" in differs.out


def test_a_stray_output_does_not_take_a_folder_from_mantst(tmp_path):
    folder = shutil.copytree(ARCHIVE / "mantst" / "PT", tmp_path / "PT")
    (folder / "AW-RES").write_text(TEXT)
    assert registry.program_of(folder).name == "MANTST 14"
    (folder / "CLC-N.PAR").unlink()
    assert registry.program_of(folder).name == "MANTST 14"


@settings(max_examples=60, deadline=None, derandomize=True)
@given(
    st.integers(TEXT.index("Trial:"), len(TEXT) - 1),
    st.sampled_from(["", "  ", "\n", "\n\n", *"019 -.*é"]),
)
def test_the_fast_reader_does_what_the_careful_one_does(place, slip):
    def outcome():
        try:
            output = parse_output(text, "AW-RES", GREENLAND)
        except InputError as error:
            return str(error)
        return output.parameters, output.pristine, output.yearly, output.first_lines

    text = TEXT[:place] + slip + TEXT[place + 1 :]
    fast = outcome()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(output_reader, "_all_at_once", lambda *_: None)
        np.testing.assert_equal(fast, outcome())

"""AW-RES7's files, against the real program's and against the definitions."""

import json
import warnings
from dataclasses import replace

import numpy as np
import pytest
from control_outputs import outside_files, recorded, recorded_output, unpacked

from pyawmp.errors import DataWarning, InputError
from pyawmp.legacy.control.aw_res7.program import AwRes7
from pyawmp.legacy.control.aw_res7.runs import Runs
from pyawmp.legacy.control.aw_res7.summary import summary_of
from pyawmp.legacy.control.output_writer import output_text
from pyawmp.legacy.shared.comparison import compare_lines, last_digits
from pyawmp.legacy.shared.packed import find_output, read_output_text


def runs_of(case, keeps_slips=False, rows=None):
    """`rows` picks replicates, and may repeat them."""
    names = AwRes7(case.partition("-")[0]).inputs
    outputs = [recorded_output(case, name) for name in names]
    if rows is not None:
        outputs = [picked(output, rows) for output in outputs]
    return Runs(*outputs, keeps_slips)


def picked(output, rows):
    groups = {
        group: {name: each[rows] for name, each in getattr(output, group).items()}
        for group in ("parameters", "pristine", "yearly")
    }
    groups["parameters"]["replicate"] = np.arange(len(rows)) + 1
    return replace(output, heading=output.heading | {"replicates": len(rows)}, **groups)


def assert_alike(expected, found, name):
    lines = (expected.splitlines(), found.splitlines())
    assert compare_lines(*lines, name, last_digits).first is None


@pytest.mark.parametrize("case", ["gray", "gray-blocks"])
def test_legacy_numerics_give_the_real_programs_files(case):
    files = summary_of(runs_of(case, keeps_slips=True)).files
    assert set(files) == set(AwRes7.outputs)
    for name, text in files.items():
        expected = recorded(case)[name]
        assert_alike(expected, text, name)
        assert list(map(len, text.split("\n"))) == list(map(len, expected.split("\n")))


@pytest.mark.full
def test_every_outside_case_with_statistics():
    for table in outside_files("gray/*/AW-TABLE"):
        with warnings.catch_warnings(record=True, action="always") as caught:
            files = AwRes7("gray").run(table.parent, "legacy").files
        assert bool(caught) == (table.parent / "SCREEN.TXT").exists()
        del files["AW-ALL2.OUT"]  # a copy of AW-ALL.OUT, which was not kept
        for name, text in files.items():
            assert_alike(read_output_text(find_output(table.parent, name)), text, name)


def test_the_command_writes_appends_and_is_diffed(awmp, tmp_path):
    folder = unpacked("gray", tmp_path)
    assert "already exists" in awmp("legacy", "stats", folder).err
    ran = awmp("legacy", "stats", folder, "--out", "out", "--append-to", "all")
    assert "GOWN1: 21 replicates" in ran.out
    line = (tmp_path / "all" / "AW-ALL.OUT").read_text()
    assert_alike(recorded("gray")["AW-ALL.OUT"], line, "AW-ALL.OUT")
    assert awmp("diff", folder, "out").status == 0
    (tmp_path / "out" / "AW-TABLE").write_text("")
    assert awmp("diff", folder, "out").status == 1


def test_converged_numerics_correct_the_slips():
    runs = runs_of("gray")
    summary = summary_of(runs)
    yearly = runs.managed.yearly
    lowest = yearly["one_plus"][:, 83:, 0].min(axis=1)
    assert summary.statistics["lowest_size_north"]["median"] == np.median(lowest)

    intervals = summary.files["AW-CONF.OUT"].splitlines()
    assert intervals[0].split() == ["-83", "40", "2013"]
    catches = yearly["male_area_catches"] + yearly["female_area_catches"]
    assert float(intervals[-1].split()[2]) == np.median(catches[:, -1, 1])

    depletion = yearly["one_plus"][:, -1, 0] / runs.managed.pristine["one_plus"][:, 0]
    mandatory = [
        float(row.split()[1]) for row in summary.files["AW-MSTAT"].splitlines()[2:]
    ]
    expected = np.sort(depletion)[[0, 0, 4, 10, -5, -1, -1]]
    assert mandatory == pytest.approx(expected, abs=1e-5)


def test_converged_numerics_count_each_year_and_replicate_alone():
    runs = runs_of("gray-blocks")
    figures = summary_of(runs).statistics
    landed = runs.managed.yearly["landed"][:, -32:].mean(axis=1)
    assert figures["average_landed_pcfg"]["median"] == pytest.approx(np.median(landed))
    satisfaction = np.mean(6 * 100 / runs.managed.need[0][:5])
    assert figures["need_satisfaction_north"]["p95"] == pytest.approx(satisfaction)


@pytest.mark.parametrize(("shortfall", "share_met"), [(0.004, 1), (0.01, 0)])
def test_rounding_in_print_is_no_shortfall(shortfall, share_met):
    runs = runs_of("greenland")
    by_sex = np.repeat(runs.managed.need[0], 6)[:32] / 12 - shortfall
    catches = runs.managed.yearly["male_catches"].copy()
    catches[:, -32:] = by_sex
    yearly = runs.managed.yearly | {"male_catches": catches, "female_catches": catches}
    runs = replace(runs, managed=replace(runs.managed, yearly=yearly))
    assert summary_of(runs).statistics["need_met"]["median"] == share_met


@pytest.mark.parametrize("count", [1, 2, 19, 120])
def test_any_number_of_replicates(count):
    runs = runs_of("gray-blocks", keeps_slips=True, rows=np.arange(count) % 20)
    summary = summary_of(runs)
    lowest = runs.managed.yearly["one_plus"][:, -33:, 0].min(axis=1)
    figures = summary.statistics["lowest_size_north"]
    assert figures["median"] == np.median(lowest)
    assert figures["p5"] == np.sort(lowest)[max(count // 20 - 1, 0)]
    assert len(summary.files["NEED.100"].splitlines()) == count + 2


def test_west_greenland(awmp, tmp_path):
    ran = awmp("legacy", "stats", unpacked("greenland", tmp_path), "--json")
    figures = json.loads(ran.out)["statistics"]

    def column(name, start, place):
        rows = recorded("greenland")[name].splitlines()
        return np.array(
            [float(row.split()[place]) for row in rows if row.startswith(start)]
        )

    final = column("AW-RES", "2048   32", 3)
    expected = {
        "final_depletion": final / [4000, 9000, 3000],
        "rescaled_final_size": final / column("AW-RESZ", "2048   32", 3),
        "rescaled_final_size_by_no_strikes": final / column("AW-RESY", "2048   32", 3),
        "relative_increase": final / column("AW-RES", "2016    0", 3),
    }
    for name, values in expected.items():
        assert list(figures[name].values()) == pytest.approx(np.sort(values))
    assert figures["average_landed"]["median"] is None


def edited(output, group, name, index, value):
    arrays = getattr(output, group)
    values = arrays[name].copy()
    values[index] = value
    return replace(output, **{group: arrays | {name: values}})


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (lambda run: picked(run, [0, 1]), "it has 2 replicates"),
        (lambda run: picked(run, [0, 2, 1]), "replicate 2 has another pristine size"),
        (
            lambda run: replace(run, heading=run.heading | {"name": "B"}),
            "'name' differs",
        ),
        (
            lambda run: edited(run, "yearly", "one_plus", (1, 40), np.nan),
            r"line \d+: one_plus is not a number",
        ),
    ],
)
def test_runs_that_do_not_belong_together_are_refused(tmp_path, edit, message):
    folder = unpacked("greenland", tmp_path)
    other = edit(recorded_output("greenland", "AW-RESZ"))
    (folder / "AW-RESZ").write_text(output_text(other))
    with pytest.raises(InputError, match=f"AW-RESZ.*{message}"):
        AwRes7("greenland").run(folder, "legacy")


def test_another_start_is_warned_of_and_a_missing_run_is_named(tmp_path):
    folder = unpacked("greenland", tmp_path)
    unexploited = recorded_output("greenland", "AW-RESZ")
    other = edited(unexploited, "yearly", "mature_females", (1, 36), 7)
    (folder / "AW-RESZ").write_text(output_text(other))
    with pytest.warns(DataWarning, match="the first being 2"):
        AwRes7("greenland").run(folder, "legacy")
    (folder / "AW-RESY").unlink()
    with pytest.raises(InputError, match=r"there is no AW-RESY.*begins with Y"):
        AwRes7("greenland").run(folder, "legacy")


@pytest.mark.parametrize(("keeps_slips", "expected"), [(True, 1.025), (False, 1.0)])
def test_time_to_recovery_of_a_stock_larger_than_it_is_unhunted(keeps_slips, expected):
    runs = runs_of("gray", keeps_slips)
    northern = (slice(None), slice(None), 0)
    runs = replace(
        runs,
        managed=edited(runs.managed, "yearly", "one_plus", northern, 101),
        unexploited=edited(runs.unexploited, "yearly", "one_plus", northern, 100),
    )
    figures = summary_of(runs).statistics["time_to_recovery_north"]
    assert figures["median"] == pytest.approx(expected)


def test_a_median_at_a_tie_is_rounded_as_in_single_precision():
    """AW-RES7 prints 2.47 for the median of 2.47 and 2.48 whales lost a year."""
    runs = runs_of("gray", keeps_slips=True, rows=[0] * 20)
    managed = runs.managed
    lost = np.zeros_like(managed.yearly["lost"], dtype=float)
    lost[:, managed.past_years] = np.repeat([2.47, 2.48], 10) * managed.years
    yearly = managed.yearly | {"lost": lost, "reason": np.ones_like(lost)}
    summary = summary_of(replace(runs, managed=replace(managed, yearly=yearly)))
    assert "  2.47  2.47  2.48" in summary.files["AW-SUM.OUT"]

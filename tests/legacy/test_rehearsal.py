"""Decks on which MANTST stops or misses its stock, and remedies that work."""

import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from legacy.random_decks import write_random_deck
from legacy.remedy_follower import follow_remedies
from support import ARCHIVE

from pyawmp.legacy.mantst import layout, remedies
from pyawmp.legacy.mantst.check import check
from pyawmp.legacy.mantst.deck import Deck
from pyawmp.spelling import for_the_command_line

pytestmark = pytest.mark.filterwarnings("ignore::pyawmp.AccuracyWarning")

SHORT = {"NTRIAL": 1, "NYEAR": 5, "DEPL": 0.6}
NO_PEAK = {"MSYL": 0.42, "MSYR1": 0.043, "MAT1": 8.0, "REC1": 8.0}
KNIFE_EDGES = {"MAT1": 9.3, "MSIG": 0.0, "RSIG": 0.0, "MORT1": 0.1, "MORT2": 0.11}


def deck_with(case, **values):
    """T1-D1, cut short, with these values."""
    folder = case("T1-D1")
    deck = Deck.open(folder).read()
    fields = {field.name: field for field in (*layout.DECK, *layout.PARAMETERS)}
    for name, value in (SHORT | values).items():
        sheet = deck.sheet_with(name)
        first, last = fields[name].columns
        label = sheet.lines[sheet.line_of[name] - 1][: first - 1]
        sheet.lines[sheet.line_of[name] - 1] = f"{label}{value:>{last - first + 1}}"
        sheet.path.write_text("\n".join(sheet.lines) + "\n")
    return folder


# Beside each is what MANTST 14 did with it.
FAILURES = [
    ("productivity", {"OPTMOD": 3}),  # NaN throughout
    ("productivity", {"OPTDD": 0, "MSYL": 0.8}),  # no density dependence
    ("productivity", {"OPTDT": 1, "MSYR1": 0.07, "MORT2": 0.04}),  # its first guess
    ("mortality", {"MORT1": 0.1, "MORT2": 0.03, "MAXAGE": 40}),  # survival above 1
    ("harvest-rate", {"OPTMOD": 4, "MSYR1": 0.09, "REC1": 12.0}),  # MSYR NOT FOUND
    ("depletion", {"DEPL": 0.999999}),  # SETKA HAS NOT CONVERGED
    ("depletion", {"DEPL": 0.05, "NPPROT": 30, "MSYR1": 0.07}),  # the same
    ("cla", {"PLEVEL": 0.0, "NOFRULE": 2, "DEPL": 0.3}),  # IFAIL = 20
]


@pytest.mark.parametrize(("reason", "values"), FAILURES)
def test_a_failure_is_named_refused_and_remedied(awmp, case, reason, values):
    folder = deck_with(case, **values)
    checked = awmp("legacy", "check", folder, "--json")
    findings = json.loads(checked.out)["findings"]
    assert checked.status == 1
    assert [each["reason"] for each in findings if each["severity"] == "fault"] == [
        reason
    ]

    refused = awmp("legacy", "run", folder, "--out", "out")
    refusal = refused.err.splitlines()[-1]
    assert refused.status == 2
    assert "warning:" not in refused.err
    assert "result is invalid" in refusal or "MANTST stops" in refusal
    converged = awmp("legacy", "run", folder, "--out", "out", "--numerics", "converged")
    assert ("--numerics converged can run" in refusal) == (converged.status == 0)

    assert follow_remedies(folder)
    assert awmp("legacy", "run", folder, "--out", "mended").status == 0


@pytest.mark.parametrize(
    ("reason", "values"),
    [
        ("long-past", {"OPTRAN": 1, "NPPROT": 55, "MSYL": 0.6, "NPCAT": 5}),
        (
            "wiped-out",
            KNIFE_EDGES | {"REC1": 8.3, "NPCAT": 35, "NPPROT": 6, "DEPL": 0.2},
        ),
        # MANTST printed asterisks, beside NaN or 1.00000 according to its build.
        ("no-peak", {"OPTMOD": 3, "OPTF": 1, "OPTMSYL": 2, "OPTDD": 2} | NO_PEAK),
        ("no-rules", {"NOFRULE": 2, "IFREQ": 1, "NYEAR": 25}),
        ("two-ogives", {"OPTMOD": 3, "OPTF": 0, "OPTMSYL": 0, "OPTDD": 0, "REC1": 5.0}),
    ],
)
def test_what_only_mantst_trips_on_is_run_with_a_warning(awmp, case, reason, values):
    folder = deck_with(case, **values)
    with for_the_command_line():
        fault = check(folder).faults[0]
    ran = awmp("legacy", "run", folder, "--out", "out")
    assert (fault.reason, ran.status) == (reason, 0)
    assert f"warning: {fault}" in ran.err
    assert follow_remedies(folder)


@pytest.mark.parametrize(
    ("number", "reason"),
    [
        (23, "no-peak"),
        (70, "no-peak"),
        (113, "two-ogives"),
        pytest.param(195, "depletion", marks=pytest.mark.full),
    ],
)
def test_one_remedy_ends_all_of_a_stocks_troubles(tmp_path, number, reason):
    write_random_deck(tmp_path, 4, number)
    assert reason in [fault.reason for fault in check(tmp_path).faults]
    assert len(follow_remedies(tmp_path)) == 1


def test_the_last_resort_is_the_least_of_the_base_trial(case, monkeypatch):
    monkeypatch.setattr(remedies, "_whole_cure", lambda deck, trouble: None)
    folder = deck_with(case, DEPL=0.999999, NPCAT=20)
    (remedy,) = follow_remedies(folder)
    assert remedy.startswith("set DEPL to 0.6, or ")


def test_the_remedy_for_an_erratic_quadrature(case):
    folder = deck_with(case, DEPL=0.99, DTMAX=0.95)
    (remedy,) = follow_remedies(folder, notes=["erratic"])
    assert remedy.startswith("set DTMAX to 1.0")


@pytest.mark.parametrize("line", ["MSYL     0.6", "NPCAT    30"])
def test_non_breaking_spaces_are_named(awmp, case, line):
    folder = case("T1-D4", (line, line.replace(" ", "\xa0")))
    report = awmp("legacy", "check", folder).out
    assert "has non-breaking spaces" in report
    assert "\xc2" not in report
    assert len(follow_remedies(folder, depth="reading")) == 1


def test_a_trend_that_takes_k_below_zero(case):
    folder = case("KHALF", ("K99      0.5", "K99      0.01"))
    assert [fault.reason for fault in check(folder).faults] == ["last-capacity"]
    assert follow_remedies(folder)


def test_an_msyl_below_any_of_the_curves(case):
    folder = case("PT", ("MSYL     0.6", "MSYL     0.3"))
    assert [fault.reason for fault in check(folder).faults] == ["curve"]
    assert follow_remedies(folder) == ["set MSYL to 0.6"]


def test_an_msyl_out_of_reach_is_named_with_mantsts_own():
    (fault,) = check(ARCHIVE / "corners" / "MORTCAP").faults
    assert (fault.option, fault.says) == ("MSYL", 0.6)
    # MANTST prints a misfit of 0.02069401, which is the square of its miss.
    assert fault.uses == pytest.approx(0.6 + 0.02069401**0.5, abs=5e-4)


def test_a_wrong_label_on_a_value_past_its_columns(case):
    folder = case("KHALF")
    lines = (folder / "COPY.DAT").read_text().splitlines()
    lines[21] = "Year in which K starts to change     MSIG     100"
    (folder / "COPY.DAT").write_text("\n".join(lines) + "\n")
    (fault,) = check(folder).faults
    assert "100 runs past columns 46-48 and is read as 10" in fault.cause
    assert "the label should be KYEAR" in fault.cause

    # A deck generator also writes it below the next line.
    lines[21:23] = lines[22], lines[21]
    (folder / "COPY.DAT").write_text("\n".join(lines) + "\n")
    assert len(follow_remedies(folder)) == 3
    values = check(folder).deck.values
    assert (values["MAT1"], values["MSIG"], values["KYEAR"]) == (7, 1.2, 0)


@pytest.mark.parametrize(
    ("source", "target"),
    [
        (33, None),  # a heading moves up into the place of a value
        (19, None),  # a switch, without which another line is not read
        (37, 34),  # a value lands on the line of a heading
        (29, 26),  # a blank line is read as 0
        (27, 30),
    ],
)
def test_one_remedy_restores_a_lost_or_moved_line(case, source, target):
    folder = case("KHALF")
    intended = Deck.open(folder).read().values
    lines = (folder / "COPY.DAT").read_text().splitlines()
    line = lines.pop(source - 1)
    if target:
        lines.insert(target - 1, line)
    (folder / "COPY.DAT").write_text("\n".join(lines) + "\n")
    assert len(follow_remedies(folder, intended, depth="reading")) == 1
    assert Deck.open(folder).read().values == intended


@settings(max_examples=100)
@given(st.data())
def test_remedies_restore_a_damaged_deck(case, data):
    folder = case(
        data.draw(st.sampled_from(["KHALF", "PTTREND", "CVSWITCH", "CATERR1"]))
    )
    intended = Deck.open(folder).read().values
    lines = (folder / "COPY.DAT").read_text().splitlines()
    rows = st.integers(4, len(lines) - 2)
    row = data.draw(rows)
    other = data.draw(rows)
    damage = data.draw(
        st.sampled_from(["drop", "double", "blank", "swap", "move", "push"])
    )
    if damage == "drop":
        del lines[row]
    elif damage == "double":
        lines.insert(row, lines[row])
    elif damage == "blank":
        lines.insert(row, "")
    elif damage == "swap":
        lines[row], lines[other] = lines[other], lines[row]
    elif damage == "move":
        lines.insert(other, lines.pop(row))
    else:
        lines[row] = f"{lines[row][:44]}{'':12}{lines[row][44:]}"
    (folder / "COPY.DAT").write_text("\n".join(lines) + "\n")

    follow_remedies(folder, intended, depth="reading")
    assert Deck.open(folder).read().values == intended


@pytest.mark.parametrize("number", range(20))
def test_remedies_clear_a_random_deck(tmp_path, number):
    write_random_deck(tmp_path, "remedies", number)
    if not check(tmp_path, depth="reading").error:
        follow_remedies(tmp_path, depth="reading")
        assert check(tmp_path, depth="reading").faults == []

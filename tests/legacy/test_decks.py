"""Reading, checking and converting decks."""

import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import ARCHIVE, CASES, in_full, one_in

import pyawmp
from pyawmp import InputError
from pyawmp.legacy.mantst import layout
from pyawmp.legacy.mantst.check import check
from pyawmp.legacy.mantst.compare import compare_outputs
from pyawmp.legacy.mantst.deck import Deck
from pyawmp.legacy.mantst.manres.files import manres_files
from pyawmp.legacy.mantst.manres.statistics import statistics
from pyawmp.legacy.mantst.output_reader import parse_output, read_output
from pyawmp.legacy.mantst.translate import trial_of
from pyawmp.legacy.shared.fixed_format import read_integer, read_real

CLEAN = ARCHIVE / "mantst" / "T1-D4"


def faults(folder):
    return [
        (fault.line, fault.option, fault.says, fault.uses)
        for fault in check(folder).faults
    ]


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("value-past-its-columns", [(15, "NPPROT", 25, 2)]),
        ("lines-swapped", [(22, "MAT1", 7, 0), (23, "KYEAR", 0, 7)]),
        ("no-decimal-point", [(40, "BIAS0", 1, 0.01)]),
        ("ignored-option", [(20, "MSYR99", 0.5, "no change")]),
    ],
)
def test_misread_decks_are_named_and_run_as_mantst_ran_them(awmp, name, expected):
    folder = ARCHIVE / "misread" / name
    assert faults(folder) == expected
    checked = awmp("legacy", "check", folder)
    ran = awmp("legacy", "run", folder, "--out", "out")
    assert (checked.status, ran.status) == (1, 0)
    assert checked.out.replace("fault: ", "warning: ") == ran.err
    assert awmp("diff", folder / "RESTEST", "out/RESTEST").status == 0


@pytest.mark.parametrize("name", one_in(4, [name for name in CASES if name != "RHALF"]))
def test_clean_decks_pass(name):
    checked = check(ARCHIVE / "mantst" / name)
    assert (checked.faults, checked.error) == ([], None)


@pytest.mark.parametrize("name", ["CVSWITCH", "CATERR1", "PTTREND"])
def test_a_value_pushed_out_of_its_columns_is_found_on_any_line(case, name):
    deck = Deck.open(ARCHIVE / "mantst" / name).read()
    for sheet, fields in (
        (deck.trial, layout.DECK),
        (deck.parameters, layout.PARAMETERS),
    ):
        for field in (field for field in fields if sheet.values.get(field.name)):
            number = sheet.line_of[field.name]
            line = sheet.lines[number - 1]
            label, value = line.rsplit(maxsplit=1)
            folder = case(
                name, (line, f"{label:{field.columns[1]}}{value}"), file=sheet.path.name
            )
            assert (number, field.name, float(value), 0) in faults(folder)


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("ETA      1.0", "ETA      2", (42, "ETA", 2, 0.02)),
        ("MAT1     7.0", "MAT1     7,5", (22, "MAT1", 7.5, 7)),
        ("NPCAT    30", "NPCAT   130", (14, "NPCAT", 130, 130)),
        ("IFREQ     5", "IFREQ     2.5", (37, "IFREQ", 2.5, 2)),
        (
            "Survey CV                            CV1EST   0.2",
            "Survey CV\tCV1EST\t0.2",
            (41, "CV1EST", 0.2, 0),
        ),
        (
            "MSY rate                             MSYR1    0.04",
            f"{'Rate':52}0.04",
            (17, "MSYR1", 0.04, 0),
        ),
        (
            "Years of historic catch    ",
            "Années de capture passées  ",
            (14, "NPCAT", 30, 0),
        ),
        (
            "OPTDPL    0",
            f"OPTDPL    0\n{'Reported':37}CATERR   0.5",
            (47, "CATERR", 0.5, "no such value"),
        ),
        ("OPTRAN    0", "OPTRAN    2    12", (4, "IRAN", 12, 0)),
    ],
)
def test_other_misreadings(case, old, new, expected):
    assert faults(case("T1-D4", (old, new))) == (
        [] if expected[2] == expected[3] else [expected]
    )


def test_a_missing_line_is_found_even_though_reading_then_fails(awmp, case):
    folder = case("T1-D4", ("Maturity spread                      MSIG     1.2\n", ""))
    outcome = awmp("legacy", "check", folder, "--json")
    report = json.loads(outcome.out)
    assert outcome.status == 1
    assert report["findings"][0]["line"] == 23
    assert report["passed"] is False
    assert report["error"]


@pytest.mark.parametrize(
    ("name", "old", "new", "option"),
    [
        ("TENT", "K99      0.0", "K99      -1.0", "K99"),
        ("PT", "OPTDT     0", "OPTDT     1", "OPTDT"),
        ("AGE3", "OPTDK     0", "OPTDK     1", "OPTDK"),
        ("PTTREND", "ISTEP     0", "ISTEP    10", "ISTEP"),
        ("SURVRAND", "ENDSUR  100", "ENDSUR   30", "ENDSUR"),
        ("Y300", "IFREQ     5", "IFREQ     1", "NYEAR"),
    ],
)
def test_ignored_options(case, name, old, new, option):
    assert [fault[1] for fault in faults(case(name, (old, new)))] == [option]


def test_real_files(case):
    folder = case()
    for name, saved_as in (
        ("COPY.DAT", "Copy.dat"),
        ("CLC-N.PAR", "clc-n.par"),
        ("RANDOM.NUM", "random.NUM"),
    ):
        lines = (folder / name).read_text().splitlines()
        lines[3:] = [f"{line:60}a note, 1994" if line else line for line in lines[3:]]
        (folder / name).unlink()
        (folder / saved_as).write_bytes(
            "\r\n".join([*lines, "", "Tuned in 2001", "\x1a\x1a"]).encode()
        )
    assert faults(folder) == []
    assert trial_of(check(folder).deck) == trial_of(check(CLEAN).deck)


def test_an_accent_in_a_windows_code_page_takes_one_column(case):
    folder = case("T1-D4", ("Years of historic catch", "Années de capture faite"))
    deck = folder / "COPY.DAT"
    deck.write_bytes(deck.read_text().encode("cp1252"))
    assert faults(folder) == []


def test_the_older_layout(case):
    lines = [
        line + "\n"
        for line in (CLEAN / "COPY.DAT").read_text().splitlines()
        if "INIT" in line
    ]
    checked = check(case("T1-D4", *((line, "") for line in lines)))
    assert trial_of(checked.deck) == trial_of(check(CLEAN).deck)
    assert [finding.severity for finding in checked.findings] == ["note"]


@pytest.mark.parametrize(
    ("file", "old", "new", "cause"),
    [
        (
            "COPY.DAT",
            "Depletions from a file               OPTDPL    0\n",
            "",
            "truncated",
        ),
        ("COPY.DAT", "          OPTDPL    0\n", "", "truncated"),
        ("COPY.DAT", "MSYL     0.6", "MSYL     0.97", "line 16 (MSYL): out of range"),
        (
            "COPY.DAT",
            "OPTMOD    5",
            "OPTMOD    6",
            "line 7 (OPTMOD): 6 is out of range",
        ),
        ("COPY.DAT", "MINMAT    0", "MINMAT   19", "line 31 (MINMAT): out of range"),
        ("COPY.DAT", "DEPL     0.99", "DEPL     high", "not a number"),
        (
            "COPY.DAT",
            "DEPL     0.99",
            "DEPL     0.999999",
            "line 18 (DEPL): a depletion of 0.999999 cannot be reached",
        ),
        ("COPY.DAT", "NTRIAL    4", "NTRIAL    5", "too few seeds"),
        ("CLC-N.PAR", "0.4020", "1.4020", "line 1 (PPROB): out of range"),
        (
            "CLC-N.PAR",
            "PYMAX                         0.050",
            "PYMAX                         0.0",
            "below mu_max",
        ),
        ("RANDOM.NUM", "-", " ", "RANDOM.NUM, line 1: columns 1-8"),
    ],
)
def test_bad_input_gets_one_error_and_writes_nothing(
    awmp, case, tmp_path, file, old, new, cause
):
    outcome = awmp(
        "legacy", "run", case("T1-D4", (old, new), file=file), "--out", "out"
    )
    assert outcome.status == 2
    assert file in outcome.err or "RANDOM.NUM" in outcome.err
    assert cause in outcome.err.splitlines()[-1]
    assert not list(tmp_path.glob("out/*"))


def test_results_are_overwritten_only_when_forced(awmp, case):
    folder = case()
    (folder / "RESTEST").rename(folder / "restest").write_text("mine")
    refused = awmp("legacy", "run", folder)
    assert (refused.status, (folder / "restest").read_text()) == (2, "mine")
    assert "--force" in refused.err
    assert awmp("legacy", "run", folder, "--force").status == 0
    assert awmp("diff", folder, CLEAN).status == 0


@pytest.mark.parametrize(
    "folder",
    one_in(3, [*sorted(ARCHIVE.glob("mantst/*")), *sorted(ARCHIVE.glob("misread/*"))]),
    ids=lambda path: path.name,
)
def test_decks_survive_conversion_both_ways(awmp, tmp_path, folder):
    assert awmp("legacy", "convert", folder, "--out", "trial.toml").status == 0
    assert awmp("legacy", "convert", "trial.toml", "--out", "deck").status == 0
    before = Deck.open(folder).read()
    after = Deck.open(tmp_path / "deck").read()
    assert after.values == before.values
    assert after.parameters.values == before.parameters.values
    assert after.name == before.name
    assert after.description == before.description
    assert after.seeds == before.seeds
    assert after.depletions == before.depletions
    recorded = read_output(folder / "RESTEST").table[..., 0]
    mature = pyawmp.run("trial.toml", numerics="legacy").trajectories.mature
    assert mature == pytest.approx(
        recorded, abs=2e-5, rel=2e-3 if "DDM" in folder.name else 0
    )


def test_an_edited_trial_is_not_overruled_by_its_legacy_table(awmp, tmp_path):
    (tmp_path / "mine.toml").write_text(
        'extends = "T1-D1"\n[legacy]\nINITA = 0.7\nISTEP = 9\nOPTMOD = 0'
    )
    awmp("legacy", "convert", "mine.toml", "--out", "deck")
    values = Deck.open(tmp_path / "deck").read().values
    assert (values["INITA"], values["ISTEP"], values["OPTMOD"]) == (0.7, 0, 5)


@pytest.mark.parametrize(
    "table", ["[stock]\nmsyr = 0.0123456789012", "[surveys]\nfinal_bias_factor = 3.0"]
)
def test_a_trial_that_no_deck_can_hold_is_refused(awmp, tmp_path, table):
    (tmp_path / "mine.toml").write_text(f'extends = "T1-D1"\n{table}')
    outcome = awmp("legacy", "convert", "mine.toml", "--out", "deck")
    assert outcome.status == 2
    assert table.split()[1] in outcome.err


@pytest.mark.parametrize(
    ("text", "decimals", "value"),
    [
        (" 1 5", 2, 0.15),
        ("1.", 2, 1),
        ("1e1", 2, 0.1),
        ("1.5D-1", 0, 0.15),
        ("2+1", 0, 20),
        ("", 2, 0),
        ("1,5", 0, 1),
        ("x", 0, None),
    ],
)
def test_fortrans_rules_for_numbers(text, decimals, value):
    assert read_real(text, decimals) == value
    assert (read_integer(" 2 5"), read_integer("2.")) == (25, None)


def damaged(text):
    """The text with a few stretches replaced by anything."""
    junk = st.one_of(
        st.text("0123456789.,-+eE* \t\n\x1a", max_size=6), st.text(max_size=3)
    )
    edits = st.lists(
        st.tuples(st.integers(0, len(text)), st.integers(0, 60), junk),
        min_size=1,
        max_size=3,
    )

    def apply(chosen):
        result = text
        for start, length, new in chosen:
            end = start + min(length, len(new) if length % 2 else 60)
            result = result[:start] + new + result[end:]
        return result

    return edits.map(apply)


quick_and_full = pytest.mark.parametrize("examples", [100, in_full(500)])


@quick_and_full
def test_fuzzed_decks_give_findings_or_an_error(case, examples):
    settings(max_examples=examples)(given(data=st.data())(check_fuzzed_deck))(case)


def check_fuzzed_deck(case, data):
    folder = case(
        data.draw(st.sampled_from(["DEPLFILE", "GENSEED", "PTTREND", "CVSWITCH"]))
    )
    path = data.draw(
        st.sampled_from(
            sorted(set(folder.iterdir()) - {folder / "RESTEST", folder / "RES0"})
        )
    )
    path.write_text(data.draw(damaged(path.read_text())))
    try:
        checked = check(
            folder, depth=data.draw(st.sampled_from(["reading"] * 9 + ["stock"]))
        )
    except InputError as error:
        assert str(folder) in str(error)
    else:
        assert all(
            str(folder) in str(each)
            for each in [*checked.findings, *filter(None, [checked.error])]
        )


@quick_and_full
@pytest.mark.filterwarnings("ignore::pyawmp.AccuracyWarning")
def test_fuzzed_outputs_give_statistics_or_an_error(examples):
    texts = damaged((ARCHIVE / "mantst" / "SURVCOST" / "RES0").read_text())
    settings(max_examples=examples)(given(texts)(check_fuzzed_output))()


def check_fuzzed_output(text):
    try:
        output = parse_output(text, "RES0")
        assert compare_outputs(output, output, "RES0").count == 0
        files = manres_files(statistics(output, output, False, "legacy"))
        assert files["SUMMARY.TXT"].count("\n") == 3
    except InputError as error:
        assert str(error)


@pytest.mark.full
def test_a_stock_outside_the_clas_prior_is_named(awmp, case):
    folder = case("T1-D1", ("NTRIAL   20", "NTRIAL    1"))
    parameters = (folder / "CLC-N.PAR").read_text().splitlines()
    parameters[4] = parameters[4].replace("1.0", "0.9")
    (folder / "CLC-N.PAR").write_text("\n".join(parameters) + "\n")
    findings = json.loads(awmp("legacy", "check", folder, "--json").out)["findings"]
    assert [each["reason"] for each in findings] == ["erratic"]

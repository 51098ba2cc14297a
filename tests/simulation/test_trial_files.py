import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import in_full, one_in

import pyawmp
from pyawmp import InputError
from pyawmp.trials.loading import catalogue, matching_trials, to_toml

TEXT = 'extends = "T1-D1"\nname = "Båleen"\n[stock]\nmsyr = 0.02\n'
INERTIA = matching_trials("*-inertia", files=False)


@pytest.mark.parametrize("name", catalogue())
def test_every_catalogue_trial_survives_writing(name, tmp_path):
    trial = pyawmp.trial(name)
    (tmp_path / "copy.toml").write_text(to_toml(trial))
    assert pyawmp.trial(tmp_path / "copy.toml") == trial
    assert trial.description


@pytest.mark.filterwarnings("ignore::pyawmp.AccuracyWarning")
@pytest.mark.parametrize(
    "name",
    [
        *one_in(7, [name for name in catalogue() if name not in INERTIA]),
        *map(in_full, INERTIA),
    ],
)
def test_every_catalogue_trial_runs(name):
    trial = pyawmp.trial(name)
    if name.startswith("PCFG") or name in INERTIA:  # each takes seconds to condition
        trial = pyawmp.trial(trial, conditioning={"draws": 60, "resamples": 2})
    result = pyawmp.run(trial, "zero", replicates=2, years=10)
    assert result.statistics["final_depletion"]["median"] > 0


def test_patterns():
    assert matching_trials("f2-t1-?1") == ["F2-T1-D1", "F2-T1-R1", "F2-T1-S1"]


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"]
)
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.filterwarnings("ignore:.*not UTF-8")
def test_files_as_people_save_them(tmp_path, encoding, ending):
    (tmp_path / "mine.toml").write_bytes(TEXT.replace("\n", ending).encode(encoding))
    trial = pyawmp.trial(tmp_path / "mine.toml")
    assert trial.name == "Båleen"
    assert trial.stock.msyr == 0.02
    assert trial.stock.depletion == 0.99


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (
            TEXT + "depletion = 1.5",
            r"stock\.depletion: must be a number < 1\.0, not 1\.5",
        ),
        (TEXT + "msyl = nan", r"stock\.msyl"),
        (TEXT + "depletoin = 0.5", "did you mean 'depletion'"),
        (TEXT + "depletion = [0.5, 0.6]", "2 values for 400 replicates"),
        (TEXT + "msyr = 0.03", "line 5"),
        ("format_version = 99\n" + TEXT, "format_version is 99"),
        ('extends = "mine.toml"', "lead back"),
        ('[stock]\nmodel = "age-structured"', "'msyr' must be given"),
        ("years = 5", r"stock\.model"),
        ("", "is empty"),
    ],
)
def test_errors_name_the_file_and_the_place(tmp_path, text, cause):
    (tmp_path / "mine.toml").write_text(text)
    with pytest.raises(InputError, match=rf"mine\.toml: .*{cause}"):
        pyawmp.trial(tmp_path / "mine.toml")


def test_too_few_seeds():
    with pytest.raises(InputError, match="too few seeds"):
        pyawmp.run(pyawmp.trial("T1-D1", seeding={"rows": [[1, 2, 3, 4, 5]]}))


ODD_VALUES = [
    *("0", "1", "2", "-1", "0.9", "1e-9", "0.9999", "4.9", "199", "1e300", "inf"),
    *('"x"', "[]"),
]


@settings(max_examples=150)
@given(st.data())
@pytest.mark.filterwarnings("ignore::pyawmp.AccuracyWarning")
@pytest.mark.filterwarnings("ignore::pyawmp.trials.derived.IdleSettingWarning")
def test_any_one_setting_gives_a_result_or_an_error(tmp_path_factory, data):
    name = data.draw(st.sampled_from(["T1-R4", "T12B-D1", "T6-R1", "M2-T1-R1"]))
    lines = to_toml(pyawmp.trial(name, replicates=2, years=12)).splitlines()
    places = [place for place, line in enumerate(lines) if " = " in line]
    place = data.draw(st.sampled_from(places))
    value = data.draw(st.sampled_from(ODD_VALUES))
    key = lines[place].partition(" = ")[0]
    lines[place] = f"{key} = {value}"
    path = tmp_path_factory.getbasetemp() / "fuzz.toml"
    path.write_text("\n".join(lines))
    try:
        assert pyawmp.run(path, threads=1).statistics["final_depletion"]["median"] >= 0
    except InputError as error:
        assert "\n" not in str(error)


def test_a_guessed_code_page_is_warned_of(tmp_path):
    text = 'extends = "T1-D1"\nname = "Grønland"'
    (tmp_path / "mine.toml").write_bytes(text.encode("cp1252"))
    with pytest.warns(UserWarning, match="not UTF-8"):
        assert pyawmp.trial(tmp_path / "mine.toml").name == "Grønland"


def test_a_changed_trial_does_not_keep_a_description_that_is_no_longer_true():
    changed = pyawmp.trial("BE09", stock={"msyr": 0.04})
    assert changed.description == "BE09 changed to stock.msyr = 0.04"
    assert changed.notes.startswith("Changed from BE09:\n- stock.msyr = 0.04")
    assert pyawmp.trial("BE09", replicates=3).notes == pyawmp.trial("BE09").notes
    assert "2.5%" not in pyawmp.trial("BE09").notes

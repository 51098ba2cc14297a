"""However a table is saved or damaged, a limit that differs comes with a word of it."""

import random
import warnings

import pytest
import table_writers as writers
from hypothesis import example, given, settings
from hypothesis import strategies as st

import pyawmp
from pyawmp import DataWarning, History, InputError

YEAR = 2016
SEEDS = st.integers(0, 2**32)


def read(folder, contents, rng):
    """The history, or None if it is refused; and the warnings."""
    paths = [folder / name for name in ("catches", "surveys")]
    for path, content in zip(paths, contents, strict=True):
        path.write_bytes(writers.encoded(content, rng))
    with warnings.catch_warnings(record=True) as warned:
        warnings.simplefilter("always", DataWarning)
        try:
            history = pyawmp.read_history(*paths)
            pyawmp.procedure("zero").limit(history, YEAR)
        except InputError as error:
            return None, [str(error)]
    return history, [str(each.message) for each in warned]


def same_limits(history, clean):
    """The CLA feels every catch and survey, and pbr the last one most."""
    if (history.catches, history.surveys) == (clean.catches, clean.surveys):
        return True
    procedures = [pyawmp.procedure(name) for name in ("pbr", "cla")]
    return all(
        each.limit(history, YEAR) == pytest.approx(each.limit(clean, YEAR), rel=1e-7)
        for each in procedures
    )


def check_a_clean_file(folder, seed):
    rng = random.Random(seed)
    sheets, series = zip(
        writers.random_catches(rng), writers.random_surveys(rng), strict=True
    )
    contents = [rng.choice(writers.WRITERS)(sheet, rng) for sheet in sheets]
    history, messages = read(folder, contents, rng)
    assert messages == [], contents
    assert same_limits(history, History(*series)), contents


def check_a_damaged_file(folder, seed):
    rng = random.Random(seed)
    sheets, series = zip(
        writers.random_catches(rng), writers.random_surveys(rng), strict=True
    )
    victim = rng.randrange(2)
    is_of_a_line = rng.random() < 0.4
    if not is_of_a_line:
        rng.choice(writers.SHEET_DAMAGE)(sheets[victim], rng)
    contents = [writers.as_csv(sheet, rng) for sheet in sheets]
    text_writers = writers.WRITERS[:-1]
    contents[victim] = rng.choice(text_writers if is_of_a_line else writers.WRITERS)(
        sheets[victim], rng
    )
    if is_of_a_line:
        contents[victim] = writers.spoil_a_line(contents[victim], rng)
    elif isinstance(contents[victim], str) and rng.random() < 0.3:
        contents[victim] = contents[victim].replace('"', "")
    history, messages = read(folder, contents, rng)
    assert messages or same_limits(history, History(*series)), contents[victim]


@settings(max_examples=150)
@example(3850)  # a name before the years, and notes of several words, split by spaces
@example(6597)  # the same, with the catch first
@example(4042)  # pandas' print, with an empty last column
@example(5121)  # R's row names, and a column before the years that looks like them
@given(SEEDS)
def test_a_clean_table_gives_its_limit_and_no_warning(tmp_path_factory, seed):
    check_a_clean_file(tmp_path_factory.mktemp("clean"), seed)


@settings(max_examples=300)
@given(SEEDS)
def test_damage_never_changes_the_limit_in_silence(tmp_path_factory, seed):
    check_a_damaged_file(tmp_path_factory.mktemp("damaged"), seed)


@pytest.mark.full
@pytest.mark.parametrize("check", [check_a_clean_file, check_a_damaged_file])
def test_twenty_thousand_tables(tmp_path, check):
    for seed in range(10_000):
        check(tmp_path, seed)


@settings(max_examples=300)
@given(SEEDS, st.text(',;\t\n" .-/%#0e9\0|', max_size=5) | st.text(max_size=3))
def test_any_text_gives_numbers_or_one_clear_error(tmp_path_factory, seed, added):
    rng = random.Random(seed)
    sheets = [writers.random_catches(rng)[0], writers.random_surveys(rng)[0]]
    contents = [rng.choice(writers.WRITERS[:-1])(sheet, rng) for sheet in sheets]
    victim = rng.randrange(2)
    start = rng.randrange(len(contents[victim]))
    stop = start + rng.choice([0, 1, 4, 30, 1000])
    contents[victim] = contents[victim][:start] + added + contents[victim][stop:]
    history, messages = read(tmp_path_factory.mktemp("any"), contents, rng)
    if history is None:
        assert "\n" not in messages[0]
    else:
        assert all(
            estimate >= 0 and cv > 0 for estimate, cv in history.surveys.values()
        )

"""What a rule is given, and what becomes of its answer."""

import functools

import pytest
from support import script

import pyawmp
from pyawmp import InputError

HISTORY = pyawmp.History({1999: 1}, {1999: (500, 0.2)})


def alone(rule, **settings):
    return pyawmp.procedure(rule, **settings).limit(HISTORY, 2000, 100)


def passed_on(rule):
    return functools.wraps(rule)(lambda *arguments: rule(*arguments))


@pytest.mark.parametrize(
    "rule",
    [
        lambda history, year, need: year + need / 2,
        lambda history, need, year: year + need / 2,
        lambda need, year, history: year + need / 2 * len(history.surveys),
        lambda h, *, need, year=0: year + need / 2,
        lambda h, need, /, year: year + need / 2,
        lambda history, need: 2000 + need / 2,
        lambda h, y, n: y + n / 2,
        lambda h, yr, need: yr + need / 2,
        lambda h, need, t: t + need / 2,
        lambda h, rate=0.5, need=None: 2000 + need * rate,
        lambda *given: 2049 + len(given[0].surveys),
        passed_on(lambda history, need, year: year + need / 2),
    ],
)
def test_year_and_need_go_by_name_or_else_by_position(rule):
    assert alone(rule) == 2050


def test_a_name_like_a_settings_gets_the_year_with_a_warning():
    def rule(history, rate):
        return rate

    with pytest.warns(
        UserWarning, match="test_arguments.py:rule: 'rate' is given the year"
    ):
        assert alone(rule) == 2000
    assert alone(rule, rate=3) == 3
    assert alone(lambda history, rate, need: rate * need, rate=3) == 300


@pytest.mark.parametrize(
    "rule", [lambda h, need, rate: 1, lambda h, y, n, rate: 1, lambda h, *, rate: 1]
)
def test_a_parameter_that_nothing_fills_is_refused(rule):
    with pytest.raises(InputError, match=r"'rate' .* must have a default or be given"):
        alone(rule)


@pytest.mark.parametrize("name", ["share", "Share", "Later"])
def test_a_misspelt_setting(tmp_path, name):
    (tmp_path / "mine.py").write_text(
        "def share(history, rate=1): return rate\n"
        "class Share:\n"
        " def __init__(self, rate=1): self.rate = rate\n"
        " def limit(self, h): return self.rate\n"
        "class Later:\n def limit(self, h, rate=1): return rate\n"
    )
    assert alone(f"{tmp_path}/mine.py:{name}:rate=4") == 4
    with pytest.raises(
        InputError,
        match=rf"mine.py:{name}: there is no setting 'rates' \(did you mean 'rate'",
    ):
        pyawmp.procedure(f"{tmp_path}/mine.py:{name}:rates=4")


def test_a_rule_that_names_block_years_is_given_it():
    assert alone(lambda history, block_years=3: block_years) == 3
    assert alone(lambda history, block_years=3: block_years, block_years=8) == 8


@pytest.mark.parametrize("file", ["mine.py:rule", "mine.f90", "mine"])
def test_a_negative_limit_is_zero_and_is_reported_once(tmp_path, file):
    (tmp_path / "mine.py").write_text("def rule(history): return -50")
    (tmp_path / "mine.f90").write_text(
        "subroutine rdpars\nend\nsubroutine rsetss\nend\n"
        "subroutine manss(c, s, v, i, j, k)\nreal(8) c(-65:2000)\nc(i) = -50\nend\n"
    )
    script(tmp_path / "mine", "echo -250 > SLAUSE.OUT")
    path = f"{tmp_path}/{file}"
    for procedure, expected in ((path, 0), (f"average({path};constant:catch=8)", 4)):
        with pytest.warns(UserWarning, match=f"{file} gave a negative limit"):
            assert alone(procedure) == expected
        with pytest.warns(UserWarning, match="negative limit") as seen:
            result = pyawmp.run("T1-D1", procedure, replicates=4, years=10, threads=2)
        assert (result.trajectories.catches == expected).all()
        assert [str(each.message) for each in seen] == result.provenance["warnings"]
        assert len(seen) == 1

"""The mean of two procedures keeps account of each half."""

import pytest

import pyawmp

AVERAGE = "average(constant:catch=3.5;pbr):snap=0.9"


def test_a_dotted_setting_changes_one_half():
    history = pyawmp.History({}, {2010: (1000, 0.2)})
    changed = pyawmp.procedure(AVERAGE, **{"first.catch": 8, "second.percentile": 0.5})
    found = changed.assess(history, 2020)
    assert found.limit == pytest.approx((8 + 10) / 2)
    assert found.facts["first_limit"] == pytest.approx(8)
    assert found.facts["second_limit"] == pytest.approx(10)
    assert changed.limit(history, 2020, need=9.9) == 9.9


def test_a_result_records_both_halves():
    result = pyawmp.run("BE01", pyawmp.procedure(AVERAGE), replicates=1, years=1)
    assert result.procedure == AVERAGE
    recorded = result.provenance["procedure_settings"]
    assert recorded["name"] == "average"
    assert recorded["snap"] == 0.9
    assert recorded["first"]["catch"] == 3.5
    assert recorded["second"]["name"] == "pbr"

"""Random decks against a real fin whale program.

Run `FIN_PROGRAM=path pytest -m differential tests/legacy/fin`, with any `DECKS` and
`DECK_SEED`.
"""

import os
from pathlib import Path

import pytest
from legacy.fin.random_fin_decks import write_random_deck

from pyawmp import InputError
from pyawmp.audit.cases import AuditOptions, audit_case
from pyawmp.legacy.fin.program import Fin
from pyawmp.legacy.shared.program import RunOptions

pytestmark = [
    pytest.mark.differential,
    pytest.mark.skipif("FIN_PROGRAM" not in os.environ, reason="needs the program"),
    pytest.mark.filterwarnings("ignore"),
]


@pytest.mark.parametrize("number", range(int(os.environ.get("DECKS") or 100)))
def test_a_random_deck_matches_or_is_named(tmp_path, number):
    folder = tmp_path / "deck"
    write_random_deck(folder, int(os.environ.get("DECK_SEED") or 1), number)
    options = AuditOptions(Path(os.environ["FIN_PROGRAM"]), timeout=300)
    audited = audit_case(folder, "deck", "fortran", options)
    if audited.verdict != "match":
        checked = Fin().check(folder, depth="stock")
        findings = checked.findings
        if not checked.error:
            try:
                findings += Fin().run(checked.deck, RunOptions()).findings
            except InputError as error:
                assert "legacy quadrature" in str(error)
                pytest.skip("the CLA fails, and says so")
        reasons = {finding.reason for finding in findings}
        trouble = audited.error or audited.comparison.first
        assert reasons & {"stops", "zero-estimate", "refused"}, trouble
        pytest.skip(f"named: {reasons}")

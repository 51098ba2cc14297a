"""Random decks against a real MANTST: `make test-differential MANTST=path`.

For version 12, add `MANTST_VERSION=12`.
"""

import os
import re
import shutil
import subprocess
from collections import Counter
from pathlib import Path

import pytest
from legacy.random_decks import write_random_deck
from legacy.remedy_follower import follow_remedies

from pyawmp import InputError
from pyawmp.files import read_text
from pyawmp.legacy.mantst.layout import layout_of
from pyawmp.legacy.mantst.program import Mantst
from pyawmp.legacy.mantst.version_12.program import Mantst12
from pyawmp.legacy.shared.program import RunOptions

pytestmark = [
    pytest.mark.differential,
    pytest.mark.skipif(
        not os.environ.get("MANTST"), reason="needs a MANTST executable"
    ),
    pytest.mark.filterwarnings("ignore::pyawmp.AccuracyWarning"),
]

SEED = os.environ.get("DECK_SEED") or "1"
DECKS = int(os.environ.get("DECKS") or 200)
VERSION = int(os.environ.get("MANTST_VERSION") or 14)
OURS = Mantst12() if VERSION == 12 else Mantst()
PROGRAMS = {"RESTEST": "MANTST", "RES0": "MANTST_ZERO"}
# Faults that are plain from the deck, but leave no mark on MANTST's output.
UNSEEN = ("mortality", "no-rules", "last-capacity")
# Seconds of processor time. A sound deck of these takes a few.
PATIENCE = int(os.environ.get("PATIENCE") or 30)


@pytest.fixture(scope="module")
def tally(request):
    counts = Counter()
    yield counts
    capture = request.config.pluginmanager.getplugin("capturemanager")
    with capture.global_and_fixture_disabled():
        print(f"\n\n{counts.total()} random decks from seed {SEED}")
        for verdict, count in sorted(counts.items()):
            print(f"{count:5d}  {verdict}")


@pytest.mark.parametrize("number", range(DECKS))
def test_a_random_deck_matches_or_is_named(tmp_path, tally, number):
    folder = tmp_path / "deck"
    write_random_deck(folder, SEED, number, layout_of({"VERSION": VERSION}))
    mended = shutil.copytree(folder, tmp_path / "mended")
    verdict, details = judge(folder, run_mantst(folder))
    tally[verdict] += 1
    print(verdict)
    assert not verdict.startswith("neither"), details

    # Once its remedies are followed, MANTST must run the deck, and match.
    if not OURS.check(mended).error and follow_remedies(mended, notes=["erratic"]):
        verdict, details = judge(mended, run_mantst(mended))
        assert verdict == "match", details


def run_mantst(folder):
    """What it printed."""
    printed = ""
    for output, variable in PROGRAMS.items():
        program = os.environ.get(variable)
        if not program:
            continue
        command = [
            "sh",
            "-c",
            f'ulimit -t {PATIENCE}; exec "$0" "$@"',
            Path(program).absolute(),
        ]
        if VERSION == 12:
            command += ["-main", "COPY.DAT", "-rnd", "RANDOM.NUM", "-res", output]
        streams = {
            "stdin": subprocess.DEVNULL,
            "stdout": subprocess.PIPE,
            "stderr": subprocess.STDOUT,
        }
        done = subprocess.run(command, cwd=folder, check=False, **streams)
        if done.returncode < 0:
            return "STOP: it crashed, or ran out of time"
        printed += done.stdout.decode(errors="replace")
    return printed


def judge(folder, printed):
    """The verdict on a deck that MANTST has been run on, and what lies behind it."""
    checked = OURS.check(folder)
    if checked.error:
        return "named: out of range", checked.error
    difference = first_difference(folder, checked.deck)
    reasons = [fault.reason for fault in checked.faults]
    troubles = [reason for reason in reasons if reason != "ignored"]
    if troubles and troubles[0] not in UNSEEN and not shows_trouble(folder, printed):
        return "neither: false alarm", checked.faults
    if difference is None:
        named = f", and named: {(troubles or reasons)[0]}" if reasons else ""
        return f"match{named}", checked.faults
    # What we reproduce excuses no difference.
    excuses = [reason for reason in troubles if reason != "two-ogives"]
    excuses += [note.reason for note in checked.findings if note.reason == "erratic"]
    return f"named: {excuses[0]}" if excuses else "neither: differs", difference


def first_difference(folder, deck):
    try:
        ours = OURS.run(deck, RunOptions(threads=1)).files
        for name in ("RESTEST", "RES0") if (folder / "RES0").exists() else ("RESTEST",):
            outputs = (read_output(folder / name), OURS.read(ours[name], name))
            first = OURS.compare(*outputs, name).first
            if first:
                return first
    except InputError as error:
        return error
    return None


def read_output(path):
    return OURS.read(read_text(path), str(path))


def shows_trouble(folder, printed):
    """Whether MANTST's own output shows that it stopped or missed its stock."""
    if re.search(r"STOP|PAUSE|ABNORMAL|^ WARNING$", printed, re.MULTILINE):
        return True
    text = (folder / "RESTEST").read_text(errors="replace")
    if re.search(r"NaN|Infinity|\*{8}", text):
        return True
    output = read_output(folder / "RESTEST")
    depletion = output.table[0, 0, 0] / output.numbers("Carrying capacity (mature)")[0]
    drawn = output.replicate_numbers("New Parameters")[0]
    stated = drawn[1] if drawn else output.numbers("Initial depletion")[0]
    if depletion != pytest.approx(stated, rel=0.005):
        return True
    exponent = output.numbers("Density dependent exponent")[0]
    if output.lines("Mortality rate") and exponent < 1e-3:
        return True  # the curve's peak is then at 1 / e, whatever the MSYL
    # A depletion at MSY above 1, or a resilience in the thousands, is no stock.
    levels = output.replicate_numbers("MSYL Outputs")
    if any(level >= 1 for line in levels for level in line[:3]):
        return True
    return bool(re.search(r"Resilience parameter \(A\) +\d{4,}\.", text))

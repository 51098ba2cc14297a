"""What the shell is offered, asked for as Typer's scripts ask."""

import os
import shutil
import subprocess
import sys

import pytest


@pytest.fixture
def offered(awmp, monkeypatch):
    def ask(line, shell="bash"):
        monkeypatch.setenv("_AWMP_COMPLETE", f"complete_{shell}")
        monkeypatch.setenv("COMP_WORDS", line)
        monkeypatch.setenv("COMP_CWORD", str(line.count(" ")))
        monkeypatch.setenv("_TYPER_COMPLETE_ARGS", line)
        monkeypatch.setenv("_TYPER_COMPLETE_FISH_ACTION", "get-args")
        outcome = awmp()
        assert (outcome.status, outcome.err) == (0, "")
        return outcome.out

    return ask


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("awmp ve", "verdict"),
        ("awmp legacy co", "convert"),
        ("awmp run T1-D1 --repl", "--replicates"),
        ("awmp run T1-D1 --numerics l", "legacy"),
        ("awmp run T1-D1 small-1", "small-1a small-1b"),
        ("awmp run T1-D1 -p ak", "akf akf-bowhead"),
        ("awmp tune T4", "T4-X1"),
        ("awmp sweep T1-D1 --procedure pb", "pbr"),
        ("awmp limit cla gu", "gup"),
        ("awmp legacy run . -p ze", "zero"),
        ("awmp condition GE4", "GE45"),
        ("awmp info GE4", "GE45"),
        ("awmp info j", "jb"),
        ("awmp run ./", ""),
    ],
)
def test_commands_flags_and_names(offered, line, words):
    assert offered(line).split() == words.split()


@pytest.mark.parametrize("shell", ["zsh", "fish"])
def test_the_other_shells(offered, shell):
    assert "akf-bowhead" in offered("awmp run T1-D1 -p ak", shell)


def test_the_catalogue_does_not_hide_a_trial_file(offered, tmp_path):
    (tmp_path / "small-1.toml").touch()
    assert "small-1.toml" in offered("awmp run small-1").split()


@pytest.mark.skipif(os.name != "posix" or not shutil.which("bash"), reason="no bash")
def test_the_script_works_in_bash(awmp, monkeypatch, tmp_path):
    with monkeypatch.context() as patch:
        patch.setenv("_AWMP_COMPLETE", "source_bash")
        script = awmp().out
    command = tmp_path / "awmp"
    command.write_text(f'#!/bin/sh\nexec "{sys.executable}" -m pyawmp\n')
    command.chmod(0o755)
    typing = "COMP_WORDS=(awmp info cla-al); COMP_CWORD=2; _awmp_completion ./awmp"
    session = ["bash", "--norc", "-c", f'{script}\n{typing}; echo "$COMPREPLY"']
    done = subprocess.run(session, capture_output=True, text=True, check=True)
    assert done.stdout == "cla-alternative\n"

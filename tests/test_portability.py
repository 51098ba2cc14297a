"""pyawmp works without what Windows lacks, and without its compiled cores."""

import ast
import ntpath
import os
import re
import subprocess
import sys

import pytest
from support import ARCHIVE, ROOT, script

import pyawmp
from pyawmp import lookup, processes
from pyawmp.legacy.user_procedures import program_files

# What Python's manual marks as for Unix only. The libraries are imported first,
# because they choose by the name of the system and not by what it has.
WITHOUT_POSIX = """
import asyncio, faulthandler, os, selectors, signal, subprocess, sys, time
import rich.console, scipy.io, typer

for module in "fcntl grp posix pty pwd resource termios tty".split():
    sys.modules[module] = None
for module, names in {
    os: "O_ACCMODE O_NONBLOCK chown fchmod fork getloadavg getpgid getuid killpg link "
        "mkfifo nice sched_getaffinity set_blocking setsid symlink sysconf uname",
    signal: "SIGALRM SIGHUP SIGKILL SIGPIPE alarm pthread_sigmask setitimer",
    faulthandler: "register unregister",
    selectors: "PollSelector",
    time: "CLOCK_BOOTTIME clock_gettime",
}.items():
    for name in names.split():
        vars(module).pop(name, None)
subprocess.Popen.kill = subprocess.Popen.terminate  # as on Windows
"""
WITHOUT_CORES = """
import sys
for name in ("baseline", "avx2", "avx512"):
    sys.modules[f"pyawmp.kernels._core_{name}"] = None
"""
COMMANDS = """
import shlex
from pyawmp.cli import main

for line in sys.argv[1:]:
    sys.argv = ["awmp", *shlex.split(line)]
    try:
        main()
    except SystemExit as stop:
        print("status", stop.code or 0)
"""
SMALL = "run T1-D1 --replicates 2 --years 5"


def python(folder, program, *arguments, **environment):
    return subprocess.run(
        [sys.executable, "-c", program, *arguments],
        cwd=folder,
        env={**os.environ, **environment},
        capture_output=True,
        encoding="cp1252",
        errors="replace",
    )


def test_commands_need_nothing_of_posix(tmp_path):
    (tmp_path / "quota.txt").write_text("3")
    (tmp_path / "rule.py").write_text(
        "def rule(history):\n    return float(open('quota.txt').read())\n"
    )
    (tmp_path / "rule.for").write_text("      END\n")
    script(tmp_path / "stuck", "exec sleep 60")
    done = python(
        tmp_path,
        WITHOUT_POSIX + COMMANDS,
        f"{SMALL} -p cla -p rule.py:rule --out saved",
        f"audit '{ARCHIVE / 'mantst/T1-D4'}' --replicates 1",
        f"{SMALL} -p ./stuck:timeout=0.1",
        f"{SMALL} -p rule.for",
    )
    assert re.findall(r"status (\d)", done.stdout) == list("0022"), done.stderr
    assert len(pyawmp.load(tmp_path / "saved")) == 2
    assert "it timed out" in done.stderr
    assert "use the Windows Subsystem for Linux" in done.stderr


def test_output_survives_a_code_page_that_lacks_a_letter(tmp_path):
    (tmp_path / "鯨.py").write_text("def rule(history):\n    return 1\n")
    command = f"{SMALL} -p 鯨.py:rule -p zero"
    done = python(tmp_path, "import sys" + COMMANDS, command, PYTHONIOENCODING="cp1252")
    assert "status 0" in done.stdout, done.stderr
    assert "?.py:rule" in done.stdout


@pytest.mark.parametrize(
    "program",
    [COMMANDS, "import pyawmp\nfor _ in 1, 2: pyawmp.run('T1-D1', 'zero', years=5)"],
    ids=["command", "python"],
)
def test_a_copy_without_cores_says_once_that_it_is_slow(tmp_path, program):
    done = python(tmp_path, WITHOUT_CORES + program, f"{SMALL} -p zero")
    assert done.returncode == 0, done.stderr
    assert done.stderr.count("far slower Python back end") == 1


def test_a_drive_letter_is_part_of_a_procedures_name(monkeypatch):
    monkeypatch.setattr(os.path, "splitdrive", ntpath.splitdrive)
    with pytest.raises(pyawmp.InputError, match=r"no procedure or file 'C:/sla.exe'"):
        lookup.find_procedure("C:/sla.exe:timeout=5", {})


def test_windows_knows_a_program_by_its_name(tmp_path, monkeypatch):
    program = script(tmp_path / "SLA.EXE", "")
    notes = script(tmp_path / "notes.txt", "")
    monkeypatch.setattr(sys, "platform", "win32")
    assert processes.is_program(program)
    assert not processes.is_program(notes)


def test_a_windows_program_names_its_files_with_backslashes(tmp_path, monkeypatch):
    for name in ("bin/sla.bat", "work/data/k.dat", "above.dat"):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text("1")
    program = tmp_path / "bin/sla.bat"
    program.write_text(r"type data\k.dat ..\above.dat")
    monkeypatch.setattr(program_files, "_IS_WINDOWS", True)
    files = program_files.ProgramFiles(program, tmp_path / "work", never=())
    assert {"data/k.dat", "../above.dat"} <= files.digests()[0].keys()


def test_windows_takes_no_web_address_for_a_path():
    text = b"http://example.invalid/a.xsd C:/whales/k.dat"
    assert program_files._WINDOWS_PATH.findall(text) == [(b"", b"C:/whales/k.dat")]


def test_text_files_are_opened_with_an_encoding():
    """Otherwise Windows takes its own code page."""
    unstated = []
    for path in (ROOT / "pyawmp").rglob("*.py"):
        source = path.read_text(encoding="utf-8")
        if not re.search(r"\.(read_text|write_text|open)\(", source):
            continue
        for node in ast.walk(ast.parse(source)):
            if _opens_text(node) and "encoding" not in {k.arg for k in node.keywords}:
                unstated.append(f"{path.name}:{node.lineno}")
    assert unstated == []


def _opens_text(node):
    if not (isinstance(node, ast.Call) and isinstance(node.func, ast.Attribute)):
        return False
    if node.func.attr == "open":
        modes = [getattr(each, "value", None) for each in node.args[:1]]
        return modes in ([], ["r"], ["w"], ["a"], ["x"])
    # `pyawmp.files` has functions of these names, which take the path too.
    arguments = {"read_text": 0, "write_text": 1}
    return arguments.get(node.func.attr) == len(node.args)


def test_windows_can_hold_every_file_that_is_installed():
    folders = [ROOT / name for name in ("pyawmp", "regression", "examples")]
    paths = [path.relative_to(ROOT) for each in folders for path in each.rglob("*")]
    assert len({str(path).lower() for path in paths}) == len(paths)
    for path in paths:
        assert not re.search(r'[<>:"|?*\\]|[. ]$', path.name), path
        assert not re.match(r"(?i)(con|prn|aux|nul|com\d|lpt\d)(\.|$)", path.name), path
        # Of the 260 characters in a path, this leaves 140 for the environment's own.
        assert len(str(path)) < 120, path

"""A small process that ends the command if nothing inside the command can.

A user's compiled code may loop while it holds Python's lock, and then no thread runs.
`faulthandler` needs no lock: on Ctrl-C it writes to our input. If the command is still
there a little later, a second signal makes it write each thread's place. That must not
be done sooner, since reading the frames of a thread that is running can crash Python.

This is run as a script, with the command's process id and its libraries' folders.
"""

import os
import re
import select
import signal
import sys

REPORT_PLACES = getattr(signal, "SIGUSR2", 0)  # Windows has none, and no watchdog
_SECONDS_TO_WAIT = 4.0
_SECONDS_TO_REPORT = 0.5


def _heard(seconds: float) -> bytes | None:
    """All that comes before so long a silence. None if the command has ended."""
    text = b""
    while select.select([0], [], [], seconds)[0]:
        more = os.read(0, 65536)
        if not more:
            return None
        text += more
    return text


def _watch(command: int, libraries: tuple[str, ...]) -> None:
    if not os.read(0, 1) or _heard(_SECONDS_TO_WAIT) is None or os.getppid() != command:
        return
    os.kill(command, REPORT_PLACES)
    places = _heard(_SECONDS_TO_REPORT)
    if places is None or os.getppid() != command:
        return
    frames = re.findall(r'File "([^<].*)", line (\d+)', places.decode(errors="replace"))
    own = [frame for frame in frames if not frame[0].startswith(libraries)]
    place = " at {}, line {}".format(*own[0]) if own else ""
    print(f"interrupted{place}", file=sys.stderr, flush=True)
    os.kill(command, signal.SIGKILL)


if __name__ == "__main__":
    _watch(int(sys.argv[1]), tuple(sys.argv[2:]))

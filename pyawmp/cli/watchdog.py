"""A small process that ends the command if nothing inside the command can.

A user's compiled code may loop while it holds Python's lock, and then no thread runs.
`faulthandler` needs no lock: on Ctrl-C it writes each thread's place to our input.

This is run as a script, with the command's process id and its libraries' folders.
"""

import os
import re
import select
import signal
import sys

_SECONDS_TO_WAIT = 4.0


def _watch(command: int, libraries: tuple[str, ...]) -> None:
    places = b""
    while not places or select.select([0], [], [], _SECONDS_TO_WAIT)[0]:
        more = os.read(0, 65536)
        if not more:
            return
        places += more
    if os.getppid() != command:
        return
    frames = re.findall(r'File "([^<].*)", line (\d+)', places.decode(errors="replace"))
    own = [frame for frame in frames if not frame[0].startswith(libraries)]
    place = " at {}, line {}".format(*own[0]) if own else ""
    print(f"interrupted{place}", file=sys.stderr, flush=True)
    os.kill(command, signal.SIGKILL)


if __name__ == "__main__":
    _watch(int(sys.argv[1]), tuple(sys.argv[2:]))

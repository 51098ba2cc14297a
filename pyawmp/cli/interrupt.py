"""One Ctrl-C ends any command.

Python hears a signal only on its main thread, and only between two of its own steps. So
a second thread listens too. It gives the command time to tidy up, and then ends it.
"""

import faulthandler
import os
import signal
import socket
import subprocess
import sys
import sysconfig
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from pathlib import Path
from types import FrameType

from pyawmp import processes, running
from pyawmp.cli.terminal import printable
from pyawmp.cli.watchdog import REPORT_PLACES

INTERRUPTED = 130
_SECONDS_TO_TIDY_UP = 1.5
_SHOW_CURSOR = "\x1b[?25h"


class _Listener:
    def __init__(self) -> None:
        self.heard = False
        self._place = ""
        self._told = threading.Lock()

    def _hear(self) -> None:
        self.heard = True
        self._place = self._place or running.user_place()

    def on_main_thread(self, number: int, frame: FrameType | None) -> None:
        self._hear()
        # Another Ctrl-C would only break off the tidying.
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        raise KeyboardInterrupt

    def listen(self, signals: socket.socket) -> None:
        with signals:
            while number := signals.recv(1):
                if number[0] == signal.SIGINT:
                    self._hear()
                    time.sleep(_SECONDS_TO_TIDY_UP)
                    self.end_process()

    def end_process(self) -> None:
        """An ordinary exit would wait for threads that may never end."""
        with self._told:
            try:
                processes.stop_all()
                place = f" at {self._place}" if self._place else ""
                # A progress bar hides the cursor.
                start = f"{_SHOW_CURSOR}\n" if os.isatty(2) else ""
                text = f"{start}interrupted{printable(place)}\n"
                os.write(2, text.encode(errors="replace"))
            finally:
                os._exit(INTERRUPTED)


def _start_watchdog(stack: ExitStack) -> None:
    script = Path(__file__).with_name("watchdog.py")
    libraries = [sysconfig.get_path(name) for name in ("stdlib", "purelib", "scripts")]
    libraries.append(f"{script.parents[1]}/")
    command = [sys.executable, "-I", "-S", str(script), str(os.getpid()), *libraries]
    watchdog = subprocess.Popen(
        command,
        stdin=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        start_new_session=True,
    )
    stack.enter_context(watchdog)
    stack.callback(watchdog.kill)
    assert watchdog.stdin is not None
    faulthandler.register(signal.SIGINT, watchdog.stdin, all_threads=False, chain=True)
    stack.callback(faulthandler.unregister, signal.SIGINT)
    faulthandler.register(REPORT_PLACES, watchdog.stdin)
    stack.callback(faulthandler.unregister, REPORT_PLACES)


@contextmanager
def ending_on_interrupt() -> Iterator[None]:
    is_main_thread = threading.current_thread() is threading.main_thread()
    has_usual_handler = signal.getsignal(signal.SIGINT) is signal.default_int_handler
    if not (is_main_thread and has_usual_handler):
        yield
        return
    listener = _Listener()
    # Windows can pass signals down a socket, but not down a pipe.
    reading, writing = socket.socketpair()
    writing.setblocking(False)
    earlier_wakeup = signal.set_wakeup_fd(writing.fileno())
    threading.Thread(target=listener.listen, args=[reading], daemon=True).start()
    signal.signal(signal.SIGINT, listener.on_main_thread)
    stack = ExitStack()
    if hasattr(faulthandler, "register"):  # not on Windows
        running.BEFORE_USER_CODE.append(partial(_start_watchdog, stack))
    try:
        yield
    finally:
        if listener.heard:
            with suppress(OSError, ValueError):
                sys.stdout.flush()
            listener.end_process()
        running.BEFORE_USER_CODE.clear()
        stack.close()
        signal.signal(signal.SIGINT, signal.default_int_handler)
        signal.set_wakeup_fd(earlier_wakeup)
        writing.close()

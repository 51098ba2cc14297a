"""One Ctrl-C ends any command.

Python hears a signal only on its main thread, and only between two of its own steps. So
a second thread listens too. It gives the command a moment to tidy up, and then ends it.
"""

import os
import signal
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from types import FrameType

from pyawmp import processes, running
from pyawmp.cli.terminal import printable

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

    def listen(self, pipe: int) -> None:
        with os.fdopen(pipe, "rb", buffering=0) as signals:
            while number := signals.read(1):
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


@contextmanager
def ending_on_interrupt() -> Iterator[None]:
    is_main_thread = threading.current_thread() is threading.main_thread()
    if not is_main_thread or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield
        return
    listener = _Listener()
    reading, writing = os.pipe()
    os.set_blocking(writing, False)
    earlier_pipe = signal.set_wakeup_fd(writing)
    threading.Thread(target=listener.listen, args=[reading], daemon=True).start()
    signal.signal(signal.SIGINT, listener.on_main_thread)
    try:
        yield
    finally:
        if listener.heard:
            with suppress(OSError, ValueError):
                sys.stdout.flush()
            listener.end_process()
        signal.signal(signal.SIGINT, signal.default_int_handler)
        signal.set_wakeup_fd(earlier_pipe)
        os.close(writing)

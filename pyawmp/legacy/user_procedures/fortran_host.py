"""Our end of the pipes to fortran_host.c or sla_host.c, which calls a user's code."""

import os
import selectors
import subprocess
from contextlib import ExitStack, suppress
from pathlib import Path

import numpy as np

from pyawmp import processes
from pyawmp.errors import ProcedureError
from pyawmp.kernels.types import Floats

_ANSWER_BYTES = np.dtype(float).itemsize


class Host:
    """One replicate's process. It ends when `stack` is closed."""

    def __init__(
        self, program: Path, folder: Path, timeout: float, stack: ExitStack
    ) -> None:
        self._folder = folder
        self._timeout = timeout
        their_input, self._requests = os.pipe()
        self._answers, their_output = os.pipe()
        stack.callback(os.close, self._requests)
        stack.callback(os.close, self._answers)
        their_ends = (their_input, their_output)
        command = [str(program), *map(str, their_ends)]
        try:
            self._process = processes.start(command, folder, their_ends)
        finally:
            os.close(their_input)
            os.close(their_output)
        stack.callback(processes.stop, self._process)
        self._waiting = stack.enter_context(selectors.PollSelector())
        self._waiting.register(self._answers, selectors.EVENT_READ)

    def ask(self, request: Floats, row: int) -> float:
        """The limit. `row` is the replicate's place in its batch, for any error."""
        unsent = request.tobytes()
        with suppress(BrokenPipeError):
            while unsent:
                sent = os.write(self._requests, unsent)
                unsent = unsent[sent:]
        status = None
        if self._waiting.select(self._timeout):
            answer = os.read(self._answers, _ANSWER_BYTES)
            if len(answer) == _ANSWER_BYTES:
                return float(np.frombuffer(answer)[0])
            with suppress(subprocess.TimeoutExpired):
                status = self._process.wait(self._timeout)
        raise ProcedureError(processes.ending(status, self._folder, self._timeout), row)

"""Finding the line of a user's code at which something happened."""

import sys
from pathlib import Path
from types import FrameType

from pyawmp.user_code import ownership

# Beyond a frame in one of these lies the program that started the run.
_CALLERS = {
    str(Path(__file__).with_name(name)) for name in ("python_procedure.py", "rules.py")
}


def innermost_own(frames: list[tuple[FrameType, int]]) -> str:
    """The first of these frames that is in the user's code, as its file and line."""
    for frame, line in frames:
        file = frame.f_code.co_filename
        module = sys.modules.get(frame.f_globals.get("__name__", ""))
        if not ownership.is_library(module) and not file.startswith("<frozen"):
            return f"{file}, line {line}"
    return ""


def place_of_frame(frame: FrameType | None) -> str:
    frames = []
    while frame and frame.f_code.co_filename not in _CALLERS:
        frames.append((frame, frame.f_lineno or frame.f_code.co_firstlineno))
        frame = frame.f_back
    return innermost_own(frames)

"""What a function's compiled code refers to."""

import dis
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from types import CodeType
from typing import NamedTuple

_ADDING_METHODS = ("append", "extend", "add", "update", "put", "write")
_VARIABLE_LOADS = (
    "LOAD_GLOBAL",
    "LOAD_NAME",
    "LOAD_DEREF",
    "LOAD_CLASSDEREF",
    "LOAD_FROM_DICT_OR_DEREF",
)
_WRITING_MODES = {"w", "a", "x", "wb", "ab", "xb", "wt", "at"}
_READERS = {
    "open",
    "read",
    "load",
    "loadtxt",
    "genfromtxt",
    "fromfile",
    "loadmat",
    "memmap",
    "open_dataset",
    "load_workbook",
    "File",
}
FOLDER_LISTERS = {"glob", "rglob", "iterdir", "listdir", "scandir"}
_NAME_BUILDERS = {"format", "str", "walk", *FOLDER_LISTERS}
_SEEDERS = ("default_rng", "RandomState", "Random", "seed")


class Import(NamedTuple):
    name: str
    members: tuple[str, ...]
    level: int


@dataclass
class Usage:
    """A function's references, with those of the functions and classes inside it.

    Attributes
    ----------
    names
        Every global and attribute that it names.
    globals, attributes
        Those of each kind that it uses.
    read
        The globals and enclosed variables that it does more than add items to.
    reads_files, builds_file_names
        Whether it seems to read files, and to work out their names as it runs.
    is_unseeded
        Whether it makes a random generator without giving a seed.
    """

    names: set[str] = field(default_factory=set)
    globals: set[str] = field(default_factory=set)
    attributes: set[str] = field(default_factory=set)
    read: set[str] = field(default_factory=set)
    imports: list[Import] = field(default_factory=list)
    reads_files: bool = False
    builds_file_names: bool = False
    is_unseeded: bool = False


@lru_cache(maxsize=4096)
def usage_of(function: CodeType) -> Usage:
    usage = Usage()
    for code in _nested(function):
        every_step = dis.get_instructions(code)
        steps = [step for step in every_step if step.opname != "EXTENDED_ARG"]
        usage.names.update(code.co_names)
        for place in range(len(steps)):
            _note_step(usage, steps, place)
        if _reads_files(steps):
            usage.reads_files = True
            has_f_string = any(step.opname.startswith("FORMAT_") for step in steps)
            if has_f_string or _NAME_BUILDERS.intersection(code.co_names):
                usage.builds_file_names = True
    return usage


def _note_step(usage: Usage, steps: list[dis.Instruction], place: int) -> None:
    step = steps[place]
    if step.opname in ("LOAD_GLOBAL", "LOAD_NAME", "DELETE_GLOBAL"):
        usage.globals.add(step.argval)
    if step.opname in ("LOAD_ATTR", "LOAD_METHOD", "IMPORT_FROM"):
        usage.attributes.add(step.argval)
    if step.opname in _VARIABLE_LOADS and not _only_adds(steps, place):
        usage.read.add(step.argval)
    if step.opname == "IMPORT_NAME":
        # The two steps before an import load its level and its members.
        level = steps[place - 2].argval
        members = steps[place - 1].argval or ()
        usage.imports.append(Import(step.argval, members, level))
    if step.argval in _SEEDERS and _is_bare_call(steps, place):
        usage.is_unseeded = True


def _nested(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _nested(constant)


def _only_adds(steps: list[dis.Instruction], place: int) -> bool:
    """Whether the value made here is used as in `x.append(y)` or `x[i] = y`.

    Or whether one of its items is, as in `x[i].append(y)`.
    """
    following = steps[place + 1]
    if following.opname in ("LOAD_METHOD", "LOAD_ATTR"):
        end = _end_of_call(steps, place)
        if end is not None and following.argval == "setdefault":
            return _only_adds(steps, end)
        is_dropped = end is not None and steps[end + 1].opname == "POP_TOP"
        is_variable = steps[place].opname in _VARIABLE_LOADS
        return following.argval in _ADDING_METHODS and (is_variable or is_dropped)
    above = 0  # items on the stack above the value
    for index, step in enumerate(steps[place + 1 : place + 40], place + 1):
        if step.opname == "STORE_SUBSCR":
            return above == 1
        if step.opname == "BINARY_SUBSCR" and above == 1:
            return _only_adds(steps, index)
        above += dis.stack_effect(step.opcode, step.arg)
        if above <= 0 or step.opcode in dis.hasjrel or step.opname in ("COPY", "SWAP"):
            break
    return False


def _end_of_call(steps: list[dis.Instruction], place: int) -> int | None:
    """The step that calls a method of the value made here, if that is plain to see."""
    above = 0
    for index, step in enumerate(steps[place + 1 : place + 100], place + 1):
        if step.opcode in dis.hasjrel:
            break
        above += dis.stack_effect(step.opcode, step.arg)
        if above <= 0:
            return index if step.opname.startswith("CALL") else None
    return None


def _is_bare_call(steps: list[dis.Instruction], place: int) -> bool:
    """Whether what is loaded here is called with no arguments."""
    for step in steps[place + 1 : place + 3]:
        if step.opname != "PUSH_NULL":
            return step.opname in ("PRECALL", "CALL") and step.arg == 0
    return False


def _reads_files(steps: list[dis.Instruction]) -> bool:
    named = [step.argval for step in steps if step.opcode in dis.hasname]
    readers = [name for name in named if name in _READERS or name.startswith("read_")]
    constants = [step.argval for step in steps if step.opcode in dis.hasconst]
    texts = [constant for constant in constants if isinstance(constant, str)]
    writing_modes = [text for text in texts if text in _WRITING_MODES]
    opened_to_write = min(readers.count("open"), len(writing_modes))
    return len(readers) > opened_to_write

"""The legacy programs, and which of them a folder, an output or a trial belongs to."""

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TYPE_CHECKING

from pyawmp.errors import InputError
from pyawmp.legacy.control.program import Gray, Greenland
from pyawmp.legacy.fin.program import Fin
from pyawmp.legacy.mantst.program import Mantst
from pyawmp.legacy.mantst.version_12.program import Mantst12
from pyawmp.legacy.shared.program import AnyProgram, Likeness, StatisticsProgram

if TYPE_CHECKING:
    from pyawmp.models.trial import Trial

PROGRAMS: list[AnyProgram] = [
    Mantst(),
    Mantst12(),
    Gray(),
    Greenland(),
    Fin(),
]


def program_of(source: Path) -> AnyProgram:
    """The program whose deck this is, or whose deck this folder holds."""
    program = _likeliest(source, lambda each: each.likeness(source))
    if program is None:
        raise _unknown(source, deck_names())
    return program


def program_named(name: str) -> AnyProgram:
    return next(program for program in PROGRAMS if program.name == name)


def statistics_program_of(folder: Path) -> StatisticsProgram:
    """The one that reads the outputs in this folder."""
    program = _likeliest(folder, lambda each: each.likeness(folder))
    if program is None:
        firsts = (each.outputs[0] for each in PROGRAMS if each.statistics)
        raise _unknown(folder, _distinct(firsts))
    if program.statistics is None:
        raise InputError(f"{folder}: {program.name} has no statistics program")
    return program.statistics


def program_that_wrote(text: str, source: Path) -> AnyProgram | None:
    """None if the text is no program's main output."""
    return _likeliest(source, lambda each: each.output_likeness(text))


def program_for(trial: "Trial") -> AnyProgram:
    """The first program that runs trials of this kind."""
    for program in PROGRAMS:
        if program.takes(trial):
            return program
    scopes = "; ".join(program.scope for program in PROGRAMS if program.scope)
    raise InputError(f"{scopes}, and this is another kind")


def deck_names() -> list[str]:
    """The files that mark a folder as a case."""
    return _distinct(program.deck_name for program in PROGRAMS)


def output_names(folder: Path) -> list[str]:
    """The files that any program, or its statistics program, may have written there."""
    return _distinct(name for each in PROGRAMS for name in each.outputs_in(folder))


def _distinct(names: Iterable[str]) -> list[str]:
    """The first spelling of each, since files are found whatever their case."""
    spellings: dict[str, str] = {}
    for name in names:
        spellings.setdefault(name.lower(), name)
    return list(spellings.values())


def _likeliest(
    source: Path, likeness: Callable[[AnyProgram], Likeness]
) -> AnyProgram | None:
    likenesses = {program: likeness(program) for program in PROGRAMS}
    greatest = max(likenesses.values())
    if greatest == Likeness.NONE:
        return None
    likeliest = [program for program in PROGRAMS if likenesses[program] == greatest]
    if len(likeliest) > 1:
        names = " or ".join(program.name for program in likeliest)
        raise InputError(
            f"{source}: this could belong to {names}; "
            "keep one program's files, and all of them, in a folder"
        )
    return likeliest[0]


def _unknown(source: Path, names: list[str]) -> InputError:
    if source.is_dir():
        return InputError(f"{source}: there is no {' or '.join(names)} in this folder")
    programs = " or ".join(program.name for program in PROGRAMS)
    return InputError(f"{source}: this is not a deck of {programs}")

"""Telling from a user's Fortran which program it was written to be linked into."""

import re

from pyawmp.errors import InputError
from pyawmp.legacy.user_procedures.fortran_data import statements
from pyawmp.legacy.user_procedures.fortran_sources import Files
from pyawmp.legacy.user_procedures.sla_tables import GRAY, GREENLAND, Interface

_HEADING = re.compile(
    r"^[ \t\d]*(?:(?:recursive|pure)[ \t]+)*(?:subroutine|entry)[ \t]*(\w+)[ \t]*"
    r"(?:\(([^)]*)\))?",
    re.IGNORECASE | re.MULTILINE,
)
_END = re.compile(r"^[ \d]*END(?: ?SUBROUTINE.*)?$", re.MULTILINE)
_REMARK = re.compile(r"!.*")
# The gray whale program's own outline declares its tables one year too short.
_LATE_BOUNDS = re.compile(r"\(\s*[234]\s*,\s*-\s*(410|43)\s*:")


def subroutines(sources: Files) -> dict[str, list[str]]:
    """The names of each one's arguments, by its name. All are in capitals."""
    found = {}
    for name, arguments in _HEADING.findall(_code(sources)):
        found[name] = re.findall(r"[A-Z]\w*", arguments)
    return found


def mentioned_within(sources: Files, subroutine: str) -> set[str]:
    """Every name between a subroutine's heading and its end, in capitals."""
    code = _code(sources)
    names: set[str] = set()
    for heading in _HEADING.finditer(code):
        if heading[1] == subroutine:
            body = _END.split(code[heading.end() :], maxsplit=1)[0]
            names.update(re.findall(r"[A-Z]\w*", body))
    return names


def interface_of(sources: Files) -> Interface:
    """The two programs give SLCG different numbers of arguments."""
    file = sources[0][0]
    arguments = subroutines(sources).get("SLCG")
    if arguments is None:
        raise InputError(
            f"{file}: the source must define the subroutines ISLC, RSLC, SLCG; "
            "it lacks SLCG"
        )
    if len(arguments) == GREENLAND.arguments:
        return GREENLAND
    if len(arguments) != GRAY.arguments:
        raise InputError(
            f"{file}: SLCG has {len(arguments)} arguments, where the gray whale "
            f"program passes {GRAY.arguments} and the West Greenland one "
            f"{GREENLAND.arguments}"
        )
    _require_areas(sources, arguments[0])
    return GRAY


def reads_a_year_late(sources: Files) -> bool:
    return bool(_LATE_BOUNDS.search(_code(sources)))


def _require_areas(sources: Files, table: str) -> None:
    """An SLA for the older program of one stock would read nonsense."""
    declarations = _code(sources).partition(f"SLCG({table}")[2]
    bounds = re.search(rf"{table}\(([^()]*)\)", declarations)
    if bounds and re.fullmatch(r"-\d+:\d+", bounds[1]):
        raise InputError(
            f"{sources[0][0]}: SLCG declares {table}({bounds[1]}), but the gray whale "
            f"program passes four areas, as {table}(4,-411:99)"
        )


def _code(sources: Files) -> str:
    """In capitals, without comments or any blanks around brackets and colons."""
    text = "\n".join(_REMARK.sub("", text) for _, text in statements(sources)).upper()
    lines = (" ".join(line.split()) for line in text.split("\n"))
    return re.sub(r" ?([(:]) ?| (?=\))", r"\1", "\n".join(lines))

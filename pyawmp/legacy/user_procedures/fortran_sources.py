"""Gathering a user's Fortran: its sources, and what they include."""

import re
from collections.abc import Sequence
from functools import partial
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

from pyawmp.errors import InputError
from pyawmp.files import read_text
from pyawmp.legacy.shared.folders import find

Files = tuple[tuple[str, bytes], ...]
FIXED_FORM = (".f", ".for", ".ftn", ".f77", ".fpp")

_BY_LINE = re.IGNORECASE | re.MULTILINE
_INCLUDE = re.compile(
    r"^([ \t]*(#?)[ \t]*include[ \t]*)['\"<]([^'\">\n]+)['\">]", _BY_LINE
)
# In fixed form, a # in the sixth column marks a continuation.
_DIRECTIVE = re.compile(
    r"^(?! {5}#)[ \t]*#[ \t]*(define|undef|include|if|ifdef|ifndef)\b", re.MULTILINE
)
_MODULE = re.compile(r"(?:^|;)[ \t]*module[ \t]+(\w+)[ \t]*(?:$|[!;])", _BY_LINE)
_SUBMODULE = re.compile(
    r"^[ \t]*submodule[ \t]*\([\w \t:]*?(\w+)[ \t]*\)[ \t]*(\w+)", _BY_LINE
)
_USE = re.compile(r"(?:^|;)[ \t]*use\b(?:[ \t]*,[ \t]*\w+)?[\s:&]*(\w+)", _BY_LINE)


def is_preprocessed(path: Path) -> bool:
    """gfortran preprocesses a file whose suffix is in capitals, or is .fpp."""
    return path.suffix.isupper() or path.suffix == ".fpp"


def gather_sources(paths: Sequence[Path]) -> tuple[Files, tuple[str, ...]]:
    """The named files and then all that they include, under flat lower-case names.

    Returns
    -------
    sources
        Each file's name and text.
    preprocessed
        The names of those named files that go through the preprocessor.
    """
    names: dict[Path, str] = {}
    queue: list[tuple[Path, bool]] = []

    def name_of(path: Path, preprocessed: bool) -> str:
        if path.resolve() not in names:
            name = path.name.lower()
            while name in names.values():
                name = f"_{name}"
            names[path.resolve()] = name
            queue.append((path, preprocessed))
        return names[path.resolve()]

    def flattened(path: Path, preprocessed: bool, line: re.Match[str]) -> str:
        written = line[3].replace("\\", "/")
        places = [each.parent / written for each in (path, *paths)]
        for place in places:
            found = find(place.parent, place.name) if place.parent.is_dir() else None
            if found:
                # The preprocessor never sees what Fortran's own INCLUDE brings in.
                is_directive = bool(line[2])
                return f'{line[1]}"{name_of(found, preprocessed and is_directive)}"'
        if preprocessed:
            # Its branch may be switched off. If not, the compiler will say.
            return line[0]
        raise InputError(
            f"{path}: the included file {line[3]} is not in {places[0].parent}"
        )

    named = [name_of(path, is_preprocessed(path)) for path in paths]
    if len(set(named)) < len(named):
        raise InputError(f"{'+'.join(map(str, paths))}: a file is named twice")
    sources = []
    for path, preprocessed in queue:
        text = read_text(path)
        if not preprocessed:
            _refuse_directives(path, text)
        flat = _INCLUDE.sub(partial(flattened, path, preprocessed), text)
        sources.append((names[path.resolve()], flat.encode()))
    to_preprocess = [names[path.resolve()] for path in paths if is_preprocessed(path)]
    return tuple(sources), tuple(to_preprocess)


def _refuse_directives(path: Path, text: str) -> None:
    """gfortran would skip such a line, and compile a program that was not meant."""
    if directive := _DIRECTIVE.search(text):
        line = text.count("\n", 0, directive.start()) + 1
        raise InputError(
            f"{path}, line {line}: #{directive[1]} needs the preprocessor, which "
            "gfortran runs only on a file whose suffix is in capitals, such as .F90, "
            "and on what that brings in by #include"
        )


def compile_order(sources: Files, compiled: int) -> list[str]:
    """The named files, each after those whose modules it uses."""
    texts = {name: text.decode() for name, text in sources}
    named = list(texts)[:compiled]
    homes: dict[str, str] = {}
    used: dict[str, list[str]] = {}
    for name in named:
        text = _with_includes(name, texts).lower()
        submodules = _SUBMODULE.findall(text)
        homes |= dict.fromkeys(_MODULE.findall(text), name)
        homes |= {submodule: name for _, submodule in submodules}
        used[name] = _USE.findall(text) + [parent for parent, _ in submodules]
    sorter: TopologicalSorter[str] = TopologicalSorter()
    for name in named:
        earlier = [homes.get(module, name) for module in used[name]]
        sorter.add(name, *(home for home in earlier if home != name))
    try:
        return list(sorter.static_order())
    except CycleError:
        # The preprocessor may yet remove one of the uses.
        return named


def _with_includes(name: str, texts: dict[str, str]) -> str:
    names = [name]
    for each in names:
        included = (line[3] for line in _INCLUDE.finditer(texts[each]))
        names += [other for other in included if other in texts and other not in names]
    return "\n".join(texts[each] for each in names)

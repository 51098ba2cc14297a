"""From what a user gives as a procedure to the procedure itself."""

import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pyawmp.errors import InputError
from pyawmp.files import is_file
from pyawmp.procedures.average import Average
from pyawmp.procedures.base import Procedure
from pyawmp.procedures.registry import PROCEDURES
from pyawmp.procedures.rmp.procedure import Rmp
from pyawmp.procedures.rmp.settings import with_area_file
from pyawmp.processes import is_program
from pyawmp.settings import did_you_mean, merged, nested, validate
from pyawmp.user_code.python_procedure import PythonProcedure

_AVERAGE = re.compile(r"average\(([^;]+);([^;]+)\)(?::(.*))?", re.IGNORECASE)
_RMP = re.compile(r"rmp(?:\((.+)\))?(?::(.*))?", re.DOTALL | re.IGNORECASE)
_PYTHON = re.compile(r"(.+?\.py):([^\W\d]\w*)(?:[:,](.*))?", re.DOTALL | re.IGNORECASE)
_FORTRAN = re.compile(
    r".+\.(f|fpp|for|ftn|f77|f90|f95|f03|f08)", re.DOTALL | re.IGNORECASE
)


def find_procedure(
    given: Any,
    defaults: Mapping[str, Mapping[str, Any]],
    settings: Mapping[str, Any] | None = None,
    data_folder: Path | None = None,
) -> Procedure:
    """`defaults` holds a trial's settings by procedure name; they apply only to names.

    A Fortran procedure looks for its data files in `data_folder` first, and then
    beside its source.
    """
    settings = settings or {}
    if isinstance(given, Procedure):
        return given.changed(settings)
    if not isinstance(given, str | os.PathLike):
        return PythonProcedure.of(given, settings)

    text = os.fspath(given).strip()
    if pair := _AVERAGE.fullmatch(text):
        halves = {
            "first": pair[1],
            "second": pair[2],
            **_assignments(pair[3], text),
            **settings,
        }
        return find_procedure(Average.name, defaults, halves, data_folder)
    if rmp := _RMP.fullmatch(text):
        values = {**_assignments(rmp[2], text), **settings}
        return _rmp(rmp[1], values, defaults, data_folder)
    if python := _PYTHON.fullmatch(text):
        values = {**_assignments(python[3], text), **settings}
        return PythonProcedure.from_file(Path(python[1]), python[2], values)
    if is_file(text):
        # A file's name may hold a colon.
        name = text
        values = dict(settings)
    else:
        drive, rest = os.path.splitdrive(text)  # as in C:\sla.exe:timeout=5
        name, _, written = rest.partition(":")
        name = drive + name
        values = {**_assignments(written, text), **settings}

    known = name.strip().lower()
    if known == Average.name:
        return _average(values, defaults, data_folder)
    if known in PROCEDURES:
        kind, preset, _ = PROCEDURES[known]
        settings = merged({**preset, **defaults.get(known, {})}, nested(values))
        return validate(settings, kind, f"procedure {known}", from_text=True)
    return _outside_procedure(name, values, data_folder)


def _average(
    values: dict[str, Any],
    defaults: Mapping[str, Mapping[str, Any]],
    data_folder: Path | None,
) -> Procedure:
    if not values.keys() >= set(Average.halves):
        raise InputError("average needs two procedures: write average(first;second)")
    first = find_procedure(values.pop("first"), defaults, None, data_folder)
    second = find_procedure(values.pop("second"), defaults, None, data_folder)
    return Average(first=first, second=second).changed(values)


def _rmp(
    rule: Any,
    values: dict[str, Any],
    defaults: Mapping[str, Mapping[str, Any]],
    data_folder: Path | None,
) -> Procedure:
    base = dict(defaults.get(Rmp.name, {}))
    if isinstance(values.get("areas"), str | os.PathLike):
        base = with_area_file(base, Path(values.pop("areas")))
    if rule and "rule" in values:
        raise InputError("procedure rmp: name its rule once, as in rmp(cla-1994)")
    usual = base.pop("rule", "cla")
    rule = rule or values.pop("rule", usual)
    if isinstance(rule, str) and _RMP.fullmatch(rule.strip()):
        raise InputError("procedure rmp: its rule cannot be rmp itself")
    if isinstance(rule, Mapping):
        raise InputError('procedure rmp: name its rule, as in rule = "cla-1994"')
    inner = find_procedure(rule, defaults, None, data_folder)
    return Rmp(rule=inner).changed(base).changed(values)


def _outside_procedure(
    name: str, values: dict[str, Any], data_folder: Path | None
) -> Procedure:
    from pyawmp.legacy.user_procedures.fortran_procedure import FortranProcedure
    from pyawmp.legacy.user_procedures.outside_program import OutsideProgram

    if _FORTRAN.fullmatch(name):
        sources = [name] if is_file(name) else name.split("+")
        paths = [Path(source) for source in sources]
        return FortranProcedure.from_files(paths, values, data_folder)
    if is_program(name):
        return OutsideProgram.at(Path(name), values)
    if name.lower().endswith(".py"):
        raise InputError(f"{name}: say which function or class to use, as {name}:name")
    if is_file(name):
        raise InputError(
            f"{name}: a procedure's file must be Python, Fortran source or an "
            "executable program"
        )
    hint = did_you_mean(name, PROCEDURES)
    raise InputError(f"there is no procedure or file {name!r}{hint}; see `awmp list`")


def _assignments(written: str | None, text: str) -> dict[str, Any]:
    values: dict[str, Any] = {}
    for item in filter(str.strip, (written or "").split(",")):
        key, equals, value = (part.strip() for part in item.partition("="))
        if not equals or key in values:
            raise InputError(
                f"procedure {text!r}: write each setting once, "
                "as name:key=value,key=value"
            )
        values[key] = _typed(value)
    return values


def _typed(text: str) -> Any:
    for kind in (int, float):
        try:
            return kind(text)
        except ValueError:
            continue
    return {"true": True, "false": False}.get(text.lower(), text)

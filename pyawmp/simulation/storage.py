"""Saved results: a classic NetCDF file for each. See `docs/results.md`."""

import hashlib
import json
import os
import re
import warnings
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from pyawmp.errors import InputError
from pyawmp.files import atomic, path_of
from pyawmp.simulation.failure_notes import noted_failures, unreadable
from pyawmp.simulation.outcomes import Outcomes
from pyawmp.simulation.results import Result
from pyawmp.simulation.variables import CALENDAR, variables_of
from pyawmp.trajectories import (
    ASSESSED,
    Labels,
    Scoring,
    Trajectories,
)

FORMAT_VERSION = 1
# What every result's provenance holds, and reports rely on.
_PROVENANCE = {
    "version": str,
    "backend": str,
    "numerics": str,
    "replicates": int,
    "years": int,
    "seed": int,
    "scoring": dict,
    "procedure_settings": dict,
    "trial_settings": dict,
    "conditioning": dict,
}


class DamagedFileError(InputError):
    """A file that is not a result, or is not the one that was saved."""


def file_name(trial: str, procedure: str) -> str:
    """A name that is safe on any system. If that alters it, a digest sets it apart."""
    wanted = f"{trial}--{procedure}"
    safe = re.sub(r"[^A-Za-z0-9._-]+", "_", wanted).lstrip("._-")[:100]
    digest = hashlib.sha256(wanted.encode(errors="replace")).hexdigest()[:8]
    return f"{safe}.nc" if safe == wanted else f"{safe}-{digest}.nc"


def save(result: Result, path: Path) -> None:
    from scipy.io import netcdf_file

    names_and_provenance = (
        result.trial,
        result.procedure,
        json.dumps(result.provenance),
    )
    texts = [text.encode(errors="replace") for text in names_and_provenance]
    with atomic(path) as scratch, netcdf_file(scratch, "w", version=2) as file:
        file.pyawmp_format_version = FORMAT_VERSION
        file.trial, file.procedure, file.provenance = texts
        for name, (axes, values, attributes) in variables_of(result).items():
            for axis, length in zip(axes, values.shape, strict=True):
                if axis not in file.dimensions:
                    file.createDimension(axis, length)
            is_whole = np.issubdtype(values.dtype, np.integer)
            variable = file.createVariable(name, "i" if is_whole else "d", axes)
            variable[:] = values
            for key, value in attributes.items():
                setattr(variable, key, value)
        file.pyawmp_checksum = _checksum(texts, file.variables)


def _checksum(texts: list[bytes], variables: Mapping[str, Any]) -> bytes:
    digest = hashlib.sha256(b"\0".join(texts))
    for name, variable in sorted(variables.items()):
        digest.update(f"{name}{variable.dimensions}{variable.data.shape}".encode())
        digest.update(np.ascontiguousarray(variable.data, dtype=">f8").data)
    return digest.hexdigest().encode()


def load(path: "str | os.PathLike[str]") -> Outcomes:
    """Read saved results.

    Parameters
    ----------
    path : str or path
        A folder of results, or one of its files. In a folder, a file that cannot
        be read is skipped with a warning.

    Returns
    -------
    list of Result
        In the order of the files' names. The list has a result's `to_dataframe`,
        `to_xarray`, `plot`, `compare` and `report`. Its `failures` are those files, and
        the runs that failed to give one.

    Raises
    ------
    InputError
        If no result can be read.

    Examples
    --------
    >>> import tempfile
    >>> import pyawmp
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     _ = pyawmp.suite("BE09", ["zero", "need"], out=folder, replicates=2)
    ...     results = pyawmp.load(folder)
    >>> [result.procedure for result in results]
    ['need', 'zero']
    """
    return load_all(path_of(path, "path"), keep=True)


def load_all(path: Path, keep: bool) -> Outcomes:
    """Without `keep`, trajectories stay in their files, so that a large suite fits."""
    if not path.exists():
        raise InputError(f"{path}: there is no such file or folder")
    if not path.is_dir():
        return Outcomes([load_file(path)])
    outcomes = Outcomes()
    skipped = []
    for file in result_files(path):
        try:
            result = load_file(file)
        except InputError as error:
            skipped.append(unreadable(file, str(error)))
        else:
            outcomes.append(result if keep else left_in_file(result, file))
    if not outcomes:
        cause = skipped[0].error if skipped else "make some with `awmp run --out`"
        raise InputError(f"{path}: there are no saved results here; {cause}")
    for each in skipped:
        warnings.warn(f"skipped {each.error}", stacklevel=3)
    outcomes.absent = [*skipped, *noted_failures(path)]
    return outcomes


def left_in_file(result: Result, path: Path) -> Result:
    return replace(result, trajectories=None, file=path.absolute())


def trajectories_saved_with(result: Result, path: Path) -> Trajectories | None:
    saved = load_file(path)
    for name, values in result.values.items():
        if not np.array_equal(values, saved.values.get(name, ()), equal_nan=True):
            raise InputError(f"{path} now holds another result; load it again")
    return saved.trajectories


def result_files(folder: Path) -> list[Path]:
    # macOS keeps a file's attributes in a twin whose name begins with "._".
    files = folder.glob("*.nc")
    return sorted(file for file in files if not file.name.startswith("._"))


def load_file(path: Path) -> Result:
    try:
        if not path.is_file():
            raise InputError(f"{path}: this is not an ordinary file")
        stream = path.open("rb")
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    try:
        with stream, np.errstate(all="ignore"):
            result = _read(stream, path)
            _check_whole(result)
    except InputError:
        raise
    except Exception:  # SciPy's reader fails in many ways on a broken header.
        cause = "this is not a result saved by pyawmp, or it is damaged"
        raise DamagedFileError(f"{path}: {cause}") from None
    return result


def _read(stream: Any, path: Path) -> Result:
    from scipy.io import netcdf_file

    with netcdf_file(stream, mmap=False) as file:
        version = int(file.pyawmp_format_version)
        if version != FORMAT_VERSION:
            raise InputError(
                f"{path}: this result has format version {version}; "
                "upgrade pyawmp to read it"
            )
        texts = [file.trial, file.procedure, file.provenance]
        provenance = json.loads(file.provenance)
        # Files that name their code have a checksum, even if its name is damaged.
        has_checksum = hasattr(file, "pyawmp_checksum") or "code" in provenance
        if has_checksum and file.pyawmp_checksum != _checksum(texts, file.variables):
            raise ValueError("the checksum does not match")
        arrays = {
            name: np.array(variable.data, dtype=float)
            for name, variable in file.variables.items()
            if name not in file.dimensions and name not in CALENDAR.values()
        }
    trajectories = _take_trajectories(arrays, provenance)
    trial = texts[0].decode()
    procedure = texts[1].decode()
    return Result(
        trial, procedure, arrays, trajectories, provenance, file=path.absolute()
    )


def _take_trajectories(
    arrays: dict[str, Any], provenance: dict[str, Any]
) -> Trajectories | None:
    """They are removed from `arrays`, which leaves the statistics."""
    names = [name for name in Trajectories.array_names() if name in arrays]
    kept = {name: arrays.pop(name) for name in names}
    if not kept:
        return None
    assessed = sorted(name for name in arrays if name.startswith(ASSESSED))
    assessments = {name.removeprefix(ASSESSED): arrays.pop(name) for name in assessed}
    labels = Labels.of(provenance["labels"]) if "labels" in provenance else Labels()
    return Trajectories(**kept, labels=labels, assessments=assessments)


def _check_whole(result: Result) -> None:
    """Raise if a part is missing, which is all that shows without a checksum."""
    made = result.provenance
    family = Scoring(**made["scoring"]).family
    headlines = {
        "final_depletion",
        "lowest_depletion",
        "relative_increase",
        "average_catch",
    }
    checks = [
        all(isinstance(made[key], kind) for key, kind in _PROVENANCE.items()),
        all(each.shape == (made["replicates"],) for each in result.values.values()),
        family in ("rmp", "awmp", "small") or "code" in made,
        "name" in made["procedure_settings"],
        "scale_by" in made["trial_settings"],
        headlines <= result.values.keys(),
        "aav" in result.statistics,
    ]
    if not all(checks):
        raise ValueError("a part of the result is missing")

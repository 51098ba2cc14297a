"""Saved results: one classic NetCDF file for each trial and procedure. See `docs/results.md`."""

import hashlib
import json
import os
import re
from pathlib import Path
from typing import Any

import numpy as np

from pyawmp.errors import InputError
from pyawmp.files import atomic
from pyawmp.models.trajectories import AXES, Trajectories
from pyawmp.simulation.results import Result

FORMAT_VERSION = 1


def file_name(trial: str, procedure: str) -> str:
    """A name that is safe on any system. Where that loses anything, a digest keeps it distinct."""
    wanted = f"{trial}--{procedure}"
    safe = re.sub(r"[^A-Za-z0-9._-]+", "_", wanted).lstrip("._-")[:100]
    digest = hashlib.sha256(wanted.encode(errors="replace")).hexdigest()[:8]
    return f"{safe}.nc" if safe == wanted else f"{safe}-{digest}.nc"


def save(result: Result, path: Path) -> None:
    from scipy.io import netcdf_file

    with atomic(path) as scratch, netcdf_file(scratch, "w", version=2) as file:
        file.pyawmp_format_version = FORMAT_VERSION
        file.trial, file.procedure = (text.encode(errors="replace") for text in (result.trial, result.procedure))
        file.provenance = json.dumps(result.provenance).encode()

        def add(name: str, values: Any, *dimensions: str) -> None:
            for dimension, length in zip(dimensions, values.shape, strict=True):
                if dimension not in file.dimensions:
                    first = {"replicate": 1, "stock": 1, "survey_year": -1}.get(dimension, 0)
                    file.createDimension(dimension, length)
                    file.createVariable(dimension, "i", (dimension,))[:] = np.arange(first, first + length)
            file.createVariable(name, "d", dimensions)[:] = values

        for name, values in result.values.items():
            add(name, values, "replicate")
        for name, values in result.trajectories.arrays().items() if result.trajectories else ():
            add(name, values, "replicate", *AXES.get(name, ()))


def load(path: "str | os.PathLike[str]") -> list[Result]:
    """The results saved in a folder, or in one of its files."""
    return [load_file(file) for file in saved_files(Path(path))]


def saved_files(path: Path) -> list[Path]:
    if not path.exists():
        raise InputError(f"{path}: there is no such file or folder")
    files = sorted(file for file in path.glob("*.nc") if not file.name.startswith("._")) if path.is_dir() else [path]
    if not files:
        raise InputError(f"{path}: there are no saved results here; make some with `awmp run --out`")
    return files


def load_file(path: Path) -> Result:
    from scipy.io import netcdf_file

    try:
        if not path.is_file():
            raise InputError(f"{path}: this is not an ordinary file")
        with path.open("rb") as stream, netcdf_file(stream, mmap=False) as file:
            if (version := int(file.pyawmp_format_version)) != FORMAT_VERSION:
                raise InputError(f"{path}: this result has format version {version}; upgrade pyawmp to read it")
            arrays = {
                name: np.array(variable.data, dtype=float)
                for name, variable in file.variables.items()
                if name not in file.dimensions
            }
            trial, procedure, provenance = (
                file.trial.decode(),
                file.procedure.decode(),
                json.loads(file.provenance),
            )
        kept = {name: arrays.pop(name) for name in Trajectories.__dataclass_fields__ if name in arrays}
        result = Result(trial, procedure, arrays, Trajectories(**kept) if kept else None, provenance)
        result.as_json()
    except InputError:
        raise
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    except (TypeError, ValueError, LookupError, AttributeError, MemoryError, OverflowError):
        raise InputError(f"{path}: this is not a result saved by pyawmp, or it is damaged") from None
    return result

"""A user's Fortran, with its data files, whatever its entry points.

Such code keeps its state in COMMON blocks, so each replicate gets its own process and
folder.
"""

import hashlib
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any, ClassVar, Self

from pyawmp import processes
from pyawmp.files import file_digest
from pyawmp.legacy.user_procedures import fortran_build, fortran_data
from pyawmp.legacy.user_procedures.fortran_host import Host
from pyawmp.legacy.user_procedures.fortran_sources import Files
from pyawmp.legacy.user_procedures.program import Program
from pyawmp.legacy.user_procedures.working_folders import (
    place_for,
    warn_of_missed_files,
    working_folder,
)
from pyawmp.simulation.identity import NEARBY_FILES


class FortranProgram(Program, frozen=True, kw_only=True):
    """The first `compiled` sources were named, and the rest are included.

    `data`, `nearby` and `crowded` are what `FortranData` found in the `folders`.
    """

    sources: Files = ()
    compiled: int = 0
    preprocessed: tuple[str, ...] = ()
    data: Files = ()
    nearby: Files = ()
    folders: tuple[str, ...] = ()
    crowded: tuple[str, ...] = ()

    name: ClassVar[str] = "fortran"

    @classmethod
    def built(
        cls,
        sources: Files,
        preprocessed: tuple[str, ...],
        paths: Sequence[Path],
        data_folder: Path | None,
    ) -> Self:
        places = [path.parent for path in paths]
        if data_folder:
            places.insert(0, data_folder)
        places.append(Path())
        folders = list(dict.fromkeys(place.resolve() for place in places))
        data = fortran_data.FortranData(sources, folders)
        bare = cls(
            sources=sources,
            compiled=len(paths),
            preprocessed=preprocessed,
            data=tuple(data.named.items()),
            nearby=tuple(data.nearby.items()),
            folders=tuple(map(str, folders)),
            crowded=tuple(map(str, data.crowded)),
        )
        bare.executable()
        return bare

    @property
    def linkage(self) -> fortran_build.Linkage:
        raise NotImplementedError

    def executable(self) -> Path:
        return fortran_build.executable(
            self.sources, self.compiled, self.preprocessed, self.linkage
        )

    @property
    def largest_batch(self) -> int:
        return 16

    def describe(self) -> str:
        return "+".join(name for name, _ in self.sources[: self.compiled])

    def provenance(self) -> dict[str, Any]:
        digests = _digests((*self.sources, *self.data))
        for path in fortran_data.files_named_in_full(self.sources):
            digests[str(path)] = file_digest(path)
        return {
            "name": self.describe(),
            "sha256": digests,
            NEARBY_FILES: _digests(self.nearby),
            "preprocessed": list(self.preprocessed),
            "compiler": fortran_build.compiler_version(),
            **self.own_settings(),
        }

    @property
    def unknown_parts(self) -> list[str]:
        return fortran_data.unknown_inputs(self.sources)

    @contextmanager
    def hosts(self, count: int) -> Iterator[list[Host]]:
        self.warn_of_crowded(self.crowded)
        with ExitStack() as stack:
            yield [self._host(stack) for _ in range(count)]

    def _host(self, stack: ExitStack) -> Host:
        """One replicate's process, among its own copies of the data files."""
        program = self.executable()
        root = processes.scratch_folder()
        stack.callback(processes.remove_scratch, root)
        working_folder(root).mkdir(parents=True)
        files = dict((*self.nearby, *self.data))
        for name, content in files.items():
            place_for(name, root).write_bytes(content)
        origins = [Path(folder) for folder in self.folders]
        stack.callback(warn_of_missed_files, root, files, origins, self.describe())
        return Host(program, working_folder(root), self.timeout, stack)


def _digests(files: Files) -> dict[str, str]:
    return {name: hashlib.sha256(content).hexdigest() for name, content in files}

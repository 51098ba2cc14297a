"""What all the code in a process shares: global random generators, and files."""

import copy
import os
import random
import sys
import threading
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache, cached_property
from pathlib import Path
from typing import Any, Self

import numpy as np
from numpy.random import mtrand

from pyawmp.errors import InputError
from pyawmp.files import file_digest, is_file
from pyawmp.user_code.ownership import is_installed_file

# Held while the global generators or `sys.modules` are those of one replicate.
EXCLUSIVE = threading.RLock()

# Apart from the purposes for which the operating models draw.
_OWN_GENERATOR = 1001
_NUMPY_GLOBAL = 1002
_NOT_DATA = (".py", ".pyc", ".so", ".pyd")
_SYSTEM_FOLDERS = ("/dev/", "/proc/", "/sys/", "/etc/", "/usr/")
_WATCHING = threading.local()


class Chance:
    """One replicate's random numbers. Each generator is made when first wanted."""

    def __init__(self, seed: int, replicate: int) -> None:
        self._seed = seed
        self._replicate = replicate

    @cached_property
    def rng(self) -> Any:
        return np.random.default_rng([self._seed, _OWN_GENERATOR, self._replicate])

    @cached_property
    def _numpy_bits(self) -> np.random.MT19937:
        return np.random.MT19937([self._seed, _NUMPY_GLOBAL, self._replicate])

    @cached_property
    def _python_state(self) -> tuple[Any, ...]:
        return random.Random(f"{self._seed} {self._replicate}").getstate()

    def fork(self, copy_of: Callable[[Any], Any]) -> Self:
        """A copy that draws what this would next. The code may hold `rng` too."""
        fork = copy.copy(self)
        if "rng" in vars(self):
            fork.rng = copy_of(self.rng)
        if "_numpy_bits" in vars(self):
            fork._numpy_bits = copy.deepcopy(self._numpy_bits)
        return fork

    @contextmanager
    def as_global(self) -> Iterator[None]:
        """Have `random` and `np.random` draw from this, within `generators_lent`."""
        mtrand.set_bit_generator(self._numpy_bits)
        random.setstate(self._python_state)
        yield
        self._python_state = random.getstate()


class BatchChance(Chance):
    """A batch rule's random numbers: `rng` lists each replicate's own generator."""

    def __init__(self, seed: int, replicates: range) -> None:
        super().__init__(seed, replicates[0])
        self._replicates = replicates

    @cached_property
    def rng(self) -> Any:
        return [Chance(self._seed, each).rng for each in self._replicates]

    @property
    def has_drawn_globally(self) -> bool:
        """From `random` or `np.random`, whose numbers depend on the batch."""
        unused = Chance(self._seed, self._replicate)
        has_numpy_drawn = str(self._numpy_bits.state) != str(unused._numpy_bits.state)
        return has_numpy_drawn or self._python_state != unused._python_state


@contextmanager
def generators_lent() -> Iterator[None]:
    """Leave the global generators as they were found."""
    with EXCLUSIVE:
        bits = mtrand.get_bit_generator()
        numpy_state = np.random.get_state(legacy=False)  # noqa: NPY002
        python_state = random.getstate()
        try:
            yield
        finally:
            mtrand.set_bit_generator(bits)
            np.random.set_state(numpy_state)  # noqa: NPY002
            random.setstate(python_state)


def digest_of(path: Path) -> str | None:
    """None stands for a file that cannot be read."""
    try:
        return file_digest(path) if is_file(path) else None
    except InputError:
        return None


class FileWatch:
    """The data files that a user's code opens, and for which replicates."""

    def __init__(self) -> None:
        self.replicate = 0
        self._readers: dict[Path, set[int]] = defaultdict(set)
        self._writers: dict[Path, set[int]] = defaultdict(set)
        # Those that a replicate read without having written them.
        self.inputs: set[Path] = set()

    @contextmanager
    def watching(self) -> Iterator[None]:
        _listen()
        outer = getattr(_WATCHING, "watch", None)
        _WATCHING.watch = self
        try:
            yield
        finally:
            _WATCHING.watch = outer

    def opened(self, name: str, flags: int) -> None:
        path = Path(name).absolute()
        if name == os.devnull or not _is_data(path):
            return
        access = flags & (os.O_RDONLY | os.O_WRONLY | os.O_RDWR)
        starts_empty = flags & (os.O_TRUNC | os.O_EXCL)
        if access != os.O_WRONLY and not starts_empty and not path.is_dir():
            self._readers[path].add(self.replicate)
            if self.replicate not in self._writers.get(path, ()):
                self.inputs.add(path)
        if access != os.O_RDONLY:
            self._writers[path].add(self.replicate)

    def shared(self) -> list[Path]:
        """The files through which one replicate may have heard from another."""
        both = self._readers.keys() & self._writers.keys()
        return sorted(
            path for path in both if path in self.inputs or len(self._writers[path]) > 1
        )


def _is_data(path: Path) -> bool:
    name = str(path)
    if name.endswith(_NOT_DATA) or name.startswith(_SYSTEM_FOLDERS):
        return False
    return not is_installed_file(str(path.parent))


@cache
def _listen() -> None:
    """An audit hook cannot be removed, so there is just one, which is mostly idle."""

    def hook(event: str, arguments: tuple[Any, ...]) -> None:
        if event != "open" or isinstance(arguments[0], int):
            return
        if watch := getattr(_WATCHING, "watch", None):
            watch.opened(os.fsdecode(arguments[0]), arguments[2])

    sys.addaudithook(hook)

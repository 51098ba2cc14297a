"""Which code is the user's own, and which belongs to an installed library."""

import glob
import sys
import sysconfig
from functools import cache
from importlib import machinery, metadata
from pathlib import Path
from types import FunctionType, ModuleType
from typing import Any

_LIBRARY_FOLDERS = (
    Path(sysconfig.get_path("stdlib")).resolve(),
    Path(sys.base_prefix, "DLLs").resolve(),  # its compiled modules, on Windows
    Path(__file__).resolve().parents[1],
)
FILE_PREFIX = "pyawmp_user_"  # of the name under which a procedure's file is run
_NEVER_THE_USERS = {"pyawmp", "numpy", "scipy", *sys.stdlib_module_names}
# Installed packages from which a procedure has been given.
_ADOPTED: set[str] = set()


@cache
def is_installed_file(name: str) -> bool:
    path = Path(name).resolve()
    if {"site-packages", "dist-packages"} & set(path.parts):
        return True
    if any(path.is_relative_to(folder) for folder in _LIBRARY_FOLDERS):
        return True
    if not path.name:
        return False
    return any(map(_has_record, (path.with_suffix(""), *path.parents)))


def _has_record(package: Path) -> bool:
    """A package may have been installed into any folder, with its record beside it."""
    if not package.name:
        return False
    try:
        return any(package.parent.glob(f"{glob.escape(package.name)}-[0-9]*.dist-info"))
    except OSError:
        return False


def file_of(module: ModuleType) -> str:
    return vars(module).get("__file__") or ""


def package_of(name: Any) -> str:
    return str(name).partition(".")[0]


def is_installed(module: ModuleType) -> bool:
    name = vars(module).get("__name__")
    if name == "__main__" or str(name).startswith(FILE_PREFIX):
        return False
    if package_of(name) == "pyawmp":
        return True
    if file := file_of(module):
        return is_installed_file(file)
    if folders := list(vars(module).get("__path__", ())):
        return is_installed_file(folders[0])
    if package_of(name) in sys.stdlib_module_names:
        return True
    parent = sys.modules.get(package_of(name), module)
    return parent is not module and is_installed(parent)


def is_compiled(module: ModuleType) -> bool:
    return file_of(module).endswith(tuple(machinery.EXTENSION_SUFFIXES))


def adopt_package_of(code: Any) -> None:
    """The package that a procedure comes from is the user's, even if installed."""
    inner = getattr(code, "func", code)
    package = package_of(getattr(inner, "__module__", "builtins"))
    if package not in _NEVER_THE_USERS:
        _ADOPTED.add(package)


def is_library(module: Any) -> bool:
    if not isinstance(module, ModuleType):
        return False
    is_adopted = package_of(vars(module).get("__name__")) in _ADOPTED
    return is_installed(module) and not is_adopted


def has_own_globals(function: FunctionType) -> bool:
    module = sys.modules.get(function.__globals__.get("__name__", ""))
    return not (is_library(module) and vars(module) is function.__globals__)


def is_own_function(function: FunctionType) -> bool:
    """A library's decorator makes a function that holds the user's in its closure."""
    if has_own_globals(function):
        return True
    if not function.__closure__:
        return False
    found: Any = sys.modules.get(function.__module__)
    if not is_library(found):
        return True
    for name in function.__qualname__.split("."):
        found = getattr(found, name, None)
    return getattr(found, "__func__", found) is not function


def is_own_class(kind: type) -> bool:
    is_written_in_python = kind.__flags__ & (1 << 9)  # Py_TPFLAGS_HEAPTYPE
    if not is_written_in_python:
        return False
    module = sys.modules.get(kind.__module__)
    if isinstance(module, ModuleType) and is_compiled(module):
        return False
    if not is_library(module):
        return True
    # A class that was made by `exec` or by a factory claims to be from elsewhere.
    if kind.__module__ not in ("builtins", "types", "abc"):
        return False
    if getattr(module, kind.__name__, None) is kind:
        return False
    return any(
        isinstance(each, FunctionType) and has_own_globals(each)
        for each in vars(kind).values()
    )


def library_name(value: Any) -> str | None:
    """The name of an object that a library keeps as its own, such as `sys.stdout`."""
    for home in (type(value).__module__, "sys"):
        module = sys.modules.get(home)
        if is_library(module):
            for name, member in vars(module).copy().items():
                if member is value and not name.startswith("last_"):
                    return f"{home}.{name}"
    return None


def version_of(package: str) -> str | None:
    version = getattr(sys.modules.get(package), "__version__", None)
    if isinstance(version, str):
        return version
    try:
        return metadata.version(package)
    except metadata.PackageNotFoundError:
        return _distribution_versions(package)


@cache
def _distribution_versions(package: str) -> str | None:
    """For a package that is installed under another name. This is slow."""
    names = metadata.packages_distributions().get(package, [])
    return ", ".join(sorted({metadata.version(name) for name in names})) or None

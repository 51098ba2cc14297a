"""Run import-linter on the source tree.

An editable install by meson-python gives the package a path that is not a folder, in
which import-linter would find no modules.
"""

import sys

from importlinter.cli import lint_imports

if __name__ == "__main__":
    sys.meta_path[:] = [
        finder for finder in sys.meta_path if "Mesonpy" not in type(finder).__name__
    ]
    sys.exit(lint_imports(no_cache=True))

"""The `awmp` command."""

import gc
import io
import os
import sys
import warnings

BAD_INPUT = 2


def main() -> None:
    from pyawmp.cli.interrupt import ending_on_interrupt
    from pyawmp.spelling import for_the_command_line

    with ending_on_interrupt(), for_the_command_line():
        _run_command()


def _run_command() -> None:
    # Our threads are over replicates. OpenBLAS's would only spin, and slow the start.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Imports make many objects and little garbage.
    gc.set_threshold(100_000)
    from pyawmp.cli.app import app
    from pyawmp.cli.terminal import complain, show_warning
    from pyawmp.errors import InputError

    if isinstance(sys.stdout, io.TextIOWrapper):
        # Windows redirects output in a code page, which may lack a label's letters.
        sys.stdout.reconfigure(errors="replace")
    warnings.showwarning = show_warning
    try:
        app(prog_name="awmp")
    except InputError as error:
        complain(f"error: {error}")
        sys.exit(BAD_INPUT)
    except OSError as error:
        complain(f"error: {error.filename or 'the system reports'}: {error.strerror}")
        sys.exit(BAD_INPUT)
    except MemoryError:
        complain("error: this needs more memory than the machine has")
        sys.exit(BAD_INPUT)

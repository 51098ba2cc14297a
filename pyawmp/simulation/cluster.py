"""A Dask cluster as an executor."""

import json
import socket
import warnings
from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager
from pathlib import Path

from pyawmp.errors import InputError
from pyawmp.files import read_text

_CONNECT_SECONDS = 10


@contextmanager
def executor_at(address: str | None) -> Iterator[Executor | None]:
    """`address` is a scheduler's, or the path of its scheduler file. None means no cluster."""
    if address is None:
        yield None
        return
    try:
        from distributed import Client
        from distributed.comm import get_address_host_port
    except ImportError:
        raise InputError("--scheduler needs Dask: install pyawmp with its extra, as pip install '.[dask]'") from None
    try:
        if address.endswith(".json"):
            address = json.loads(read_text(Path(address)))["address"]
        # Dask's own client is slow to give up on an address that is malformed or does not answer.
        host, port = get_address_host_port(address)
        socket.create_connection((host, port), _CONNECT_SECONDS).close()
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, LookupError, TypeError, RuntimeError, OverflowError) as error:
        raise InputError(f"--scheduler {address}: cannot connect: {error}") from None
    with client:
        if not client.nthreads():
            warnings.warn(f"the scheduler at {address} has no workers yet; waiting for some", stacklevel=2)
        yield client.get_executor(pure=False)

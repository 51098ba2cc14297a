"""A Dask cluster as an executor, and a check on any executor's workers."""

import json
import logging
import socket
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future, InvalidStateError
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from pyawmp.errors import InputError
from pyawmp.files import read_text
from pyawmp.simulation.identity import source_digest
from pyawmp.spelling import argument

_CONNECT_SECONDS = 10
# Dask meets a malformed address or scheduler file with any of these.
_CONNECTION_ERRORS = (
    OSError,
    ValueError,
    LookupError,
    TypeError,
    RuntimeError,
    OverflowError,
)


class SameSource(Executor):
    """Refuses workers with other source code, since a saved result names ours."""

    def __init__(self, executor: Executor) -> None:
        self._executor = executor

    def submit(self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Any:
        task = (source_digest(), fn, args, kwargs)
        return self._executor.submit(_with_source, *task)


def _with_source(
    expected: str | None, work: Callable[..., Any], args: Any, kwargs: Any
) -> Any:
    if expected is not None and source_digest() != expected:
        raise InputError(
            "a worker runs another pyawmp than this; install the same, and restart it"
        )
    return work(*args, **kwargs)


class _Cluster(Executor):
    """Dask only cancels the work when it loses its scheduler. This says why."""

    def __init__(self, client: Any, address: str) -> None:
        self._client = client
        self._executor = client.get_executor(pure=False)
        self._address = address

    def is_connected(self, record: logging.LogRecord | None = None) -> bool:
        """It serves as a filter for log records too."""
        return bool(self._client.status == "running")

    def _lost(self) -> InputError:
        return InputError(
            f"the connection to the scheduler at {self._address} was lost; "
            "start it and run again, which reuses any results saved with "
            + argument("out")
        )

    def submit(self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Any:
        if not self.is_connected():
            raise self._lost()
        try:
            sent = self._executor.submit(fn, *args, **kwargs)
        except Exception:
            if self.is_connected():
                raise
            raise self._lost() from None
        outcome: Future[Any] = Future()

        def pass_on(_: object) -> None:
            with suppress(InvalidStateError):  # it was cancelled meanwhile
                if sent.cancelled() or not self.is_connected():
                    outcome.set_exception(self._lost())
                elif sent.exception() is not None:
                    outcome.set_exception(sent.exception())
                else:
                    outcome.set_result(sent.result())

        def withdraw(_: object) -> None:
            if outcome.cancelled() and self.is_connected():
                sent.cancel()

        sent.add_done_callback(pass_on)
        outcome.add_done_callback(withdraw)
        return outcome


def as_executor(given: Any) -> Executor | None:
    """A Dask client has `submit` too, but its futures are of another kind."""
    if hasattr(given, "get_executor"):
        if given.status != "running":
            raise InputError(f"executor: this Dask client is {given.status}")
        return _Cluster(given, given.scheduler.address)
    if given is not None and not callable(getattr(given, "submit", None)):
        raise InputError(
            "executor must be a Dask client or a concurrent.futures executor, "
            f"not {given!r}"
        )
    return given


@contextmanager
def _quiet_once_lost(cluster: _Cluster) -> Iterator[None]:
    """Drop the tracebacks that Dask logs while it tries to reconnect."""
    handlers = [*logging.getLogger("distributed").handlers, logging.lastResort]
    for handler in filter(None, handlers):
        handler.addFilter(cluster.is_connected)
    try:
        yield
    finally:
        for handler in filter(None, handlers):
            handler.removeFilter(cluster.is_connected)


@contextmanager
def executor_at(address: str | None) -> Iterator[Executor | None]:
    """`address` is a scheduler's, or the path of its file. None means no cluster."""
    if address is None:
        yield None
        return
    try:
        from distributed import Client
        from distributed.comm import get_address_host_port
    except ImportError:
        raise InputError(
            "--scheduler needs Dask: install pyawmp with its extra, "
            "as pip install '.[dask]'"
        ) from None
    try:
        if address.endswith(".json"):
            address = json.loads(read_text(Path(address)))["address"]
        # Dask's client is slow to give up on an address that is malformed or silent.
        host, port = get_address_host_port(address)
        socket.create_connection((host, port), _CONNECT_SECONDS).close()
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except _CONNECTION_ERRORS as error:
        raise InputError(f"--scheduler {address}: cannot connect: {error}") from None
    cluster = _Cluster(client, address)
    with _quiet_once_lost(cluster), client:
        if not client.nthreads():
            warnings.warn(
                f"the scheduler at {address} has no workers yet; waiting for some",
                stacklevel=2,
            )
        yield cluster

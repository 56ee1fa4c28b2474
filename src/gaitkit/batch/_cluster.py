"""Subjects on the workers of a Dask cluster. Results travel by shared storage."""

import logging
import time
from collections.abc import Generator, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from gaitkit._console import tell
from gaitkit._errors import InputError
from gaitkit._files import cause_of
from gaitkit.batch._notebooks import Key
from gaitkit.batch._work import Outcome, Task, perform

_CONNECT_S, _WITHOUT_WORKERS_S, _POLL_S = 10, 60, 0.5


@contextmanager
def connected(address: str) -> Iterator[Any]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            "--scheduler needs Dask. Install it: python -m pip install 'dask[distributed]'."
        ) from None
    for name in ("distributed", "distributed.client"):  # causes go in the summary instead
        logging.getLogger(name).setLevel(logging.CRITICAL)
    try:
        client = Client(address, timeout=_CONNECT_S, set_as_default=False)
    except Exception as error:  # Dask has no one error for a wrong address
        raise InputError(
            f"--scheduler {address}: no Dask scheduler answers ({str(error) or 'timed out'}). "
            "Give the address that it printed, as in tcp://127.0.0.1:8786."
        ) from None
    with client:
        yield client


def on_cluster(client: Any, tasks: Mapping[Key, Task]) -> Generator[tuple[Key, Outcome]]:
    """Each of a worker's threads takes a subject. Dask gives a dead worker's to another."""
    waiting = {key: client.submit(perform, task, 1, pure=False) for key, task in tasks.items()}
    alone_since = None
    while waiting:
        time.sleep(_POLL_S)
        for key in [key for key, future in waiting.items() if future.done()]:
            yield key, _outcome(waiting.pop(key))
        if not waiting or _has_workers(client):
            alone_since = None
        elif alone_since is None:
            alone_since = time.monotonic()
            tell(f"The cluster has no worker. Waiting up to {_WITHOUT_WORKERS_S} s for one.")
        elif time.monotonic() - alone_since > _WITHOUT_WORKERS_S:
            cause = f"the cluster has had no worker for {_WITHOUT_WORKERS_S} s. Start one."
            yield from ((key, Outcome(cause)) for key in waiting)
            return


def _has_workers(client: Any) -> bool:
    try:
        return client.status == "running" and bool(client.nthreads())
    except OSError:  # the scheduler has gone too
        return False


def _outcome(future: Any) -> Outcome:
    from distributed import KilledWorker

    if future.status == "cancelled":
        return Outcome("the scheduler went away, or cancelled it.")
    try:
        return future.result()
    except KilledWorker:
        return Outcome("each worker that took it died, perhaps for want of memory.")
    except Exception as error:  # such as a worker that lacks gaitkit
        return Outcome(f"the cluster could not run it: {cause_of(error)}")

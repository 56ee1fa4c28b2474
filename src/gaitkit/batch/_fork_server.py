"""New processes that need not import the libraries again, which takes seconds.

On Linux the command copies itself once, before it has read a file or started a thread. That copy
does nothing but copy itself again, for each kernel. The standard library's fork server would
import everything a second time, and cannot give each process an environment of its own.
"""

import ctypes
import gc
import multiprocessing
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from importlib import import_module
from multiprocessing.connection import Connection
from multiprocessing.process import BaseProcess
from pathlib import Path
from typing import Any

from gaitkit.batch._memory import limit_heap

# Linear algebra gets one thread, since its rounding depends on how many it has.
ONE_BLAS_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)
_POLL_S = 0.02
_PR_SET_PDEATHSIG = 1  # Linux's option for a signal when a process's parent ends
_connection: Connection | None = None
_asking = threading.Lock()


class Forked:
    """As much of `subprocess.Popen` as a kernel's manager uses."""

    stdin = stdout = stderr = None

    def __init__(self, pid: int) -> None:
        self.pid, self._polling = pid, threading.Lock()
        self.returncode: int | None = None

    def poll(self) -> int | None:
        with self._polling:  # the server tells of an end only once
            if self.returncode is None:
                self.returncode = _ask(self.pid, otherwise=-signal.SIGKILL)
        return self.returncode

    def wait(self) -> int:
        while (code := self.poll()) is None:
            time.sleep(_POLL_S)
        return code

    def send_signal(self, number: int) -> None:
        if self.poll() is None:
            with suppress(ProcessLookupError):
                os.kill(self.pid, number)

    def kill(self) -> None:
        self.send_signal(signal.SIGKILL)

    def terminate(self) -> None:
        self.send_signal(signal.SIGTERM)


def fork(work: Callable[[], object], environment: Mapping[str, str]) -> Forked | None:
    """None if there is no server. `work` travels by pickle, and what it prints is dropped."""
    pid = _ask((work, dict(environment)), otherwise=None)
    return None if pid is None else Forked(pid)


@contextmanager
def fork_server(import_shared: Callable[[], None], preload: Callable[[], None]) -> Iterator[None]:
    """Enter it before NumPy is imported, which reads its number of threads only once.

    `import_shared` is called in this process, and `preload` then in the server alone.
    """
    global _connection
    if sys.platform != "linux" or "numpy" in sys.modules or threading.active_count() > 1:
        yield
        return
    os.environ.update(ONE_BLAS_THREAD)
    limit_heap()
    with _never_collected():
        import_shared()
    _connection, theirs = multiprocessing.Pipe()
    context = multiprocessing.get_context("fork")
    server = context.Process(target=_serve, args=(theirs, _connection, preload))
    server.start()
    theirs.close()
    try:
        yield
    finally:
        _connection.close()
        _connection = None
        server.kill()
        server.join()


@contextmanager
def _never_collected() -> Iterator[None]:
    """Modules live to the end. Looking them over takes time, and copies the pages they share."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()


def _ask(request: object, otherwise: int | None) -> Any:
    with _asking, suppress(EOFError, OSError):  # the server was killed, and its kernels with it
        if _connection:
            _connection.send(request)
            return _connection.recv()
    return otherwise


def _serve(connection: Connection, commands_end: Connection, preload: Callable[[], None]) -> None:
    """A request is work to start, or a process to ask after. It ends when the command does."""
    commands_end.close()
    os.setsid()  # Ctrl-C is for the command to handle
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    with Path(os.devnull).open("wb") as nowhere:
        for descriptor in (1, 2):
            os.dup2(nowhere.fileno(), descriptor)
    if not sys.flags.safe_path:  # a folder in the working directory must not shadow a package
        del sys.path[0]
    with _never_collected():
        preload()
    started: dict[int | None, BaseProcess] = {}
    with suppress(EOFError, OSError):
        while True:
            if isinstance(request := connection.recv(), int):
                if (code := started[request].exitcode) is not None:
                    started.pop(request).close()
                connection.send(code)
                continue
            context = multiprocessing.get_context("fork")
            (process := context.Process(target=_work, args=(*request, connection))).start()
            started[process.pid] = process
            connection.send(process.pid)
    os._exit(0)  # without waiting for the copies, which end with it


def _work(work: Callable[[], object], environment: dict[str, str], servers_end: Connection) -> None:
    servers_end.close()
    os.setsid()
    ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    os.environ.update(environment)
    import_module("numba.core.config").reload_config()  # for its number of threads
    import_module("numpy.random").seed()  # or every copy would draw the same numbers
    work()

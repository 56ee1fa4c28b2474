"""Running notebooks through papermill, in this very Python."""

import logging
import os
import sys
import tempfile
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor, as_completed
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

import papermill
from jupyter_client.kernelspec import KernelSpec
from jupyter_client.manager import AsyncKernelManager
from nbclient.exceptions import DeadKernelError

from gaitkit._files import SOURCES

NOTEBOOKS = SOURCES / "notebooks"
Key = TypeVar("Key")


@dataclass(frozen=True)
class Job:
    source: Path
    target: Path
    parameters: dict[str, Any]


def execute(job: Job, threads: int | None = None) -> str | None:
    """Write the executed notebook. Return why it failed, or None."""
    logging.getLogger("papermill").setLevel(logging.CRITICAL)  # failures are returned instead
    with tempfile.TemporaryDirectory() as sockets:
        try:
            papermill.execute_notebook(
                _literal(job.source),
                _literal(job.target),
                job.parameters,
                kernel_name="python3",
                progress_bar=False,
                request_save_on_cell_execute=False,
                start_timeout=300,
                kernel_manager_class=_own_kernel(Path(sockets), threads),
            )
        except papermill.PapermillExecutionError as error:
            return error.evalue if error.ename == "InputError" else f"{error.ename}: {error.evalue}"
        except DeadKernelError:
            return "its Python process died, perhaps for want of memory."
    return None


def execute_all(
    jobs: Mapping[Key, Job], at_once: int, progress: Callable[[int, int], None]
) -> Iterator[tuple[Key, str | None]]:
    """Yield each job's key and failure as it ends. The jobs share the cores out between them."""
    at_once = max(1, min(at_once, len(jobs)))
    threads = max(1, usable_cores() // at_once) if at_once > 1 else None
    progress(0, len(jobs))
    pool = ThreadPoolExecutor(at_once)
    try:
        running = {pool.submit(execute, job, threads): key for key, job in jobs.items()}
        for done, future in enumerate(as_completed(running), 1):
            yield running[future], future.result()
            progress(done, len(jobs))
    finally:
        pool.shutdown(cancel_futures=True)


def parameter_names(notebook: Path) -> list[str]:
    return list(papermill.inspect_notebook(_literal(notebook)))


def _literal(path: Path) -> str:
    """papermill takes a path for a format string, or for an address if it begins like one."""
    return str(path.resolve()).replace("{", "{{").replace("}", "}}")


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _own_kernel(sockets: Path, threads: int | None) -> type[AsyncKernelManager]:
    """Whatever kernel is registered as python3 may belong to another environment."""
    limits = ("NUMBA_NUM_THREADS", "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS")
    quiet = ["--log-level=CRITICAL", "--HistoryManager.enabled=False"]
    spec = KernelSpec(
        # -P: a folder in the working directory must not shadow a package.
        argv=[sys.executable, "-P", "-m", "ipykernel_launcher", "-f", "{connection_file}", *quiet],
        env=dict.fromkeys(limits, str(threads)) if threads else {},
        language="python",
    )

    class OwnKernel(AsyncKernelManager):
        kernel_spec = spec

        def __init__(self, **options: Any) -> None:
            # Files in a private folder: no port to race for, or for other users to reach.
            if os.name == "posix" and len(str(sockets)) < 90:
                options |= {"transport": "ipc", "ip": str(sockets / "k")}
            super().__init__(**options)

    return OwnKernel

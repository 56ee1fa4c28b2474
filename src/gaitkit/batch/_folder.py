"""A run's folder: where each subject's files go, and what is recorded about them."""

import hashlib
import re
import secrets
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import locket

from gaitkit._console import tell
from gaitkit._errors import InputError, listing
from gaitkit._files import NO_ROOM, NOTEBOOKS, code_digest, library_versions, make_folder, unchanged
from gaitkit.studies._core._cohort import AnyCohort
from gaitkit.studies._core._controls import failures_in
from gaitkit.studies._core._fingerprint import fingerprint
from gaitkit.studies._core._grid import Grid, grid_points
from gaitkit.studies._core._handover import Handover
from gaitkit.studies._core._results import (
    OUT_OF_DATE,
    RESULTS_NAME,
    TRIALS_NAME,
    read_provenance,
    write_provenance,
)

PRIVATE = ".gaitkit"
NOTEBOOK_NAME = "report.ipynb"
FILES = "files"
GIVEN = "given"  # a key of the provenance: what each dataset had of --set and --sweep
_WRITTEN = (
    *(
        RESULTS_NAME,
        TRIALS_NAME,
        "controls.csv",
        "group.csv",
        "provenance.json",
        "index.html",
        "search.html",
        "genindex.html",
    ),
    *("subjects", "sweeps", "cohorts", "_static", "_images", "_sources"),
)


@dataclass(frozen=True, eq=False)
class SubjectRun:
    """One subject of one dataset, in a run: its report or, with a `grid`, its sweep."""

    cohort: AnyCohort
    id: str
    out: Path
    parameters: dict[str, Any]
    """What opens its cohort in a notebook."""
    grid: dict[str, Any]
    handover: Handover

    def __str__(self) -> str:
        return f"{self.cohort.name}/{self.id}{' (sweep)' * bool(self.grid)}"

    @property
    def page(self) -> str:
        """The report's path in the run's folder, without its suffix."""
        top = "sweeps" if self.grid else "subjects"
        return f"{top}/{safe_name(self.cohort.name, self.id)}/report"

    @property
    def folder(self) -> Path:
        return (self.out / self.page).parent

    @property
    def waiting(self) -> Path:
        """Where new results wait while `folder` holds earlier ones, until the run is ready."""
        return (self.out / PRIVATE / "waiting" / self.page).parent

    @property
    def notebook(self) -> Path:
        return self.folder / NOTEBOOK_NAME

    @cached_property
    def record(self) -> dict[str, Any]:
        """Everything that its results depend on."""
        swept = {"sweep": list(map(list, self.grid.items()))} if self.grid else {}
        return record_of(self.cohort, self.id, self.grid) | swept

    def has_record(self, record: dict[str, Any]) -> bool:
        try:
            return record == self.record
        except (InputError, OSError, MemoryError):  # checking its files will tell of this
            return False

    def is_current(self) -> bool:
        return self.is_current_in(self.waiting) or self.is_current_in(self.folder)

    @property
    def latest(self) -> Path:
        """The folder of its current results."""
        return self.waiting if self.is_current_in(self.waiting) else self.folder

    def is_complete(self) -> bool:
        """A control that could not run is tried again, since its cause may have passed."""
        return self.is_current() and not self.failed_controls()

    def failed_controls(self) -> list[str]:
        return failures_in(self.latest)

    def is_current_in(self, folder: Path) -> bool:
        """Whether a folder holds untouched results from the same files, settings and code."""
        earlier = read_provenance(folder) or {}
        files = earlier.pop(FILES, {})
        earlier.pop(OUT_OF_DATE, None)  # the settings may have been changed back
        return bool(files) and self.has_record(earlier) and unchanged(folder, files) == [*files]


def record_of(cohort: AnyCohort, subject: str, grid: Grid) -> dict[str, Any]:
    points = grid_points(cohort.settings, grid, lambda key: "Sweep") if grid else []
    return fingerprint(cohort.source(subject), points) | software()


def safe_name(*texts: str) -> str:
    """A name for any file system. The digest keeps apart `a` and `A`, or `../x` and `x`."""
    readable = "_".join(re.sub(r"[^A-Za-z0-9]+", "-", text).strip("-")[:30] for text in texts)
    digest = hashlib.sha256(repr(texts).encode()).hexdigest()[:8]
    return f"{readable}_{digest}".lstrip("_")


def software() -> dict[str, Any]:
    """As it is on disk now, which is what the next kernel will load."""
    return {
        "versions": library_versions(),
        "code": code_digest(),
        "notebooks": code_digest(NOTEBOOKS, "*/[!0-9]*.ipynb"),  # chapters begin with a number
    }


def require_own_or_free(out: Path) -> None:
    # In this order, since another run may be starting: it writes its provenance first.
    taken = [name for name in _WRITTEN if (out / name).exists()]
    if taken and read_provenance(out) is None:
        raise InputError(
            f"{out}: a run would overwrite {listing(taken)}, which no earlier run wrote. "
            "Choose another folder."
        )


@contextmanager
def claimed(out: Path) -> Iterator[None]:
    """Wait for any other run on the folder. The system frees the lock of one that is killed."""
    make_folder(out)
    make_folder(out / PRIVATE)
    with ExitStack() as stack:
        try:
            try:
                stack.enter_context(locket.lock_file(str(out / PRIVATE / "lock"), timeout=0))
            except locket.LockError:
                tell(f"Another run is using {out}. Waiting for it to end.")
                stack.enter_context(locket.lock_file(str(out / PRIVATE / "lock")))
            if read_provenance(out) is None:
                write_provenance(out, software())
        except OSError as error:
            if error.errno in NO_ROOM:
                raise
            raise InputError(
                f"{out}: cannot write here ({error.strerror}). Choose another folder."
            ) from None
        yield


def short_name() -> str:
    """Windows allows a path 260 characters."""
    return secrets.token_hex(5)


def new_workplace(out: Path) -> Path:
    """On the folder's own file system, and so in sight of a cluster's workers."""
    folder = out / PRIVATE / f"work-{short_name()}"
    folder.mkdir()
    return folder


def workplaces(out: Path) -> list[Path]:
    return list((out / PRIVATE).glob("work-*"))

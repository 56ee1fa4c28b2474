"""Arrays that are computed once for each person of a cohort, and then read by all the others.

They are kept with the cohort in memory. A run gives the cohort a folder for them too, where the
kernels, the cluster's workers and later runs find them.
"""

import zipfile
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import locket
import numpy as np

from gaitkit._arrays import Array
from gaitkit._errors import InputError
from gaitkit._files import code_digest, make_folder, record_digest
from gaitkit.studies._core._fingerprint import file_stamps
from gaitkit.studies._loading._source import SubjectSource

Arrays = dict[str, Array]
Source = SubjectSource[Any]

_PROBLEM = "/problem"


def per_person(
    sources: Sequence[Source], what: object, compute: Callable[[Source], Arrays]
) -> dict[str, Arrays | str]:
    """Each one's arrays, or what is wrong with their files. `what` is all else that they need."""
    found, code, name = dict[str, Arrays](), code_digest(), record_digest({"": what})[:16]
    # Whoever finds a person taken by another process does the next, and so the work is shared.
    for timeout in (0, None):
        for source in (each for each in sources if each.id not in found):
            with suppress(locket.LockError):
                found[source.id] = _kept(source, code, name, compute, timeout)
    every = ((source.id, found[source.id]) for source in sources)
    return {id_: str(own[_PROBLEM]) if _PROBLEM in own else own for id_, own in every}


def _kept(
    source: Source, code: str, name: str, compute: Callable[[Source], Arrays], timeout: int | None
) -> Arrays:
    stamp = record_digest({"files": file_stamps(source), "code": code})[:16]
    key, folder = (source.id, stamp, name), source._pool_folder
    if key in source._kept:
        return source._kept[key]
    if folder is None or any(trial.raw is not None for trial in source.files.trials):
        return source._kept.setdefault(key, _attempt(compute, source))
    folder /= record_digest({source.dataset: source.id})[:16]
    file = folder / f"{stamp}-{name}.npz"
    if (arrays := _read(file)) is None:
        make_folder(folder)
        with locket.lock_file(str(folder / "lock"), timeout=timeout):
            if (arrays := _read(file)) is None:
                _write(file, arrays := _attempt(compute, source))
                for outdated in set(folder.glob("*.npz")) - set(folder.glob(f"{stamp}-*")):
                    outdated.unlink()
    return source._kept.setdefault(key, arrays)


def _attempt(compute: Callable[[Source], Arrays], source: Source) -> Arrays:
    try:
        return compute(source)
    except (MemoryError, OSError):  # not this person's fault, and worth another try
        raise
    except Exception as error:
        kind = "" if isinstance(error, InputError) else f"{type(error).__name__}: "
        return {_PROBLEM: np.array(kind + str(error).partition("\n")[0])}


def _read(file: Path) -> Arrays | None:
    try:
        with file.open("rb") as opened, np.load(opened, allow_pickle=False) as stored:
            return dict(stored)
    except (OSError, ValueError, EOFError, zipfile.BadZipFile):
        return None


def _write(file: Path, arrays: dict[str, Any]) -> None:
    partial = file.with_suffix(".partial")
    with partial.open("wb") as opened:
        np.savez(opened, **arrays)
    partial.replace(file)

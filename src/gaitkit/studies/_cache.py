"""Each stage of an analysis, computed once and kept under all that it reads.

What is kept belongs to a loaded recording and goes when that does. So `with_settings` reuses it,
and a subject that is loaded anew starts with nothing.
"""

import hashlib
import pickle
import threading
import weakref
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass
from itertools import count
from typing import Any, Protocol, TypeVar

import cloudpickle
import mne
import numpy as np

from gaitkit._arrays import Array

Value = TypeVar("Value")

MOST_BYTES = 1_000_000_000


class Recorded(Protocol):
    @property
    def raw(self) -> mne.io.BaseRaw: ...

    @property
    def _digest(self) -> str: ...


@dataclass
class _Entry:
    value: Any
    n_bytes: int
    last_use: int


Shelf = dict[Hashable, _Entry]

_shelves: dict[int, Shelf] = {}  # by the id of a Raw, whose own hash reads all its samples
_clock, _lock = count(), threading.Lock()


def cached(trials: Sequence[Recorded], key: Hashable, compute: Callable[[], Value]) -> Value:
    """`key` holds all that the result depends on, but for the trials' recordings.

    The result is shared, so nobody may change it. It must not refer to a trial.
    """
    shelf, key = _place(trials, key)
    if entry := shelf.get(key):
        entry.last_use = next(_clock)
        return entry.value
    value = compute()
    _keep(shelf, key, value)
    return value


def cached_rows(
    trials: Sequence[Recorded], key: Hashable, ids: Array, compute: Callable[[Array], Array]
) -> Array:
    """A row for each of `ids`. `compute` is given those that are new, in rising order."""
    shelf, key = _place(trials, key)
    if (entry := shelf.get(key)) is None:
        known = np.unique(ids)
        _keep(shelf, key, (known, rows := compute(known)))
    else:
        (known, rows), entry.last_use = entry.value, next(_clock)
        if (new := np.setdiff1d(ids, known)).size:
            known, rows = np.r_[known, new], np.concatenate([rows, compute(new)])
            _keep(shelf, key, (known, rows))
    order = known.argsort()
    return rows[order[known.searchsorted(ids, sorter=order)]]


def forget(trials: Sequence[Recorded], *stages: str) -> None:
    """Drop what was kept under a key that begins with one of the `stages`."""
    shelf: dict[Any, _Entry] = _shelf_of(trials[0])
    with _lock:
        for key in [key for key in shelf if key[-1][0] in stages]:
            del shelf[key]


def shelves_of(trials: Iterable[Recorded]) -> list[Shelf]:
    return [_shelf_of(trial) for trial in trials]


def take_over(shelves: Iterable[Shelf], trials: Iterable[Recorded]) -> None:
    """Let trials that were read again use what was kept for their earlier copies."""
    for shelf, trial in zip(shelves, trials, strict=False):
        _shelf_of(trial).update(shelf)
        shelf.clear()


def digest(thing: object, otherwise: object = None) -> str:
    """Of its content. For an unfitted estimator, that is the settings which it has read.

    What cannot be pickled counts as `otherwise`, which must hold all that it could depend on.
    """
    try:
        content = cloudpickle.dumps(thing)
    except (pickle.PicklingError, TypeError, RuntimeError):
        content = repr(otherwise).encode()
    return hashlib.sha256(content).hexdigest()


def kept_bytes() -> int:
    return sum(entry.n_bytes for shelf in [*_shelves.values()] for entry in [*shelf.values()])


def _place(trials: Sequence[Recorded], key: Hashable) -> tuple[Shelf, Hashable]:
    return _shelf_of(trials[0]), (*(trial._digest for trial in trials), key)


def _shelf_of(trial: Recorded) -> Shelf:
    if (place := id(trial.raw)) not in _shelves:
        weakref.finalize(trial.raw, _shelves.pop, place, None)
    return _shelves.setdefault(place, {})


def _keep(shelf: Shelf, key: Hashable, value: object) -> None:
    entry = _Entry(value, _size_of(value), next(_clock))
    with _lock:
        shelf[key] = entry
        if (excess := kept_bytes() - MOST_BYTES) <= 0:
            return
        # Large and old go first: a fitted ICA is small, and took longest.
        now, kept = next(_clock), [(s, *item) for s in [*_shelves.values()] for item in s.items()]
        kept.sort(key=lambda place: place[2].n_bytes * (now - place[2].last_use))
        while excess > 0 and kept:
            holder, oldest, dropped = kept.pop()
            del holder[oldest]
            excess -= dropped.n_bytes


def _size_of(value: object) -> int:
    """Pickling reaches every part of it, and lends out the arrays without copying them."""
    arrays: list[pickle.PickleBuffer] = []
    rest = cloudpickle.dumps(value, protocol=5, buffer_callback=arrays.append)
    return len(rest) + sum(array.raw().nbytes for array in arrays)

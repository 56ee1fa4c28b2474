"""Splits by whole trial or block, so that overlapping epochs never fall on both sides."""

from typing import NamedTuple

import numpy as np

from gaitkit._arrays import Array
from gaitkit._errors import InputError

# Rounded, this share gives every split in Table 1 of Ortiz et al. (2017).
_TRAINING_SHARE = 5 / 8


class Split(NamedTuple):
    """Indices of trials, from zero."""

    train: tuple[int, ...]
    test: tuple[int, ...]


def leave_one_trial_out(n_trials: int) -> list[Split]:
    """Each trial is tested once, by a model trained on all the others."""
    _require_two(n_trials)
    trials = range(n_trials)
    return [Split(tuple(t for t in trials if t != test), (test,)) for test in trials]


def chronological_split(n_trials: int, n_train: int | None = None) -> Split:
    """The first trials train and the rest test: by default 4 of 6 or 7, 5 of 8, 6 of 9 or 10."""
    _require_two(n_trials)
    if n_train is None:
        n_train = int(n_trials * _TRAINING_SHARE + 0.5)
    if not 0 < n_train < n_trials:
        raise InputError(
            f"training on {n_train} of {n_trials} trials leaves no test. "
            f"Train on 1 to {n_trials - 1}."
        )
    return Split(tuple(range(n_train)), tuple(range(n_train, n_trials)))


def block_folds(n_events: int, n_folds: int) -> Array:
    """Each event's fold, from 0: blocks of neighbours, so that slow drift cannot be memorised."""
    if not 2 <= n_folds <= n_events:
        raise InputError(
            f"too few events: {n_events} cannot fill {n_folds} folds. Add trials, or lower folds."
        )
    return np.arange(n_events) * n_folds // n_events


def _require_two(n_trials: int) -> None:
    if n_trials < 2:
        raise InputError(
            f"too few trials ({n_trials}). List at least 2: one to train on and one to test."
        )

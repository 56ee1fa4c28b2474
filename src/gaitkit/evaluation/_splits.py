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
    """Split trials so that each is tested once, by a model trained on all the others.

    Parameters
    ----------
    n_trials : int
        The number of trials, at least 2.

    Returns
    -------
    list of Split
        For each trial, a named tuple of the indices `train` and `test`, from 0.

    Examples
    --------
    >>> from gaitkit.evaluation import leave_one_trial_out
    >>> leave_one_trial_out(3)[1]
    Split(train=(0, 2), test=(1,))
    """
    _require_two(n_trials)
    trials = range(n_trials)
    return [Split(tuple(t for t in trials if t != test), (test,)) for test in trials]


def chronological_split(n_trials: int, n_train: int | None = None) -> Split:
    """Split trials so that the first ones train and the rest test.

    Parameters
    ----------
    n_trials : int
        The number of trials, at least 2.
    n_train : int, optional
        How many trials train. By default five eighths, rounded, which gives every split in Table 1
        of Ortiz et al. (2017): 4 of 6 or 7, 5 of 8, and 6 of 9 or 10.

    Returns
    -------
    Split
        A named tuple of the indices `train` and `test`, from 0.

    Examples
    --------
    >>> from gaitkit.evaluation import chronological_split
    >>> chronological_split(10)
    Split(train=(0, 1, 2, 3, 4, 5), test=(6, 7, 8, 9))
    """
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
    """Divide events into folds of neighbours, so that a classifier cannot memorise slow drift.

    Parameters
    ----------
    n_events : int
        The number of events, in the order of recording.
    n_folds : int
        The number of folds, from 2 to `n_events`.

    Returns
    -------
    ndarray of int, shape (n_events,)
        The fold of each event, from 0.

    Examples
    --------
    >>> from gaitkit.evaluation import block_folds
    >>> block_folds(7, 3).tolist()
    [0, 0, 0, 1, 1, 2, 2]
    """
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

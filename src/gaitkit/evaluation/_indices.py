"""From epochs' labels to detections, and from detections to indices."""

from typing import TypeVar

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from gaitkit._arrays import Array, runs
from gaitkit._errors import InputError

Numbers = TypeVar("Numbers", float, Array, pd.Series)


def majority(labels: ArrayLike) -> bool:
    """Whether more than half of a window's epochs are labelled active.

    This is the offline rule of Ortiz et al. (2017).

    Parameters
    ----------
    labels : array_like of bool, shape (epochs,)
        Whether each epoch was classified as active, in order of time.

    Returns
    -------
    bool
        True for a detection. A tie is no detection.

    Examples
    --------
    >>> from gaitkit.evaluation import majority
    >>> majority([1, 1, 0]), majority([1, 1, 0, 0])
    (True, False)
    """
    votes = np.asarray(labels, dtype=bool)
    return bool(2 * votes.sum() > votes.size)


def firings(labels: ArrayLike, consecutive: int = 6) -> Array:
    """Find the epochs that complete a run of active labels.

    This is the pseudo-online rule of Ortiz et al. (2017). After each detection the count starts
    again from zero.

    Parameters
    ----------
    labels : array_like of bool, shape (epochs,)
        Whether each epoch was classified as active, in order of time.
    consecutive : int, default 6
        How many active labels in a row make one detection. The paper says "more than five".

    Returns
    -------
    ndarray of int, shape (detections,)
        The index of the last epoch of each run, from 0.

    Examples
    --------
    >>> from gaitkit.evaluation import firings
    >>> firings([1, 1, 0, 1, 1, 1, 1, 1, 1], consecutive=3).tolist()
    [5, 8]
    """
    if consecutive < 1:
        raise InputError(f"consecutive is {consecutive}. It must be at least 1.")
    stretches = runs(np.asarray(labels, dtype=bool))
    fired = [
        i for first, end in stretches for i in range(first + consecutive - 1, end, consecutive)
    ]
    return np.array(fired, dtype=np.intp)


def weighted_discriminator(
    tpr: Numbers, precision: Numbers, fp_per_min: ArrayLike, fp_seconds: ArrayLike
) -> Numbers:
    """The weighted discriminator (WD), which joins three indices in one.

    ``WD = 0.4 * tpr + 0.6 * precision - fp_per_min * fp_seconds / 60`` (Ortiz et al. 2017,
    equations 11 and 12). The last term is the share of idle time spent in false positives.

    Parameters
    ----------
    tpr : float or array
        The share of events that were detected, from 0 to 1.
    precision : float or array
        The share of detections that were true, from 0 to 1. The paper calls it "Acc".
    fp_per_min : float or array
        False positives in a minute of idle time.
    fp_seconds : float or array
        How many seconds one false positive is taken to last. The paper's text gives 4 offline and 1
        pseudo-online.

    Returns
    -------
    float or array
        WD, in the shape to which the arguments broadcast. A perfect detector scores 1.

    Examples
    --------
    >>> from gaitkit.evaluation import weighted_discriminator
    >>> print(round(weighted_discriminator(1.0, 0.5, fp_per_min=6, fp_seconds=1), 2))
    0.6
    """
    rates = [np.asarray(rate) for rate in (tpr, precision)]
    if any(((rate < 0) | (rate > 1)).any() for rate in rates):
        raise InputError("tpr and precision are rates from 0 to 1. Divide percentages by 100.")
    false_share = np.multiply(fp_per_min, fp_seconds) / 60
    return np.multiply(0.4, tpr) + np.multiply(0.6, precision) - false_share


def trial_indices(
    n_events: int, n_detected: int, n_false: int, idle_seconds: float, fp_seconds: float
) -> dict[str, float]:
    """The four indices of one trial (Ortiz et al. 2017, equations 8 to 12).

    Parameters
    ----------
    n_events : int
        The number of events in the trial, at least 1.
    n_detected : int
        How many of them were detected.
    n_false : int
        The number of false detections.
    idle_seconds : float
        The total length of the idle windows, in seconds.
    fp_seconds : float
        How many seconds one false positive is taken to last, for `weighted_discriminator`.

    Returns
    -------
    dict of str to float
        `tpr` and `precision` from 0 to 1, `fp_per_min`, and `wd`. With no true detection, precision
        is 0.

    Examples
    --------
    >>> from gaitkit.evaluation import trial_indices
    >>> trial_indices(n_events=4, n_detected=2, n_false=2, idle_seconds=8, fp_seconds=1)
    {'tpr': 0.5, 'precision': 0.5, 'fp_per_min': 15.0, 'wd': 0.25}
    """
    tpr = n_detected / n_events
    precision = n_detected / (n_detected + n_false) if n_detected else 0.0
    fp_per_min = 60 * n_false / idle_seconds
    wd = float(weighted_discriminator(tpr, precision, fp_per_min, fp_seconds))
    return {"tpr": tpr, "precision": precision, "fp_per_min": fp_per_min, "wd": wd}


def window_indices(active: ArrayLike, labels: ArrayLike, idle_per_min: float) -> dict[str, float]:
    """Score one label for each window (Hasan et al. 2020, equations 7 to 9).

    Parameters
    ----------
    active : array_like of bool, shape (windows,)
        Whether each window is truly active. Both kinds must occur.
    labels : array_like of bool, shape (windows,)
        Whether each window was classified as active.
    idle_per_min : float
        The number of idle windows in a minute of recording.

    Returns
    -------
    dict of str to float
        `accuracy`, `sensitivity`, `specificity` and `balanced_accuracy`, from 0 to 1, and
        `fp_per_min`, which is ``(1 - specificity) * idle_per_min``.

    Examples
    --------
    >>> from gaitkit.evaluation import window_indices
    >>> scores = window_indices([1, 1, 0, 0], [1, 1, 1, 0], idle_per_min=6)
    >>> scores["sensitivity"], scores["specificity"], scores["fp_per_min"]
    (1.0, 0.5, 3.0)
    """
    truth, said = np.asarray(active, dtype=bool), np.asarray(labels, dtype=bool)
    if truth.all() or not truth.any():
        raise InputError("These indices need both idle and active windows.")
    sensitivity, specificity = float(said[truth].mean()), float(1 - said[~truth].mean())
    return {
        "accuracy": float(np.mean(truth == said)),
        "sensitivity": sensitivity,
        "specificity": specificity,
        "fp_per_min": (1 - specificity) * idle_per_min,
        "balanced_accuracy": (sensitivity + specificity) / 2,
    }


def balanced_accuracies(said: Array, truth: Array, folds: Array) -> Array:
    """In each fold, the mean over its classes of the share that was called rightly.

    The last axis has the samples, and becomes the folds, in rising order.
    """
    is_class = truth[..., None] == np.unique(truth)
    in_fold = 1.0 * (np.unique(folds)[:, None] == folds)
    n_right, counts = in_fold @ (is_class & (said == truth)[..., None]), in_fold @ is_class
    return (n_right / counts.clip(1)).sum(axis=-1) / (counts > 0).sum(axis=-1)

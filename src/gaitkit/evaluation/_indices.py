"""From epochs' labels to detections, and from detections to indices."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from gaitkit._arrays import Array, runs
from gaitkit._errors import InputError


def majority(labels: ArrayLike) -> bool:
    """Whether more than half of a window's epochs are labelled active. A tie is no detection."""
    votes = np.asarray(labels, dtype=bool)
    return bool(2 * votes.sum() > votes.size)


def firings(labels: ArrayLike, consecutive: int = 6) -> Array:
    """Indices of the epochs that complete a run of active labels. The count then starts again."""
    if consecutive < 1:
        raise InputError(f"consecutive is {consecutive}. It must be at least 1.")
    stretches = runs(np.asarray(labels, dtype=bool))
    fired = [
        i for first, end in stretches for i in range(first + consecutive - 1, end, consecutive)
    ]
    return np.array(fired, dtype=np.intp)


def weighted_discriminator(tpr: Any, precision: Any, fp_per_min: Any, fp_seconds: Any) -> Any:
    """WD = 0.4 TPR + 0.6 precision − the share of idle time spent in false positives.

    Parameters
    ----------
    tpr, precision : float or array
        From 0 to 1. The paper calls precision "Acc".
    fp_per_min : float or array
    fp_seconds : float or array
        How long one false positive is taken to last.
    """
    rates = [np.asarray(rate) for rate in (tpr, precision)]
    if any(((rate < 0) | (rate > 1)).any() for rate in rates):
        raise InputError("tpr and precision are rates from 0 to 1. Divide percentages by 100.")
    false_share = np.multiply(fp_per_min, fp_seconds) / 60
    return np.multiply(0.4, tpr) + np.multiply(0.6, precision) - false_share


def trial_indices(
    n_events: int, n_detected: int, n_false: int, idle_seconds: float, fp_seconds: float
) -> dict[str, float]:
    """`tpr`, `precision`, `fp_per_min` and `wd` of one trial. With no detection, precision is 0."""
    tpr = n_detected / n_events
    precision = n_detected / (n_detected + n_false) if n_detected else 0.0
    fp_per_min = 60 * n_false / idle_seconds
    wd = float(weighted_discriminator(tpr, precision, fp_per_min, fp_seconds))
    return {"tpr": tpr, "precision": precision, "fp_per_min": fp_per_min, "wd": wd}


def window_indices(active: ArrayLike, labels: ArrayLike, idle_per_min: float) -> dict[str, float]:
    """`accuracy`, `sensitivity`, `specificity`, `fp_per_min` and `balanced_accuracy`.

    As in Hasan et al. (2020), FP/min is the false share of the idle windows, times their number
    for each minute of recording.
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

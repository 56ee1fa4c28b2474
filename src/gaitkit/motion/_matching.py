"""Pairing the events that two sensors saw."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import linear_sum_assignment

from gaitkit._arrays import Array


def match_events(first: ArrayLike, second: ArrayLike, tolerance_s: float) -> Array:
    """Pair times one to one, as many and as closely as the tolerance allows.

    Parameters
    ----------
    first, second : array_like, shape (events,)
        The times in seconds at which each of two sensors saw an event. Their lengths may differ.
    tolerance_s : float
        The largest difference, in seconds, between two times that are paired.

    Returns
    -------
    ndarray, shape (events, 2)
        The time in `first` and the time in `second`. There is a row for each event that either
        sensor saw, in order of time, with NaN where one did not see it.

    Examples
    --------
    >>> from gaitkit.motion import match_events
    >>> match_events([1.0, 5.0], [1.25, 9.0], tolerance_s=0.5).tolist()
    [[1.0, 1.25], [5.0, nan], [nan, 9.0]]
    """
    a, b = np.asarray(first, dtype=float), np.asarray(second, dtype=float)
    gaps = np.abs(a[:, None] - b)
    too_far = tolerance_s * (len(a) + 1) + 1  # dearer than all the allowed gaps together
    i, j = linear_sum_assignment(np.where(gaps <= tolerance_s, gaps, too_far))
    close = gaps[i, j] <= tolerance_s
    partners = np.full(len(a), np.nan)
    partners[i[close]] = b[j[close]]
    alone = np.delete(b, j[close])
    rows = np.column_stack([np.r_[a, np.full(len(alone), np.nan)], np.r_[partners, alone]])
    return rows[np.argsort(np.fmin(*rows.T))]

"""Pairing the events that two sensors saw."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import linear_sum_assignment

from gaitkit._arrays import Array


def match_events(first: ArrayLike, second: ArrayLike, tolerance_s: float) -> Array:
    """Pair times one to one, as many and as closely as the tolerance allows.

    Returns
    -------
    array, shape (events, 2)
        A row for each event that either saw, in order, with NaN where one did not.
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

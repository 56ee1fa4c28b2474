"""Whether the order of the conditions gives them away, with no EEG."""

import numpy as np

from gaitkit._arrays import Array
from gaitkit.evaluation._indices import balanced_accuracies
from gaitkit.studies._engine._comparison import Comparison


def clock_score(comparison: Comparison, durations: Array) -> float:
    """Of a decoder that sees only the time since the fold began, and takes the nearest class mean.

    `durations` are the trials'. A drift through the recording can score as well as this does.
    """
    folds, codes = comparison._folds, comparison._codes
    times = (np.cumsum(durations) - durations)[comparison._trials] + comparison._spans[:, 0]
    for rows in np.unique(folds)[:, None] == folds:
        times[rows] = times[rows].argsort().argsort() / rows.sum()
    scores = []
    for split in comparison.splits:
        train, test = (np.isin(folds, side) for side in split)
        means = np.bincount(codes[train], times[train]) / np.bincount(codes[train])
        said = np.abs(times[test, None] - means).argmin(axis=1)
        scores += balanced_accuracies(said, codes[test], folds[test]).tolist()
    return float(np.mean(scores))

"""Walking that has no steps marked, from motion sensors of any kind and in any unit."""

import numpy as np
import pandas as pd

from gaitkit.studies.gait_cycle._power import STANDING_PIECE_S
from gaitkit.studies.gait_cycle._settings import Array

_FEWEST_STRIDES = 5
_POINTS = 50  # of a stride
_ABOVE_NOISE = 0.1  # of its variance in walking
_LEAST_CHANNELS = 1 / 3  # one foot may rest for a whole piece


def shows_walking(
    motion: Array | None, sfreq: float, strides: pd.DataFrame, begins: Array
) -> Array:
    """For each piece, whether the channels that follow the strides move nearly as in walking."""
    if motion is None or len(strides) < _FEWEST_STRIDES or not len(begins):
        return np.zeros(len(begins), bool)
    times = np.linspace(strides.begin_s, strides.end_s, _POINTS, endpoint=False, axis=1)
    walking = motion[:, (times * sfreq).astype(int)]
    total, locked = walking.var(axis=(1, 2)), walking.mean(axis=1).var(axis=1)
    # Standing has the sensor's noise too. It is what remains where the strides agree best.
    noise = np.quantile(walking.var(axis=1, ddof=1), 0.25, axis=1)
    limits = 2 * noise + _ABOVE_NOISE * total
    by_chance = total / len(strides)
    follows = (locked > 2 * by_chance) & (limits < total)
    firsts, length = (begins * sfreq).astype(int), round(STANDING_PIECE_S * sfreq)
    variances = np.array([motion[:, i : i + length].var(axis=1) for i in firsts])
    return (variances > limits)[:, follows].sum(axis=1) > _LEAST_CHANNELS * follows.sum()

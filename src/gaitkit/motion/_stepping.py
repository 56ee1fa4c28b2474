"""Telling a walk that never stops from standing that never ends, by the load on the feet."""

import numpy as np
from scipy.signal import welch

from gaitkit._arrays import Array

_STRIDES_HZ = (0.35, 1.6)
_SHORTEST_S = 5.0
_UNLOADED = 0.2  # of the greatest load; sway in standing never takes a foot this low


def is_stepping(times: Array, pressures: Array) -> bool:
    """Whether the most varied sensor, of shape (sensors, times), is unloaded stride by stride."""
    load, sfreq = pressures[pressures.std(axis=1).argmax()], 1 / (times[1] - times[0])
    low, high = np.percentile(load, [15, 95])
    if np.ptp(times) < _SHORTEST_S or abs(low) >= _UNLOADED * high:
        return False
    freqs, power = welch(load, sfreq, nperseg=min(len(load), round(8 * sfreq)))
    return bool(power[(freqs > _STRIDES_HZ[0]) & (freqs < _STRIDES_HZ[1])].sum() > power.sum() / 2)

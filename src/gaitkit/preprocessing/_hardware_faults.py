"""What a broken amplifier or driver sends, and no head does. No training signal is needed."""

import numpy as np

from gaitkit._arrays import Array

_STUCK_STEPS = 4.5  # a range of at most this many of its smallest steps is jitter...
_STUCK_SHARE = 0.1  # ...if the median channel's is ten times as wide
_STUCK_UV = 1.0
_CLIPPED_SHARE, _CLIPPED_SAMPLES, _CLIPPED_PILE = 0.08, 8, 2.0
_BESIDE = 0.03  # of the range: a pile at the limit is compared with the samples this near it
_JITTER_UV, _JITTER_SHARE = 0.55, 0.02
_MEMORY_S, _REPEAT_S, _REPEAT_SAMPLES, _REPEAT_CHANGES = 10.0, 0.25, 24, 12


def _smallest_steps(signal: Array) -> Array:
    """Each channel's quantum, or an upper bound of it. Infinite for one that is flat."""
    steps = np.diff(np.sort(signal, axis=1), axis=1)
    return np.where(steps > 0, steps, np.inf).min(axis=1)


def stuck(signal: Array) -> Array:
    """Whether each channel of (channels, times), in microvolts, holds one value but for jitter."""
    ranges = np.ptp(signal, axis=1)
    steps, is_small = ranges / _smallest_steps(signal), ranges < _STUCK_SHARE * np.median(ranges)
    return (ranges < _STUCK_UV) | (steps < np.where(is_small, _STUCK_STEPS, 2.5))


def clipped(signal: Array) -> Array:
    """Whether each channel's samples pile up at its highest and lowest values."""
    low, high = signal.min(axis=1, keepdims=True), signal.max(axis=1, keepdims=True)
    ranges, distances = high - low, np.array([high - signal, signal - low])
    beside = np.maximum(_BESIDE * ranges, 2.5 * _smallest_steps(signal)[:, None])
    found = np.zeros(len(signal), bool)
    for jitter in (0 * ranges, np.minimum(_JITTER_UV, _JITTER_SHARE * ranges)):
        at_limit = (distances <= jitter).sum(axis=2)
        below = (distances <= jitter + np.maximum(beside, 3 * jitter)).sum(axis=2) - at_limit
        piled = (at_limit * (at_limit > _CLIPPED_PILE * below)).sum(axis=0)
        found |= piled >= max(_CLIPPED_SHARE * signal.shape[1], _CLIPPED_SAMPLES)
    return found


class Repeats:
    """Finds the channels whose newest samples have all come before, within the last seconds."""

    def __init__(self, n_channels: int, sfreq: float) -> None:
        self._n_compared = max(round(_REPEAT_S * sfreq), _REPEAT_SAMPLES)
        self._n_kept = round(_MEMORY_S * sfreq) + self._n_compared
        self._past = np.empty((n_channels, 0))

    def after(self, block: Array) -> Array:
        """Take new samples (channels, times), and say whether each channel now repeats."""
        self._past = past = np.hstack([self._past, block])[:, -self._n_kept :]
        n, found = self._n_compared, np.zeros(len(past), bool)
        if past.shape[1] <= n:
            return found
        newest = past[:, -n:]
        moves = np.count_nonzero(np.diff(newest), axis=1) >= _REPEAT_CHANGES
        matches = (past[:, :-n] == newest[:, :1]) & moves[:, None]
        rows, begins = np.divmod(np.flatnonzero(matches), matches.shape[1])
        for lag in range(n - 1, 0, -1):  # few places outlast the first comparisons
            if not rows.size:
                break
            same = past[rows, begins + lag] == newest[rows, lag]
            rows, begins = rows[same], begins[same]
        found[rows] = True
        return found

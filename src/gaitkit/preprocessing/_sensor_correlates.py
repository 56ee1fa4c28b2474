"""Removing the part of the EEG that motion sensors predict."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from gaitkit._arrays import Array, as_signal
from gaitkit._errors import InputError
from gaitkit.preprocessing._usable_signal import checked, without_drift

_LAGS_S = (-0.04, 0.12)  # an electrode follows the body late, and two clocks may differ a little
_LAG_STEP_S = 0.01
_TERMS_A_SECOND = 2  # more would fit the EEG itself
_SHORTEST_S = 10.0


def remove_sensor_correlates(
    eeg: ArrayLike,
    sfreq: float,
    sensors: ArrayLike,
    *,
    threshold: float = 0.5,
    window_s: float = 60.0,
    bad_spans: Iterable[tuple[float, float]] = (),
) -> Array:
    """Remove what correlates with motion sensors, by iCanClean (Downey and Ferris 2023).

    Canonical correlation analysis finds pairs of mixtures, one of the electrodes and one of the
    sensors, that rise and fall together. The sensors' mixture of each closely correlated pair is
    regressed out of the EEG. The sensors enter with delays from −40 to 120 ms. The analysis is that
    of `mne_denoise.icanclean`, whose source notes a patent application that may affect commercial
    use.

    A brain potential that follows the sensors is removed too. Muscle bursts, and any other artefact
    that is not a filtered copy of the sensors, are kept. It is **not causal**: each window is
    fitted as a whole. It sees no label.

    Parameters
    ----------
    eeg : array_like, shape (electrodes, times)
        In any unit.
    sfreq : float
        The sampling rate in hertz.
    sensors : array_like, shape (channels, times)
        Accelerations, angular velocities or loads at the EEG's samples, in any units. The nearer
        they are to the head, the more is removed.
    threshold : float
        The squared correlation, between 0 and 1, above which a pair is removed.
    window_s : float
        The length in seconds of the windows that are fitted separately. They overlap by half.
    bad_spans : iterable of (begin, end)
        In seconds. These, and samples that are NaN, are neither used nor changed.

    Returns
    -------
    ndarray, shape (electrodes, times)

    Raises
    ------
    InputError
        If there are less than 10 s of good signal, or no sensor changes.

    Examples
    --------
    >>> import numpy as np
    >>> from gaitkit.preprocessing import remove_sensor_correlates
    >>> brain, sensor = np.random.default_rng(0).normal(size=(2, 1, 6000))
    >>> eeg = brain + 5 * np.roll(sensor, 3)
    >>> print(eeg.std().round(), remove_sensor_correlates(eeg, 100, sensor).std().round())
    5.0 1.0
    """
    signal, is_good = checked(eeg, sfreq, bad_spans)
    motion = np.atleast_2d(as_signal(sensors))
    if motion.ndim != 2 or motion.shape[1] != signal.shape[1]:
        raise InputError(
            f"The sensors have shape {motion.shape}, and the EEG has {signal.shape[1]} samples. "
            "Resample them to the EEG's times, as (channels, times)."
        )
    if not 0 < threshold < 1 or not window_s >= _SHORTEST_S:
        raise InputError(
            f"Give a threshold between 0 and 1, and a window_s of {_SHORTEST_S:g} s or more."
        )
    if is_good.sum() < _SHORTEST_S * sfreq:
        raise InputError(f"removing what the sensors predict needs {_SHORTEST_S:g} s of good EEG.")
    if not (changes := np.ptp(motion, axis=1) > 0).any():
        raise InputError("no sensor changes during the EEG. Check their files and their clocks.")
    fast = without_drift(signal, sfreq, is_good)
    motion = without_drift(motion[changes], sfreq, np.ones(len(is_good), bool))
    motion /= motion.std(axis=1, keepdims=True)

    good = np.flatnonzero(is_good)
    length = min(round(window_s * sfreq), len(good))
    n_windows = 1 + round(2 * (len(good) / length - 1))
    length = 2 * len(good) // (n_windows + 1)
    taper = np.hanning(length + 2)[1:-1]
    cleaned, weights = signal.copy(), np.zeros(len(is_good))
    windows = [
        good[at:][:length] for at in np.linspace(0, len(good) - length, n_windows, dtype=int)
    ]
    for samples in windows:
        weights[samples] += taper
    for samples in windows:
        artifact = _predicted(fast[:, samples], _delayed(motion, samples, sfreq), sfreq, threshold)
        cleaned[:, samples] -= artifact * (taper / weights[samples])
    return cleaned


def _delayed(motion: Array, samples: Array, sfreq: float) -> Array:
    """The strongest principal components of the sensors at every delay, shape (terms, times)."""
    lags = np.unique(np.round(np.arange(*_LAGS_S, _LAG_STEP_S) * sfreq).astype(int))
    copies = np.vstack([motion.take(samples - lag, axis=1, mode="clip") for lag in lags])
    few = np.ascontiguousarray(copies[:, :: max(int(sfreq * _LAG_STEP_S), 1)])
    powers, axes = np.linalg.eigh(few @ few.T)
    n_terms = min(round(_TERMS_A_SECOND * len(samples) / sfreq), np.sum(powers > 1e-9 * powers[-1]))
    return axes[:, len(powers) - n_terms :].T @ copies


def _predicted(eeg: Array, terms: Array, sfreq: float, threshold: float) -> Array:
    from mne_denoise.icanclean import compute_icanclean  # it takes long to import

    if not len(terms) or not np.ptp(eeg, axis=1).any():
        return np.zeros_like(eeg)
    cleaned, _ = compute_icanclean(
        eeg,
        terms,
        sfreq,
        "global",
        "Y",
        threshold=threshold,
        max_reject_fraction=1.0,
        verbose="error",
    )
    return eeg - cleaned

"""Starts and stops from the electrical activity of a muscle."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.ndimage import grey_opening, uniform_filter1d
from scipy.signal import butter, sosfiltfilt

from gaitkit._arrays import Array, as_signal, runs
from gaitkit._errors import InputError, NoMovementError
from gaitkit.motion._speed import Activity
from gaitkit.motion._walks import STANDING_S, Walks, split_at_pauses

_BAND_HZ = (20.0, 400.0)
_LOWEST_SFREQ = 100.0
_RMS_S = 0.05
_HEARTBEAT_S = 0.16  # a QRS complex, as wide as the RMS leaves it
_CONTRAST = 3.0  # a contraction is at least this many times the resting level ...
_THRESHOLD = 0.05  # ... and this share of a typical one's peak
_CLEARANCE = 1.5  # what is left of a heartbeat may graze the threshold; a burst clears it
_STRIDES_IN_A_WALK = 3
_SHORTEST_WALK_S = 3.0
_UNUSUALLY_LONG = 3.0
_EDGE_S = 0.3


def emg_envelope(times: Array, emg: ArrayLike) -> Activity:
    """The RMS of evenly sampled EMG from 20 to 400 Hz, or to what its rate allows.

    Peaks as brief as a heartbeat are levelled. The filters are zero-phase, so as not to make the
    onsets late.

    Parameters
    ----------
    times : ndarray, shape (times,)
        The time of each sample in seconds, evenly spaced: at least one second, at 100 Hz or more.
    emg : array_like, shape (times,)
        The raw signal of one muscle, in any unit.

    Returns
    -------
    Activity
        The root mean square (RMS) over 50 ms at each of `times`, in the unit of `emg`.

    Examples
    --------
    The RMS of a sine is its amplitude divided by the square root of 2.

    >>> import numpy as np
    >>> from gaitkit.motion import emg_envelope
    >>> times = np.arange(2000) / 1000
    >>> envelope = emg_envelope(times, 10 * np.sin(2 * np.pi * 100 * times))
    >>> print(envelope.speed[1000].round(2))
    7.07
    """
    signal, sfreq = as_signal(emg), (len(times) - 1) / (times[-1] - times[0])
    if sfreq < _LOWEST_SFREQ - 1e-6 or len(signal) < sfreq:
        raise InputError(
            f"EMG needs a second or more at {_LOWEST_SFREQ:g} Hz or more, and this is "
            f"{len(signal)} samples at {sfreq:g} Hz. Check the rate, and export the raw signal."
        )
    if _BAND_HZ[1] < 0.49 * sfreq:
        sections = butter(4, _BAND_HZ, "bandpass", fs=sfreq, output="sos")
    else:
        sections = butter(4, _BAND_HZ[0], "highpass", fs=sfreq, output="sos")
    power = uniform_filter1d(sosfiltfilt(sections, signal - signal[0]) ** 2, round(_RMS_S * sfreq))
    return Activity(times, grey_opening(np.sqrt(power.clip(0)), round(_HEARTBEAT_S * sfreq)))


def detect_contractions(envelope: Activity) -> Walks:
    """Group an envelope's bursts into movements, parted by pauses of 2 s or more.

    If the movements are walks, of three or more bursts, each has a start and a stop. If they are
    single contractions, there are starts only.

    Parameters
    ----------
    envelope : Activity
        The envelope of one muscle, from `emg_envelope`. The muscle must rest for at least a tenth
        of the time, because the 10th percentile is taken as its resting level.

    Returns
    -------
    Walks
        Starts and stops in seconds, and the threshold in the unit of the envelope.

    Raises
    ------
    InputError
        If no contraction stands out from the resting level.

    Examples
    --------
    Two single contractions, which begin at 3 s and at 8 s:

    >>> import numpy as np
    >>> from gaitkit.motion import Activity, detect_contractions
    >>> times = np.arange(1200) / 100
    >>> level = np.ones(1200)
    >>> level[300:350] = level[800:850] = 20
    >>> found = detect_contractions(Activity(times, level))
    >>> found.starts.tolist(), found.stops.tolist()
    ([3.0, 8.0], [])
    """
    times, level = envelope
    resting = np.percentile(level, 10)
    # The peak of a typical burst, counted by duration: neither blips nor one knock move it.
    raised, peaks = _stretches_above(level, _CONTRAST * resting)
    typical = np.median(np.repeat(peaks, np.diff(raised).ravel())) if peaks.size else 0.0
    threshold = max(_CONTRAST * resting, _THRESHOLD * typical)
    if typical <= _CLEARANCE * threshold:
        raise NoMovementError("the EMG shows no contraction that stands out. Check the channel.")
    raised, peaks = _stretches_above(level, threshold)
    movements = split_at_pauses(times[raised[peaks > _CLEARANCE * threshold] - [0, 1]], STANDING_S)
    begins, ends = np.array([(bursts[0, 0], bursts[-1, 1]) for bursts in movements]).T
    strides = np.array([len(bursts) for bursts in movements])
    is_walk = (strides >= _STRIDES_IN_A_WALK) & (ends - begins >= _SHORTEST_WALK_S)

    notes = [
        f"The movement from {begin:.0f} to {end:.0f} s is far longer than the others. Noise in "
        "the EMG may have joined several."
        for begin, end in zip(begins, ends, strict=True)
        if end - begin > max(_UNUSUALLY_LONG * np.median(ends - begins), 5 * STANDING_S)
    ]
    if np.sum((ends - begins)[is_walk]) > np.sum(ends - begins) / 2:
        if not is_walk.all():
            notes.append(f"Left out {np.sum(~is_walk)} contractions too short to be walks.")
        starts, stops = begins[is_walk], ends[is_walk]
    else:
        notes.append("The EMG shows single contractions and not walks, so there are starts only.")
        starts, stops = begins, ends[:0]
    # The muscle is silent between strides too, so only a longer silence shows a walk's edge.
    margin = STANDING_S / 2 if stops.size else _EDGE_S
    seen = starts[starts > times[0] + margin], stops[stops < times[-1] - margin]
    if sum(map(len, seen)) < len(starts) + len(stops):
        notes.append("The EMG begins or ends in movement, which has no event at that end.")
    return Walks(*seen, float(threshold), tuple(notes))


def _stretches_above(level: Array, threshold: float) -> tuple[Array, Array]:
    """Their `runs`, and the peak of each."""
    stretches = runs(level > threshold)
    return stretches, np.array([level[first:end].max() for first, end in stretches])

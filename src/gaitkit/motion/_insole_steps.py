"""Heel strikes and toe-offs from the load under each foot."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.ndimage import gaussian_filter1d, median_filter, minimum_filter1d

from gaitkit._arrays import Array, runs
from gaitkit._errors import NoMovementError
from gaitkit.motion._feet import each_foot, evenly_sampled
from gaitkit.motion._steps import steps_of_swings

_DROPOUT_S = 0.05
_SMOOTHING_S = 0.005
_CONTACT = 0.05  # of the way from no load to full load: about 40 N for an adult
_RELEASE = 0.1  # more, because an insole is slow to recover from a load
_STANDING = 0.22  # a foot that is put down takes at least this much ...
_LIFTED = 0.15  # ... and one that is lifted is left with less than this
_MID_STANCE_S = 0.25  # the load of a fast walker dips deeply, but for less than this
_SWING_S = (0.1, 3.0)
_STAMPS_S = 1.0  # the highest loads may be stamps or jumps, made to line up the clocks
_LEVEL = 0.45  # of the time below half load
_NEVER_LIFTED = (
    "it is never lifted and put down. Check the channels, and that a load has a plus sign."
)


def steps_from_insoles(left: Any, right: Any) -> pd.DataFrame:
    """Find heel strikes and toe-offs in the pressure or force under each foot.

    The heel strikes when the sum of the foot's sensors rises 5% of the way from its level in the
    air to its level under the body's weight. The toes are off when it falls to 10%. So the unit
    does not matter, and the sensors' zero may drift.

    Parameters
    ----------
    left, right : Sensor, or tuple of two ndarrays, or None
        One foot's insole from `gaitkit.io.read_sensor`; or its times in seconds, shape (times,),
        and its loads in any one unit, shape (times,) or (sensors, times). A higher value must mean
        more load. One foot may be None.

    Returns
    -------
    pandas.DataFrame
        As from `steps_from_markers`.

    Raises
    ------
    InputError
        If a foot is never lifted.

    Examples
    --------
    A left foot that is in the air for the last 0.4 s of every second:

    >>> import numpy as np
    >>> from gaitkit.motion import steps_from_insoles
    >>> times = np.arange(250) / 100
    >>> steps_from_insoles((times, 700.0 * (times % 1 < 0.595)), None).round(1)
       onset   trial_type  side
    0    0.6      toe_off  left
    1    1.0  heel_strike  left
    2    1.6      toe_off  left
    3    2.0  heel_strike  left
    """
    return steps_of_swings(each_foot(left, right, _swings))


def _swings(insole: Any) -> Array:
    times, loads = (insole.times, insole.values) if hasattr(insole, "times") else insole
    times, loads, step = evenly_sampled(times, np.atleast_2d(loads))
    share = _share_of_weight(loads.sum(axis=0), step)
    swings = []
    for first, end in runs(share < _STANDING):
        own = share[first:end]
        if own.min() > (_LIFTED if len(own) * step > _MID_STANCE_S else _CONTACT):
            continue
        # A dragged foot keeps some load, so contact is measured from this swing's own level.
        left_on = max(0.0, np.percentile(own, 25) - _CONTACT / 2)
        release, contact = _RELEASE + left_on, _CONTACT + left_on
        off = first + np.flatnonzero(own <= release)[0] - 1
        on = first + np.flatnonzero(own <= contact)[-1]
        if _SWING_S[0] <= (on - off) * step <= _SWING_S[1]:
            swings.append(
                [_crossing(times, share, off, release), _crossing(times, share, on, contact)]
            )
    if not swings:
        raise NoMovementError(_NEVER_LIFTED)
    return np.array(swings)


def _share_of_weight(load: Array, step: float) -> Array:
    """0 in the air and 1 under the body's weight."""
    load = median_filter(load, 2 * round(_DROPOUT_S / step / 2) + 1, mode="nearest")
    load = gaussian_filter1d(load, _SMOOTHING_S / step, mode="nearest")
    usual = np.clip(1 - _STAMPS_S / step / len(load), 0.85, 0.998)
    lowest, highest = np.quantile(load, [0.002, usual])
    dips = [
        (first, end)
        for first, end in runs(load < (lowest + highest) / 2)
        if _SWING_S[0] <= (end - first) * step <= _SWING_S[1]
    ]
    if not dips:
        raise NoMovementError(_NEVER_LIFTED)
    # The level in the air drifts, so it is taken from the swings nearby. In a fast walk, every
    # second dip is the middle of a stance.
    levels = np.array([np.percentile(load[a:b], 25) for a, b in dips])
    floors = median_filter(minimum_filter1d(levels, 3), 5, mode="reflect")
    floor = np.interp(np.arange(len(load)), np.mean(dips, axis=1), floors)
    weight = np.median((load - floor)[load >= lowest + 0.7 * (highest - lowest)])
    # Sway and noise pass through their low values, but a lifted foot stays at its lowest.
    stays = [
        np.mean(np.abs(load[a:b] - level) < _CONTACT * weight)
        for (a, b), level, air in zip(dips, levels, floors, strict=True)
        if level - air < _RELEASE * weight
    ]
    if not stays or np.median(stays) < _LEVEL:
        raise NoMovementError(_NEVER_LIFTED)
    return (load - floor) / weight


def _crossing(times: Array, share: Array, before: int, level: float) -> float:
    """When the load passes a level between two samples. NaN at an end of the recording."""
    if not 0 <= before < len(times) - 1:
        return np.nan
    part = (level - share[before]) / (share[before + 1] - share[before])
    return float(times[before] + np.clip(part, 0, 1) * (times[before + 1] - times[before]))

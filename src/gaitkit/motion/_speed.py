"""How fast things change: the turning of the body's segments, or the load on the feet."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.ndimage import gaussian_filter1d, median_filter
from scipy.spatial.transform import Rotation

from gaitkit._arrays import Array

_PRESSURE_SMOOTHING_S = 0.03  # a derivative would magnify the sensors' noise


class Activity(NamedTuple):
    """At `times` in seconds, a `speed` or other level that is low at rest and high in movement."""

    times: Array
    speed: Array


def angular_speed(times: Array, rotation: Array | None, gyroscope: Array | None) -> Activity:
    """One unit's angular speed, which does not depend on how the unit is mounted.

    Orientation matrices, shape (times, 3, 3), are used if given, as in the paper; else the
    gyroscope, shape (times, 3).
    """
    if rotation is None:
        return Activity(times, np.linalg.norm(np.asarray(gyroscope), axis=-1))
    orientation = Rotation.from_matrix(rotation)
    turned = (orientation[:-1].inv() * orientation[1:]).magnitude()
    return Activity((times[:-1] + times[1:]) / 2, turned / np.diff(times))


def pressure_change(times: Array, pressures: Array) -> Activity:
    """How fast the load moves between insole sensors, shape (sensors, times), evenly sampled.

    It does not depend on the sensors' zero or sign, nor on which foot each is under.
    """
    step = times[1] - times[0]
    # A lost packet written as zero would look like the briskest of steps.
    steady = median_filter(pressures, size=(1, 5), mode="nearest")
    smooth = gaussian_filter1d(steady, _PRESSURE_SMOOTHING_S / step, mode="nearest")
    return Activity(times, np.abs(np.gradient(smooth, step, axis=-1)).mean(axis=0))


def combine(units: Sequence[Activity]) -> Activity:
    """The mean speed of several units on one even grid; each counts for as long as it ran."""
    step = min(float(np.median(np.diff(unit.times))) for unit in units)
    first, last = min(unit.times[0] for unit in units), max(unit.times[-1] for unit in units)
    times = np.arange(first, last + step / 2, step)
    speeds = np.ma.masked_invalid(
        [np.interp(times, *unit, left=np.nan, right=np.nan) for unit in units]
    )
    covered = ~np.ma.getmaskarray(speeds).all(axis=0)
    return Activity(times[covered], np.asarray(speeds.mean(axis=0))[covered])

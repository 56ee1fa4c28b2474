"""How fast the body's segments turn."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.spatial.transform import Rotation

from gaitkit._arrays import Array


class Activity(NamedTuple):
    """Angular `speed` at `times` in seconds."""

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

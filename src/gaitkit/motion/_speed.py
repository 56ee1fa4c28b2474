"""How fast things change: the turning of the body's segments, or the load on the feet."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.ndimage import gaussian_filter1d, median_filter
from scipy.spatial.transform import Rotation

from gaitkit._arrays import Array

_PRESSURE_SMOOTHING_S = 0.03  # a derivative would magnify the sensors' noise


class Activity(NamedTuple):
    """A level over time that is low at rest and high in movement.

    Parameters
    ----------
    times : ndarray, shape (times,)
        In seconds, rising.
    speed : ndarray, shape (times,)
        An angular speed, a rate of change of pressure, or an EMG envelope, in any unit.
    """

    times: Array
    speed: Array


def angular_speed(times: Array, rotation: Array | None, gyroscope: Array | None) -> Activity:
    """The angular speed of one inertial unit (IMU), however the unit is mounted.

    Orientation matrices are used if they are given, as in Ortiz et al. (2017). Otherwise the
    gyroscope is used.

    Parameters
    ----------
    times : ndarray, shape (times,)
        The time of each sample in seconds.
    rotation : ndarray, shape (times, 3, 3), or None
        The unit's orientation at each sample, as a rotation matrix.
    gyroscope : ndarray, shape (times, 3), or None
        The angular velocity about the unit's three axes. It is needed if `rotation` is None.

    Returns
    -------
    Activity
        From `rotation`: radians a second, midway between each two samples, so one value fewer than
        `times`. From `gyroscope`: the length of each sample's vector, in the gyroscope's unit.

    Examples
    --------
    >>> import numpy as np
    >>> from gaitkit.motion import angular_speed
    >>> gyroscope = np.array([[0.0, 0.0, 0.0], [3.0, 0.0, 4.0]])
    >>> angular_speed(np.array([0.0, 0.05]), None, gyroscope).speed.tolist()
    [0.0, 5.0]
    """
    if rotation is None:
        return Activity(times, np.linalg.norm(np.asarray(gyroscope), axis=-1))
    orientation = Rotation.from_matrix(rotation)
    turned = (orientation[:-1].inv() * orientation[1:]).magnitude()
    return Activity((times[:-1] + times[1:]) / 2, turned / np.diff(times))


def pressure_change(times: Array, pressures: Array) -> Activity:
    """How fast the load moves between the sensors of insoles.

    It does not depend on the sensors' zero or sign, nor on which foot each is under.

    Parameters
    ----------
    times : ndarray, shape (times,)
        The time of each sample in seconds, evenly spaced.
    pressures : ndarray, shape (sensors, times)
        The load on each sensor, in any one unit.

    Returns
    -------
    Activity
        The absolute rate of change of the smoothed load, averaged over the sensors, in the unit of
        `pressures` a second.

    Examples
    --------
    The load moves from the heel to the toe at 50 units a second:

    >>> import numpy as np
    >>> from gaitkit.motion import pressure_change
    >>> times = np.arange(200) / 100
    >>> heel, toe = 100 - 50 * times, 50 * times
    >>> print(pressure_change(times, np.array([heel, toe])).speed[100].round(1))
    50.0
    """
    step = times[1] - times[0]
    # A lost packet written as zero would look like the briskest of steps.
    steady = median_filter(pressures, size=(1, 5), mode="nearest")
    smooth = gaussian_filter1d(steady, _PRESSURE_SMOOTHING_S / step, mode="nearest")
    return Activity(times, np.abs(np.gradient(smooth, step, axis=-1)).mean(axis=0))


def combine(units: Sequence[Activity]) -> Activity:
    """The mean speed of several units on one even grid; each counts for as long as it ran.

    Parameters
    ----------
    units : sequence of Activity
        The activity of each sensor, with times on one clock and speeds in one unit.

    Returns
    -------
    Activity
        The mean, at the sampling step of the fastest sensor. Times at which no sensor ran are left
        out.

    Examples
    --------
    The second sensor begins one second after the first:

    >>> import numpy as np
    >>> from gaitkit.motion import Activity, combine
    >>> left = Activity(np.array([0.0, 1.0, 2.0]), np.full(3, 2.0))
    >>> right = Activity(np.array([1.0, 2.0, 3.0]), np.full(3, 4.0))
    >>> combine([left, right]).speed.tolist()
    [2.0, 3.0, 3.0, 4.0]
    """
    step = min(float(np.median(np.diff(unit.times))) for unit in units)
    first, last = min(unit.times[0] for unit in units), max(unit.times[-1] for unit in units)
    times = np.arange(first, last + step / 2, step)
    speeds = np.ma.masked_invalid(
        [np.interp(times, *unit, left=np.nan, right=np.nan) for unit in units]
    )
    covered = ~np.ma.getmaskarray(speeds).all(axis=0)
    return Activity(times[covered], np.asarray(speeds.mean(axis=0))[covered])

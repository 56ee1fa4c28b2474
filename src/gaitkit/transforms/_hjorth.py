"""Hjorth's three descriptors of a signal (Hjorth 1970)."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from gaitkit._arrays import Array, as_signal
from gaitkit._errors import InputError


class Hjorth(NamedTuple):
    """The result of `hjorth`.

    Parameters
    ----------
    activity : ndarray, shape (...)
        The variance, in the squared unit of the signal.
    mobility : ndarray, shape (...)
        The mean frequency, in hertz.
    complexity : ndarray, shape (...)
        The mobility of the first difference divided by that of the signal. It is 1 for a sine.
    """

    activity: Array
    mobility: Array
    complexity: Array


def hjorth(x: ArrayLike, sfreq: float) -> Hjorth:
    """Hjorth's activity, mobility and complexity of signals (Hjorth 1970).

    Activity is the variance. Mobility is the standard deviation of the first difference divided by
    that of the signal, times ``sfreq / (2 * pi)``, so that a slow sine gives its own frequency.
    Complexity is the mobility of the first difference divided by that of the signal. A flat signal
    gets 0 for all three.

    Parameters
    ----------
    x : array_like, shape (..., times)
        The signals, in any unit, with at least four samples each.
    sfreq : float
        The sampling rate in hertz.

    Returns
    -------
    Hjorth
        Three arrays of shape (...): activity in the squared unit of `x`, mobility in hertz, and
        complexity, which has no unit.

    Examples
    --------
    >>> import numpy as np
    >>> from gaitkit.transforms import hjorth
    >>> times = np.arange(200) / 200
    >>> x = 4 * np.sin(2 * np.pi * 10 * times)
    >>> print(np.round(hjorth(x, 200), 1))
    [8.  9.9 1. ]
    """
    signal = as_signal(x)
    if signal.shape[-1] < 4:
        raise InputError("Hjorth's parameters need at least four samples.")
    shifted = signal - signal[..., :1]  # so that a flat signal is exactly zero
    steps = np.diff(shifted)
    bends = np.diff(steps)
    level, slope, curvature = map(_deviation, (shifted, steps, bends))
    radians_a_sample = _ratio(slope, level)
    complexity = _ratio(_ratio(curvature, slope), radians_a_sample)
    return Hjorth(level**2, radians_a_sample * sfreq / (2 * np.pi), complexity)


def _deviation(x: Array) -> Array:
    """As `std`, in fewer passes over the samples. It centres `x` in place."""
    x -= np.einsum("...t->...", x)[..., None] / x.shape[-1]
    return np.sqrt(np.vecdot(x, x) / x.shape[-1])


def _ratio(top: Array, bottom: Array) -> Array:
    return np.divide(top, bottom, out=np.zeros(np.shape(top)), where=bottom > 0)

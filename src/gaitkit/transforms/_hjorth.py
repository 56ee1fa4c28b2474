"""Hjorth's three descriptors of a signal (Hjorth 1970)."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from gaitkit._arrays import Array, as_signal
from gaitkit._errors import InputError


class Hjorth(NamedTuple):
    """`activity` in the signal's unit squared, `mobility` in hertz, and `complexity`."""

    activity: Array
    mobility: Array
    complexity: Array


def hjorth(x: ArrayLike, sfreq: float) -> Hjorth:
    """The variance, mean frequency and bandwidth of signals, shape (..., times).

    Mobility is scaled so that a slow sine gives its own frequency; a sine's complexity is 1. A
    flat signal gets 0 for all three.
    """
    signal = as_signal(x)
    if signal.shape[-1] < 4:
        raise InputError("Hjorth's parameters need at least four samples.")
    level, slope, curvature = (np.diff(signal - signal[..., :1], n).std(axis=-1) for n in range(3))
    radians_a_sample = _ratio(slope, level)
    complexity = _ratio(_ratio(curvature, slope), radians_a_sample)
    return Hjorth(level**2, radians_a_sample * sfreq / (2 * np.pi), complexity)


def _ratio(top: Array, bottom: Array) -> Array:
    return np.divide(top, bottom, out=np.zeros(np.shape(top)), where=bottom > 0)

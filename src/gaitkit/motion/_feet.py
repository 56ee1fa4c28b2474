"""What the detectors of steps do alike with each foot's samples."""

from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from gaitkit._arrays import Array, as_signal
from gaitkit._errors import InputError, error_context
from gaitkit.motion._steps import SIDES

_LOWEST_SFREQ = 15.0
_WORKING_SFREQ = 100.0

ResultT = TypeVar("ResultT")


def each_foot(left: Any, right: Any, analyse: Callable[[Any], ResultT]) -> dict[str, ResultT]:
    if left is None and right is None:
        raise InputError("Both feet are None. Give the sensor of at least one.")
    results = {}
    for side, foot in zip(SIDES, (left, right), strict=True):
        if foot is not None:
            with error_context(f"the {side} foot"):
                results[side] = analyse(foot)
    return results


def evenly_sampled(times: ArrayLike, values: ArrayLike) -> tuple[Array, Array, float]:
    """Times, values of shape (channels, times) and their step, at 100 Hz or the sensor's more."""
    times, values = as_signal(times), as_signal(values)
    if times.shape != values.shape[1:] or (np.diff(times) <= 0).any():
        raise InputError(
            f"times of shape {times.shape} must rise, and fit samples of shape {values.shape}."
        )
    step = float(np.median(np.diff(times)))
    if step > 1 / _LOWEST_SFREQ or np.ptp(times) < 1:
        raise InputError(
            f"steps need a second or more at {_LOWEST_SFREQ:g} Hz or more, and this is "
            f"{np.ptp(times):.3g} s at {1 / step:.3g} Hz. Check the rate and the times' unit."
        )
    step = min(step, 1 / _WORKING_SFREQ)
    grid = np.arange(times[0], times[-1] + step / 2, step)
    return grid, np.array([np.interp(grid, times, row) for row in values]), step

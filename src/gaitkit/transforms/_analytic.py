"""Compiled loops over analytic signals: the inner loops of the Hilbert spectrum."""

import numpy as np
from numba import njit

from gaitkit._arrays import Array
from gaitkit.transforms._compiled import cached_njit

_TAN_SIXTEENTH_TURN = np.tan(np.pi / 8)
# Up to that tangent, this much of the arctangent's series is exact to rounding.
_SERIES = np.array([(-1) ** k / (2 * k + 1) for k in range(20)])[::-1].copy()

_kernel = cached_njit(nogil=True, error_model="numpy", fastmath={"contract"})


@njit(error_model="numpy", fastmath={"contract"}, forceinline=True)
def _angle(y: float, x: float) -> float:
    """`arctan2` in a form that vectorises. The C library's takes one sample at a time."""
    small, large = min(abs(x), abs(y)), max(abs(x), abs(y))
    from_diagonal = small > _TAN_SIXTEENTH_TURN * large
    top = small - large if from_diagonal else small
    bottom = small + large if from_diagonal else large
    tangent = top / (bottom if large > 0 else 1.0)
    square = tangent * tangent
    odd = even = 0.0  # two short chains of products take half as long as one
    for k in range(0, len(_SERIES), 2):
        odd = odd * (square * square) + _SERIES[k]
        even = even * (square * square) + _SERIES[k + 1]
    angle = tangent * (even + square * odd) + (np.pi / 4 if from_diagonal else 0.0)
    angle = np.pi / 2 - angle if abs(y) > abs(x) else angle
    return np.copysign(np.pi - angle if x < 0 else angle, y)


@_kernel
def power_and_frequency(real: Array, imaginary: Array, sfreq: float, power: Array) -> None:
    """Write each sample's squared amplitude, and replace `imaginary` with its frequency."""
    n_rows, n_times = real.shape
    turns = np.empty(n_times + 1)
    for row in range(n_rows):
        x, y = real[row], imaginary[row]
        # The angle between neighbours needs no unwrapping.
        for i in range(n_times - 1):
            sine, cosine = y[i + 1] * x[i] - x[i + 1] * y[i], x[i + 1] * x[i] + y[i + 1] * y[i]
            turns[i + 1] = _angle(sine, cosine)
        turns[0], turns[n_times] = turns[1], turns[n_times - 1]
        for i in range(n_times):
            power[row, i] = x[i] * x[i] + y[i] * y[i]
        for i in range(n_times):
            y[i] = (turns[i] + turns[i + 1]) * (sfreq / (4 * np.pi))


@_kernel
def add_to_bins(power: Array, place: Array, first_bin: int, owners: Array, energy: Array) -> None:
    """Add each sample's power to the bin nearest its `place`, in the spectrum that owns its row.

    `energy` has the shape (spectra, bins, times), or (spectra, bins, 1) to sum over time.
    """
    n_bins, last_time = energy.shape[1], energy.shape[2] - 1
    for row in range(len(power)):
        spectrum = energy[owners[row]]
        for i in range(power.shape[1]):
            nearest = np.rint(place[row, i]) - first_bin
            if 0 <= nearest < n_bins:
                spectrum[np.uint32(nearest), np.uint64(min(i, last_time))] += power[row, i]

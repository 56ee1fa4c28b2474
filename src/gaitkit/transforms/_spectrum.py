"""What the spectral transforms return, and the frequency grid that they share."""

from typing import NamedTuple

import numpy as np

from gaitkit._arrays import Array, check_band
from gaitkit._errors import InputError


class Spectrum(NamedTuple):
    """Values by frequency, as the spectral transforms return them.

    Parameters
    ----------
    values : ndarray, shape (..., freqs) or (..., freqs, times)
        The function that returns them gives their unit.
    freqs : ndarray, shape (freqs,)
        The frequencies in hertz, rising.

    Examples
    --------
    >>> from gaitkit.transforms import power_spectrum
    >>> values, freqs = power_spectrum([1, -1, 1, -1], sfreq=4, fmin=0, fmax=2)
    >>> print(freqs, values)
    [0. 1. 2.] [0. 0. 1.]
    """

    values: Array
    freqs: Array


def frequency_bins(n_times: int, sfreq: float, fmin: float, fmax: float) -> range:
    """Indices of the Fourier frequencies from `fmin` to `fmax`, both included."""
    check_band(fmin, fmax, sfreq)
    duration = n_times / sfreq
    slack = 1e-9  # an edge that is on the grid must not fall off it by rounding
    bins = range(int(np.ceil(fmin * duration - slack)), int(fmax * duration + slack) + 1)
    if not bins:
        raise InputError(
            f"A {duration:g} s signal has a frequency every {1 / duration:g} Hz, and none from "
            f"{fmin:g} to {fmax:g} Hz. Widen the band or lengthen the signal."
        )
    return bins


def bin_frequencies(bins: range, n_times: int, sfreq: float) -> Array:
    return np.arange(bins.start, bins.stop) * sfreq / n_times


def folding_gain(n_times: int) -> Array:
    """2 for each bin of a real FFT that has a negative twin; 1 for 0 Hz and Nyquist."""
    gain = np.ones(n_times // 2 + 1)
    gain[1 : (n_times + 1) // 2] = 2
    return gain

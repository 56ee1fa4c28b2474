"""The plain Fourier power spectrum."""

from numpy.typing import ArrayLike
from scipy.fft import rfft

from gaitkit._arrays import as_signal
from gaitkit.transforms._spectrum import Spectrum, bin_frequencies, folding_gain, frequency_bins


def power_spectrum(x: ArrayLike, sfreq: float, fmin: float, fmax: float) -> Spectrum:
    """Power at each Fourier frequency, with no taper.

    Parameters
    ----------
    x : array_like, shape (..., times)
        The signals, in any unit, with time on the last axis.
    sfreq : float
        The sampling rate in hertz.
    fmin, fmax : float
        The lowest and the highest frequency in hertz. Both are included.

    Returns
    -------
    Spectrum
        Values of shape (..., freqs), in the squared unit of `x`. Over all frequencies they add up
        to the mean square of `x`, so a sine of amplitude A has power A²/2.

    Examples
    --------
    >>> import numpy as np
    >>> from gaitkit.transforms import power_spectrum
    >>> times = np.arange(200) / 200
    >>> x = 4 * np.sin(2 * np.pi * 10 * times)
    >>> power, freqs = power_spectrum(x, 200, 9, 11)
    >>> print(freqs, power.round(1))
    [ 9. 10. 11.] [0. 8. 0.]
    """
    signal = as_signal(x)
    n_times = signal.shape[-1]
    bins = frequency_bins(n_times, sfreq, fmin, fmax)
    inside = slice(bins.start, bins.stop)
    coefficients = rfft(signal, norm="forward")[..., inside]
    power = (coefficients.real**2 + coefficients.imag**2) * folding_gain(n_times)[inside]
    return Spectrum(power, bin_frequencies(bins, n_times, sfreq))

"""The plain Fourier power spectrum."""

from numpy.typing import ArrayLike
from scipy.fft import rfft

from gaitkit._arrays import as_signal
from gaitkit.transforms._spectrum import Spectrum, bin_frequencies, folding_gain, frequency_bins


def power_spectrum(x: ArrayLike, sfreq: float, fmin: float, fmax: float) -> Spectrum:
    """Power at each Fourier frequency, with no taper.

    Parameters
    ----------
    x : array, shape (..., times)
    sfreq, fmin, fmax : float
        Sampling rate and band in hertz; both edges are included.

    Returns
    -------
    Spectrum
        Values of shape (..., freqs), in the squared unit of `x`. Over all frequencies they sum
        to the mean square of `x`, so a sine of amplitude A has power A²/2.
    """
    signal = as_signal(x)
    n_times = signal.shape[-1]
    bins = frequency_bins(n_times, sfreq, fmin, fmax)
    inside = slice(bins.start, bins.stop)
    coefficients = rfft(signal, norm="forward")[..., inside]
    power = (coefficients.real**2 + coefficients.imag**2) * folding_gain(n_times)[inside]
    return Spectrum(power, bin_frequencies(bins, n_times, sfreq))

"""Instantaneous amplitude and frequency, and the Hilbert spectrum built from them."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.fft import irfft, rfft

from gaitkit._arrays import Array, as_signal
from gaitkit._errors import InputError
from gaitkit.transforms._blocks import blocks
from gaitkit.transforms._spectrum import Spectrum, bin_frequencies, frequency_bins


class Instantaneous(NamedTuple):
    """The result of `instantaneous`.

    Parameters
    ----------
    amplitude : ndarray, shape (..., times)
        The amplitude at each sample, in the unit of the signal.
    frequency : ndarray, shape (..., times)
        The frequency at each sample, in hertz.
    """

    amplitude: Array
    frequency: Array


def instantaneous(x: ArrayLike, sfreq: float) -> Instantaneous:
    """The amplitude and frequency of narrow-band signals at each sample.

    They are the magnitude of the analytic signal and the rate of change of its phase (Ortiz et al.
    2020, equations 1 and 2).

    Parameters
    ----------
    x : array_like, shape (..., times)
        The signals, in any unit, with time on the last axis.
    sfreq : float
        The sampling rate in hertz.

    Returns
    -------
    Instantaneous
        `amplitude` in the unit of `x` and `frequency` in hertz, each of the shape of `x`.

    Examples
    --------
    >>> import numpy as np
    >>> from gaitkit.transforms import instantaneous
    >>> times = np.arange(200) / 200
    >>> x = 4 * np.sin(2 * np.pi * 10 * times)
    >>> amplitude, frequency = instantaneous(x, 200)
    >>> print(amplitude[100].round(1), frequency[100].round(1))
    4.0 10.0
    """
    signal = as_signal(x)
    power, frequency = _power_and_frequency(signal.reshape(-1, signal.shape[-1]), sfreq)
    return Instantaneous(np.sqrt(power).reshape(signal.shape), frequency.reshape(signal.shape))


def hilbert_spectrum(imfs: ArrayLike, sfreq: float, fmin: float, fmax: float) -> Spectrum:
    """Each mode's squared amplitude, placed at its instantaneous frequency.

    This is H(ω, t) of Ortiz et al. (2017), built from their equations 3 and 4.

    Parameters
    ----------
    imfs : array_like, shape (..., modes, times)
        Intrinsic mode functions, such as ``emd(x).imfs``.
    sfreq : float
        The sampling rate in hertz.
    fmin, fmax : float
        The lowest and the highest frequency in hertz. Both are included.

    Returns
    -------
    Spectrum
        Values of shape (..., freqs, times), in the squared unit of `imfs`. The bins are centred on
        the Fourier frequencies, as those of `stockwell` are.

    Examples
    --------
    One mode of amplitude 4 at 10 Hz, read at its hundredth sample:

    >>> import numpy as np
    >>> from gaitkit.transforms import hilbert_spectrum
    >>> times = np.arange(200) / 200
    >>> x = 4 * np.sin(2 * np.pi * 10 * times)
    >>> plane, freqs = hilbert_spectrum([x], 200, 9, 11)
    >>> print(freqs, plane[:, 99].round(1))
    [ 9. 10. 11.] [ 0. 16.  0.]
    """
    return _bin_energy(imfs, sfreq, fmin, fmax, keep_time=True)


def hilbert_marginal(imfs: ArrayLike, sfreq: float, fmin: float, fmax: float) -> Spectrum:
    """The integral over time of `hilbert_spectrum` (Ortiz et al. 2017, equation 5).

    The time-frequency plane is not stored.

    Parameters
    ----------
    imfs : array_like, shape (..., modes, times)
        Intrinsic mode functions, such as ``emd(x).imfs``.
    sfreq : float
        The sampling rate in hertz.
    fmin, fmax : float
        The lowest and the highest frequency in hertz. Both are included.

    Returns
    -------
    Spectrum
        Values of shape (..., freqs), in the squared unit of `imfs` times seconds.

    Examples
    --------
    One mode of amplitude 4 at 10 Hz, for one second:

    >>> import numpy as np
    >>> from gaitkit.transforms import hilbert_marginal
    >>> times = np.arange(200) / 200
    >>> x = 4 * np.sin(2 * np.pi * 10 * times)
    >>> marginal, freqs = hilbert_marginal([x], 200, 9, 11)
    >>> print(freqs, marginal.round(1))
    [ 9. 10. 11.] [ 0. 16.  0.]
    """
    summed = _bin_energy(imfs, sfreq, fmin, fmax, keep_time=False)
    return Spectrum(summed.values[..., 0] / sfreq, summed.freqs)


def _power_and_frequency(rows: Array, sfreq: float) -> tuple[Array, Array]:
    from gaitkit.transforms._analytic import power_and_frequency  # numba is slow to import

    spectra = rfft(rows)
    spectra *= -1j  # the Hilbert transform; `irfft` ignores what this makes of 0 Hz and Nyquist
    power, frequency = np.empty(rows.shape), np.ascontiguousarray(irfft(spectra, rows.shape[-1]))
    power_and_frequency(np.require(rows, requirements=["C", "W"]), frequency, float(sfreq), power)
    return power, frequency


def _bin_energy(
    imfs: ArrayLike, sfreq: float, fmin: float, fmax: float, keep_time: bool
) -> Spectrum:
    from gaitkit.transforms._analytic import add_to_bins

    modes = as_signal(imfs)
    if modes.ndim < 2:
        raise InputError("Pass modes of shape (..., modes, times), such as emd(x).imfs.")
    *outer, n_modes, n_times = modes.shape
    bins = frequency_bins(n_times, sfreq, fmin, fmax)
    rows = modes.reshape(-1, n_times)
    used = np.flatnonzero(rows.any(axis=-1))
    energy = np.zeros((*outer, len(bins), n_times if keep_time else 1))
    spectra = energy.reshape(-1, *energy.shape[-2:])
    for block in blocks(len(used), n_times):
        # At a rate of `n_times`, a frequency is the number of its bin.
        power, place = _power_and_frequency(rows[used[block]], n_times)
        add_to_bins(power, place, bins.start, used[block] // n_modes, spectra)
    return Spectrum(energy, bin_frequencies(bins, n_times, sfreq))

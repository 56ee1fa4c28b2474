"""The Stockwell transform (Stockwell et al. 1996) of the analytic signal, and its marginal."""

from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike
from scipy.fft import ifft, rfft

from gaitkit._arrays import Array, as_samples, as_signal
from gaitkit._errors import InputError
from gaitkit.transforms._spectrum import Spectrum, bin_frequencies, folding_gain, frequency_bins

# Bounds the weight matrix, which for a long signal would grow with the square of its length.
_VOICES_AT_ONCE = 256
# This far from a voice, in units of its frequency over the width, the window is below 1e-19.
_REACH = 1.5
_SQUARED_REACH = _REACH / 2**0.5  # and so is its square


def stockwell(
    x: ArrayLike, sfreq: float, fmin: float, fmax: float, *, width: float = 1.0
) -> Spectrum:
    """The Stockwell transform: a complex time-frequency plane.

    It is the transform of Stockwell et al. (1996), equation 6 in Ortiz et al. (2017), applied to
    the analytic signal. The signal is treated as periodic, so each end affects the other.

    Parameters
    ----------
    x : array_like, shape (..., times)
        The signals, in any unit, with time on the last axis.
    sfreq : float
        The sampling rate in hertz.
    fmin, fmax : float
        The lowest and the highest frequency in hertz. Both are included.
    width : float, default 1.0
        The standard deviation of the Gaussian window, in periods. Stockwell's is 1. A wider window
        resolves frequency better and time worse.

    Returns
    -------
    Spectrum
        Complex values of shape (..., freqs, times), at the Fourier frequencies of `x` and in its
        unit. A cosine of amplitude A and phase p gives A exp(ip) at its own frequency.

    Examples
    --------
    >>> import numpy as np
    >>> from gaitkit.transforms import stockwell
    >>> times = np.arange(200) / 200
    >>> x = 4 * np.sin(2 * np.pi * 10 * times)
    >>> plane, freqs = stockwell(x, 200, 1, 50)
    >>> plane.shape
    (50, 200)
    >>> print(np.abs(plane[freqs == 10, 100]).round(1))
    [4.]
    """
    signal = as_signal(x)
    n_times = signal.shape[-1]
    voices = frequency_bins(n_times, sfreq, fmin, fmax)
    n_bins = _bins_in_reach(voices, n_times, width)
    analytic = rfft(signal, norm="forward")[..., :n_bins] * folding_gain(n_times)[:n_bins]
    plane = np.zeros((*signal.shape[:-1], len(voices), n_times), dtype=np.complex128)
    for row, voice in enumerate(voices):
        windowed = analytic * _windows(range(voice, voice + 1), n_bins, width)[:, 0]
        # Moving the voice to 0 Hz refers every phase to the start of the signal.
        plane[..., row, : n_bins - voice] = windowed[..., voice:]
        plane[..., row, n_times - voice :] = windowed[..., :voice]
    values = ifft(plane, norm="forward", overwrite_x=True)
    return Spectrum(values, bin_frequencies(voices, n_times, sfreq))


def stockwell_marginal(
    x: ArrayLike, sfreq: float, fmin: float, fmax: float, *, width: float = 1.0
) -> Spectrum:
    """The integral over time of the squared magnitude of `stockwell`.

    This is equation 5 of Ortiz et al. (2017). By Parseval's theorem it equals the power spectrum,
    weighted by each frequency's squared window, so the time-frequency plane is not computed.

    Parameters
    ----------
    x : array_like, shape (..., times)
        The signals, in any unit, with time on the last axis.
    sfreq : float
        The sampling rate in hertz.
    fmin, fmax : float
        The lowest and the highest frequency in hertz. Both are included.
    width : float, default 1.0
        The standard deviation of the Gaussian window, in periods. Stockwell's is 1. A wider window
        resolves frequency better and time worse.

    Returns
    -------
    Spectrum
        Values of shape (..., freqs), in the squared unit of `x` times seconds.

    Examples
    --------
    A sine of amplitude 4 at 10 Hz, for one second:

    >>> import numpy as np
    >>> from gaitkit.transforms import stockwell_marginal
    >>> times = np.arange(200) / 200
    >>> x = 4 * np.sin(2 * np.pi * 10 * times)
    >>> marginal, freqs = stockwell_marginal(x, 200, 1, 50)
    >>> print(freqs[marginal.argmax()], marginal.max().round(1))
    10.0 16.0
    """
    signal = as_samples(x)
    n_times = signal.shape[-1]
    voices = frequency_bins(n_times, sfreq, fmin, fmax)
    n_bins = _bins_in_reach(voices, n_times, width, _SQUARED_REACH)
    rows = signal.reshape(-1, n_times)
    coefficients = np.empty((len(rows), n_times // 2 + 1), np.complex128)
    with np.errstate(invalid="ignore"):
        np.fft.rfft(rows, out=coefficients)  # a little faster than SciPy's
    if not np.isfinite(coefficients[:, 0]).all():  # the sum of the samples shows a bad one
        as_signal(signal)
    squares = np.square(coefficients.view(np.float64)[:, : 2 * n_bins]).ravel()
    power = (squares[::2] + squares[1::2]).reshape(-1, n_bins)
    marginal = np.empty((len(power), len(voices)))
    # A long signal's weights are too large to keep.
    weights_of = _kept_weights if n_bins <= _VOICES_AT_ONCE else _weights
    for first in range(0, len(voices), _VOICES_AT_ONCE):
        block = slice(first, first + _VOICES_AT_ONCE)
        weights = weights_of(voices[block], n_bins, n_times, float(sfreq), float(width))
        np.matmul(power, weights, out=marginal[:, block])
    return Spectrum(
        marginal.reshape(*signal.shape[:-1], len(voices)), bin_frequencies(voices, n_times, sfreq)
    )


def _weights(voices: range, n_bins: int, n_times: int, sfreq: float, width: float) -> Array:
    """What each Fourier bin's power adds to each voice's marginal, shape (bins, voices)."""
    scale = folding_gain(n_times)[:n_bins, None] ** 2 / (n_times * sfreq)
    return _windows(voices, n_bins, width) ** 2 * scale


_kept_weights = lru_cache(maxsize=8)(_weights)


def _bins_in_reach(voices: range, n_times: int, width: float, reach: float = _REACH) -> int:
    if not 0 < width < np.inf:
        raise InputError(f"The window's width is {width}. Give it in periods, above zero.")
    return min(n_times // 2, int(voices[-1] * (1 + reach / width))) + 1


def _windows(voices: range, n_bins: int, width: float) -> Array:
    """Each voice's Gaussian over the Fourier bins, shape (bins, voices)."""
    centres = np.array(voices)
    offsets = np.arange(n_bins)[:, None] - centres
    # The voice at 0 Hz is the mean alone: the limit of an ever narrower Gaussian.
    distance = width * offsets / np.maximum(centres, 1e-9)
    return np.where(np.abs(distance) > _REACH, 0.0, np.exp(-2 * np.pi**2 * distance**2))

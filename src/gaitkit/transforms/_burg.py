"""Burg's autoregressive model and its maximum entropy spectrum."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from gaitkit._arrays import Array, as_signal, check_band
from gaitkit._errors import InputError
from gaitkit.transforms._spectrum import Spectrum


class Autoregression(NamedTuple):
    """An autoregressive model, as `burg` fits it.

    The model is ``x[t] = sum(coefficients[k] * x[t - 1 - k]) + noise``.

    Parameters
    ----------
    coefficients : ndarray, shape (..., order)
        The weight of each past sample, the most recent first.
    variance : ndarray, shape (...)
        The variance of the noise, in the squared unit of the signal.
    """

    coefficients: Array
    variance: Array


def burg(x: ArrayLike, order: int) -> Autoregression:
    """Fit an autoregressive model to each signal by Burg's method.

    The mean is subtracted first. The fit minimises the sum of the squared forward and backward
    prediction errors, as in Costa-García et al. (2019).

    Parameters
    ----------
    x : array_like, shape (..., times)
        The signals, in any unit, with time on the last axis.
    order : int
        How many past samples predict the next: at least 1, and fewer than the samples.

    Returns
    -------
    Autoregression
        `coefficients` of shape (..., order), and `variance` of shape (...), which is the mean
        square of the prediction errors. A flat signal gets zeros.

    Examples
    --------
    Each sample is 0.8 times the one before, plus noise of variance 1:

    >>> import numpy as np
    >>> from scipy.signal import lfilter
    >>> from gaitkit.transforms import burg
    >>> noise = np.random.default_rng(0).normal(size=20_000)
    >>> model = burg(lfilter([1], [1, -0.8], noise), order=1)
    >>> print(model.coefficients.round(1), model.variance.round(1))
    [0.8] 1.0
    """
    from gaitkit.transforms._lattice import fit_rows  # numba is slow to import

    signal = as_signal(x)
    n_times = signal.shape[-1]
    if not 1 <= order < n_times:
        raise InputError(
            f"A Burg order of {order} does not suit {n_times} samples. "
            f"Give 1 to {n_times - 1}, or lengthen the signal."
        )
    rows = signal.reshape(-1, n_times)
    centred = np.ascontiguousarray(rows - rows.mean(axis=-1, keepdims=True))
    coefficients, variance = np.zeros((len(rows), order)), np.zeros(len(rows))
    fit_rows(centred, coefficients, variance, np.empty(n_times))
    leading = signal.shape[:-1]
    return Autoregression(coefficients.reshape(*leading, order), variance.reshape(leading))


def burg_spectrum(x: ArrayLike, sfreq: float, fmin: float, fmax: float, order: int) -> Spectrum:
    """The maximum entropy spectrum at each whole hertz from `fmin` to `fmax`.

    It is the spectrum of the model that `burg` fits, as in Costa-García et al. (2019).

    Parameters
    ----------
    x : array_like, shape (..., times)
        The signals, in any unit, with time on the last axis.
    sfreq : float
        The sampling rate in hertz.
    fmin, fmax : float
        The lowest and the highest frequency in hertz. Both are included.
    order : int
        The order of the model. The spectrum can have half as many peaks.

    Returns
    -------
    Spectrum
        The one-sided power density, of shape (..., freqs), in the squared unit of `x` for each
        hertz.

    Examples
    --------
    >>> import numpy as np
    >>> from gaitkit.transforms import burg_spectrum
    >>> times = np.arange(500) / 500
    >>> x = np.sin(2 * np.pi * 40 * times) + np.random.default_rng(0).normal(0, 0.1, 500)
    >>> density, freqs = burg_spectrum(x, 500, 30, 90, order=12)
    >>> print(freqs[density.argmax()])
    40.0
    """
    coefficients, variance = burg(x, order)
    freqs, waves = _waves(float(sfreq), float(fmin), float(fmax), order)
    response = coefficients @ waves
    real, imaginary = response[..., : len(freqs)], response[..., len(freqs) :]
    gain = np.maximum((1 - real) ** 2 + imaginary**2, 1e-300)
    return Spectrum(2 / sfreq * variance[..., None] / gain, freqs.copy())


@lru_cache(maxsize=16)
def _waves(sfreq: float, fmin: float, fmax: float, order: int) -> tuple[Array, Array]:
    """The frequencies, and each lag's cosines and then sines at them."""
    check_band(fmin, fmax, sfreq)
    freqs = np.arange(np.ceil(fmin), np.floor(fmax) + 1)
    if not freqs.size:
        raise InputError(f"There is no whole hertz from {fmin:g} to {fmax:g} Hz. Widen the band.")
    phases = 2 * np.pi / sfreq * np.outer(np.arange(1, order + 1), freqs)
    return freqs, np.hstack([np.cos(phases), np.sin(phases)])

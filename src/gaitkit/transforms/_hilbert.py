"""Instantaneous amplitude and frequency, and the Hilbert spectrum built from them."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.signal import hilbert

from gaitkit._arrays import Array, as_signal
from gaitkit._errors import InputError
from gaitkit.transforms._spectrum import Spectrum, bin_frequencies, frequency_bins


class Instantaneous(NamedTuple):
    """`amplitude` in the signal's unit and `frequency` in hertz, each shaped like the signal."""

    amplitude: Array
    frequency: Array


def instantaneous(x: ArrayLike, sfreq: float) -> Instantaneous:
    """Amplitude and frequency at each sample of narrow-band signals, shape (..., times)."""
    analytic = hilbert(as_signal(x))
    # The angle between neighbours needs no unwrapping.
    turns = np.angle(analytic[..., 1:] * analytic[..., :-1].conj()) * (sfreq / (2 * np.pi))
    padded = np.concatenate([turns[..., :1], turns, turns[..., -1:]], axis=-1)
    return Instantaneous(np.abs(analytic), (padded[..., 1:] + padded[..., :-1]) / 2)


def hilbert_spectrum(imfs: ArrayLike, sfreq: float, fmin: float, fmax: float) -> Spectrum:
    """Each mode's squared amplitude, placed at its instantaneous frequency.

    Parameters
    ----------
    imfs : array, shape (..., modes, times)
    sfreq, fmin, fmax : float
        Sampling rate and band in hertz; both edges are included.

    Returns
    -------
    Spectrum
        Values of shape (..., freqs, times), in the squared unit of `imfs`. The bins are centred
        on the Fourier frequencies, as those of `stockwell` are.
    """
    return _bin_energy(imfs, sfreq, fmin, fmax, keep_time=True)


def hilbert_marginal(imfs: ArrayLike, sfreq: float, fmin: float, fmax: float) -> Spectrum:
    """The integral over time of `hilbert_spectrum`, without the plane.

    Returns
    -------
    Spectrum
        Values of shape (..., freqs), in the squared unit of `imfs` times seconds.
    """
    summed = _bin_energy(imfs, sfreq, fmin, fmax, keep_time=False)
    return Spectrum(summed.values[..., 0] / sfreq, summed.freqs)


def _bin_energy(
    imfs: ArrayLike, sfreq: float, fmin: float, fmax: float, keep_time: bool
) -> Spectrum:
    modes = as_signal(imfs)
    if modes.ndim < 2:
        raise InputError("Pass modes of shape (..., modes, times), such as emd(x).imfs.")
    *outer, n_modes, n_times = modes.shape
    bins = frequency_bins(n_times, sfreq, fmin, fmax)
    rows = modes.reshape(-1, n_times)
    used = np.flatnonzero(rows.any(axis=-1))
    amplitude, frequency = instantaneous(rows[used], sfreq)

    nearest = np.rint(frequency * (n_times / sfreq)).astype(np.intp) - bins.start
    inside = (nearest >= 0) & (nearest < len(bins))
    cell = (used // n_modes * len(bins))[:, None] + nearest
    if keep_time:
        cell = cell * n_times + np.arange(n_times)
    shape = (*outer, len(bins), n_times if keep_time else 1)
    energy = np.bincount(cell[inside], amplitude[inside] ** 2, minlength=int(np.prod(shape)))
    return Spectrum(energy.reshape(shape), bin_frequencies(bins, n_times, sfreq))

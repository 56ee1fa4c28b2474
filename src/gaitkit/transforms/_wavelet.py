"""Octave bands by the discrete wavelet transform."""

from collections.abc import Sequence
from functools import cache

import numpy as np
import pywt
from numpy.typing import ArrayLike

from gaitkit._arrays import Array, as_signal
from gaitkit._errors import InputError, suggest


def wavelet_details(x: ArrayLike, levels: Sequence[int], wavelet: str = "db4") -> Array:
    """Split signals into octave bands, by the discrete wavelet transform.

    Each band is the signal rebuilt from one level of detail, as in Hasan et al. (2020). The ends of
    the signal are mirrored.

    Parameters
    ----------
    x : array_like, shape (..., times)
        The signals, in any unit, with time on the last axis.
    levels : sequence of int
        The levels to return, from 1. Level n holds roughly ``sfreq / 2**(n + 1)`` to
        ``sfreq / 2**n`` hertz: at 250 Hz, level 3 is beta and level 4 is alpha.
    wavelet : str, default "db4"
        The name of a discrete wavelet of PyWavelets.

    Returns
    -------
    ndarray, shape (..., levels, times)
        The bands, in the order of `levels` and the unit of `x`.

    Examples
    --------
    At 250 Hz, a sine of 11 Hz is strongest in level 4:

    >>> import numpy as np
    >>> from gaitkit.transforms import wavelet_details
    >>> x = np.sin(2 * np.pi * 11 * np.arange(1000) / 250)
    >>> levels = [2, 3, 4, 5]
    >>> levels[wavelet_details(x, levels).var(axis=-1).argmax()]
    4
    """
    signal = as_signal(x)
    n_times = signal.shape[-1]
    deepest = pywt.dwt_max_level(n_times, known_wavelet(wavelet))
    if not 1 <= min(levels) <= max(levels) <= deepest:
        raise InputError(
            f"{n_times} samples have {wavelet} levels 1 to {deepest}, not {list(levels)}. "
            "Lengthen the signal, or choose a shorter wavelet."
        )
    coefficients = pywt.wavedec(signal, wavelet, level=max(levels))
    details = []
    for level in levels:
        # The deeper levels would add only zeros, and PyWavelets skips a part that is None.
        band = pywt.idwt(None, coefficients[-level], wavelet)
        for finer in range(level - 1, 0, -1):
            band = pywt.idwt(band[..., : coefficients[-finer].shape[-1]], None, wavelet)
        details.append(band[..., :n_times])
    return np.stack(details, axis=-2)


@cache
def known_wavelet(name: str) -> str:
    names = pywt.wavelist(kind="discrete")
    if name not in names:
        raise InputError(f"there is no discrete wavelet '{name}'. {suggest(name, names)}")
    return name

"""Octave bands by the discrete wavelet transform."""

from collections.abc import Sequence

import numpy as np
import pywt
from numpy.typing import ArrayLike

from gaitkit._arrays import Array, as_signal
from gaitkit._errors import InputError, suggest


def wavelet_details(x: ArrayLike, levels: Sequence[int], wavelet: str = "db4") -> Array:
    """Signals rebuilt from one level of detail each: from (..., times) to (..., levels, times).

    Level n holds roughly sfreq / 2^(n + 1) to sfreq / 2^n hertz. The ends are mirrored.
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
        alone = [np.zeros_like(part) for part in coefficients]
        alone[-level] = coefficients[-level]
        details.append(pywt.waverec(alone, wavelet)[..., :n_times])
    return np.stack(details, axis=-2)


def known_wavelet(name: str) -> str:
    names = pywt.wavelist(kind="discrete")
    if name not in names:
        raise InputError(f"there is no discrete wavelet '{name}'. {suggest(name, names)}")
    return name

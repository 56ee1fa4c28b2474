"""Causal filters: no output sample depends on a later input, as in an amplifier."""

from fractions import Fraction
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.signal import butter, firwin, iirnotch, sosfilt, tf2sos, upfirdn

from gaitkit._arrays import Array, as_signal
from gaitkit._errors import InputError


class CausalFilter:
    """Filters one block after another, as if they were one signal."""

    def __init__(self, sections: Array, keeps_offset: bool) -> None:
        self._sections, self._keeps_offset = sections, keeps_offset
        self._offset: Array | None = None

    @classmethod
    def lowpass(cls, sfreq: float, cutoff: float, order: int = 4) -> Self:
        check_frequency("low-pass", cutoff, sfreq)
        return cls(butter(order, cutoff, "lowpass", fs=sfreq, output="sos"), keeps_offset=True)

    @classmethod
    def highpass(cls, sfreq: float, cutoff: float, order: int = 4) -> Self:
        check_frequency("high-pass", cutoff, sfreq)
        return cls(butter(order, cutoff, "highpass", fs=sfreq, output="sos"), keeps_offset=False)

    @classmethod
    def notch(cls, sfreq: float, frequency: float, quality: float = 30.0) -> Self:
        check_frequency("notch", frequency, sfreq)
        return cls(tf2sos(*iirnotch(frequency, quality, fs=sfreq)), keeps_offset=True)

    def reset(self) -> None:
        self._offset = None

    def __call__(self, block: Array) -> Array:
        # Filtering the change since the first sample stops an electrode's offset from ringing.
        if self._offset is None:
            self._offset = block[..., :1].copy()
            self._state = np.zeros((len(self._sections), *block.shape[:-1], 2))
        filtered, self._state = sosfilt(self._sections, block - self._offset, zi=self._state)
        return filtered + self._offset if self._keeps_offset else filtered


def filter_chain(
    sfreq: float,
    lowpass_hz: float | None,
    notch_hz: float | None,
    highpass_hz: float | None,
    notch_quality: float = 30.0,
) -> CausalFilter:
    """Those of the three that are switched on, as one filter."""
    stages = [CausalFilter.lowpass(sfreq, lowpass_hz)] if lowpass_hz else []
    stages += [CausalFilter.notch(sfreq, notch_hz, notch_quality)] if notch_hz else []
    stages += [CausalFilter.highpass(sfreq, highpass_hz)] if highpass_hz else []
    sections = [stage._sections for stage in stages] or [tf2sos([1], [1])]
    return CausalFilter(np.vstack(sections), keeps_offset=not highpass_hz)


def lowpass(x: ArrayLike, sfreq: float, cutoff: float, *, order: int = 4) -> Array:
    """Apply a causal Butterworth low-pass filter.

    No output sample depends on a later input, so the signal is delayed, as in an amplifier.

    Parameters
    ----------
    x : array_like, shape (..., times)
        The signals, in any unit, with time on the last axis.
    sfreq : float
        The sampling rate in hertz.
    cutoff : float
        The frequency in hertz at which the gain is 3 dB down. It must be below half of `sfreq`.
    order : int, default 4
        The order of the filter.

    Returns
    -------
    ndarray, shape (..., times)
        The filtered signals, in the unit of `x`.

    Examples
    --------
    At the cutoff, half of the power is left:

    >>> import numpy as np
    >>> from gaitkit.preprocessing import lowpass
    >>> x = np.sin(2 * np.pi * 40 * np.arange(1000) / 500)
    >>> print((lowpass(x, 500, 40)[500:].var() / x.var()).round(2))
    0.5
    """
    return CausalFilter.lowpass(sfreq, cutoff, order)(as_signal(x))


def highpass(x: ArrayLike, sfreq: float, cutoff: float, *, order: int = 4) -> Array:
    """Apply a causal Butterworth high-pass filter.

    No output sample depends on a later input. The first sample is subtracted before filtering, so
    that an electrode's offset causes no transient.

    Parameters
    ----------
    x : array_like, shape (..., times)
        The signals, in any unit, with time on the last axis.
    sfreq : float
        The sampling rate in hertz.
    cutoff : float
        The frequency in hertz at which the gain is 3 dB down. It must be below half of `sfreq`.
    order : int, default 4
        The order of the filter.

    Returns
    -------
    ndarray, shape (..., times)
        The filtered signals, in the unit of `x`.

    Examples
    --------
    An offset of 1000 is removed, and a sine of amplitude 4 is kept:

    >>> import numpy as np
    >>> from gaitkit.preprocessing import highpass
    >>> x = 1000 + 4 * np.sin(2 * np.pi * 10 * np.arange(5000) / 500)
    >>> print(highpass(x, 500, 1)[2500:].max().round(1))
    4.0
    """
    return CausalFilter.highpass(sfreq, cutoff, order)(as_signal(x))


def notch(x: ArrayLike, sfreq: float, frequency: float, *, quality: float = 30.0) -> Array:
    """Remove mains interference with a causal notch filter of the second order.

    Parameters
    ----------
    x : array_like, shape (..., times)
        The signals, in any unit, with time on the last axis.
    sfreq : float
        The sampling rate in hertz.
    frequency : float
        The frequency to remove, in hertz. It must be below half of `sfreq`.
    quality : float, default 30.0
        The band that is removed is ``frequency / quality`` hertz wide.

    Returns
    -------
    ndarray, shape (..., times)
        The filtered signals, in the unit of `x`.

    Examples
    --------
    After the filter has settled, only the rhythm is left:

    >>> import numpy as np
    >>> from gaitkit.preprocessing import notch
    >>> times = np.arange(2000) / 500
    >>> rhythm, mains = np.sin(2 * np.pi * 10 * times), 20 * np.sin(2 * np.pi * 50 * times)
    >>> np.allclose(notch(rhythm + mains, 500, 50)[1000:], rhythm[1000:], atol=0.01)
    True
    """
    return CausalFilter.notch(sfreq, frequency, quality)(as_signal(x))


def resample(x: ArrayLike, sfreq: float, new_sfreq: float) -> Array:
    """Change the sampling rate, with a causal anti-aliasing filter.

    The filter delays the signal by ten samples at the lower of the two rates. If the rates are
    equal, the signal is returned unchanged.

    Parameters
    ----------
    x : array_like, shape (..., times)
        The signals, in any unit, with time on the last axis.
    sfreq, new_sfreq : float
        The present and the new sampling rate, in hertz.

    Returns
    -------
    ndarray, shape (..., new times)
        The signals at the new rate, in the unit of `x`.

    Examples
    --------
    A pulse at 0.5 s comes out ten samples late, at 0.55 s:

    >>> import numpy as np
    >>> from gaitkit.preprocessing import resample
    >>> x = np.zeros(1000)
    >>> x[500] = 1
    >>> slower = resample(x, 1000, 200)
    >>> print(len(slower), slower.argmax() / 200)
    200 0.55
    """
    signal, ratio = as_signal(x), Fraction(new_sfreq / sfreq).limit_denominator(10_000)
    up, down = ratio.as_integer_ratio()
    if up == down:
        return signal
    taps = up * firwin(20 * max(up, down) + 1, 1 / max(up, down), window=("kaiser", 5.0))
    changes = upfirdn(taps, signal - signal[..., :1], up, down)
    return changes[..., : round(signal.shape[-1] * ratio)] + signal[..., :1]


def check_frequency(name: str, frequency: float, sfreq: float) -> None:
    if not 0 < frequency < sfreq / 2:
        raise InputError(
            f"A {name} at {frequency:g} Hz must lie between 0 and the Nyquist frequency, "
            f"{sfreq / 2:g} Hz at a sampling rate of {sfreq:g} Hz. Lower it, or switch it off."
        )

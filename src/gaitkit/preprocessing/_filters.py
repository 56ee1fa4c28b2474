"""Causal filters: no output sample depends on a later input, as in an amplifier."""

from fractions import Fraction

from numpy.typing import ArrayLike
from scipy.signal import butter, firwin, iirnotch, sosfilt, tf2sos, upfirdn

from gaitkit._arrays import Array, as_signal
from gaitkit._errors import InputError


def lowpass(x: ArrayLike, sfreq: float, cutoff: float, *, order: int = 4) -> Array:
    """Butterworth low-pass along the last axis, 3 dB down at `cutoff` hertz."""
    check_frequency("low-pass", cutoff, sfreq)
    return _apply(butter(order, cutoff, "lowpass", fs=sfreq, output="sos"), x, keeps_offset=True)


def highpass(x: ArrayLike, sfreq: float, cutoff: float, *, order: int = 4) -> Array:
    """Butterworth high-pass along the last axis, 3 dB down at `cutoff` hertz."""
    check_frequency("high-pass", cutoff, sfreq)
    return _apply(butter(order, cutoff, "highpass", fs=sfreq, output="sos"), x, keeps_offset=False)


def notch(x: ArrayLike, sfreq: float, frequency: float, *, quality: float = 30.0) -> Array:
    """Remove mains interference, in a band `frequency / quality` hertz wide."""
    check_frequency("notch", frequency, sfreq)
    return _apply(tf2sos(*iirnotch(frequency, quality, fs=sfreq)), x, keeps_offset=True)


def resample(x: ArrayLike, sfreq: float, new_sfreq: float) -> Array:
    """Change the rate. The anti-aliasing filter delays the signal by ten samples at the lower."""
    signal, ratio = as_signal(x), Fraction(new_sfreq / sfreq).limit_denominator(10_000)
    up, down = ratio.as_integer_ratio()
    if up == down:
        return signal
    taps = up * firwin(20 * max(up, down) + 1, 1 / max(up, down), window=("kaiser", 5.0))
    changes = upfirdn(taps, signal - signal[..., :1], up, down)
    return changes[..., : round(signal.shape[-1] * ratio)] + signal[..., :1]


def _apply(sections: Array, x: ArrayLike, keeps_offset: bool) -> Array:
    # Filtering the change since the first sample stops an electrode's offset from ringing.
    signal = as_signal(x)
    filtered = sosfilt(sections, signal - signal[..., :1])
    return filtered + signal[..., :1] if keeps_offset else filtered


def check_frequency(name: str, frequency: float, sfreq: float) -> None:
    if not 0 < frequency < sfreq / 2:
        raise InputError(
            f"A {name} at {frequency:g} Hz must lie between 0 and the Nyquist frequency, "
            f"{sfreq / 2:g} Hz at a sampling rate of {sfreq:g} Hz. Lower it, or switch it off."
        )

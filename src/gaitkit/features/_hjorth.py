"""Hjorth's parameters along an epoch (Hasan et al. 2020)."""

import numpy as np
from numpy.typing import ArrayLike

from gaitkit._arrays import Array, as_signal
from gaitkit._errors import InputError
from gaitkit.features._base import EpochTransformer, as_epochs
from gaitkit.transforms import hjorth


class HjorthFeatures(EpochTransformer):
    """Activity, mobility and complexity of each channel, in sub-windows that slide along an epoch.

    For the paper's features, give it each electrode's wavelet bands as channels.

    Parameters
    ----------
    sfreq : float
        Sampling rate in hertz.
    sub_window_s, step_s : float
        A sub-window's length, and the time from one to the next.
    """

    def __init__(self, sfreq: float, sub_window_s: float = 0.5, step_s: float = 0.05) -> None:
        self.sfreq = sfreq
        self.sub_window_s = sub_window_s
        self.step_s = step_s

    def transform(self, X: ArrayLike) -> Array:
        """From (epochs, channels, times) to (epochs, channels × 3 × sub-windows)."""
        epochs = as_epochs(X)
        return self.traces(epochs).reshape(len(epochs), -1)

    def traces(self, x: ArrayLike) -> Array:
        """From (..., times) to (..., 3, sub-windows)."""
        signal, length = as_signal(x), round(self.sub_window_s * self.sfreq)
        spare, step = signal.shape[-1] - length, self.step_s * self.sfreq
        if spare < 0 or step < 1:
            raise InputError(
                f"Sub-windows of {self.sub_window_s:g} s every {self.step_s:g} s do not fit "
                f"{signal.shape[-1]} samples at {self.sfreq:g} Hz. Shorten them, or step further."
            )
        # A step of 50 ms is 12.5 samples, so each start is rounded and not the step.
        firsts = np.rint(np.arange(0, spare + 0.99, step)).astype(int).clip(max=spare)
        parts = [np.stack(hjorth(signal[..., i : i + length], self.sfreq), -1) for i in firsts]
        return np.stack(parts, axis=-1)

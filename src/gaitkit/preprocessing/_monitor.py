"""Watches a stream's last second for the faults that leave it a plausible size."""

from collections import Counter
from collections.abc import Iterable

import numpy as np

from gaitkit._arrays import Array
from gaitkit.preprocessing._hardware_faults import Repeats, clipped, stuck
from gaitkit.preprocessing._signal_profile import SignalProfile

_WINDOW_S, _FEWEST_SAMPLES = 1.0, 64
_ARTEFACT_S = 3.0
_MAIN_WEIGHT = 0.2
_FEWEST_WINDOWS, _MOST_WINDOWS = 10, 1000
_SLOWEST_HZ = 32  # below this rate the profile's bands do not exist


class SignalMonitor:
    """One faulty channel is a fault if `needs_every_channel`, and otherwise over half are.

    A decoder that can do without some channels has its own rules for artefacts. So for the first
    seconds of a signal that is unlike the profile, the fault is only `suspected`.
    """

    profile: SignalProfile | None = None
    broken: Array
    """Whether each channel was stuck, clipped or repeating in the last block."""
    suspected: str | None

    def __init__(self, weights: Array, sfreq: float, needs_every_channel: bool) -> None:
        """`weights` are the decoder's spatial filter, shape (outputs, channels)."""
        self._n_channels, self._sfreq = weights.shape[1], sfreq
        shares = np.abs(weights) / np.abs(weights).max(axis=1, keepdims=True).clip(1e-12)
        self._decoded = (shares >= _MAIN_WEIGHT).any(axis=0)
        self._n_window = max(round(_WINDOW_S * sfreq), _FEWEST_SAMPLES)
        self._most_faulty = 0 if needs_every_channel else self._n_channels // 2
        self._patience = 0 if needs_every_channel else _ARTEFACT_S * sfreq
        self.reset()

    def reset(self) -> None:
        self._window = np.empty((self._n_channels, 0))
        self._repeats = Repeats(self._n_channels, self._sfreq)
        self.broken = np.zeros(self._n_channels, bool)
        self.suspected, self._n_suspected = None, 0

    def fault_after(self, block: Array) -> str | None:
        """Take new samples, (channels, times) in microvolts, and name their fault, if any."""
        self._window = window = np.hstack([self._window, block])[:, -self._n_window :]
        repeating = self._repeats.after(block)
        if window.shape[1] <= self._n_window // 2:
            return None
        faults = {"repeating": repeating} | self._hardware_faults(window)
        self.broken = np.any(list(faults.values()), axis=0)
        certain = self._named(faults)
        if self.profile and window.shape[1] == self._n_window:
            faults |= self.profile.faults(window, self._sfreq, self._decoded)
        self.suspected = self._named(faults)
        self._n_suspected = self._n_suspected + block.shape[1] if self.suspected else 0
        return certain or (self.suspected if self._n_suspected > self._patience else None)

    def learn(self, stretches: Iterable[Array]) -> Counter[str | None]:
        """Make the profile from the training signal. Count its windows by their fault."""
        n, windows = self._n_window, list[Array]()
        for signal in stretches:
            windows += (signal[:, at : at + n] for at in range(0, signal.shape[1] - n + 1, n // 2))
        windows = [w for w in windows[:: len(windows) // _MOST_WINDOWS + 1] if np.isfinite(w).all()]
        faults = [self._named(self._hardware_faults(window)) for window in windows]
        sound = [window for window, fault in zip(windows, faults, strict=True) if not fault]
        if len(sound) >= _FEWEST_WINDOWS and self._sfreq >= _SLOWEST_HZ:
            self.profile = SignalProfile.of(sound, self._sfreq)
        return Counter(faults)

    def _hardware_faults(self, window: Array) -> dict[str, Array]:
        return {"stuck": stuck(window[:, -self._n_window // 2 - 1 :]), "clipped": clipped(window)}

    def _named(self, faults: dict[str, Array]) -> str | None:
        """The first that is enough by itself; or, if only several together are, the commonest."""
        if np.any(list(faults.values()), axis=0).sum() <= self._most_faulty:
            return None
        return max(faults, key=lambda name: min(faults[name].sum(), self._most_faulty + 1))

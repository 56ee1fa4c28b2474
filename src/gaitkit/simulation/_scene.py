"""What a kind of artefact is made from: one person, and one of their recordings."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.signal import oaconvolve

from gaitkit._arrays import Array
from gaitkit.simulation._cap import Cap
from gaitkit.simulation._signals import Noise, plateau

_EDGE_S = 0.25


@dataclass(frozen=True)
class Person:
    """Random traits. Each has a name, so it is the same whatever the cap, rate or recording."""

    seed: int
    kind: str
    cap: Cap

    def rng(self, trait: str) -> np.random.Generator:
        return np.random.default_rng([self.seed, *f"{self.kind}/{trait}".encode()])

    def between(self, trait: str, low: float, high: float) -> float:
        """Evenly on a log scale."""
        return float(low * (high / low) ** self.rng(trait).random())

    def by_channel(self, trait: str, draw: Callable[[np.random.Generator], float]) -> Array:
        return np.array([draw(self.rng(f"{trait}/{name}")) for name in self.cap.names])

    def gains(self, trait: str, spread: float) -> Array:
        """A log-normal factor for each channel, with a median of 1."""
        return self.by_channel(trait, lambda rng: rng.lognormal(0, spread))


@dataclass(frozen=True)
class Scene:
    """Times are in seconds from the first sample."""

    person: Person
    noise: Noise
    """This recording's own."""
    signal: Array
    """In microvolts, shape (channels, times)."""
    spans: Array
    """In order and apart, shape (spans, 2)."""
    heel_strikes: Array
    """Those that the recording marks, if any."""
    size: float

    @property
    def cap(self) -> Cap:
        return self.person.cap

    def microvolts(self, low: float, high: float) -> float:
        """The person's amplitude, from the usual range, times `size`."""
        return self.size * self.person.between("microvolts", low, high)

    def task(self, edge_s: float = _EDGE_S) -> Array:
        """1 in the task and 0 outside it, shape (times,)."""
        times = self.noise.times
        parts = (plateau(times, a, b, min(edge_s, (b - a) / 4)) for a, b in self.spans)
        return sum(parts, np.zeros_like(times))

    def waxing(self, n_signals: int = 1) -> Array:
        """A factor near 1 that wanders over seconds, shape (signals, times)."""
        return np.exp(0.25 * self.noise.slow(0.3, n_signals))

    def steps(self) -> Array:
        """The heel strikes in the task: those marked, or else at the person's own pace."""
        step_s, rng = 1 / self.person.between("steps a second", 1.3, 2.0), self.noise.rng
        steps = [np.empty(0)]
        for begin, end in self.spans:
            intervals = step_s * rng.lognormal(0, 0.04, int(1.5 * (end - begin) / step_s) + 1)
            drawn = begin + np.cumsum(intervals) - rng.uniform(0, 0.5) * step_s
            own = self.heel_strikes if self.heel_strikes.size else drawn
            steps.append(own[(own >= begin) & (own < end)])
        return np.concatenate(steps)

    def at(self, moments: Array, shape: Callable[[Array], Array], length_s: float) -> Array:
        """A waveform after each moment, never twice of the same height, shape (times,)."""
        n_times, sfreq = self.noise.n_times, self.noise.sfreq
        samples = np.round(moments * sfreq).astype(int)
        samples = samples[(samples >= 0) & (samples < n_times)]
        impulses = np.bincount(samples, self.noise.rng.lognormal(0, 0.2, len(samples)), n_times)
        return oaconvolve(impulses, shape(np.arange(0, length_s, 1 / sfreq)))[:n_times]

    def band(self, low: float, high: float, n_signals: int = 1, slope: float = 0.0) -> Array:
        """Noise of unit variance between two frequencies. Its amplitude falls as 1/f^slope."""

        def amplitude(freqs: Array) -> Array:
            f = np.maximum(freqs, low / 100)
            return f**-slope / np.sqrt((1 + (low / f) ** 8) * (1 + (f / high) ** 8))

        return self.noise.shaped(amplitude, n_signals)


Kind = Callable[[Scene], Array]
"""Gives what to add to the signal. The first line of its docstring describes it to users."""

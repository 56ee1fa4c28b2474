"""What a decoder's training signal looked like, and whether a second of signal is unlike it."""

from collections.abc import Sequence
from functools import cache
from typing import Annotated, NamedTuple, Self

import numpy as np
from pydantic import Field, model_validator
from scipy.signal import get_window

from gaitkit._arrays import Array
from gaitkit._validation import Strict

_RHYTHMS_HZ, _SLOW_HZ, _FAST_HZ = (4, 30), (2, 15), 30
_TINY = 1e-30
# How far past the training signal's limits one channel, and the median channel, may go.
_LOUD_ONE, _LOUD_ALL, _WEAK_ONE, _WEAK_ALL = 8.0, 3.0, 4.0, 2.5
_WHITE, _WHITER = 0.6, 0.35  # in decades: a flat spectrum's fall, and a margin under the training's
_UNRELATED = 0.25  # the share of the usual correlation that chance can give
_SAME = 0.9
_RELATED_ALL, _RELATED_ONE = 0.45, 0.7  # the least that training must show, to tell the two apart

Values = list[Annotated[float, Field(allow_inf_nan=False)]]


class _Measures(NamedTuple):
    """Of each channel. Amplitudes are root mean squares in microvolts."""

    amplitude: Array
    """Above 4 Hz, where blinks and drift add little."""
    rhythms: Array
    fall: Array
    """From the slow to the fast end of the spectrum, in decades of power."""
    correlation: Array
    """With each other channel, in the rhythms' band."""


@cache
def _taper_and_trend(n_times: int) -> tuple[Array, Array]:
    taper, line = get_window(("tukey", 0.5), n_times), np.arange(n_times) - (n_times - 1) / 2
    return taper * np.sqrt(2 / (n_times * taper @ taper)), line / np.linalg.norm(line)


def _measure(window: Array, sfreq: float) -> _Measures:
    taper, line = _taper_and_trend(window.shape[1])
    level = window - window.mean(axis=1, keepdims=True) - np.outer(window @ line, line)
    spectrum, freqs = np.fft.rfft(level * taper), np.fft.rfftfreq(len(taper), 1 / sfreq)
    power = np.abs(spectrum) ** 2 + _TINY
    rhythms = (freqs >= _RHYTHMS_HZ[0]) & (freqs <= _RHYTHMS_HZ[1])
    slow = power[:, (freqs >= _SLOW_HZ[0]) & (freqs <= _SLOW_HZ[1])].mean(axis=1)
    fast = np.median(power[:, freqs >= np.clip(_FAST_HZ, sfreq / 8, sfreq / 3)], axis=1)  # no mains
    # Whitened, so that the few slowest frequencies do not decide alone.
    whitened = spectrum[:, rhythms] * np.sqrt(freqs[rhythms])
    whitened /= np.linalg.norm(whitened, axis=1, keepdims=True) + _TINY
    return _Measures(
        np.sqrt(power[:, freqs >= _RHYTHMS_HZ[0]].sum(axis=1)),
        np.sqrt(power[:, rhythms].sum(axis=1)),
        np.log10(slow / fast),
        (whitened @ whitened.conj().T).real * (1 - np.eye(len(window))),
    )


def _likeness(correlation: Array, usual: Array) -> tuple[Array, Array]:
    """The share of the usual correlations, for each channel and for all: 1, or 0 in noise."""
    shared, whole = (correlation * usual).sum(axis=-1), (usual**2).sum(axis=-1) + _TINY
    return shared / whole, shared.sum(axis=-1) / whole.sum()


class SignalProfile(Strict):
    """The limits that nearly every second of the training signal kept, for each channel."""

    loudest_uv: Values
    weakest_uv: Values
    least_fall: Values
    correlation: list[Values]
    least_likeness: Values
    least_likeness_of_all: Annotated[float, Field(allow_inf_nan=False)]

    @model_validator(mode="after")
    def _parts_fit(self) -> Self:
        others = [self.weakest_uv, self.least_fall, self.least_likeness, *self.correlation]
        if {len(self.correlation), *map(len, others)} != {len(self.loudest_uv)}:
            raise ValueError("its parts have different numbers of channels")
        if not all(0 < low <= up for low, up in zip(self.weakest_uv, self.loudest_uv, strict=True)):
            raise ValueError("weakest_uv must be above zero, and not above loudest_uv")
        return self

    @classmethod
    def of(cls, windows: Sequence[Array], sfreq: float) -> Self:
        """From windows of sound signal, each (channels, times) in microvolts."""
        measured = (_measure(window, sfreq) for window in windows)
        amplitude, rhythms, fall, correlation = map(np.array, zip(*measured, strict=True))
        usual = correlation.mean(axis=0).round(3)
        each, together = _likeness(correlation, usual)
        return cls(
            loudest_uv=np.percentile(amplitude, 99, axis=0).tolist(),
            weakest_uv=np.percentile(rhythms, 2, axis=0).tolist(),
            least_fall=np.percentile(fall, 2, axis=0).tolist(),
            correlation=usual.tolist(),
            least_likeness=np.percentile(each, 2, axis=0).tolist(),
            least_likeness_of_all=np.percentile(together, 5),
        )

    def faults(self, window: Array, sfreq: float, decoded: Array) -> dict[str, Array]:
        """Which channels are `loud`, `weak` or `noise`. A fault of the whole cap marks them all.

        Only a `decoded` channel can be noise by itself: at a cap's rim, muscle often looks so.
        """
        found = _measure(window, sfreq)
        louder, weaker = found.amplitude / self.loudest_uv, self.weakest_uv / found.rhythms
        each, together = _likeness(found.correlation, np.array(self.correlation))
        white = found.fall < np.minimum(_WHITE, np.array(self.least_fall) - _WHITER)
        # Muscle also flattens one channel's spectrum, but the brain's signal is still under it.
        apart = (each < _UNRELATED) & (np.array(self.least_likeness) > _RELATED_ALL)
        alone = apart & (white | (np.array(self.least_likeness) > _RELATED_ONE))
        is_white = white.mean() > 0.5
        all_apart = together < _UNRELATED and (
            is_white or self.least_likeness_of_all > _RELATED_ALL
        )
        # With the reference off, every channel has the same noise. This also holds for a lone one.
        all_alike = is_white and found.correlation.sum(axis=1).min() >= _SAME * (len(window) - 1)
        return {
            "noise": (alone & decoded) | all_apart | all_alike,
            "loud": (louder > _LOUD_ONE) | (np.median(louder) > _LOUD_ALL),
            "weak": (weaker > _WEAK_ONE) | (np.median(weaker) > _WEAK_ALL),
        }

"""One number for each channel and frequency band, by three transforms (Ortiz et al. 2017)."""

from abc import ABC, abstractmethod
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from gaitkit import transforms
from gaitkit._arrays import Array, as_signal, check_band
from gaitkit._errors import InputError
from gaitkit.features._base import EpochTransformer, as_epochs
from gaitkit.transforms._emd import MAX_SIFTS, Engine

Bands = Sequence[tuple[float, float]]
PAPER_BANDS = ((8.0, 13.0), (13.0, 32.0), (32.0, 50.0))

# Enough to keep the threads busy, and few enough that the modes stay in the processor's cache.
_SAMPLES_AT_ONCE = 100_000


def in_band(freqs: Array, low: float, high: float) -> Array:
    """A band holds its lower edge and not its upper, so no frequency counts twice."""
    return (freqs >= low - 1e-9) & (freqs < high - 1e-9)


class BandFeatures(EpochTransformer, ABC):
    """A spectrum of each channel, reduced to one value a band."""

    def __init__(self, sfreq: float, bands: Bands = PAPER_BANDS) -> None:
        self.sfreq = sfreq
        self.bands = bands

    @abstractmethod
    def spectrum(self, x: ArrayLike, fmin: float, fmax: float) -> transforms.Spectrum:
        """The spectrum from which the features of `x`, shape (..., times), are read."""

    def _reduce(self, values: Array) -> Array:
        return values.max(axis=-1)

    def transform(self, X: ArrayLike) -> Array:
        """From (epochs, channels, times) to (epochs, channels × bands), channel by channel."""
        epochs = as_epochs(X)
        for low, high in self.bands:
            check_band(low, high, self.sfreq)
        n_epochs, n_channels, n_times = epochs.shape
        signals = epochs.reshape(-1, n_times)
        features = np.empty((len(signals), len(self.bands)))
        size = max(1, _SAMPLES_AT_ONCE // n_times)
        for first in range(0, len(signals), size):
            block = slice(first, first + size)
            spectrum = self.spectrum(signals[block], np.min(self.bands), np.max(self.bands))
            features[block] = self.features_of(*spectrum)
        return features.reshape(n_epochs, n_channels * len(self.bands))

    def features_of(self, values: Array, freqs: Array) -> Array:
        """From a `spectrum`, shape (..., freqs), to features, shape (..., bands)."""
        columns = []
        for low, high in self.bands:
            inside = in_band(freqs, low, high)
            if not inside.any():
                raise InputError(
                    f"These epochs resolve no frequency from {low:g} to {high:g} Hz. "
                    "Widen the band or lengthen the epochs."
                )
            columns.append(self._reduce(values[..., inside]))
        return np.stack(columns, axis=-1)


class FFTFeatures(BandFeatures):
    """Each band's power, in µV².

    Parameters
    ----------
    sfreq : float
        Sampling rate in hertz.
    bands : sequence of (low, high)
        In hertz; by default 8 to 13, 13 to 32 and 32 to 50.
    """

    def spectrum(self, x: ArrayLike, fmin: float, fmax: float) -> transforms.Spectrum:
        return transforms.power_spectrum(x, self.sfreq, fmin, fmax)

    def _reduce(self, values: Array) -> Array:
        return values.sum(axis=-1)


class StockwellFeatures(BandFeatures):
    """Each band's peak of the Stockwell marginal spectrum, in µV² s.

    Parameters
    ----------
    sfreq, bands
        As for `FFTFeatures`.
    width : float
        Of the Gaussian window, in periods.
    """

    def __init__(self, sfreq: float, bands: Bands = PAPER_BANDS, width: float = 1.0) -> None:
        super().__init__(sfreq, bands)
        self.width = width

    def spectrum(self, x: ArrayLike, fmin: float, fmax: float) -> transforms.Spectrum:
        # Through a narrow window, an electrode's offset would leak into every band.
        signal = as_signal(x)
        centred = signal - signal.mean(axis=-1, keepdims=True)
        return transforms.stockwell_marginal(centred, self.sfreq, fmin, fmax, width=self.width)


class HilbertHuangFeatures(BandFeatures):
    """Each band's peak of the Hilbert marginal spectrum of the EMD modes, in µV² s.

    Parameters
    ----------
    sfreq, bands
        As for `FFTFeatures`.
    engine, max_sifts
        As for `gaitkit.transforms.emd`.
    """

    def __init__(
        self,
        sfreq: float,
        bands: Bands = PAPER_BANDS,
        engine: Engine = "numba",
        max_sifts: int = MAX_SIFTS,
    ) -> None:
        super().__init__(sfreq, bands)
        self.engine = engine
        self.max_sifts = max_sifts

    def spectrum(self, x: ArrayLike, fmin: float, fmax: float) -> transforms.Spectrum:
        modes = transforms.emd(x, engine=self.engine, max_sifts=self.max_sifts)
        return transforms.hilbert_marginal(modes.imfs, self.sfreq, fmin, fmax)

import numpy as np
from scipy.signal import periodogram

from gaitkit.io._channels._units import amplitudes


def test_an_amplitude_is_the_median_seconds_band_power_by_scipy(rng):
    signals = rng.normal(size=(3, 20 * 250)) * [[1], [7], [40]] + 1000
    freqs, density = periodogram(signals.reshape(3, 20, 250), 250, "hann")
    power = density[..., (freqs >= 2) & (freqs <= 40)].sum(axis=-1)
    np.testing.assert_allclose(amplitudes(signals, 250), np.median(np.sqrt(power), axis=-1))


def test_flat_and_missing_seconds_do_not_count_and_stay_as_they_were():
    signals = np.tile(6 * np.sin(2 * np.pi * 10 * np.arange(20 * 250) / 250), (3, 1))
    signals[0, : 15 * 250], signals[1, : 15 * 250], signals[2] = 3, np.nan, 3
    before = signals.copy()
    np.testing.assert_allclose(amplitudes(signals, 250), [6 / np.sqrt(2), 6 / np.sqrt(2), 0])
    np.testing.assert_array_equal(signals, before)

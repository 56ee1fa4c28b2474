import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from mne.time_frequency import tfr_array_stockwell
from scipy.signal import hilbert, periodogram

from gaitkit import InputError
from gaitkit.transforms import power_spectrum, stockwell, stockwell_marginal

TIMES = np.arange(500) / 500


@pytest.mark.parametrize("n_times", [500, 161])
def test_power_spectrum_is_scipys_periodogram(rng, n_times):
    x = rng.normal(3, 1, (2, n_times))
    freqs, expected = periodogram(x, 500, detrend=False, scaling="spectrum")
    found = power_spectrum(x, 500, 0, 250)
    np.testing.assert_allclose(found.freqs, freqs)
    np.testing.assert_allclose(found.values, expected)


def test_stockwell_gives_a_cosine_its_amplitude_and_phase():
    plane = stockwell(3 * np.cos(2 * np.pi * 20 * TIMES + 0.7), 500, 8, 50)
    np.testing.assert_array_equal(plane.freqs, np.arange(8, 51))
    np.testing.assert_allclose(plane.values[plane.freqs == 20], 3 * np.exp(0.7j))


@pytest.mark.parametrize("width", [1, 2])
def test_stockwell_is_the_papers_integral(rng, width):
    x = rng.normal(size=500)
    plane = stockwell(x, 500, 20, 50, width=width)
    for f, tau in ((20, 0.5), (33, 0.02), (50, 0.9)):
        lag = (tau - TIMES + 0.5) % 1 - 0.5
        window = f / width / np.sqrt(2 * np.pi) * np.exp(-((lag * f / width) ** 2) / 2)
        integral = np.mean(hilbert(x) * window * np.exp(-2j * np.pi * f * TIMES))
        assert plane.values[f - 20, round(tau * 500)] == pytest.approx(integral, rel=1e-5)


def test_stockwell_power_matches_mne(rng):
    x = rng.normal(size=(1, 2, 512))
    power, _, freqs = tfr_array_stockwell(x, 512, fmin=8, fmax=51, verbose="error")
    plane = stockwell(x[0], 512, 8, 50)
    np.testing.assert_array_equal(plane.freqs, freqs)
    # MNE transforms the real signal, which has half the amplitude of the analytic one.
    np.testing.assert_allclose(np.abs(plane.values) ** 2, 4 * power, rtol=1e-3, atol=1e-6)


@given(st.integers(8, 700), st.floats(0.3, 4), st.floats(0, 0.2), st.floats(0.4, 0.5))
def test_marginal_equals_the_integral_of_the_plane(n_times, width, low, high):
    x = np.random.default_rng(n_times).normal(2, 1, (2, 1, n_times))
    plane = stockwell(x, 250, 250 * low, 250 * high, width=width)
    marginal = stockwell_marginal(x, 250, 250 * low, 250 * high, width=width)
    np.testing.assert_array_equal(marginal.freqs, plane.freqs)
    np.testing.assert_allclose(
        marginal.values, np.sum(abs(plane.values) ** 2, -1) / 250, rtol=1e-10
    )


@pytest.mark.parametrize("transform", [power_spectrum, stockwell, stockwell_marginal])
@pytest.mark.parametrize(
    ("x", "band", "message"),
    [
        (TIMES, (8, 251), "Nyquist frequency, 250 Hz"),
        (TIMES, (50, 8), "not a band"),
        (TIMES, (8.2, 8.8), "Widen the band"),
        (np.r_[TIMES, np.nan], (8, 50), "NaN"),
        ([TIMES, np.r_[np.inf, TIMES[2:], -np.inf]], (8, 50), "infinite"),
        ([], (8, 50), "fewer than two samples"),
        (TIMES * 1j, (8, 50), "complex"),
    ],
)
def test_bad_input_is_named(transform, x, band, message):
    with pytest.raises(InputError, match=message):
        transform(x, 500, *band)

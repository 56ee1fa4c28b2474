import numpy as np
import pytest
import pywt

from gaitkit import InputError
from gaitkit.transforms import hjorth, wavelet_details

TIMES = np.arange(2500) / 250


def sine(hz):
    return np.sin(2 * np.pi * hz * TIMES)


@pytest.mark.parametrize("hz", [2, 10, 25])
def test_a_sine_has_complexity_one_and_a_mobility_set_by_its_frequency(hz):
    # A difference is a derivative only for slow signals; this is its exact gain.
    mobility = 250 / np.pi * np.sin(np.pi * hz / 250)
    assert hjorth(3 * sine(hz) + 100, 250) == pytest.approx((4.5, mobility, 1), rel=2e-3)


def test_white_noise(rng):
    found = hjorth(rng.normal(size=200_000), 2 * np.pi)
    assert found == pytest.approx((1, np.sqrt(2), np.sqrt(3 / 2)), rel=0.01)


def test_a_flat_signal_gets_zeros():
    assert np.array_equal(hjorth(np.full((2, 50), 0.1), 250), np.zeros((3, 2)))


@pytest.mark.parametrize(("hz", "level"), [(90, 1), (45, 2), (22, 3), (11, 4), (5.5, 5)])
def test_each_level_holds_the_octave_of_the_papers_table_2(hz, level):
    shares = wavelet_details(sine(hz), [1, 2, 3, 4, 5]).var(axis=-1) / 0.5
    assert shares[level - 1] > 0.8


@pytest.mark.parametrize("n_times", [500, 777])
def test_details_are_those_of_pywavelets_multiresolution_analysis(rng, n_times):
    x = rng.normal(size=(2, n_times))
    expected = pywt.mra(x, "db4", level=5, transform="dwt", mode="symmetric")
    found = wavelet_details(x, [4, 3])
    np.testing.assert_allclose(found.swapaxes(0, 1), [expected[-4], expected[-3]], atol=1e-12)


def test_bad_input_is_named():
    with pytest.raises(InputError, match="levels 1 to 2, not"):
        wavelet_details(TIMES[:50], [4])
    with pytest.raises(InputError, match="Did you mean 'db4'"):
        wavelet_details(TIMES, [4], "Db4")

import numpy as np
import pytest
from scipy.linalg import logm, sqrtm
from scipy.stats import norm
from sklearn.pipeline import make_pipeline

from gaitkit.classifiers import RiemannClassifier
from gaitkit.classifiers._riemann import tangent_vectors
from gaitkit.evaluation import firings
from gaitkit.features import FilterBankFeatures

TIMES = np.arange(128) / 128


def epochs(rng, n, slow=0.0, coupling=0.0):
    active = np.arange(n) // 4 % 2 == 1
    x = rng.normal(size=(n, 4, 128))
    x[active, 0] -= slow * TIMES
    # The channels come to move together, and neither gains any power.
    x[active, 1] = np.sqrt(1 - coupling**2) * x[active, 1] + coupling * x[active, 2]
    return x, active


def decoder(**options):
    return make_pipeline(FilterBankFeatures(128), RiemannClassifier(**options))


def test_a_sine_has_its_power_in_its_band_and_a_ramp_in_the_slow_means():
    wave = np.sin(2 * np.pi * 16 * TIMES)
    (features,) = FilterBankFeatures(128).transform([[2 * wave + 8 * TIMES, -wave]])
    np.testing.assert_allclose(features[:, 2:4], [[2, -1], [-1, 0.5]], rtol=0.03)
    assert np.abs(features[:, [0, 1, 4, 5]]).max() < 0.03
    np.testing.assert_allclose(features[0, 6:], np.arange(8) + 0.47, atol=0.01)


def test_a_tangent_vectors_length_is_the_riemannian_distance(rng):
    a, b = (np.cov(rng.normal(size=(3, 20))) for _ in range(2))
    (vector,) = tangent_vectors(np.hstack([a, np.zeros((3, 1))])[None], b[None])
    whitener = np.linalg.inv(sqrtm(b))
    distance = np.linalg.norm(logm(whitener @ (0.7 * a + 0.3 * b) @ whitener))
    assert np.linalg.norm(vector) == pytest.approx(distance)


@pytest.mark.parametrize("effect", [{"coupling": 0.8}, {"slow": 0.6}])
def test_it_finds_an_effect_in_either_kind_of_feature(rng, effect):
    model = decoder(false_rate=0.05).fit(*epochs(rng, 200, **effect))
    assert model.score(*epochs(rng, 400, **effect)) > 0.9


@pytest.mark.parametrize("rate", [0.05, 0.3])
def test_new_idle_epochs_fire_at_the_chosen_rate(rng, rate):
    model = decoder(false_rate=rate).fit(*epochs(rng, 1600, slow=0.2))
    x, active = epochs(rng, 4000, slow=0.2)
    said = model.predict(x)
    assert said[~active].mean() == pytest.approx(rate, rel=0.3)
    # The best possible detector of this ramp in white noise has this TPR.
    best = norm.cdf(0.2 * np.linalg.norm(TIMES) + norm.ppf(said[~active].mean()))
    assert said[active].mean() == pytest.approx(best, abs=0.08)


def test_it_spends_no_false_detections_that_gain_nothing(rng):
    model = decoder(false_rate=0.3).fit(*epochs(rng, 1600, slow=0.6))
    least_error = norm.sf(0.6 * np.linalg.norm(TIMES) / 2)
    assert 1 - model.score(*epochs(rng, 4000, slow=0.6)) == pytest.approx(least_error, abs=0.015)


def test_the_rate_may_be_of_firings_on_a_stream(rng):
    model = decoder(false_rate=0.02, consecutive=3).fit(*epochs(rng, 1600, slow=0.2))
    x, active = epochs(rng, 4000, slow=0.2)
    fired = firings(model.predict(x) & ~active, 3)
    assert len(fired) / np.sum(~active) == pytest.approx(0.02, rel=0.5)

import numpy as np
import pytest
from pyriemann.geometry.tangentspace import tangent_space
from sklearn.linear_model import Ridge

from gaitkit import InputError
from gaitkit.classifiers._pooled_ridge import PooledRidge
from gaitkit.features import FilterBankFeatures
from gaitkit.features._recentring import RunningRecentring, feature_places


def _adapted(epochs, rate=0.01):
    features, adapter = FilterBankFeatures(100).transform(epochs), RunningRecentring(3, rate, True)
    return np.vstack([adapter.partial_fit(each).transform(each) for each in features[:, None]])


def test_a_gain_changes_no_feature_and_later_epochs_no_earlier_one(rng):
    epochs = rng.normal(size=(30, 4, 100))
    assert np.allclose(_adapted(37 * epochs), _adapted(epochs), atol=1e-9)
    assert np.array_equal(_adapted(epochs[:20]), _adapted(epochs)[:20])


def test_the_vectors_are_pyriemanns_at_the_mean_of_what_was_seen(rng):
    seen, new = FilterBankFeatures(100, [(8, 30)]).transform(rng.normal(size=(2, 3, 100)))[:, None]
    found = RunningRecentring(1, 0.01, False).partial_fit(seen).transform(new)
    mean = seen[0, :, :3]
    assert np.allclose(found, tangent_space(0.7 * new[..., :3] + 0.3 * mean, mean), atol=1e-3)


def test_features_are_found_by_their_electrodes_in_another_cap(rng):
    epochs, order = rng.normal(size=(10, 4, 100)), [2, 0, 3, 1]
    places = feature_places([*"cadb"], [*"abcd"], 3, 4)
    assert np.allclose(_adapted(epochs[:, order]), _adapted(epochs)[:, places])
    assert feature_places([*"ax"], [*"ba"], 1, 1).tolist() == [2, -1, -1, 4, -1]


@pytest.mark.parametrize("n_features", [5, 60])
def test_the_weights_are_a_ridge_fit_of_what_the_prior_leaves(rng, n_features):
    X, y, prior = rng.normal(size=(40, n_features)), np.arange(40) < 20, rng.normal(size=n_features)
    rest = Ridge(alpha=7).fit(X, 2 * y - 1 - X @ prior)
    assert np.allclose(PooledRidge(7, prior, 0 * prior).fit(X, y).coef_, prior + rest.coef_)
    assert np.array_equal(
        PooledRidge(7, prior, 0 * prior).fit(X[:0], y[:0]).predict(X), X @ prior > 0
    )
    with pytest.raises(InputError, match="other people's weights"):
        PooledRidge(7).fit(X[:0], y[:0])

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.utils.estimator_checks import check_estimator

from gaitkit.classifiers import SubsetLDA


def samples(seed):
    rng = np.random.default_rng(seed)
    labels = np.arange(600) % 3
    return rng.normal(size=(600, 8)) @ rng.normal(size=(8, 8)) + rng.normal(size=(3, 8))[
        labels
    ], labels


@pytest.mark.slow
@given(st.integers(0, 1000), st.sets(st.integers(0, 7), max_size=6))
def test_it_is_the_lda_that_was_fitted_without_the_missing_features(seed, missing):
    x, y = samples(seed)
    kept, test = sorted(set(range(8)) - missing), x[540:].copy()
    expected = (
        LinearDiscriminantAnalysis(tol=1e-12).fit(x[:540, kept], y[:540]).predict(test[:, kept])
    )
    test[:, sorted(missing)] = np.nan
    np.testing.assert_array_equal(SubsetLDA().fit(x[:540], y[:540]).predict(test), expected)


def test_holes_in_training_do_not_shrink_a_variance_and_an_unseen_feature_is_unused(rng):
    x, y = rng.normal(0, 2, (6000, 3)), np.arange(6000) % 2
    x[rng.random(6000) < 0.7, 0] = np.nan
    x[y == 1, 2] = np.nan
    assert SubsetLDA().fit(x, y).covariance_.diagonal() == pytest.approx([4, 4, 0], rel=0.1)


def test_it_is_a_scikit_learn_estimator():
    assert {check["status"] for check in check_estimator(SubsetLDA(), on_skip=None)} <= {
        "passed",
        "skipped",
    }

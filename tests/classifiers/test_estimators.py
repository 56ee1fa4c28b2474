import numpy as np
import pytest
from sklearn.datasets import make_circles
from sklearn.utils.estimator_checks import check_estimator

from gaitkit.classifiers import LogPower, SOMClassifier


@pytest.mark.slow
@pytest.mark.parametrize("estimator", [LogPower(), SOMClassifier(size=5, n_steps=300)])
def test_scikit_learns_contract(estimator):
    check_estimator(estimator, on_skip=None)


def test_the_map_learns_a_boundary_that_no_line_can():
    x, y = make_circles(600, noise=0.05, factor=0.4, random_state=0)
    assert SOMClassifier().fit(x[:400], y[:400]).score(x[400:], y[400:]) > 0.95


def test_a_balanced_map_gives_a_rare_class_its_say(rng):
    y = np.arange(1000) % 10 == 0
    x = rng.normal(size=(1000, 2)) + y[:, None]
    plain, balanced = (SOMClassifier(4, balanced=b).fit(x, y).predict(x[y]) for b in (False, True))
    assert plain.mean() < 0.5 < balanced.mean()


def test_log_power_keeps_zeros_finite_in_any_unit():
    powers = np.array([[0.0], [1.0], [10.0], [100.0]])
    logs = LogPower().fit_transform(powers)
    np.testing.assert_allclose(logs[:, 0], [-2, 0, 1, 2], atol=0.005)
    np.testing.assert_allclose(LogPower().fit_transform(powers * 1e-12), logs - 12)


def test_log_powers_floor_is_a_share_of_the_median_of_what_is_not_zero(rng):
    powers = rng.exponential(size=(11, 40)) * (rng.random((11, 40)) < np.linspace(0, 1, 40))
    medians = [np.median(column[column > 0]) if column.any() else 1 for column in powers.T]
    np.testing.assert_allclose(LogPower(0.5).fit(powers).floor_, 0.5 * np.array(medians))

"""The quick solvers of the permutations, held to scikit-learn's decisions."""

import numpy as np
import pytest
from sklearn.base import clone
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis as LDA
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import MinMaxScaler, StandardScaler
from sklearn.svm import SVC

from gaitkit.classifiers import LogPower
from gaitkit.classifiers._smo import fit_svm
from gaitkit.features import WilcoxonSelector
from gaitkit.studies._core._refits import quick

LAST_STEPS = [
    [SVC(gamma="auto")],
    [SVC(C=20, gamma=0.3, class_weight="balanced")],
    [SVC(C=0.01, gamma="auto")],
    [SVC(C=1000, gamma="auto")],
    [WilcoxonSelector(4), SVC(gamma="auto", class_weight={False: 1.5, True: 1})],
    [LDA()],
    [LDA(priors=[0.5, 0.5])],
]


def powers(seed, effect):
    rng = np.random.default_rng(seed)
    x, test = rng.normal(size=(2, 300, 8))
    return np.exp(x), effect * x[:, 0] * x[:, 1] + rng.normal(size=300) > 0.4, np.exp(test)


@pytest.mark.parametrize("effect", [0, 3])
@pytest.mark.parametrize("last", LAST_STEPS, ids=str)
def test_the_decisions_are_scikit_learns_to_its_own_tolerance(last, effect):
    x, y, test = powers(effect, effect)
    pipeline = make_pipeline(LogPower(), StandardScaler(), *last)
    expected = clone(pipeline).fit(x, y).decision_function(test)
    found = quick(pipeline).fit(x, y).decision_function(test)
    np.testing.assert_allclose(found, expected, atol=5e-3)
    assert np.mean((found > 0) == (expected > 0)) > 0.995


def test_the_solver_itself_converges_to_libsvms_weights():
    x, y, _ = powers(0, 0)
    fitted = fit_svm(np.log(x), y, (1, 1), 0.2, tol=1e-5)
    theirs = SVC(gamma=0.2, tol=1e-6).fit(np.log(x), y)
    np.testing.assert_allclose(fitted.weights[theirs.support_], theirs.dual_coef_[0], atol=2e-3)
    assert fitted.intercept == pytest.approx(theirs.intercept_[0], abs=1e-4)


def test_permutations_solved_together_equal_those_solved_in_turn(rng):
    x, y, test = powers(1, 3)
    labelings = np.array([rng.permutation(y) for _ in range(5)])
    pipeline = make_pipeline(LogPower(), StandardScaler(), *LAST_STEPS[4])
    expected = [clone(pipeline).fit(x, each).predict(test) for each in labelings]
    assert np.mean(quick(pipeline).predict_each(x, labelings, test) == expected) > 0.998


@pytest.mark.parametrize("last", [SVC(gamma="auto"), LDA()], ids=str)
def test_constant_and_repeated_features_and_samples(last):
    x, y, test = powers(2, 3)
    for each in (x, test):
        each[:, 2], each[:, 3], each[:, 4] = 0, 7.1, each[:, 5]
    x[100:150] = x[:50]
    pipeline = make_pipeline(LogPower(), StandardScaler(), last)
    expected = clone(pipeline).fit(x, y).predict(test)
    assert np.mean(quick(pipeline).fit(x, y).predict(test) == expected) > 0.995


@pytest.mark.parametrize(
    "steps",
    [
        [MinMaxScaler(), SVC(gamma="auto")],
        [StandardScaler(), LogPower(), LDA()],
        [StandardScaler(with_mean=False), LDA()],
        [StandardScaler(), SVC(kernel="linear")],
        [StandardScaler(), LDA(solver="lsqr", shrinkage=0.5)],
    ],
    ids=str,
)
def test_any_other_pipeline_is_left_to_scikit_learn(steps):
    assert quick(make_pipeline(*steps)) is None

"""The RBF support vector machine, for the thousands of fits that permutations need."""

from typing import Self

import numpy as np
from sklearn.base import BaseEstimator, ClassifierMixin, clone
from sklearn.svm import SVC

from gaitkit._arrays import Array

_MOST_SAMPLES = 5000  # their kernel takes 200 MB


class WholeKernelSVC(ClassifierMixin, BaseEstimator):
    """`svc`, whose `gamma` is a number or "auto", with its kernel from one matrix product.

    On a thousand samples that is three times as fast as libsvm's pair by pair, and the same to
    within the solver's tolerance.
    """

    def __init__(self, svc: SVC) -> None:
        self.svc = svc

    def fit(self, X: Array, y: Array) -> Self:
        self.samples_, self.svc_ = X, clone(self.svc)
        if len(X) <= _MOST_SAMPLES:
            self.svc_.set_params(kernel="precomputed")
        self.svc_.fit(self._input(X), y)
        return self

    def predict(self, X: Array) -> Array:
        return self.svc_.predict(self._input(X))

    def decision_function(self, X: Array) -> Array:
        return self.svc_.decision_function(self._input(X))

    def _input(self, a: Array) -> Array:
        if self.svc_.kernel != "precomputed":
            return a
        b, gamma = self.samples_, 1 / a.shape[1] if self.svc.gamma == "auto" else self.svc.gamma
        # The two further columns make the product −gamma |a − b|².
        left = gamma * np.column_stack([2 * a, -np.sum(a**2, axis=1), -np.ones(len(a))])
        exponent = left @ np.column_stack([b, np.ones(len(b)), np.sum(b**2, axis=1)]).T
        return np.exp(exponent, out=exponent)

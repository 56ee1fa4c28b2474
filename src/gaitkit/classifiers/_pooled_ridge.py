"""A ridge classifier that is shrunk toward other people's weights, and not toward zero."""

from typing import Self

import numpy as np
from scipy.linalg import solve
from sklearn.base import BaseEstimator, ClassifierMixin

from gaitkit._arrays import Array
from gaitkit._errors import InputError

_CENTRE_SHARE = 0.25  # a mean needs fewer epochs than weights do


class PooledRidge(ClassifierMixin, BaseEstimator):
    """The weights are (S + k I)⁻¹ (d / 2 + k w), where k is `penalty` over the number of epochs.

    S is the features' covariance, d the difference between the classes' means, and w the prior
    `weights`. The boundary passes through the middle of the two means, drawn toward the prior
    `centre`. With no epochs, it is the prior's classifier. Labels are True for active.
    """

    def __init__(
        self, penalty: float, weights: Array | None = None, centre: Array | None = None
    ) -> None:
        self.penalty = penalty
        self.weights = weights
        self.centre = centre

    def fit(self, X: Array, y: Array) -> Self:
        active, self.classes_ = np.asarray(y, dtype=bool), np.array([False, True])
        if not len(active) and self.weights is not None and self.centre is not None:
            self.coef_, self.centre_ = self.weights, self.centre
            return self
        if active.all() or not active.any():
            raise InputError("Give idle and active epochs; or none, and other people's weights.")
        ridge, centred = self.penalty / len(X), (X - X.mean(axis=0)) / np.sqrt(len(X))
        of_active, of_idle = X[active].mean(axis=0), X[~active].mean(axis=0)
        aim = (of_active - of_idle) / 2 + (0 if self.weights is None else ridge * self.weights)
        if len(X) < X.shape[1]:  # Woodbury's identity gives the smaller system
            inner = _ridge_solve(centred @ centred.T, ridge, centred @ aim)
            self.coef_ = (aim - inner @ centred) / ridge
        else:
            self.coef_ = _ridge_solve(centred.T @ centred, ridge, aim)
        self.centre_ = (of_active + of_idle) / 2
        if self.centre is not None:
            pull = _CENTRE_SHARE * ridge
            self.centre_ = (self.centre_ + pull * self.centre) / (1 + pull)
        return self

    def decision_function(self, X: Array) -> Array:
        return (X - self.centre_) @ self.coef_

    def predict(self, X: Array) -> Array:
        return self.decision_function(X) > 0


def _ridge_solve(gram: Array, ridge: float, target: Array) -> Array:
    gram[np.diag_indices_from(gram)] += ridge
    return solve(gram, target, assume_a="pos", overwrite_a=True)

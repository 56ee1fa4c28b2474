"""What `riemann` classifies when it tells conditions apart, and needs no threshold."""

from typing import Self

import numpy as np
from sklearn.base import BaseEstimator, TransformerMixin

from gaitkit._arrays import Array
from gaitkit.classifiers._riemann import reference_of, tangent_vectors

# A session gives some tens of windows, which are too few to choose these by cross-validation.
SLOW_WEIGHT = 0.1  # the slow potentials' variance, where that of the covariances is 1
_LOADING = 3e-3  # of the mean variance: on a whole cap, the weakest directions are noise


class TangentVectors(TransformerMixin, BaseEstimator):
    """From `FilterBankFeatures` to tangent vectors and slow potentials, each set at a fixed size.

    It learns from no label, so one fit serves every permutation.
    """

    def __init__(self, n_bands: int) -> None:
        self.n_bands = n_bands

    def fit(self, X: Array, y: Array | None = None) -> Self:
        self.fit_transform(X)
        return self

    def fit_transform(self, X: Array, y: Array | None = None) -> Array:
        reference, n = reference_of(X, self.n_bands), X.shape[1]
        self.loads_ = (
            _LOADING / n * np.trace(reference, axis1=1, axis2=2)[:, None, None] * np.eye(n)
        )
        self.reference_ = reference + self.loads_
        vectors = self._vectors(X)
        is_slow = np.arange(vectors.shape[1]) >= self.n_bands * n * (n + 1) // 2
        variances = np.bincount(is_slow, vectors.var(axis=0)) + 1e-30
        self.scale_ = np.sqrt([1, SLOW_WEIGHT] / variances)[is_slow.astype(int)]
        return vectors * self.scale_

    def transform(self, X: Array) -> Array:
        return self._vectors(X) * self.scale_

    def _vectors(self, X: Array) -> Array:
        loaded = np.array(X, dtype=float)
        loaded[..., : self.n_bands * X.shape[1]] += np.hstack(self.loads_)
        return tangent_vectors(loaded, self.reference_)

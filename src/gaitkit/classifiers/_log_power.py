"""Logarithms of powers that may be zero."""

from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, OneToOneFeatureMixin, TransformerMixin
from sklearn.utils.validation import check_is_fitted, check_non_negative, validate_data

from gaitkit._arrays import Array


class LogPower(OneToOneFeatureMixin, TransformerMixin, BaseEstimator):
    """log10 of each feature plus a small floor, so that a few bursts do not set its scale.

    Parameters
    ----------
    floor : float
        As a share of the feature's median in the training data. It keeps a Hilbert-Huang band
        that no mode visited finite, whatever the unit.
    """

    def __init__(self, floor: float = 1e-3) -> None:
        self.floor = floor

    def fit(self, X: ArrayLike, y: ArrayLike | None = None) -> Self:
        powers = np.ma.masked_equal(self._powers(X, reset=True), 0)
        self.floor_ = self.floor * np.ma.filled(np.ma.median(powers, axis=0), 1.0)
        return self

    def transform(self, X: ArrayLike) -> Array:
        check_is_fitted(self)
        return np.log10(self._powers(X, reset=False) + self.floor_)

    def _powers(self, X: ArrayLike, reset: bool) -> Array:
        powers = validate_data(self, X, dtype=np.float64, reset=reset)
        check_non_negative(powers, "LogPower")
        return powers

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.positive_only = True
        return tags

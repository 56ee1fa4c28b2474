"""Choosing a few features that separate two classes and do not repeat each other."""

from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.stats import rankdata
from sklearn.base import BaseEstimator
from sklearn.feature_selection import SelectorMixin
from sklearn.preprocessing import normalize
from sklearn.utils.validation import check_is_fitted, validate_data

from gaitkit._arrays import Array
from gaitkit._errors import InputError


class WilcoxonSelector(SelectorMixin, BaseEstimator):
    """Pick features one at a time by |z| × (1 − weight × mean |correlation| with those picked).

    z is the standardised Mann-Whitney U between the two classes. Keep the selector inside a
    pipeline: fitted on test data too, it finds a result in pure noise.

    Parameters
    ----------
    n_features : int
        How many to keep; all, if there are fewer.
    correlation_weight : float
        From 0, which ranks by |z| alone, to 1.

    Attributes
    ----------
    scores_ : array, shape (features,)
        Each feature's |z|.
    order_ : array, shape (n_features,)
        The features kept, in the order picked.
    """

    def __init__(self, n_features: int = 20, correlation_weight: float = 0.5) -> None:
        self.n_features = n_features
        self.correlation_weight = correlation_weight

    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        samples, labels = validate_data(self, X, y, dtype=np.float64)
        classes = np.unique(labels)
        if len(classes) != 2:
            raise InputError(f"A Wilcoxon test compares two classes, not {len(classes)}.")
        if self.n_features < 1 or not 0 <= self.correlation_weight <= 1:
            raise InputError("n_features must be at least 1, and correlation_weight from 0 to 1.")
        # z, corrected for ties, is the correlation of the ranks with the class times √(n − 1).
        in_class = _unit_columns((labels == classes[1])[:, None])[:, 0]
        ranks = _unit_columns(rankdata(samples, axis=0))
        self.scores_ = np.abs(in_class @ ranks) * np.sqrt(len(samples) - 1)

        columns, likeness = _unit_columns(samples), np.zeros(samples.shape[1])
        picked: list[int] = []
        for _ in range(min(self.n_features, samples.shape[1])):
            merit = self.scores_ * (1 - self.correlation_weight * likeness / max(len(picked), 1))
            merit[picked] = -np.inf
            picked.append(int(merit.argmax()))
            likeness += np.abs(columns[:, picked[-1]] @ columns)
        self.order_ = np.array(picked)
        return self

    def _get_support_mask(self) -> Array:
        check_is_fitted(self)
        return np.isin(np.arange(self.n_features_in_), self.order_)

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.target_tags.required = True
        return tags


def _unit_columns(values: Array) -> Array:
    """Centred and of length 1, so that their products are correlations; 0 if constant."""
    centred = values - values.mean(axis=0)
    reach = np.abs(centred).max(axis=0)  # `normalize` takes a very short column for zero
    return normalize(centred / np.where(reach > 0, reach, 1), axis=0)

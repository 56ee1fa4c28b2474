"""Choosing a few features that separate two classes and do not repeat each other."""

from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.stats import rankdata
from sklearn.base import BaseEstimator
from sklearn.feature_selection import SelectorMixin
from sklearn.utils import Tags
from sklearn.utils.validation import check_is_fitted, validate_data

from gaitkit._arrays import Array
from gaitkit._errors import InputError


class WilcoxonSelector(SelectorMixin, BaseEstimator):
    """Select features that separate two classes and do not repeat each other.

    As in Hasan et al. (2020), features are picked one at a time by
    ``abs(z) * (1 - correlation_weight * r)``. Here z is the standardised Mann-Whitney U between the
    classes, and r is the mean absolute correlation with the features already picked. Keep the
    selector inside a pipeline: if it is fitted on test data too, it finds a result in pure noise.

    Parameters
    ----------
    n_features : int, default 20
        How many features to keep. If there are fewer, all are kept.
    correlation_weight : float, default 0.5
        From 0, which ranks by z alone, to 1.

    Attributes
    ----------
    scores_ : ndarray, shape (features,)
        The absolute z of each feature.
    order_ : ndarray of int, shape (n_features,)
        The features kept, in the order in which they were picked.

    Examples
    --------
    Only the feature at index 3 differs between the classes:

    >>> import numpy as np
    >>> from gaitkit.features import WilcoxonSelector
    >>> X, y = np.random.default_rng(0).normal(size=(40, 6)), np.arange(40) % 2
    >>> X[:, 3] += 5 * y
    >>> WilcoxonSelector(n_features=1).fit(X, y).order_.tolist()
    [3]
    """

    def __init__(self, n_features: int = 20, correlation_weight: float = 0.5) -> None:
        self.n_features = n_features
        self.correlation_weight = correlation_weight

    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        """Pick the features.

        Parameters
        ----------
        X : array_like, shape (samples, features)
            The training samples.
        y : array_like, shape (samples,)
            The class of each sample. There must be exactly two classes.

        Returns
        -------
        self
            The fitted selector.

        Examples
        --------
        Where three samples of one class all rank below three of the other, z is 4.5 / √5.25:

        >>> from gaitkit.features import WilcoxonSelector
        >>> X, y = [[1], [2], [3], [4], [5], [6]], [0, 0, 0, 1, 1, 1]
        >>> WilcoxonSelector().fit(X, y).scores_.round(2).tolist()
        [1.96]
        """
        samples, labels = validate_data(self, X, y, dtype=np.float64)
        classes = np.unique(labels)
        if len(classes) != 2:
            raise InputError(f"A Wilcoxon test compares two classes, not {len(classes)}.")
        if self.n_features < 1 or not 0 <= self.correlation_weight <= 1:
            raise InputError("n_features must be at least 1, and correlation_weight from 0 to 1.")
        in_class = (labels == classes[1])[None]
        found = select_features(samples, in_class, self.n_features, self.correlation_weight)
        (self.scores_,), (self.order_,) = found
        return self

    def _get_support_mask(self) -> Array:
        check_is_fitted(self)
        return np.isin(np.arange(self.n_features_in_), self.order_)

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.target_tags.required = True
        return tags


def select_features(
    samples: Array, labelings: Array, n_features: int, correlation_weight: float
) -> tuple[Array, Array]:
    """Every feature's |z|, and the features in the order of choice: a row for each labelling."""
    # z, corrected for ties, is the correlation of the ranks with the class times √(n − 1).
    features = np.ascontiguousarray(samples.T)
    scores = np.abs(_unit_rows(labelings) @ _unit_rows(_ranks(features)).T)
    scores *= np.sqrt(len(samples) - 1)

    features, likeness = _unit_rows(features), np.zeros(scores.shape)
    order = np.empty((len(labelings), min(n_features, len(features))), np.intp)
    for n_picked in range(order.shape[1]):
        merit = scores * (1 - correlation_weight * likeness / max(n_picked, 1))
        np.put_along_axis(merit, order[:, :n_picked], -np.inf, axis=1)
        order[:, n_picked] = merit.argmax(axis=1)
        likeness += np.abs(features[order[:, n_picked]] @ features.T)
    return scores, order


def _ranks(rows: Array) -> Array:
    """SciPy's `rankdata` takes five times as long, so it gets only the rows that have ties."""
    order, ranks = rows.argsort(axis=1), np.empty(rows.shape)
    np.put_along_axis(ranks, order, np.arange(1.0, rows.shape[1] + 1), axis=1)
    if (tied := ~np.diff(np.sort(rows)).all(axis=1)).any():
        ranks[tied] = rankdata(rows[tied], axis=1)
    return ranks


def _unit_rows(values: Array) -> Array:
    centred = values - values.mean(axis=1, keepdims=True)
    reach = np.abs(centred).max(axis=1, keepdims=True)  # the squares of tiny values are zero
    centred /= np.where(reach > 0, reach, 1)
    return centred / np.maximum(np.sqrt(np.einsum("ij,ij->i", centred, centred)), 1)[:, None]

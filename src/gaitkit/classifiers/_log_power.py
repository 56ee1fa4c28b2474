"""Logarithms of powers that may be zero."""

from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, OneToOneFeatureMixin, TransformerMixin
from sklearn.utils import Tags
from sklearn.utils.validation import check_is_fitted, check_non_negative, validate_data

from gaitkit._arrays import Array


class LogPower(OneToOneFeatureMixin, TransformerMixin, BaseEstimator):
    """Take log10 of each feature plus a small floor, so that a few bursts do not set its scale.

    Parameters
    ----------
    floor : float, default 0.001
        What is added, as a share of the median of the feature's training values that are not zero.
        It keeps the logarithm finite where a power is zero, whatever the unit.

    Attributes
    ----------
    floor_ : ndarray, shape (features,)
        What is added to each feature, in its unit.

    Examples
    --------
    The median of 10 and 1000 is 505, so 0.505 is added:

    >>> from gaitkit.classifiers import LogPower
    >>> LogPower().fit_transform([[0], [10], [1000]]).round(1).tolist()
    [[-0.3], [1.0], [3.0]]
    """

    def __init__(self, floor: float = 1e-3) -> None:
        self.floor = floor

    def fit(self, X: ArrayLike, y: ArrayLike | None = None) -> Self:
        """Find the floor of each feature.

        Parameters
        ----------
        X : array_like, shape (samples, features)
            Powers, in any unit. None may be negative.
        y : array_like, shape (samples,), optional
            Not used.

        Returns
        -------
        self
            The fitted transformer.

        Examples
        --------
        >>> from gaitkit.classifiers import LogPower
        >>> LogPower(floor=0.5).fit([[0], [2], [4], [60]]).floor_.tolist()
        [2.0]
        """
        self.floor_ = self.floor * median_power(self._powers(X, reset=True))
        return self

    def transform(self, X: ArrayLike) -> Array:
        """Take the logarithms.

        Parameters
        ----------
        X : array_like, shape (samples, features)
            Powers, in the unit of the training data. None may be negative.

        Returns
        -------
        ndarray, shape (samples, features)
            ``log10(X + floor_)``.

        Examples
        --------
        >>> from gaitkit.classifiers import LogPower
        >>> LogPower(floor=0.01).fit([[100]]).transform([[0], [9], [99]]).tolist()
        [[0.0], [1.0], [2.0]]
        """
        check_is_fitted(self)
        return np.log10(self._powers(X, reset=False) + self.floor_)

    def _powers(self, X: ArrayLike, reset: bool) -> Array:
        powers = validate_data(self, X, dtype=np.float64, reset=reset)
        check_non_negative(powers, "LogPower")
        return powers

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.positive_only = True
        return tags


def median_power(powers: Array) -> Array:
    """Each column's median without its zeros; or 1, if it has nothing else."""
    ordered, n = np.sort(np.ascontiguousarray(powers.T)), len(powers)
    ends = np.minimum(n - np.count_nonzero(ordered, axis=1), n - 1) + n - 1
    rows = np.arange(len(ordered))
    medians = (ordered[rows, ends // 2] + ordered[rows, (ends + 1) // 2]) / 2
    return np.where(medians > 0, medians, 1.0)

"""A linear decoder of covariances in tangent space and of slow potentials."""

from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import nnls
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.linear_model import ridge_regression
from sklearn.utils.validation import check_is_fitted

from gaitkit._arrays import Array
from gaitkit._errors import InputError
from gaitkit.classifiers._threshold import inner_folds, threshold_for

PENALTIES = np.logspace(-2, 2, 5)  # times the mean variance of a feature, for each epoch
# Toward the training mean: one epoch has too few cycles for a covariance of full rank.
SHRINKAGE = 0.3
_FLOOR = 1e-6  # of the mean variance: a common average leaves one direction empty


class Ridge:
    """Ridge regression of any labels on one block of features."""

    def __init__(self, vectors: Array) -> None:
        self._vectors, self.centre = vectors, vectors.mean(axis=0)

    def fit(self, active: Array, folds: Array) -> tuple[Array, Array]:
        """The weights under the best penalty, and each epoch's score while it was held out."""
        vectors = self._vectors

        def weights(rows: Array, penalties: Array) -> Array:
            centred, target = vectors[rows] - vectors[rows].mean(axis=0), active[rows].astype(float)
            alphas = penalties * max(np.sum(centred**2) / centred.shape[1], 1e-300)
            targets = np.repeat(target[:, None] - target.mean(), len(alphas), axis=1)
            found = ridge_regression(centred, targets, alphas, solver="cholesky")
            return found.reshape(len(alphas), -1)

        scores = np.empty((len(vectors), len(PENALTIES)))
        for fold in np.unique(folds):
            rest = folds != fold
            held_out = vectors[~rest] - vectors[rest].mean(axis=0)
            scores[~rest] = held_out @ weights(rest, PENALTIES).T
        best = np.argmin(np.sum((scores.T - active + active.mean()) ** 2, axis=1))
        return weights(folds >= 0, PENALTIES[[best]])[0], scores[:, best]


class RiemannClassifier(ClassifierMixin, BaseEstimator):
    """Classify epochs as idle or active, from `gaitkit.features.FilterBankFeatures`.

    The covariances, in the tangent space at their training mean, and the slow potentials each get
    a ridge regression. An inner cross-validation chooses the two penalties, weighs the two scores
    and sets the threshold. Give the epochs in the order in which they were recorded: the inner
    folds are cut only where an idle stretch begins, so that no overlapping epochs straddle one.

    Parameters
    ----------
    n_bands : int, default 3
        The number of bands in the features.
    false_rate : float, default 0.2
        The most false detections for each idle epoch, as the inner cross-validation finds them.
    consecutive : int, default 1
        How many active labels in a row make one detection. With 1, the threshold stays at or above
        the middle between the classes: below it, more false detections are gained than true ones.

    Attributes
    ----------
    classes_ : ndarray, shape (2,)
        The label of idle epochs, which is the lower one, and that of active epochs.
    reference_ : ndarray, shape (bands, channels, channels)
        The covariances at which the tangent space is taken, in µV².
    coef_ : ndarray, shape (features,)
        The weights of the tangent vectors and the slow potentials.
    intercept_ : float
        The constant of `decision_function`.

    Examples
    --------
    In active epochs one channel is much weaker. Train on 80 epochs and test on 20:

    >>> import numpy as np
    >>> from gaitkit.classifiers import RiemannClassifier
    >>> from gaitkit.features import FilterBankFeatures
    >>> epochs = np.random.default_rng(0).normal(size=(100, 3, 128))
    >>> y = np.tile([0] * 5 + [1] * 5, 10)
    >>> epochs[y == 1, 0] *= 0.2
    >>> X = FilterBankFeatures(sfreq=128).transform(epochs)
    >>> RiemannClassifier().fit(X[:80], y[:80]).score(X[80:], y[80:])
    1.0
    """

    _ridge = Ridge

    def __init__(self, n_bands: int = 3, false_rate: float = 0.2, consecutive: int = 1) -> None:
        self.n_bands = n_bands
        self.false_rate = false_rate
        self.consecutive = consecutive

    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        """Fit the weights and the threshold.

        Parameters
        ----------
        X : array_like, shape (epochs, channels, bands × channels + bins)
            The output of `gaitkit.features.FilterBankFeatures`.
        y : array_like, shape (epochs,)
            Two labels, of which the lower means idle. The epochs must be in the order of recording,
            with three or more idle stretches that are each followed by an active one.

        Returns
        -------
        self
            The fitted classifier.
        """
        features = self._checked(X)
        self.classes_, codes = np.unique(np.asarray(y), return_inverse=True)
        if len(self.classes_) != 2 or len(codes) != len(features):
            raise InputError("Give one label for each epoch, with two classes: idle and active.")
        self._fit_weights(self._fit_space(features), codes == 1)
        return self

    def decision_function(self, X: ArrayLike) -> Array:
        """Score each epoch.

        Parameters
        ----------
        X : array_like, shape (epochs, channels, bands × channels + bins)
            The output of `gaitkit.features.FilterBankFeatures`.

        Returns
        -------
        ndarray, shape (epochs,)
            The scores. An epoch whose score is above zero is classified as active.
        """
        check_is_fitted(self)
        return np.hstack(self._blocks(self._checked(X))) @ self.coef_ + self.intercept_

    def predict(self, X: ArrayLike) -> Array:
        """Classify each epoch.

        Parameters
        ----------
        X : array_like, shape (epochs, channels, bands × channels + bins)
            The output of `gaitkit.features.FilterBankFeatures`.

        Returns
        -------
        ndarray, shape (epochs,)
            One of `classes_` for each epoch.
        """
        return self.classes_[(self.decision_function(X) > 0).astype(int)]

    def _fit_space(self, features: Array) -> list[Ridge]:
        self.reference_ = reference_of(features, self.n_bands)
        return [self._ridge(block) for block in self._blocks(features)]

    def _blocks(self, features: Array) -> list[Array]:
        """The tangent vectors and the slow potentials. Neither depends on the labels."""
        n_slow = features.shape[1] * (features.shape[2] - self.n_bands * features.shape[1])
        return np.split(tangent_vectors(features, self.reference_), [-n_slow], axis=1)

    def _fit_weights(self, ridges: list[Ridge], active: Array) -> None:
        folds = inner_folds(active, "riemann")
        fits = [ridge.fit(active, folds) for ridge in ridges]
        scores = np.column_stack([held_out for _, held_out in fits])
        shares = nnls(scores - scores.mean(axis=0), active - active.mean())[0]
        shares = shares / shares.sum() if shares.any() else np.full(2, 0.5)
        self.coef_ = np.concatenate([s * c for s, (c, _) in zip(shares, fits, strict=True)])
        joint = scores @ shares
        threshold = threshold_for(joint, active, self.false_rate, self.consecutive)
        if self.consecutive == 1:
            threshold = max(threshold, (_median(joint[active]) + _median(joint[~active])) / 2)
        centre = np.concatenate([ridge.centre for ridge in ridges])
        self.intercept_ = float(-centre @ self.coef_ - threshold)

    def _checked(self, X: ArrayLike) -> Array:
        features = np.asarray(X, dtype=float)
        if features.ndim != 3 or features.shape[2] <= self.n_bands * features.shape[1]:
            raise InputError(f"Pass what FilterBankFeatures gives for {self.n_bands} bands.")
        return features


def tangent_vectors(features: Array, reference: Array) -> Array:
    """Each band's covariance as a vector at `reference` (bands, n, n), then the slow potentials."""
    from pyriemann.geometry.tangentspace import tangent_space  # slow to import

    shrunk = (1 - SHRINKAGE) * covariances_in(features, len(reference)) + SHRINKAGE * reference
    parts = [tangent_space(shrunk[:, band], mean) for band, mean in enumerate(reference)]
    slow = features[..., len(reference) * features.shape[1] :]
    return np.hstack([*parts, slow.reshape(len(features), -1)])


def covariances_in(features: Array, n_bands: int) -> Array:
    """Shape (epochs, bands, channels, channels)."""
    n_epochs, n, _ = features.shape
    return features[..., : n_bands * n].reshape(n_epochs, n, n_bands, n).swapaxes(1, 2)


def _median(values: Array) -> float:
    """NumPy's takes ten times as long on so few, and permutations need thousands."""
    ordered = np.sort(values)
    return float(ordered[(len(values) - 1) // 2] + ordered[len(values) // 2]) / 2


def reference_of(features: Array, n_bands: int) -> Array:
    """The mean shape at the median size, which one burst of artefact cannot move far."""
    n_epochs, n, width = features.shape
    sizes = np.maximum(np.einsum("ebii->be", covariances_in(features, n_bands)), 1e-300)
    with np.errstate(over="ignore", invalid="ignore"):  # from a silent band, in unused sums
        sums = (1 / sizes @ features.reshape(n_epochs, -1)).reshape(n_bands, n, width)
    shape = np.einsum("bbij->bij", covariances_in(sums, n_bands)) / n_epochs
    return (shape + _FLOOR * np.eye(n) / n) * np.median(sizes, axis=1)[:, None, None]

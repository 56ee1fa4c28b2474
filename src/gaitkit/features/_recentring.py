"""Covariances and slow potentials, measured against the running mean of the same recording."""

from functools import cache, cached_property
from typing import Self

import numpy as np

from gaitkit._arrays import Array

# Toward the running mean: one epoch has too few cycles for a covariance of full rank.
_SHRINKAGE = 0.3
_FLOOR, _SLOW_FLOOR = 1e-4, 0.3  # of the mean variance, added before whitening
_SLOW_LIMIT, _SLOW_WEIGHT = 3.0, 0.4  # in standard deviations; against the tangent vectors
_TINY = 1e-20
_RENEWED_EVERY = 5  # epochs: the mean moves slowly, and its square root is half of the work


class RunningRecentring:
    """Makes the `FilterBankFeatures` of different people, days and amplifiers comparable.

    Each band's covariance is mapped to the tangent space at a running mean, which forgets by
    `rate` an epoch. The slow potentials are whitened by their own. No label is used.
    """

    def __init__(self, n_bands: int, rate: float, has_slow: bool) -> None:
        self._n_bands, self._kept, self._has_slow = n_bands, np.exp(-rate), has_slow
        self._n_seen, self._count = 0, 0.0
        self._shapes: Array | float = 0.0
        self._log_sizes: Array | float = 0.0

    def partial_fit(self, X: Array, /) -> Self:
        """Shape and size are averaged apart, so that one burst of artefact counts for little."""
        for covariances in self._parts(X)[0]:
            sizes = np.trace(covariances, axis1=1, axis2=2)[:, None, None] + _TINY
            self._count = self._kept * self._count + 1
            self._shapes += (covariances / sizes - self._shapes) / self._count
            self._log_sizes += (np.log(sizes) - self._log_sizes) / self._count
            if self._n_seen % _RENEWED_EVERY == 0:
                self._mean = np.copy(self._shapes), np.copy(self._log_sizes)
                self.__dict__.pop("_whitening", None)
            self._n_seen += 1
        return self

    @cached_property
    def _whitening(self) -> Array:
        from pyriemann.geometry.base import invsqrtm  # slow to import

        shapes, log_sizes = self._mean
        floors = np.array([*[_FLOOR] * self._n_bands, _SLOW_FLOOR])[:, None, None]
        n = shapes.shape[-1]
        return invsqrtm(shapes + floors * np.eye(n) / n) / np.exp(log_sizes / 2)

    def transform(self, X: Array, /) -> Array:
        """Shape (epochs, features), in the order that `feature_places` describes."""
        from pyriemann.geometry.base import logm
        from pyriemann.geometry.tangentspace import upper

        covariances, slow = self._parts(X)
        identity, whitening = np.eye(X.shape[1]), self._whitening
        recentred = whitening[:-1] @ covariances[:, :-1] @ whitening[:-1]
        parts = [upper(logm((1 - _SHRINKAGE) * recentred + _SHRINKAGE * identity))]
        if self._has_slow:
            parts.append(_SLOW_WEIGHT * (whitening[-1] @ slow).clip(-_SLOW_LIMIT, _SLOW_LIMIT))
        return np.hstack([part.reshape(len(X), -1) for part in parts])

    def _parts(self, features: Array) -> tuple[Array, Array]:
        """Each band's covariance and then the slow potentials'; and the slow potentials."""
        n_epochs, n, _ = features.shape
        bands, fine = features[..., : self._n_bands * n], features[..., self._n_bands * n :]
        slow = fine @ _averaging(fine.shape[-1])
        every = np.concatenate([bands, slow @ slow.swapaxes(1, 2) / slow.shape[-1]], axis=-1)
        return every.reshape(n_epochs, n, -1, n).swapaxes(1, 2), slow


@cache
def _averaging(n_bins: int) -> Array:
    groups = np.eye(n := n_slow_means(n_bins))[np.arange(n_bins) * n // n_bins]
    return groups / groups.sum(axis=0)


def n_slow_means(n_bins: int) -> int:
    """Finer detail of the slow potentials differs too much from person to person."""
    return max(n_bins // 2, 1)


def feature_places(own: list[str], other: list[str], n_bands: int, n_slow: int) -> Array:
    """For each feature of one cap, its index among another cap's, or −1 if that cap lacks it."""
    n = len(other)
    rows = np.array([other.index(name) if name in other else -1 for name in own])
    pairs = np.zeros((n, n), dtype=int)
    pairs[np.triu_indices(n)] = np.arange(n_pairs := n * (n + 1) // 2)
    first, second = (rows[each] for each in np.triu_indices(len(own)))
    low, high = np.minimum(first, second), np.maximum(first, second)
    in_bands = np.where(low < 0, -1, pairs[low, high] + n_pairs * np.arange(n_bands)[:, None])
    in_slow = n_bands * n_pairs + n_slow * rows[:, None] + np.arange(n_slow)
    return np.concatenate([in_bands.ravel(), np.where(rows[:, None] < 0, -1, in_slow).ravel()])

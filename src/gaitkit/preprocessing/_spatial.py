"""Spatial filters: each electrode less a weighted mean of the electrodes."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial.distance import pdist, squareform

from gaitkit._arrays import Array, as_signal
from gaitkit._errors import InputError


def laplacian_weights(positions: ArrayLike) -> Array:
    """Inverse-distance weights, shape (electrodes, electrodes). Each row sums to one.

    `positions` has shape (electrodes, 3), in any unit.
    """
    distances = pdist(np.asarray(positions, dtype=float))
    if distances.size == 0 or not (distances > 0).all():
        raise InputError("A Laplacian needs two or more electrodes, each in a place of its own.")
    closeness = squareform(1 / distances)
    return closeness / closeness.sum(axis=1, keepdims=True)


def laplacian(x: ArrayLike, positions: ArrayLike) -> Array:
    """Subtract from each electrode of `x`, shape (..., electrodes, times), all the others.

    They are weighted by `laplacian_weights` (Ortiz et al. 2017, equations 1 and 2).
    """
    signal, weights = _by_electrode(x), laplacian_weights(positions)
    if len(weights) != signal.shape[-2]:
        raise InputError(
            f"There are {len(weights)} positions for {signal.shape[-2]} electrodes. Give one each."
        )
    return signal - weights @ signal


def common_average(x: ArrayLike) -> Array:
    """Subtract the mean over electrodes from `x`, shape (..., electrodes, times)."""
    signal = _by_electrode(x)
    return signal - signal.mean(axis=-2, keepdims=True)


def _by_electrode(x: ArrayLike) -> Array:
    signal = as_signal(x)
    if signal.ndim < 2 or signal.shape[-2] < 2:
        raise InputError("A spatial filter needs two or more electrodes: (..., electrodes, times).")
    return signal

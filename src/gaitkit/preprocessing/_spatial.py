"""Spatial filters: each electrode less a weighted mean of the electrodes."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial.distance import pdist, squareform

from gaitkit._arrays import Array, as_signal
from gaitkit._errors import InputError


def laplacian_weights(positions: ArrayLike) -> Array:
    """The inverse-distance weights of `laplacian` (Ortiz et al. 2017, equation 2).

    Parameters
    ----------
    positions : array_like, shape (electrodes, 3)
        The place of each electrode, in any unit. There must be two or more, all different.

    Returns
    -------
    ndarray, shape (electrodes, electrodes)
        Row i holds the weight of each other electrode for electrode i. Each row adds up to 1, and
        the diagonal is 0.

    Examples
    --------
    An electrode three times as far away gets a third of the weight:

    >>> from gaitkit.preprocessing import laplacian_weights
    >>> laplacian_weights([[0, 0, 0], [1, 0, 0], [3, 0, 0]])[0].round(2).tolist()
    [0.0, 0.75, 0.25]
    """
    distances = pdist(np.asarray(positions, dtype=float))
    if distances.size == 0 or not (distances > 0).all():
        raise InputError("A Laplacian needs two or more electrodes, each in a place of its own.")
    closeness = squareform(1 / distances)
    return closeness / closeness.sum(axis=1, keepdims=True)


def laplacian(x: ArrayLike, positions: ArrayLike) -> Array:
    """Subtract from each electrode a weighted mean of all the others.

    The weights are those of `laplacian_weights` (Ortiz et al. 2017, equations 1 and 2).

    Parameters
    ----------
    x : array_like, shape (..., electrodes, times)
        The signals of two or more electrodes, in any unit.
    positions : array_like, shape (electrodes, 3)
        The place of each electrode, in any unit. There must be two or more, all different.

    Returns
    -------
    ndarray, shape (..., electrodes, times)
        The filtered signals, in the unit of `x`.

    Examples
    --------
    The middle electrode loses the mean of its two neighbours:

    >>> from gaitkit.preprocessing import laplacian
    >>> positions = [[-1, 0, 0], [0, 0, 0], [1, 0, 0]]
    >>> laplacian([[2, 2], [10, 3], [4, 4]], positions)[1].tolist()
    [7.0, 0.0]
    """
    signal, weights = _by_electrode(x), laplacian_weights(positions)
    if len(weights) != signal.shape[-2]:
        raise InputError(
            f"There are {len(weights)} positions for {signal.shape[-2]} electrodes. Give one each."
        )
    return signal - weights @ signal


def common_average(x: ArrayLike) -> Array:
    """Subtract the mean of all electrodes from each electrode, at each sample.

    Parameters
    ----------
    x : array_like, shape (..., electrodes, times)
        The signals of two or more electrodes, in any unit.

    Returns
    -------
    ndarray, shape (..., electrodes, times)
        The filtered signals, in the unit of `x`.

    Examples
    --------
    >>> from gaitkit.preprocessing import common_average
    >>> common_average([[1, 10], [3, 20]]).tolist()
    [[-1.0, -5.0], [1.0, 5.0]]
    """
    signal = _by_electrode(x)
    return signal - signal.mean(axis=-2, keepdims=True)


def _by_electrode(x: ArrayLike) -> Array:
    signal = as_signal(x)
    if signal.ndim < 2 or signal.shape[-2] < 2:
        raise InputError("A spatial filter needs two or more electrodes: (..., electrodes, times).")
    return signal

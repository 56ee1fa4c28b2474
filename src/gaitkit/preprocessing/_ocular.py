"""The H-infinity adaptive filter, which removes from EEG whatever follows the eyes."""

from collections.abc import Callable
from functools import cache

import numpy as np
from numpy.typing import ArrayLike

from gaitkit._arrays import Array
from gaitkit._errors import InputError


class OcularFilter:
    """Remove eye artefacts with an H-infinity adaptive filter.

    It subtracts from each electrode a running fit to the EOG and a constant. It is causal and keeps
    its state, so chunks give the same result as the whole signal. In its first seconds it
    overshoots. The filter is that of Kilicarslan et al. (2016). The defaults are those of Ortiz et
    al. (2020), for microvolts at 100 to 200 Hz.

    Parameters
    ----------
    gamma : float, default 1.15
        Above 1. The nearer it is to 1, the more the filter guards against the worst case.
    q : float, default 1e-10
        How fast the weights may change later on. It is 0 or more.
    p0 : float, default 0.5
        How fast the weights may change at the start. It is above 0.

    Examples
    --------
    An electrode holds a rhythm of 5 µV and 0.3 of the EOG. After 10 s, the rhythm is left:

    >>> import numpy as np
    >>> from gaitkit.preprocessing import OcularFilter
    >>> times = np.arange(4000) / 200
    >>> eog, rhythm = 100 * np.sin(2 * np.pi * times), 5 * np.sin(2 * np.pi * 10 * times)
    >>> cleaned = OcularFilter().apply([rhythm + 0.3 * eog], [eog])
    >>> np.allclose(cleaned[0, 2000:], rhythm[2000:], atol=0.5)
    True
    """

    def __init__(self, gamma: float = 1.15, q: float = 1e-10, p0: float = 0.5) -> None:
        if not (gamma > 1 and q >= 0 and p0 > 0):
            raise InputError("The ocular filter needs gamma > 1, q >= 0 and p0 > 0.")
        self._c, self._q, self._p0 = 1 - 1 / gamma**2, float(q), float(p0)
        self._state: tuple[Array, Array] | None = None

    def apply(self, eeg: ArrayLike, eog: ArrayLike) -> Array:
        """Clean the next samples, and update the filter's weights.

        Parameters
        ----------
        eeg : array_like, shape (electrodes, times)
            The EEG, in microvolts.
        eog : array_like, shape (references, times)
            The EOG over the same samples, in microvolts: usually a vertical and a horizontal
            channel.

        Returns
        -------
        ndarray, shape (electrodes, times)
            The cleaned EEG, in microvolts.

        Examples
        --------
        Two chunks give the same result as the whole:

        >>> import numpy as np
        >>> from gaitkit.preprocessing import OcularFilter
        >>> eeg, eog = np.random.default_rng(0).normal(0, 10, (2, 2, 400))
        >>> stream = OcularFilter()
        >>> chunks = [stream.apply(eeg[:, i : i + 200], eog[:, i : i + 200]) for i in (0, 200)]
        >>> np.allclose(np.hstack(chunks), OcularFilter().apply(eeg, eog))
        True
        """
        signal, eyes = (np.atleast_2d(np.asarray(x, dtype=np.float64)) for x in (eeg, eog))
        if signal.ndim != 2 or eyes.ndim != 2 or signal.shape[1] != eyes.shape[1]:
            raise InputError(
                f"The EEG has shape {signal.shape} and the EOG {eyes.shape}. "
                "Give both as (channels, times), over the same samples."
            )
        if not (np.isfinite(signal).all() and np.isfinite(eyes).all()):
            raise InputError("The EEG or EOG holds NaN or infinite values. Cut them out.")
        references = np.vstack([eyes, np.ones(eyes.shape[1])])
        shape = (len(signal), len(references))
        if self._state is None:
            self._state = np.zeros(shape), self._p0 * np.eye(len(references))
        weights, p = self._state
        if weights.shape != shape:
            raise InputError("The number of channels has changed. Make a new OcularFilter.")
        cleaned = signal.T.copy()
        _compiled_adapt()(cleaned, references.T.copy(), weights, p, self._c, self._q)
        return np.ascontiguousarray(cleaned.T)


@cache
def _compiled_adapt() -> Callable[..., None]:
    from gaitkit.transforms._compiled import cached_njit  # numba is slow to import

    return cached_njit()(_adapt)


def _adapt(samples: Array, references: Array, weights: Array, p: Array, c: float, q: float) -> None:
    """Clean `samples`, and update `weights` and the matrix `p` that they share, in place."""
    n = references.shape[1]
    u = np.empty(n)
    for t in range(len(samples)):
        r = references[t]
        divisor = 1.0
        for i in range(n):
            u[i] = 0.0
            for j in range(n):
                u[i] += p[i, j] * r[j]
            divisor += c * r[i] * u[i]
        for electrode in range(samples.shape[1]):
            for i in range(n):
                samples[t, electrode] -= r[i] * weights[electrode, i]
            for i in range(n):
                weights[electrode, i] += u[i] / divisor * samples[t, electrode]
        for i in range(n):
            for j in range(n):
                p[i, j] -= c * (u[i] * u[j]) / divisor
            p[i, i] += q

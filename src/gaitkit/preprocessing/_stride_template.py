"""Subtracting the waveform that repeats with every stride."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike
from scipy.ndimage import map_coordinates, minimum_filter1d, uniform_filter1d

from gaitkit._arrays import Array
from gaitkit._errors import InputError, NoMovementError
from gaitkit.preprocessing._usable_signal import checked, without_drift

_USUAL = (0.6, 1.5)  # times the median duration: anything else is a pause or a wrong event
_FEWEST = 4
_FADE_S = 0.05


def subtract_stride_template(
    eeg: ArrayLike,
    sfreq: float,
    left: ArrayLike,
    right: ArrayLike = (),
    *,
    n_strides: int = 20,
    bad_spans: Iterable[tuple[float, float]] = (),
) -> Array:
    """Subtract from each stride the average of the strides around it (after Gwin et al. 2010).

    The neighbours are stretched so that their heel strikes fall on this stride's. The stride itself
    is not in its average. Each electrode's template is scaled by least squares, so an electrode
    with nothing that repeats is left almost as it was.

    It removes any waveform that repeats with the stride, **the brain's too**. It keeps a rhythm
    whose power follows the stride but whose phase does not, and so it also keeps muscle bursts.
    It is **not causal**: it uses later strides. It sees no label.

    Parameters
    ----------
    eeg : array_like, shape (electrodes, times)
        In any unit.
    sfreq : float
        The sampling rate in hertz.
    left, right : array_like, shape (heel strikes,)
        Each foot's heel strikes, in seconds from the first sample. One foot's are enough.
    n_strides : int
        How many of the nearest strides are averaged. The template adds their own EEG, which raises
        the power during walking by up to 1 / `n_strides`.
    bad_spans : iterable of (begin, end)
        In seconds. A step that touches one of these, or a NaN, is neither used nor changed.

    Returns
    -------
    ndarray, shape (electrodes, times)
        Unchanged before the first heel strike of each walk and after its last, and in steps of
        unusual length.

    Raises
    ------
    InputError
        If fewer than four strides can be used.

    Examples
    --------
    >>> import numpy as np
    >>> from gaitkit.preprocessing import subtract_stride_template
    >>> times = np.arange(3000) / 100
    >>> artifact = 50 * np.sin(2 * np.pi * 2 * times)[None]
    >>> cleaned = subtract_stride_template(artifact, 100, left=np.arange(30))
    >>> print(artifact[:, 500:2500].std().round(), cleaned[:, 500:2500].std().round())
    35.0 0.0
    """
    signal, is_good = checked(eeg, sfreq, bad_spans)
    if n_strides < 2:
        raise InputError(f"n_strides is {n_strides}. Average two strides or more.")
    kinds = _alike_steps([np.asarray(side, dtype=float) * sfreq for side in (left, right)], is_good)
    warps = [_Warp(steps, n_strides) for steps in kinds]
    is_covered = np.zeros(len(is_good))
    for warp in warps:
        is_covered[warp.samples] = 1
    # A sudden edge would be a click at heel strike, which is the very thing to be removed.
    width = 2 * round(_FADE_S * sfreq / 2) + 1
    fade = uniform_filter1d(minimum_filter1d(is_covered, width), width) * is_covered

    cleaned = signal.copy()
    for row in cleaned:
        (fast,) = without_drift(row[None], sfreq, is_good)
        template = np.zeros(len(row))
        for warp in warps:
            template[warp.samples] = warp.template(fast)
        template *= fade
        if power := template @ template:
            row -= np.clip(fast @ template / power, 0, 1) * template
    return cleaned


def _alike_steps(strikes: list[Array], is_good: Array) -> list[Array]:
    """Rows of (first, last) in samples: from a left heel strike to the next, and from a right."""
    sides = np.repeat([0, 1], [len(own) for own in strikes])
    every = np.concatenate(strikes)
    order = np.argsort(every)
    order = order[(every[order] >= 0) & (every[order] <= len(is_good) - 1)]
    steps, sides = np.column_stack([every[order][:-1], every[order][1:]]), sides[order]
    bad_before = np.r_[0, np.cumsum(~is_good)]
    is_usable = bad_before[steps[:, 0].astype(int)] == bad_before[steps[:, 1].astype(int) + 1]
    kinds: list[Array] = []
    # With one foot, or where the other's heel strike is missing, a whole stride is one kind.
    for pair in ((0, 1), (1, 0), (0, 0), (1, 1)):
        own = steps[is_usable & (sides[:-1] == pair[0]) & (sides[1:] == pair[1])]
        if len(own) >= _FEWEST and (usual := np.median(lengths := np.diff(own).ravel())) > 1:
            own = own[(lengths > _USUAL[0] * usual) & (lengths < _USUAL[1] * usual)]
            is_a_pause = kinds and usual > 3 * np.median(np.diff(kinds[0]))
            kinds += [own] if len(own) >= _FEWEST and not is_a_pause else []
    if not kinds:
        raise NoMovementError(
            f"a stride template needs {_FEWEST} or more even strides of good signal, and the "
            f"{len(order)} heel strikes within the recording do not give them. Check their times."
        )
    return kinds


class _Warp:
    """Takes steps of one kind to a common length, averages neighbours, and takes that back."""

    def __init__(self, steps: Array, n_strides: int) -> None:
        firsts, lengths = steps[:, 0], np.diff(steps).ravel()
        n_points = 2 * int(np.median(lengths))
        self._grid = firsts[:, None] + lengths[:, None] * np.linspace(0, 1, n_points)
        inside = [np.arange(np.ceil(a), np.ceil(b), dtype=int) for a, b in steps]
        step = np.repeat(np.arange(len(steps)), [len(own) for own in inside])
        self.samples = np.concatenate(inside)
        self._places = (
            n_points * step + (n_points - 1) * (self.samples - firsts[step]) / lengths[step]
        )
        self._n = min(n_strides, len(steps) - 1)
        self._first = np.clip(np.arange(len(steps)) - self._n // 2, 0, len(steps) - self._n - 1)

    def template(self, signal: Array) -> Array:
        warped = map_coordinates(signal, self._grid[None], order=3, mode="nearest")
        sums = np.vstack([np.zeros(warped.shape[1]), warped.cumsum(axis=0)])
        others = (sums[self._first + self._n + 1] - sums[self._first] - warped) / self._n
        return np.interp(self._places, np.arange(others.size), others.ravel())

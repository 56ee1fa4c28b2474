"""Compiled envelopes and sifting: the inner loops of EMD.

They share a file because numba's disk cache does not notice a change in another one.
"""

import numpy as np
from numba import njit, prange

from gaitkit._arrays import Array

_MIRRORED = 2  # maxima, and minima, reflected past each end
_MIN_EXTREMA = 3  # with fewer, a signal is a trend and has no envelopes

# Rilling et al. (2003). With s = |mean of the envelopes| / half their gap:
_USUAL_LIMIT = 0.05  # s may pass this ...
_UNUSUAL_SHARE = 0.05  # ... on this share of the samples,
_HARD_LIMIT = 0.5  # and this nowhere,
_PASSES_IN_A_ROW = 3  # in this many sifts running.

# Below this share of the signal's range, what is left is rounding error.
_NEGLIGIBLE = 1e-10

# Fused multiply-adds only: the other fast-math licences would make results depend on the batch.
_kernel = njit(cache=True, error_model="numpy", fastmath={"contract"})


@_kernel
def _find_extrema(x: Array, at: Array) -> int:
    """Write the samples of the extrema, which alternate in kind, and return their number."""
    count = 0
    direction = 0
    plateau = 0
    for i in range(1, x.size):
        step = (x[i] > x[i - 1]) - (x[i] < x[i - 1])
        if step != 0:
            # Written always and kept on a turn: noise makes a branch here unpredictable.
            at[count] = (plateau + i - 1) // 2
            count += step * direction < 0
            direction = step
            plateau = i
    return count


@_kernel
def _count_zero_crossings(x: Array) -> int:
    count = 0
    for i in range(1, x.size):
        count += (x[i] > 0) != (x[i - 1] > 0)
    return count


@_kernel
def _mirror(x: Array, at: Array, kind: int, knots: Array) -> int:
    """Write (time, value) of the knots before the start, nearest first; return their number.

    `kind` is 0 for the envelope through the first extremum and 1 for the other. As in Rilling's
    scheme, the mirror stands on the first extremum. It stands on the first sample if that lies
    outside the envelopes, or if the reflections would not reach it.
    """
    outside = (x[0] - x[at[1]]) * (x[at[0]] - x[at[1]]) <= 0
    farthest = min(2 * _MIRRORED, at.size - 1)
    on_extremum = not outside and 2 * at[0] - at[farthest - 1] <= 0
    axis = at[0] if on_extremum else 0
    count = 0
    if outside and kind == 1:
        knots[0, 0], knots[1, 0] = 0, x[0]
        count = 1
    i = 2 if on_extremum and kind == 0 else kind
    while count < _MIRRORED and i < at.size:
        knots[0, count], knots[1, count] = 2 * axis - at[i], x[at[i]]
        count += 1
        i += 2
    return count


@_kernel
def _natural_spline(t: Array, y: Array, out: Array, work: Array) -> None:
    """Evaluate at every sample the natural cubic spline through knots that span them all."""
    # Thomas's algorithm for half the second derivative at each knot.
    ratio, curve = work[0], work[1]
    last = t.size - 1
    ratio[0] = curve[0] = curve[last] = 0.0
    slope_before = (y[1] - y[0]) / (t[1] - t[0])
    for k in range(1, last):
        before, after = t[k] - t[k - 1], t[k + 1] - t[k]
        slope = (y[k + 1] - y[k]) / after
        pivot = 1 / (2 * (before + after) - before * ratio[k - 1])
        ratio[k] = after * pivot
        curve[k] = (3 * (slope - slope_before) - before * curve[k - 1]) * pivot
        slope_before = slope
    for k in range(last - 1, 0, -1):
        curve[k] -= ratio[k] * curve[k + 1]

    for k in range(last):
        step = t[k + 1] - t[k]
        cubic = (curve[k + 1] - curve[k]) / (3 * step)
        linear = (y[k + 1] - y[k]) / step - step * (2 * curve[k] + curve[k + 1]) / 3
        square, constant = curve[k], y[k]
        first = max(int(t[k]), 0)
        piece = out[first : max(int(t[k + 1]) + 1, 0)]
        offset = first - t[k]
        for i in range(piece.size):
            d = offset + i
            piece[i] = constant + d * (linear + d * (square + d * cubic))


@_kernel
def _envelope(x: Array, at: Array, from_end: Array, kind: int, out: Array, work: Array) -> None:
    """The spline through every other extremum, starting at extremum `kind`."""
    t, y, mirrored = work[2], work[3], work[4:]
    count = 0
    for k in range(_mirror(x, at, kind, mirrored) - 1, -1, -1):
        t[count], y[count] = mirrored[0, k], mirrored[1, k]
        count += 1
    for i in range(kind, at.size, 2):
        t[count], y[count] = at[i], x[at[i]]
        count += 1
    for k in range(_mirror(x[::-1], from_end, (at.size - 1 - kind) % 2, mirrored)):
        t[count], y[count] = x.size - 1 - mirrored[0, k], mirrored[1, k]
        count += 1
    _natural_spline(t[:count], y[:count], out, work)


@_kernel
def allocate(n_times: int) -> tuple[Array, Array]:
    """Scratch space for `fit_envelopes`."""
    return np.empty((2, n_times), np.int64), np.empty((6, n_times + 2 * _MIRRORED))


@_kernel
def fit_envelopes(x: Array, both: Array, indices: Array, work: Array) -> int:
    """Write the two envelopes, in either order. Return the number of extrema; 0 for a trend."""
    count = _find_extrema(x, indices[0])
    if count < _MIN_EXTREMA:
        return 0
    at, from_end = indices[0, :count], indices[1, : min(count, 2 * _MIRRORED + 1)]
    for k in range(from_end.size):
        from_end[k] = x.size - 1 - at[count - 1 - k]
    for kind in range(2):
        _envelope(x, at, from_end, kind, both[kind], work)
    return count


@_kernel
def _meets_rilling(x: Array, both: Array, n_extrema: int) -> bool:
    unusual = beyond = 0
    for i in range(x.size):
        mean, half_gap = abs(both[0, i] + both[1, i]), abs(both[0, i] - both[1, i])
        unusual += mean > _USUAL_LIMIT * half_gap
        beyond += mean > _HARD_LIMIT * half_gap
    return (
        beyond == 0
        and unusual <= _UNUSUAL_SHARE * x.size
        and abs(n_extrema - _count_zero_crossings(x)) <= 1
    )


@_kernel
def _decompose(residue: Array, imfs: Array, max_sifts: int) -> None:
    """Move modes out of `residue` into the rows of `imfs`, which start as zeros."""
    indices, work = allocate(residue.size)
    both = np.empty((2, residue.size))
    negligible = _NEGLIGIBLE * np.ptp(residue)
    for mode in imfs:
        if np.ptp(residue) <= negligible or _find_extrema(residue, indices[0]) < _MIN_EXTREMA:
            return
        for i in range(mode.size):
            mode[i] = residue[i]
        passes = 0
        for _ in range(max_sifts):
            n_extrema = fit_envelopes(mode, both, indices, work)
            if n_extrema == 0:
                break
            passes = passes + 1 if _meets_rilling(mode, both, n_extrema) else 0
            if passes == _PASSES_IN_A_ROW:
                break
            for i in range(mode.size):
                mode[i] -= 0.5 * (both[0, i] + both[1, i])
        for i in range(mode.size):
            residue[i] -= mode[i]


@njit(cache=True, parallel=True)
def decompose_rows(residues: Array, imfs: Array, max_sifts: int) -> None:
    """`_decompose` for each row, on all of numba's threads."""
    for row in prange(len(residues)):
        _decompose(residues[row], imfs[row], max_sifts)

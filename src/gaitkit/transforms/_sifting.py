"""Compiled envelopes and sifting: the inner loops of EMD.

They share a file because numba's disk cache does not notice a change in another one.

The loops take `LANES` samples at a time, and may run past the end of a signal. So every row of
scratch space is padded, and the signal is followed by NaN, which fails all comparisons.
"""

from typing import Any

import numpy as np
from numba.extending import register_jitable

from gaitkit._arrays import Array
from gaitkit.transforms._compiled import cached_njit
from gaitkit.transforms._vectors import (
    LANES,
    PAIRS,
    count_bits,
    lane_numbers,
    load,
    load_pairs,
    lowest_bit,
    store,
    store_pairs,
)

_MIRRORED = 2  # maxima, and minima, reflected past each end
_MIN_EXTREMA = 3  # with fewer, a signal is a trend and has no envelopes

# Rilling et al. (2003). With s = |mean of the envelopes| / half their gap:
_USUAL_LIMIT = 0.05  # s may pass this ...
_UNUSUAL_SHARE = 0.05  # ... on this share of the samples,
_HARD_LIMIT = 0.5  # and this nowhere,
_PASSES_IN_A_ROW = 3  # in this many sifts running.

# Below this share of the signal's range, what is left is rounding error.
_NEGLIGIBLE = 1e-10

# The rows of scratch space. The first three hold samples. The others hold knots, with the two
# envelopes taking turns, so that the next knot of the same envelope is two places on.
_SIGNAL, _ONE, _OTHER, _TIME, _VALUE, _LINEAR, _SQUARE, _CUBIC = range(8)
# A knot's pull on a spline falls to about a quarter at each knot, and after so many to rounding.
_REACH = 32
_WORD = 64  # samples whose comparisons fit in one integer

# Nothing here allocates, so numba need not count references to the arrays (`_nrt`).
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "fastmath": {"contract"}, "_nrt": False}
_inner = register_jitable(**_OPTIONS)
_kernel = cached_njit(nogil=True, **_OPTIONS)
_variable: Any = np.int64  # numba would compile a function again for each constant passed to it
_place: Any = np.uint64  # an unsigned index needs no test for being negative


def decompose_rows(residues: Array, imfs: Array, max_sifts: int) -> None:
    """Move modes out of each row of `residues` into `imfs`, which starts as zeros."""
    negligible = _NEGLIGIBLE * np.ptp(residues, axis=-1)
    _decompose_rows(residues, imfs, int(max_sifts), negligible, *_allocate(residues.shape[-1]))


def fit_envelopes(x: Array) -> Array | None:
    """The two envelopes of a signal, in either order. A trend has none."""
    at, work = _allocate(x.size)
    work[_SIGNAL, : x.size] = x
    return work[[_ONE, _OTHER], : x.size] if _fit_envelopes(x.size, at, work) else None


def _allocate(n_times: int) -> tuple[Array, Array]:
    width = (n_times // _WORD + 2) * _WORD + (2 * _REACH + 1) * LANES
    spare = np.zeros((_CUBIC + 1) * width + LANES)
    first = -spare.ctypes.data // spare.itemsize % LANES  # aligned vectors load faster
    work = spare[first : first - LANES].reshape(-1, width)
    work[_SIGNAL] = np.nan
    return np.empty(n_times, np.int64), work


@_inner
def _find_extrema(x: Array, n_times: int, at: Array) -> int:
    """Write the samples of the extrema, which alternate in kind, and return their number."""
    count = level = 0
    was_rising = int(x[1] > x[0])
    for first in range(0, n_times - 1, _WORD):
        rising = 0
        for bit in range(0, _WORD, LANES):
            here, after = load(x, first + bit), load(x, first + bit + 1)
            rising |= (after > here) << bit
            level |= after == here
        turns = rising ^ (rising << 1 | was_rising)
        was_rising = rising >> (_WORD - 1) & 1
        while turns:
            at[_place(count)] = first + lowest_bit(turns)
            count += 1
            turns &= turns - 1
    if level:
        return _find_extrema_with_plateaus(x, n_times, at)
    # A rise to the last sample is not a turn.
    return count - (count > 0 and at[count - 1] == n_times - 1)


@_inner
def _find_extrema_with_plateaus(x: Array, n_times: int, at: Array) -> int:
    count = direction = plateau = 0
    for i in range(1, n_times):
        step = (x[i] > x[i - 1]) - (x[i] < x[i - 1])
        if step != 0:
            # Written always and kept on a turn: noise makes a branch here unpredictable.
            at[count] = (plateau + i - 1) // 2
            count += step * direction < 0
            direction = step
            plateau = i
    return count


@_inner
def _mirror(
    at: Array, count: int, edge: int, kind: int, work: Array, place: int, outwards: int
) -> int:
    """Write the knots beyond the sample `edge`, from `place` outwards; return their number.

    `kind` is 0 for the envelope through the extremum nearest to the edge, and 1 for the other. As
    in Rilling's scheme, the mirror stands on that extremum. It stands on the edge if that lies
    outside the envelopes, or if the reflections would not reach it.
    """
    x, t, y = work[_SIGNAL], work[_TIME], work[_VALUE]
    nearest = count - 1 if outwards > 0 else 0
    first, second = at[nearest], at[nearest - outwards]
    farthest = at[nearest - outwards * (min(2 * _MIRRORED, count - 1) - 1)]
    outside = (x[edge] - x[second]) * (x[first] - x[second]) <= 0
    on_extremum = not outside and outwards * (2 * first - farthest - edge) >= 0
    axis = first if on_extremum else edge
    written = 0
    if outside and kind == 1:
        t[place], y[place] = edge, x[edge]
        written = 1
    i = 2 if on_extremum and kind == 0 else kind
    while written < _MIRRORED and i < count:
        sample, j = at[nearest - outwards * i], place + 2 * outwards * written
        t[j], y[j] = 2 * axis - sample, x[sample]
        written += 1
        i += 2
    return written


@_inner
def _place_knots(n_times: int, at: Array, count: int, kind: int, work: Array) -> int:
    """Write every other extremum from extremum `kind`, and their mirrors; return the last place."""
    x, t, y = work[_SIGNAL], work[_TIME], work[_VALUE]
    place, backwards = kind + 2 * _MIRRORED, _variable(-1)
    if _mirror(at, count, _variable(0), kind, work, place - 2, backwards) < _MIRRORED:
        t[kind], y[kind] = t[kind + 2], y[kind + 2]
        place -= 2
    for i in range(kind, count, 2):
        j, sample = _place(place), at[_place(i)]
        t[j], y[j] = sample, x[_place(sample)]
        place += 2
    last_kind = (count - 1 - kind) & 1
    return place + 2 * _mirror(at, count, n_times - 1, last_kind, work, place, -backwards) - 2


@_inner
def _solve_splines(last_one: int, last_other: int, work: Array) -> None:
    """The cubic after each knot, for both natural splines.

    In Thomas's algorithm each knot waits for a division at the one before. So the lanes take both
    splines in four stretches at once. These overlap, and the `_REACH` knots at a cut are not kept.
    """
    t, y = work[_TIME], work[_VALUE]
    ratios, rests = work[_ONE], work[_OTHER]  # free until the splines are evaluated
    n_pieces = max(last_one, last_other) >> 1
    apart = max(n_pieces - 2 * _REACH, 0) // PAIRS
    length, stride = n_pieces - (PAIRS - 1) * apart, 2 * apart

    time, value = load_pairs(t, 2, stride), load_pairs(y, 2, stride)
    width = time - load_pairs(t, 0, stride)
    slope = (value - load_pairs(y, 0, stride)) / width
    ratio = rest = zeros = lane_numbers() * 0.0
    for knot in range(1, length):
        time_after, value_after = (
            load_pairs(t, 2 * knot + 2, stride),
            load_pairs(y, 2 * knot + 2, stride),
        )
        width_after = time_after - time
        slope_after = (value_after - value) / width_after
        pivot = 1.0 / (2.0 * (width + width_after) - width * ratio)
        ratio, rest = width_after * pivot, (3.0 * (slope_after - slope) - width * rest) * pivot
        store(ratios, knot * LANES, ratio)
        store(rests, knot * LANES, rest)
        time, value, width, slope = time_after, value_after, width_after, slope_after
    store(ratios, 0, zeros)
    store(rests, 0, zeros)
    for lane in range(LANES):  # one spline may end sooner
        last = last_other if lane & 1 else last_one
        for knot in range((last >> 1) - (lane >> 1) * apart, length):
            ratios[knot * LANES + lane] = rests[knot * LANES + lane] = 0.0

    after = zeros  # half the second derivative
    for knot in range(length - 1, -1, -1):
        here = load(rests, knot * LANES) - load(ratios, knot * LANES) * after
        time_before, value_before = load_pairs(t, 2 * knot, stride), load_pairs(y, 2 * knot, stride)
        width = time - time_before
        inverse, kept = 1.0 / width, stride if knot >= _REACH else 0
        linear = (value - value_before) * inverse - width * (2.0 * here + after) * (1 / 3)
        store_pairs(work[_LINEAR], 2 * knot, kept, linear)
        store_pairs(work[_SQUARE], 2 * knot, kept, here)
        store_pairs(work[_CUBIC], 2 * knot, kept, (after - here) * inverse * (1 / 3))
        time, value, after = time_before, value_before, here


@_inner
def _evaluate_spline(n_times: int, kind: int, last: int, work: Array) -> None:
    """Each piece may run on past its end, where the next one overwrites it."""
    t, y, out = work[_TIME], work[_VALUE], work[_ONE + kind]
    linear, square, cubic = work[_LINEAR], work[_SQUARE], work[_CUBIC]
    first = 0
    for piece in range(last >> 1):
        j, after = _place(2 * piece + kind), _place(2 * piece + kind + 2)
        stop = n_times if piece == (last >> 1) - 1 else min(int(t[after]), n_times)
        a, b, c, d = y[j], linear[j], square[j], cubic[j]
        since = lane_numbers() + (first - t[j])
        store(out, first, a + since * (b + since * (c + since * d)))
        i = first + LANES
        while i < stop:
            since = since + float(LANES)
            store(out, i, a + since * (b + since * (c + since * d)))
            i += LANES
        first = max(stop, 0)
    store(out, n_times, 0.0)


@_kernel
def _fit_envelopes(n_times: int, at: Array, work: Array) -> int:
    """Write the two envelopes, in either order. Return the number of extrema; 0 for a trend."""
    count = _find_extrema(work[_SIGNAL], n_times, at)
    if count < _MIN_EXTREMA:
        return 0
    one, other = _variable(0), _variable(1)
    last_one = _place_knots(n_times, at, count, one, work)
    last_other = _place_knots(n_times, at, count, other, work)
    _solve_splines(last_one, last_other, work)
    _evaluate_spline(n_times, one, last_one, work)
    _evaluate_spline(n_times, other, last_other, work)
    return count


@_inner
def _meets_rilling(n_times: int, n_extrema: int, work: Array) -> bool:
    x, one, other = work[_SIGNAL], work[_ONE], work[_OTHER]
    allowed = int(_UNUSUAL_SHARE * n_times)
    for i in range(0, n_times, LANES):
        a, b = load(one, i), load(other, i)
        mean, half_gap = abs(a + b), abs(a - b)
        unusual = mean > _USUAL_LIMIT * half_gap
        if unusual:
            allowed -= count_bits(unusual)
            if allowed < 0 or mean > _HARD_LIMIT * half_gap:
                return False
    crossings = -int(x[n_times - 1] > 0)  # the step into the padding is not one
    for i in range(0, n_times, LANES):
        crossings += count_bits((load(x, i) > 0.0) ^ (load(x, i + 1) > 0.0))
    return abs(n_extrema - crossings) <= 1


@_inner
def _spans_more_than(x: Array, limit: float) -> bool:
    low = high = x[0]
    for i in range(x.size):
        low, high = min(low, x[i]), max(high, x[i])
        if high - low > limit:
            return True
    return False


@_kernel
def _decompose_rows(
    residues: Array, imfs: Array, max_sifts: int, negligible: Array, at: Array, work: Array
) -> None:
    n_rows, n_modes, n_times = imfs.shape
    x, one, other = work[_SIGNAL], work[_ONE], work[_OTHER]
    for row in range(n_rows):
        residue = residues[row]
        for mode in range(n_modes):
            for i in range(n_times):
                x[i] = residue[i]
            sifts = passes = 0
            for _ in range(max_sifts):
                n_extrema = _fit_envelopes(n_times, at, work)
                if n_extrema == 0:
                    break
                passes = passes + 1 if _meets_rilling(n_times, n_extrema, work) else 0
                if passes == _PASSES_IN_A_ROW:
                    break
                for i in range(0, n_times, LANES):
                    store(x, i, load(x, i) - 0.5 * (load(one, i) + load(other, i)))
                sifts += 1
            if sifts == 0 or not _spans_more_than(residue, negligible[row]):
                break  # a trend, or rounding error
            for i in range(n_times):
                imfs[row, mode, i] = x[i]
                residue[i] -= x[i]

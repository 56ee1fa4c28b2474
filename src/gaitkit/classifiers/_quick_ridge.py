"""Ridge regression with an inner cross-validation, in one run of conjugate gradients.

Each lane of a vector register leaves out one fold, and the last lane leaves out none. All the
penalties share the products with the data (Jegerlehner 1996). The run ends when the best penalty is
solved and no other can overtake it.
"""

from typing import Any

import numpy as np
from numba import njit
from numba.extending import register_jitable

from gaitkit._arrays import Array
from gaitkit.classifiers._riemann import PENALTIES, Ridge
from gaitkit.transforms._compiled import cached_njit
from gaitkit.transforms._vectors import LANES, load, single, store

_SOLVED = 3e-5  # a residual, as a share of the first
_LUCK = 4  # standard deviations by which a held-out error may still move
_MOST_STEPS = 1000
_ROWS = 8  # taken together, in registers
_WHOLE = LANES - 1
# For each alpha and lane: its residual as a multiple of the first alpha's, now and a step before;
# its step; and how much of its last direction is in the next.
_SHARE, _SHARE_BEFORE, _STEP, _TURN = range(4)
_ONE = np.float32(1)

# The rows, XᵀX of them all, the folds' edges, and each lane's number of rows and their mean.
_Problem = tuple[Array, Array, Array, Array, Array]

_OPTIONS: dict[str, Any] = {"error_model": "numpy", "fastmath": {"contract", "reassoc"}}
_kernel = cached_njit(nogil=True, **_OPTIONS)
_inner = register_jitable(**_OPTIONS, _nrt=False)


class QuickRidge(Ridge):
    """For vectors in single precision, and at most seven folds that count up from 0."""

    def __init__(self, vectors: Array) -> None:
        n_rows, width = vectors.shape
        self.centre = np.full(n_rows, 1 / n_rows, np.float32) @ vectors
        self._rows = rows = vectors - self.centre
        self._scale = float(max(rows.max(), -rows.min())) or 1.0
        rows /= self._scale
        self._gram = np.zeros((-(-width // _ROWS) * _ROWS, width), np.float32)
        np.matmul(rows.T, rows, out=self._gram[:width])
        self._squares = np.vecdot(rows, rows)

    def fit(self, active: Array, folds: Array) -> tuple[Array, Array]:
        rows, edges = self._rows, folds.searchsorted(np.arange(LANES + 1))
        centres, residual = np.zeros((2, len(self._gram) * LANES), np.float32)
        counts, squares = np.empty(LANES, np.float32), np.empty(LANES)
        wanted = active - np.count_nonzero(active) / len(rows)
        _prepare(rows, self._squares, wanted, edges, counts, centres, squares, residual)
        alphas = PENALTIES[:, None] * np.maximum(squares / rows.shape[1], 1e-12)
        weights = np.zeros((len(alphas), len(residual)), np.float32)
        scores = np.zeros((len(alphas), len(rows)))
        problem = rows, self._gram, edges, counts, centres
        best = _solve(problem, alphas, residual, wanted, weights, scores)
        whole = weights[best, _WHOLE::LANES][: rows.shape[1]]
        return whole.astype(float) / self._scale, scores[best]


@_kernel
def _prepare(
    rows: Array,
    row_squares: Array,
    wanted: Array,
    edges: Array,
    counts: Array,
    centres: Array,
    squares: Array,
    products: Array,
) -> None:
    """Of each lane's rows: their number, their mean, and XᵀX's trace and Xᵀy about that mean."""
    width = rows.shape[1]
    sums, weighted = np.zeros((2, LANES + 1, width), np.float32)  # for each fold, and then for all
    for fold in range(LANES):
        for i in range(edges[fold], edges[fold + 1]):
            _mix(sums[fold], _ONE, rows[i], _ONE)
            _mix(weighted[fold], _ONE, rows[i], np.float32(wanted[i]))
        _mix(sums[LANES], _ONE, sums[fold], _ONE)
        _mix(weighted[LANES], _ONE, weighted[fold], _ONE)
    every_square = _sum(row_squares)
    for lane in range(LANES):
        own = slice(edges[lane], edges[lane + 1])
        counts[lane] = count = len(rows) - (own.stop - own.start)
        squares[lane], labels = every_square - _sum(row_squares[own]), -_sum(wanted[own])
        for j in range(width):
            centres[j * LANES + lane] = centre = (sums[LANES, j] - sums[lane, j]) * (1 / count)
            products[j * LANES + lane] = weighted[LANES, j] - weighted[lane, j] - labels * centre
            squares[lane] -= count * centre**2


@_kernel
def _solve(
    problem: _Problem, alphas: Array, residual: Array, wanted: Array, weights: Array, scores: Array
) -> int:
    """Solve (XᵀX + alpha I) w = Xᵀy for each alpha and lane. Return the place of the best alpha."""
    n_alphas, size = weights.shape
    edges, product, spare = problem[2], np.empty_like(residual), np.empty((2, size), np.float32)
    directions, along = np.empty_like(weights), np.empty_like(wanted)
    # What the held-out rows make of each direction. The scores are summed from these.
    held, errors = np.zeros_like(scores), np.empty(n_alphas)
    factors, lanes = np.ones((_TURN + 1, n_alphas, LANES)), np.empty((4, LANES), np.float32)
    norm, first_norm, norm_before, step = lanes[0], lanes[1], lanes[2], lanes[3]
    for a in range(n_alphas):
        store(factors[_TURN, a], 0, 0.0)
        for at in range(0, size, LANES):
            store(directions[a], at, load(residual, at))
    _dot(residual, residual, norm)
    store(first_norm, 0, load(norm, 0))
    for _ in range(_MOST_STEPS):
        _multiply(problem, alphas[0], directions[0], spare, along, product)
        _follow_directions(along, edges, factors, held)
        _dot(directions[0], product, step)
        for lane in range(LANES):
            step[lane] = norm[lane] / step[lane] if norm[lane] > 1e-20 * first_norm[lane] else 0
        for at in range(0, size, LANES):
            store(residual, at, load(residual, at) - load(step, 0) * load(product, at))
        store(norm_before, 0, load(norm, 0))
        _dot(residual, residual, norm)
        _renew_factors(step, norm, norm_before, alphas, factors)
        _advance(residual, factors, directions, weights)
        best = _advance_scores(held, edges, factors[_STEP], wanted, scores, errors)
        if _is_decided(best, errors, factors[_SHARE], norm, first_norm, alphas, len(wanted)):
            break
    return best


@_inner
def _multiply(
    problem: _Problem, alpha: Array, vector: Array, spare: Array, along: Array, product: Array
) -> None:
    """`product` = (XᵀX + alpha I) `vector`. `along` = each row times its own fold's vector.

    A lane's XᵀX is that of all the rows, less that of the rows which it leaves out.
    """
    rows, gram, edges, counts, centres = problem
    width = rows.shape[1]
    for first in range(0, len(gram), _ROWS):
        _project_rows(gram, first, vector, product)
    own, left_out = spare[0, :width], spare[1, :width]
    for fold in range(_WHOLE):
        if edges[fold] == edges[fold + 1]:
            continue
        for j in range(width):
            own[j], left_out[j] = vector[np.uint64(j * LANES + fold)], 0
        for i in range(edges[fold], edges[fold + 1]):
            row, total = rows[i], np.float32(0)
            for j in range(width):
                total += row[j] * own[j]
            along[i] = total
        for i in range(edges[fold], edges[fold + 1]):
            _mix(left_out, _ONE, rows[i], np.float32(along[i]))
        for j in range(width):
            product[np.uint64(j * LANES + fold)] -= left_out[j]
    offsets = spare[0]
    _dot(centres, vector, offsets)
    penalty, pull = single(load(alpha, 0)), load(counts, 0) * load(offsets, 0)
    for at in range(0, len(vector), LANES):
        centred = load(product, at) - pull * load(centres, at)
        store(product, at, centred + penalty * load(vector, at))
    for fold in range(_WHOLE):
        for i in range(edges[fold], edges[fold + 1]):
            along[i] -= offsets[fold]


@_inner
def _follow_directions(along: Array, edges: Array, factors: Array, held: Array) -> None:
    """Every alpha's direction is a mix of its last one and the residual, and so is `held`."""
    for fold in range(_WHOLE):
        own = slice(edges[fold], edges[fold + 1])
        _mix(along[own], 1.0, held[0, own], -factors[_TURN, 0, fold])  # now of the residual
        for a in range(len(held)):
            _mix(held[a, own], factors[_TURN, a, fold], along[own], factors[_SHARE, a, fold])


@_inner
def _renew_factors(
    steps: Array, norm: Array, norm_before: Array, alphas: Array, factors: Array
) -> None:
    for lane in range(LANES):
        step, step_before, turn = steps[lane], factors[_STEP, 0, lane], factors[_TURN, 0, lane]
        for a in range(len(alphas)):
            own = factors[:, a, lane]
            if step == 0 or own[_SHARE] < 1e-10:  # it has long been solved
                own[_STEP] = own[_TURN] = own[_SHARE] = 0
                continue
            gain = step_before / (
                step * turn * (1 - own[_SHARE] / own[_SHARE_BEFORE])
                + step_before * (1 + (alphas[a, lane] - alphas[0, lane]) * step)
            )
            own[_SHARE_BEFORE], own[_SHARE] = own[_SHARE], own[_SHARE] * gain
            own[_STEP], own[_TURN] = step * gain, norm[lane] / norm_before[lane] * gain**2


@_inner
def _advance(residual: Array, factors: Array, directions: Array, weights: Array) -> None:
    for a in range(len(weights)):
        step, turn = single(load(factors[_STEP, a], 0)), single(load(factors[_TURN, a], 0))
        share = single(load(factors[_SHARE, a], 0))
        for at in range(0, len(residual), LANES):
            old = load(directions[a], at)
            store(weights[a], at, load(weights[a], at) + step * old)
            store(directions[a], at, share * load(residual, at) + turn * old)


@_inner
def _advance_scores(
    held: Array, edges: Array, steps: Array, wanted: Array, scores: Array, errors: Array
) -> int:
    """Write each alpha's squared error too, and return the place of the lowest."""
    best = 0
    for a in range(len(scores)):
        for fold in range(_WHOLE):
            own = slice(edges[fold], edges[fold + 1])
            _mix(scores[a, own], 1.0, held[a, own], steps[a, fold])
        error = 0.0
        for i in range(len(wanted)):
            error += (scores[a, i] - wanted[i]) ** 2
        errors[a] = error
        best = a if error < errors[best] else best
    return best


@_inner
def _is_decided(
    best: int, errors: Array, shares: Array, norm: Array, first: Array, alphas: Array, n_rows: int
) -> bool:
    """A fit can still gain no more than its squared residual over its alpha."""
    for a in range(len(errors)):
        gain, is_solved = 0.0, True
        for lane in range(LANES):
            left = shares[a, lane] ** 2 * norm[lane]
            gain = max(gain, left / alphas[a, lane])
            is_solved &= left <= _SOLVED**2 * first[lane]
        lowest = errors[a] - gain - _LUCK * np.sqrt(gain * errors[a] / n_rows)
        if not is_solved and lowest <= errors[best]:
            return False
    return True


@njit(inline="always")
def _mix(values: Array, kept: Any, added: Array, share: Any) -> None:
    for i in range(len(values)):
        values[i] = kept * values[i] + share * added[i]


@_inner
def _project_rows(rows: Array, first: int, vector: Array, out: Array) -> None:
    """Each of `_ROWS` rows times `vector`. Named sums stay in registers."""
    x = rows[first : first + _ROWS]
    a = b = c = d = e = f = g = h = load(vector, 0) * 0.0
    for j in range(x.shape[1]):
        v = load(vector, j * LANES)
        a, b, c, d = a + v * x[0, j], b + v * x[1, j], c + v * x[2, j], d + v * x[3, j]
        e, f, g, h = e + v * x[4, j], f + v * x[5, j], g + v * x[6, j], h + v * x[7, j]
    for i, total in enumerate((a, b, c, d, e, f, g, h)):
        store(out, (first + i) * LANES, total)


@_inner
def _dot(one: Array, other: Array, out: Array) -> None:
    total = load(one, 0) * load(other, 0)
    for at in range(LANES, len(one), LANES):
        total = total + load(one, at) * load(other, at)
    store(out, 0, total)


@_inner
def _sum(values: Array) -> float:
    total = 0.0
    for value in values:
        total += value
    return total

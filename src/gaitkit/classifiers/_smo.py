"""The RBF support vector machine, for the thousands of fits that permutations need.

This is libsvm's algorithm (Fan, Chen and Lin 2005) in single precision, with the kernel from one
matrix product and with loops that fit vector registers. It stops at the same tolerance.
"""

from math import factorial
from typing import NamedTuple

import numpy as np
from numba import njit

from gaitkit._arrays import Array
from gaitkit.transforms._compiled import cached_njit

MOST_SAMPLES = 7000  # their kernel takes 200 MB
_INDEX = 2**13 - 1
_FAR = np.float32(1e30)
_MOST_STEPS = 100  # for each sample
_EXP2 = tuple(np.float32(np.log(2) ** n / factorial(n)) for n in range(7))  # Taylor's series
_compiled = cached_njit(nogil=True, error_model="numpy", fastmath={"contract"})


class SupportVectors(NamedTuple):
    samples: Array
    weights: Array
    intercept: float
    gamma: float

    def decision_function(self, X: Array) -> Array:
        kernel = _log2_kernel(X, self.samples, self.gamma)
        _raise(kernel.ravel())
        return kernel @ self.weights + self.intercept


def fit_svm(
    X: Array, active: Array, costs: tuple[float, float], gamma: float, tol: float
) -> SupportVectors | None:
    """`costs` are those of idle and active samples. None if it does not converge."""
    low = np.where(active, 0, -costs[0]).astype(np.float32)
    high = np.where(active, costs[1], 0).astype(np.float32)
    weights, intercept = _solve(_log2_kernel(X, X, gamma), low, high, np.float32(tol))
    return SupportVectors(X, weights, intercept, gamma) if np.isfinite(intercept) else None


def _log2_kernel(a: Array, b: Array, gamma: float) -> Array:
    # The two further columns make the product −|a − b|².
    left = np.column_stack([2 * a, -np.einsum("ij,ij->i", a, a), -np.ones(len(a))])
    right = np.column_stack([b, np.ones(len(b)), np.einsum("ij,ij->i", b, b)])
    return (gamma / np.log(2) * left).astype(np.float32) @ right.astype(np.float32).T


@njit(inline="always")
def _exp2(row: Array) -> None:
    """In place, and four times as fast as NumPy's `exp`."""
    for t in range(len(row)):
        power = min(max(row[t], np.float32(-60)), np.float32(0))
        whole = np.rint(power)
        x = power - whole
        rest = _EXP2[4] + x * (_EXP2[5] + x * _EXP2[6])
        rest = _EXP2[0] + x * (_EXP2[1] + x * (_EXP2[2] + x * (_EXP2[3] + x * rest)))
        row[t] = rest * np.int32((np.int32(whole) + 127) << 23).view(np.float32)


@_compiled
def _raise(powers: Array) -> None:
    _exp2(powers)


@njit(inline="always")
def _row(kernel: Array, is_ready: Array, i: int) -> Array:
    """A row is raised from its logarithms when it is first needed."""
    row = kernel[i]
    if not is_ready[i]:
        is_ready[i] = True
        _exp2(row)
    return row


@njit(inline="always")
def _ranked(value: np.float32, index: int) -> np.int32:
    """An integer in the order of `value`, whose last bits are `index`.

    A maximum of integers runs in vector registers, and an argmax does not.
    """
    bits = np.float32(value).view(np.int32)
    return np.int32(((bits ^ ((bits >> 31) & 0x7FFFFFFF)) & ~_INDEX) | index)


@_compiled
def _solve(kernel: Array, low: Array, high: Array, tol: np.float32) -> tuple[Array, float]:
    """Each sample's signed weight, from `low` to `high`, and the intercept.

    `kernel` comes as logarithms to base 2, and is overwritten.
    """
    n, zero, two = len(low), np.float32(0), np.float32(2)
    weights, is_ready = np.zeros(n, np.float32), np.zeros(n, np.bool_)
    residual = np.where(high > 0, np.float32(1), np.float32(-1))
    # Added to a residual, these rule out a sample whose weight cannot rise, or cannot fall.
    rises, falls = np.where(high > 0, zero, -_FAR), np.where(high > 0, -_FAR, zero)
    i, j, step, shift, intercept = 0, 0, zero, zero, 0.0
    for _ in range(_MOST_STEPS * n):
        top = bottom = np.int32(-(2**31))
        row, other = _row(kernel, is_ready, i), _row(kernel, is_ready, j)
        for t in range(n):
            value = residual[t] - shift - step * (row[t] - other[t])
            residual[t] = value
            top = max(top, _ranked(value + rises[t], t))
            bottom = max(bottom, _ranked(falls[t] - value, t))
        i, intercept = int(top & _INDEX), intercept + float(shift)
        highest, lowest = residual[i], residual[bottom & _INDEX]
        # Residuals are kept near zero, where `_ranked` tells them apart finely.
        shift = (highest + lowest) / two
        if highest - lowest < tol or rises[i] < 0 or falls[bottom & _INDEX] < 0:
            free = residual[(rises == 0) & (falls == 0)]
            return weights, intercept + (free.mean() if len(free) else shift)

        best, row = np.int32(-(2**31)), _row(kernel, is_ready, i)
        for t in range(n):
            gap = max(highest - residual[t] + falls[t], zero)
            best = max(best, _ranked(gap * gap / _curvature(row[t]), t))
        j = int(best & _INDEX)
        up, down = high[i] - weights[i], weights[j] - low[j]
        step = min((highest - residual[j]) / _curvature(row[j]), up, down)
        weights[i] = high[i] if step == up else weights[i] + step
        weights[j] = low[j] if step == down else weights[j] - step
        for t in (i, j):
            rises[t] = zero if weights[t] < high[t] else -_FAR
            falls[t] = zero if weights[t] > low[t] else -_FAR
    return weights, np.nan


@njit(inline="always")
def _curvature(kernel: np.float32) -> np.float32:
    return max(np.float32(2) - np.float32(2) * kernel, np.float32(1e-6))

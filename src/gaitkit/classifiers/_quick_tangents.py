"""Logarithms of many small matrices, to about four digits and without eigenvectors.

A logarithm is a short sum of shifted inverses. Each lane of a vector register holds one matrix.
"""

from typing import Any

import numpy as np
from numba import njit
from numba.extending import register_jitable
from scipy.linalg import eigvals

from gaitkit._arrays import Array
from gaitkit.transforms._compiled import cached_njit
from gaitkit.transforms._vectors import LANES, load, single, store

_FEWEST_TERMS = 3
# The ratios of eigenvalues for which 3, 4, 5 and 6 terms are right to 3e-5.
_SPANS = np.array([7.0, 32, 150, 700])

_OPTIONS: dict[str, Any] = {"error_model": "numpy", "fastmath": {"contract"}}
_inner = register_jitable(**_OPTIONS, _nrt=False)
_place: Any = np.uint64  # an unsigned index needs no test for being negative


def logarithms(covariances: Array, whitening: Array, floor: float) -> Array:
    """log(W C Wᵀ + floor I) as vectors of the same length, for each epoch and band.

    `covariances` is (epochs, n, bands × n or more), with the bands side by side. `whitening` is
    (bands, n, n) and lower triangular. A vector is the lower triangle, by rows.
    """
    n_bands, n, _ = whitening.shape
    rows, columns = np.nonzero(np.tri(n))
    found = np.empty((len(covariances), n_bands, len(rows)), np.float32)
    is_wide = np.empty(found.shape[:2], bool)
    scaled = np.ascontiguousarray(whitening / np.sqrt(floor))
    _sum_inverses(np.ascontiguousarray(covariances), scaled, np.log(floor), _RULES, found, is_wide)
    for band in np.flatnonzero(is_wide.any(axis=0)):  # such as a burst of artefact
        wide = covariances[is_wide[:, band], :, band * n : (band + 1) * n]
        values, axes = np.linalg.eigh(whitening[band] @ wide @ whitening[band].T)
        exact = (axes * np.log(values + floor)[:, None] @ axes.mT)[:, rows, columns]
        found[is_wide[:, band], band] = exact * np.where(rows == columns, 1, np.sqrt(2))
    return found.reshape(len(found), -1)


def _rules() -> Array:
    """For each span, the numbers in log(1 + x) ≈ constant − Σ weight / (x + shift).

    Each is the rational function through Chebyshev's points in the logarithm. Its poles are the
    eigenvalues of Loewner's pencil (Mayo and Antoulas 2007).
    """
    rules = np.zeros((len(_SPANS), 3, _FEWEST_TERMS + len(_SPANS)))
    for rule, span in enumerate(_SPANS):
        terms = _FEWEST_TERMS + rule
        logs = np.log(span) * (1 + np.polynomial.chebyshev.chebpts1(2 * terms + 1)) / 2
        x = np.expm1(logs)
        points, slopes = x[1:], (logs[1:] - logs[0]) / (x[1:] - x[0])
        gaps = points[::2, None] - points[1::2]
        pencil = ((f[::2, None] - f[1::2]) / gaps for f in (points * slopes, slopes))
        shifts = -eigvals(*pencil).real
        basis = np.column_stack([-1 / (x[:, None] + shifts), np.ones(len(x))])
        *weights, constant = np.linalg.lstsq(basis, logs)[0]
        rules[rule, :2, :terms], rules[rule, 2] = (shifts, weights), constant
    return rules


_RULES = _rules()


@cached_njit(nogil=True, **_OPTIONS)
def _sum_inverses(
    covariances: Array, whitening: Array, added: float, rules: Array, found: Array, is_wide: Array
) -> None:
    """Write log(W C Wᵀ + I) + `added` I, except where `is_wide` comes out true."""
    n_epochs, n_bands, size = found.shape
    n = whitening.shape[1]
    square, half, norms = np.empty(n * n * LANES), np.empty(n * LANES), np.empty(LANES)
    given, swept = np.empty(size * LANES, np.float32), np.empty(size * LANES, np.float32)
    total, column = np.empty(size * LANES, np.float32), np.empty(n * LANES, np.float32)
    for first in range(0, n_epochs, LANES):
        count = min(LANES, n_epochs - first)
        for band in range(n_bands):
            for lane in range(LANES):
                _gather(covariances[first + min(lane, count - 1)], band, lane, square)
            _whiten(square, whitening[band], half, given, norms)
            rule = 0
            for lane in range(count):
                span = 1 + np.sqrt(norms[lane])  # no eigenvalue is larger
                is_wide[first + lane, band] = not span <= _SPANS[-1]
                while _SPANS[rule] < span <= _SPANS[-1]:
                    rule += 1
            for at in range(0, size * LANES, LANES):
                store(total, at, 0.0)
            for term in range(_FEWEST_TERMS + rule):
                for at in range(0, size * LANES, LANES):
                    store(swept, at, load(given, at))
                for i in range(n):
                    store(swept, _at(i, i), load(swept, _at(i, i)) + rules[rule, 0, term])
                _sweep(swept, n, column)
                weight = np.sqrt(2) * rules[rule, 1, term]  # each entry stands for its mirror too
                for at in range(0, size * LANES, LANES):
                    store(total, at, load(total, at) + weight * load(swept, at))
            for i in range(n):
                diagonal = load(total, _at(i, i)) * np.sqrt(0.5)
                store(total, _at(i, i), diagonal + (rules[rule, 2, 0] + added))
            for lane in range(count):
                out = found[first + lane, band]
                for at in range(size):
                    out[at] = total[_place(at * LANES + lane)]


@_inner
def _at(row: int, column: int) -> int:
    """The place of an entry of the lower triangle."""
    return ((row * (row + 1) >> 1) + column) * LANES


@_inner
def _gather(covariances: Array, band: int, lane: int, square: Array) -> None:
    n = len(covariances)
    for i in range(n):
        row = covariances[i, band * n :]
        for j in range(i + 1):
            square[_place((i * n + j) * LANES + lane)] = row[j]


@_inner
def _whiten(square: Array, whitening: Array, half: Array, triangle: Array, norms: Array) -> None:
    """In double precision, since a common average leaves one direction almost empty."""
    n = len(whitening)
    for i in range(n):
        for j in range(i):
            store(square, (j * n + i) * LANES, load(square, (i * n + j) * LANES))
    store(norms, 0, 0.0)
    for i in range(n):
        for j in range(i + 1):
            store(half, j * LANES, _weighted_sum(square, j * n * LANES, whitening[i], i))
        for j in range(i + 1):
            entry = _weighted_sum(half, 0, whitening[j], j)
            store(triangle, _at(i, j), single(entry))
            store(norms, 0, load(norms, 0) + entry * entry * (1.0 if i == j else 2.0))


@njit(inline="always")
def _weighted_sum(vectors: Array, first: int, weights: Array, last: int) -> Any:
    total = load(vectors, first + last * LANES) * weights[_place(last)]
    for k in range(last):
        total = total + load(vectors, first + k * LANES) * weights[k]
    return total


@_inner
def _sweep(triangle: Array, n: int, column: Array) -> None:
    """Turn a symmetric matrix into minus its inverse (Goodnight 1979)."""
    for k in range(n):
        inverse = 1.0 / load(triangle, _at(k, k))
        for i in range(n):
            store(column, i * LANES, load(triangle, _at(max(i, k), min(i, k))))
        if n % 2:
            top = load(column, 0)
            store(triangle, 0, load(triangle, 0) - top * inverse * top)
        for i in range(n % 2, n, 2):  # two rows at a time, which halves the loops
            one, two = load(column, i * LANES) * inverse, load(column, (i + 1) * LANES) * inverse
            at, below, j = _at(i, 0), _at(i + 1, 0), 0
            while at + j < below:
                entry = load(column, j)
                store(triangle, at + j, load(triangle, at + j) - one * entry)
                store(triangle, below + j, load(triangle, below + j) - two * entry)
                j += LANES
            store(triangle, below + j, load(triangle, below + j) - two * load(column, j))
        for i in range(n):
            store(triangle, _at(max(i, k), min(i, k)), load(column, i * LANES) * inverse)
        store(triangle, _at(k, k), 0.0 - inverse)

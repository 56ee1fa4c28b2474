"""A covariance in the tangent space."""

from typing import Any

import numpy as np

from gaitkit._arrays import Array
from gaitkit.exercises._exercise import Exercise, Mistake


def _prepare(signal: Array) -> dict[str, Any]:
    return {"epoch": signal[:, : signal.shape[1] // 10], "M": np.cov(signal)}


def _answer(epoch: Array, M: Array) -> dict[str, Array]:
    from pyriemann.geometry.tangentspace import log_map_riemann  # slow to import

    covariance = np.cov(epoch, bias=True)
    return {"C": covariance, "S": log_map_riemann(covariance, M, C12=False)}


EXERCISE = Exercise(
    title="A covariance in the tangent space",
    task="""
        Compute the covariance `C` of the epoch. Multiply it on both sides by the inverse square
        root of `M`, and take the logarithm of the result. `apply` applies a function to a matrix.

        What would `S` be if `C` were equal to `M`? And if it were twice as large?
    """,
    given={
        "epoch": "one row for each electrode, in µV",
        "M": "the covariance of a longer stretch of the same electrodes, in µV²",
    },
    code="""
        def apply(function, matrix):
            values, vectors = np.linalg.eigh(matrix)
            return vectors @ np.diag(function(values)) @ vectors.T

        X = epoch - epoch.mean(axis=1, keepdims=True)
        C = <<X @ X.T / X.shape[1]>>
        W = apply(lambda values: values**-0.5, M)
        S = <<apply(np.log, W @ C @ W)>>

        print(np.round(S, 2))
    """,
    hint="""
        `@` multiplies matrices, and `X.T` is the transpose of `X`. The number of samples is
        `X.shape[1]`. `W` is the inverse square root of `M`.
    """,
    prepare=_prepare,
    answer=_answer,
    mistakes=[
        Mistake("W @ C @ W", "C", "Multiply `C` by `W` on both sides first."),
        Mistake("X @ X.T / X.shape[1]", "X @ X.T", "Divide by the number of samples."),
    ],
    example=lambda rng: {"signal": rng.normal(size=(3, 3)) @ rng.normal(size=(3, 1000))},
)

"""Testing a subject's scores against chance together, so that their p can be corrected."""

from collections.abc import Callable, Hashable, Mapping
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from gaitkit._progress import tracked
from gaitkit.evaluation._permutation import permutation_tests
from gaitkit.studies._core._controls import ControlsBuilder

Key = TypeVar("Key", bound=Hashable)
Draw = TypeVar("Draw")


class Permutable(NamedTuple, Generic[Draw]):
    """A method's `score`, and its score again under one random `Draw` of the labels."""

    method: str
    score: float
    permuted: Callable[[Draw], float]


def against_chance(
    scores: Mapping[Key, Permutable[Draw]],
    draw: Callable[[], Draw],
    n: int,
    builder: ControlsBuilder,
) -> dict[Key, dict[str, float]]:
    """Each one's `chance`, `p` and `p_corrected`. They are NaN for a score whose test fails."""
    failed, bar = set[Key](), tracked(range(n), "Permutations")

    def one(key: Key, drawn: Draw) -> float:
        if key not in failed:
            with builder.attempt(f"The permutation test of {scores[key].method}"):
                return scores[key].permuted(drawn)
            failed.add(key)
        return np.nan

    def permuted() -> list[float]:
        next(bar)
        drawn = draw()
        return [one(key, drawn) for key in scores]

    found = (
        permutation_tests([each.score for each in scores.values()], permuted, n) if scores else []
    )
    return {key: chance._asdict() for key, chance in zip(scores, found, strict=True)}

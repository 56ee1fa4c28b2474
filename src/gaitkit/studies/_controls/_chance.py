"""Testing a subject's scores against chance together, so that their p can be corrected."""

from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from functools import partial
from itertools import pairwise
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from gaitkit._progress import tracked
from gaitkit.evaluation._permutation import FEWEST_PERMUTATIONS, MOST_IN_DOUBT, permutation_tests
from gaitkit.studies._core._controls import ControlsBuilder

Key = TypeVar("Key", bound=Hashable)
Draw = TypeVar("Draw")
_AT_ONCE, _AT_ONCE_IN_DOUBT = 50, 20


class Permutable(NamedTuple, Generic[Draw]):
    """A method's `score`, and its score again under each of some random draws of the labels."""

    method: str
    score: float
    permuted: Callable[[list[Draw]], Sequence[float]]


def against_chance(
    scores: Mapping[Key, Permutable[Draw]],
    draw: Callable[[], Draw],
    n: int,
    builder: ControlsBuilder,
    resolves_doubt: bool = False,
) -> dict[Key, dict[str, float]]:
    """Each one's `chance`, `p` and `p_corrected`. They are NaN for a score whose test fails."""
    failed = set[Key]()

    def column(key: Key, draws: list[Draw]) -> Sequence[float]:
        if key not in failed:
            with builder.attempt(f"The permutation test of {scores[key].method}"):
                return scores[key].permuted(draws)
            failed.add(key)
        return [np.nan] * len(draws)

    def rows() -> Iterator[tuple[float, ...]]:
        """The first few often show that no score can pass, and then the rest are never drawn."""
        edges = [0, *range(FEWEST_PERMUTATIONS, n, _AT_ONCE)]
        edges += [*range(n, MOST_IN_DOUBT, _AT_ONCE_IN_DOUBT), max(n, MOST_IN_DOUBT)]
        for first, end in pairwise(edges):
            draws = [draw() for _ in range(first, end)]
            keys = tracked(
                scores, f"Permutations {first + 1} to {end} of {n if end <= n else edges[-1]}"
            )
            yield from zip(*(column(key, draws) for key in keys), strict=True)

    if not scores:
        return {}
    observed = [test.score for test in scores.values()]
    tests = permutation_tests(observed, partial(next, rows()), n, resolves_doubt=resolves_doubt)
    return {key: chance._asdict() for key, chance in zip(scores, tests, strict=True)}

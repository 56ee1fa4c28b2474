"""Chance from permutations, and intervals over trials."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats
from sklearn import config_context

from gaitkit._arrays import Array

LEVEL = 0.05
FEWEST_PERMUTATIONS = 9  # enough for a rough mean of chance
# A second look passes with a rank of 9 in 199, or 4.5%. The first adds under 0.5% to that.
MOST_IN_DOUBT = 198
_HOPELESS = 0.25  # a corrected p from which more permutations would seldom help
_SAME = 1e-12


class Chance(NamedTuple):
    chance: float
    """The mean of the permuted scores."""
    p: float
    p_corrected: float


def permutation_test(
    observed: float, permuted: Callable[[], float], n: int, level: float = LEVEL
) -> Chance:
    """How often `permuted()` does as well as `observed`, in at most `n` calls."""
    return permutation_tests([observed], lambda: [permuted()], n, level)[0]


def permutation_tests(
    observed: ArrayLike,
    permuted: Callable[[], ArrayLike],
    n: int,
    level: float = LEVEL,
    resolves_doubt: bool = False,
) -> list[Chance]:
    """The same for several scores, to all of which each call applies one permutation.

    `p_corrected` sets a score against each permutation's best (Nichols and Holmes 2002). So that
    noisy scores do not always win, each is first standardised over all its values, observed and
    permuted alike. A score that is NaN, or is so in some permutation, is not tested.

    It stops once no p can come under `level`. The verdict is then the same as after all `n`, and
    p is as exact as a p that large need be.

    With `resolves_doubt`, it goes on to `MOST_IN_DOUBT` if a score passes alone, but none has
    beaten every permutation's best. It gives up once none can pass (Besag and Clifford 1991).
    That needs an `n` of 39 or more: with fewer, the first look spends the whole level.
    """
    rows = [np.asarray(observed, float)]

    def draw_until(most: int, ranks: Callable[[Array], Array]) -> None:
        while len(rows) <= most and (
            len(rows) <= FEWEST_PERMUTATIONS
            or (ranks(np.array(rows)) <= level * (most + 1) + _SAME).any()
        ):
            # The observed score has passed scikit-learn's checks, which are much of a small fit.
            with config_context(assume_finite=True, skip_parameter_validation=True):
                rows.append(np.asarray(permuted(), float))

    draw_until(n, _ranks)
    if resolves_doubt and n < len(rows) and level * (n + 1) >= 2:
        passes_alone = (_ranks(np.array(rows)) <= level * len(rows) + _SAME).any()
        if passes_alone and 1 < np.nanmin(_ranks_among_best(np.array(rows))) < _HOPELESS * n:
            draw_until(MOST_IN_DOUBT, _ranks_among_best)
    scores = np.array(rows)
    p, corrected = _ranks(scores) / len(rows), _ranks_among_best(scores) / len(rows)
    return [
        Chance(*map(float, each))
        for each in zip(scores[1:].mean(axis=0), p, corrected, strict=True)
    ]


def _ranks(scores: Array) -> Array:
    """How many rows do as well as the first, which counts too."""
    return np.where(np.isnan(scores), np.nan, scores >= scores[0] - _SAME).sum(axis=0)


def _ranks_among_best(scores: Array) -> Array:
    standard = (scores - scores.mean(axis=0)) / (scores.std(axis=0) + _SAME)
    best = np.nan_to_num(standard, nan=-np.inf).max(axis=1, initial=-np.inf)
    return np.maximum(_ranks(scores), (best[:, None] >= standard[0] - 1e-9).sum(axis=0))


def students_reach(standard_error: Any, n: Any) -> Any:
    """Half the width of a mean's 95% interval."""
    return standard_error * stats.t.ppf(1 - LEVEL / 2, n - 1)


def interval(values: ArrayLike) -> tuple[float, float]:
    """Student's 95% interval for the mean; NaN for one value."""
    sample = np.asarray(values, dtype=float)
    if len(sample) < 2:
        return np.nan, np.nan
    reach = students_reach(stats.sem(sample), len(sample))
    return sample.mean() - reach, sample.mean() + reach


def rate_interval(rates: ArrayLike, n_tested: int) -> tuple[float, float]:
    """The same for each trial's share of right answers, out of `n_tested` in all.

    A few trials may agree by luck, so it is never narrower than Wilson's for that many answers.
    """
    right = round(float(np.mean(np.asarray(rates))) * n_tested)
    wilson = stats.binomtest(right, n_tested).proportion_ci(method="wilson")
    low, high = interval(rates)
    return max(0.0, np.fmin(low, wilson.low)), min(1.0, np.fmax(high, wilson.high))

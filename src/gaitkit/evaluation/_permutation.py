"""Chance from permutations, and intervals over trials."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats
from sklearn import config_context

LEVEL = 0.05
FEWEST_PERMUTATIONS = 9  # enough for a rough mean of chance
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
    observed: ArrayLike, permuted: Callable[[], ArrayLike], n: int, level: float = LEVEL
) -> list[Chance]:
    """The same for several scores, to all of which each call applies one permutation.

    `p_corrected` sets a score against each permutation's best (Nichols and Holmes 2002). So that
    noisy scores do not always win, each is first standardised over all its values, observed and
    permuted alike. A score that is NaN in some permutation is not tested.

    It stops once no p can come under `level`. The verdict is then the same as after all `n`, and
    p is as exact as a p that large need be.
    """
    rows = [np.asarray(observed, float)]
    as_good = np.ones(len(rows[0]))
    while len(rows) <= n and (
        len(rows) <= FEWEST_PERMUTATIONS or (as_good <= level * (n + 1) + _SAME).any()
    ):
        # The observed score has been through scikit-learn's checks, which are much of a small fit.
        with config_context(assume_finite=True, skip_parameter_validation=True):
            rows.append(np.asarray(permuted(), float))
        as_good += np.where(np.isnan(rows[-1]), np.nan, rows[-1] >= rows[0] - _SAME)
    scores = np.array(rows)
    standard = (scores - scores.mean(axis=0)) / (scores.std(axis=0) + _SAME)
    best = np.nan_to_num(standard, nan=-np.inf).max(axis=1, initial=-np.inf)
    p = as_good / len(rows)
    corrected = np.maximum(p, (best[:, None] >= standard[0] - 1e-9).mean(axis=0))
    return [
        Chance(*map(float, each))
        for each in zip(scores[1:].mean(axis=0), p, corrected, strict=True)
    ]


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

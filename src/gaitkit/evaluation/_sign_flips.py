"""Tests over people that flip the sign of each person's difference."""

from typing import NamedTuple

import numpy as np

from gaitkit._arrays import Array

MOST_EXACT = 15
RANDOM_FLIPS = 19_999
_SAME = 1e-9


class SignFlips(NamedTuple):
    p: Array
    p_corrected: Array
    is_exact: bool


def sign_flip_tests(differences: Array) -> SignFlips:
    """Two-sided tests that each column of (people, tests) is symmetric about zero.

    NaN is a person who has no such value. Every pattern of signs is tried for up to `MOST_EXACT`
    people. The correction is the step-down maximum statistic (Nichols and Holmes 2002): a person
    is flipped in all the columns at once, so tests that agree cost little, and even a small
    cohort can reach its least p in any number of tests.
    """
    values, n = np.nan_to_num(differences), len(differences)
    if n <= MOST_EXACT:
        flipped = (np.arange(2**n)[:, None] >> np.arange(n)) & 1
    else:
        flipped = np.random.default_rng(0).integers(2, size=(RANDOM_FLIPS + 1, n))
        flipped[0] = 0
    # This rises with Student's t, and has one scale whatever the number of people.
    sizes = np.linalg.norm(values, axis=0)
    statistics = np.abs((1.0 - 2 * flipped) @ (values / np.where(sizes > 0, sizes, 1)))
    observed = statistics[0] - _SAME
    rising = np.argsort(observed)
    largest = np.maximum.accumulate(statistics[:, rising], axis=1)
    shares = np.mean(largest >= observed[rising], axis=0)
    corrected = np.empty(len(observed))
    corrected[rising] = np.maximum.accumulate(shares[::-1])[::-1]
    return SignFlips(np.mean(statistics >= observed, axis=0), corrected, n <= MOST_EXACT)

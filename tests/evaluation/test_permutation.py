import numpy as np
import pytest

from gaitkit import InputError
from gaitkit.evaluation import noise_experiment
from gaitkit.evaluation._mistakes import MISTAKES
from gaitkit.evaluation._permutation import permutation_test, permutation_tests, rate_interval


@pytest.mark.slow
def test_stopping_early_keeps_the_level(rng):
    found = [permutation_test(rng.random(), rng.random, 39).p for _ in range(4000)]
    assert np.mean(np.less_equal(found, 0.05)) == pytest.approx(0.05, abs=0.01)
    assert permutation_test(2, rng.random, 39).p == 1 / 40
    assert permutation_test(0.5, lambda: 0.5, 39) == (0.5, 1, 1)


@pytest.mark.slow
@pytest.mark.parametrize("shared", [0, 0.8])
def test_both_kinds_of_p_hold_their_level_over_unlike_scores(rng, shared):
    spreads = np.geomspace(0.02, 0.2, 8)

    def scores():
        return 0.5 + spreads * (shared * rng.normal() + rng.normal(size=8)).round(1)

    found = np.array([permutation_tests(scores(), scores, 39) for _ in range(1500)]) <= 0.05
    assert 0.035 < found[..., 1].mean() < 0.055
    # 0.067 is three standard errors above the level. Uncorrected, it is far beyond that.
    assert (
        0.025 < found[..., 2].any(axis=1).mean() < 0.067 < 0.15 < found[..., 1].any(axis=1).mean()
    )


def test_one_strong_score_among_twelve_reaches_the_least_p_even_if_the_others_are_noisier(rng):
    def scores():
        return rng.normal(0.5, [0.02] + [0.15] * 10 + [np.nan])

    strong, *_, failed = permutation_tests([0.7, *scores()[1:-1], 0.9], scores, 39)
    assert strong.p_corrected == 1 / 40 and np.isnan(failed).all()


def test_an_interval_is_students_unless_the_trials_agree_by_luck():
    np.testing.assert_allclose(rate_interval([0.5, 0.6, 0.7], 3000), [0.3516, 0.8484], atol=1e-4)
    np.testing.assert_allclose(rate_interval([1, 1], 20), [20 / (20 + 1.96**2), 1], atol=1e-4)


def mean_score(*mistakes):
    return np.mean([noise_experiment(*mistakes, seed=seed).score for seed in range(20, 30)])


@pytest.mark.slow
def test_noise_is_at_chance_until_a_mistake_is_made():
    assert mean_score() == pytest.approx(0.5, abs=0.04)
    assert min(mean_score(mistake) for mistake in MISTAKES) > 0.56
    with pytest.raises(InputError, match="Did you mean 'shuffle'"):
        noise_experiment("shufle")


def test_a_score_that_is_nan_is_not_tested(rng):
    missing, strong = permutation_tests([np.nan, 2], lambda: rng.random(2), 39)
    assert np.isnan([missing.p, missing.p_corrected]).all() and strong.p_corrected == 1 / 40


def test_one_unlucky_permutation_does_not_settle_the_verdict(rng):
    def tested(resolves_doubt):
        rows = rng.random((198, 2))
        rows[3, 0], rows[5, 1] = 3, 9
        return permutation_tests([2, 0.5], iter(rows).__next__, 39, 0.05, resolves_doubt)[0]

    assert (tested(False).p_corrected, tested(True).p_corrected) == (3 / 40, 3 / 199)


@pytest.mark.slow
def test_going_on_while_in_doubt_keeps_the_level(rng):
    def scores():
        return rng.normal(size=4)

    tests = [permutation_tests(scores(), scores, 39, resolves_doubt=True) for _ in range(3000)]
    # 0.062 is three standard errors above the level.
    assert 0.03 < (np.array(tests)[..., 2] <= 0.05).any(axis=1).mean() < 0.062

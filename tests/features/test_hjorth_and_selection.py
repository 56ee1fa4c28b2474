import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import mannwhitneyu, norm

from gaitkit.features import HjorthFeatures, WilcoxonSelector
from gaitkit.transforms import hjorth

LABELS = np.arange(200) % 2


@pytest.mark.parametrize(("seconds", "count"), [(1, 66), (1.5, 126), (2, 186)])
def test_the_papers_counts_of_features_an_electrode(rng, seconds, count):
    two_bands = rng.normal(size=(3, 2, round(250 * seconds)))
    assert HjorthFeatures(250).fit_transform(two_bands).shape == (3, count)


def test_sub_windows_round_each_start_and_reach_the_end(rng):
    x = rng.normal(size=250)
    traces = HjorthFeatures(250).traces(x)
    for index, first in ((0, 0), (2, 25), (8, 100), (10, 125)):
        np.testing.assert_allclose(traces[:, index], hjorth(x[first : first + 125], 250))


def test_scores_are_scipys_mann_whitney_z_with_ties(rng):
    x = rng.poisson(3 + 0.5 * LABELS[:, None], size=(200, 6))
    p = mannwhitneyu(x[LABELS == 0], x[LABELS == 1], use_continuity=False).pvalue
    np.testing.assert_allclose(WilcoxonSelector(3).fit(x, LABELS).scores_, norm.isf(p / 2))


def test_a_near_copy_loses_to_a_weaker_feature_unless_the_weight_is_zero(rng):
    strong, weaker = 2 * LABELS + rng.normal(size=200), 1.4 * LABELS + rng.normal(size=200)
    x = np.column_stack([strong, strong + rng.normal(0, 0.01, 200), weaker, np.ones(200)])
    assert set(WilcoxonSelector(2, 0).fit(x, LABELS).order_) == {0, 1}
    assert WilcoxonSelector(2, 0.7).fit(x, LABELS).order_[1] == 2


@given(st.integers(0, 1000), st.floats(0, 1))
def test_the_order_is_that_of_the_rule_written_out(seed, weight):
    rng = np.random.default_rng(seed)
    x = rng.normal(size=(200, 12)) @ rng.normal(size=(12, 12)) + LABELS[:, None]
    selector = WilcoxonSelector(5, weight).fit(x * 1e-20, LABELS)
    likeness, picked = np.abs(np.corrcoef(x.T)), [selector.scores_.argmax()]
    while len(picked) < 5:
        merit = selector.scores_ * (1 - weight * likeness[picked].mean(axis=0))
        picked.append(max(set(range(12)) - set(picked), key=merit.__getitem__))
    assert selector.order_.tolist() == picked
    np.testing.assert_array_equal(selector.transform(x), x[:, sorted(picked)])

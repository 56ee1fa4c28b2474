from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from statsmodels.stats.multitest import multipletests
from statsmodels.stats.weightstats import DescrStatsW

from gaitkit import InputError
from gaitkit.evaluation._sign_flips import sign_flip_tests
from gaitkit.studies import (
    Score,
    group_tests,
    read_controls,
    read_results,
)
from gaitkit.studies._core import _group

KEYS = {"dataset": "d", "study": "transitions", "group": "all", "session": "1"}
KEYS |= {"scenario": "offline", "event": "start", "metric": "balanced_accuracy"}


def results_of(methods, **keys):
    rows = [
        KEYS | keys | {"subject": f"S{i}", "method": method, "value": value}
        for method, values in methods.items()
        for i, value in enumerate(values)
    ]
    return pd.DataFrame(rows)


def flags(n, **raised):
    return pd.concat(
        results_of({"all": [float(i in raised.get(flag, ())) for i in range(n)]}, metric=flag)
        for flag in ("warns_of_chance", "warns_of_artifact", "warns_of_drift", "failed_controls")
    )


def exact_p(differences):
    return stats.permutation_test(
        (differences,), np.mean, permutation_type="samples", n_resamples=np.inf
    ).pvalue


def test_means_intervals_and_tests_are_those_of_scipy_and_statsmodels(rng):
    a, b = rng.normal([[0.62], [0.55]], 0.08, (2, 9))
    first, _, pair = group_tests(results_of({"a": a, "b": b})).itertuples()
    for row, values, null in ((first, a, 0.5), (pair, a - b, 0)):
        assert (row.n, row.mean) == (9, pytest.approx(values.mean()))
        assert (row.low, row.high) == pytest.approx(DescrStatsW(values).tconfint_mean())
        assert row.effect_size == pytest.approx(stats.ttest_1samp(values, null).statistic / 3)
        assert row.p == pytest.approx(exact_p(values - null))
    assert (first.versus, first.chance, pair.method, pair.versus) == ("chance", 0.5, "a", "b")


def test_the_correction_is_the_step_down_maximum_of_t(rng):
    values = rng.normal([1.5, 0.8, 0, 0.4], 1, (8, 4))
    signs = np.array(list(product([1, -1], repeat=8)))[..., None]
    t = np.abs(stats.ttest_1samp(signs * values, 0, axis=1).statistic)
    expected, order, so_far = np.empty(4), np.argsort(-t[0]), 0
    for rank, i in enumerate(order):
        so_far = max(so_far, np.mean(t[:, order[rank:]].max(axis=1) >= t[0, i] - 1e-9))
        expected[i] = so_far
    found = sign_flip_tests(values)
    assert found.p_corrected == pytest.approx(expected)
    assert (found.p <= found.p_corrected).all()
    assert (found.p_corrected <= multipletests(found.p, method="holm")[1] + 2 / 2**8).all()


@pytest.mark.parametrize(
    ("n", "repeats"), [(6, 1500), (10, 1500), pytest.param(18, 300, marks=pytest.mark.slow)]
)
def test_null_cohorts_hold_the_level(rng, n, repeats):
    """Scores out of 14 windows, as guessing gives them: tied, correlated, and some missing."""
    hits = []
    for _ in range(repeats):
        scores = (rng.binomial(6, 0.5, (n, 1)) + rng.binomial(8, 0.5, (n, 5))) / 14 - 0.5
        scores[0, 4] = np.nan
        found = sign_flip_tests(scores)
        hits.append([found.p[0] <= 0.05, found.p_corrected.min() <= 0.05])
    assert found.is_exact == (n < 18)
    assert np.sum(hits, axis=0).max() <= stats.binom.ppf(0.99, repeats, 0.05)
    assert np.sum(hits, axis=0).min() > 0


def test_many_people_get_nearly_students_p(rng):
    values = rng.normal(0.52, 0.06, 40)
    (row,) = group_tests(results_of({"a": values})).itertuples()
    assert row.test == "random sign flips"
    assert row.p == pytest.approx(stats.ttest_1samp(values, 0.5).pvalue, abs=0.01)


def test_a_person_counts_once_and_pairs_are_matched_by_person():
    once = results_of({"a": [0.6, 0.7, 0.9], "b": [0.5, 0.5]})
    again = results_of({"a": [0.8]}, session="2")
    table = group_tests(pd.concat([once, again])[::-1]).set_index(["method", "versus"])
    assert table.loc[("a", "chance"), ["n", "mean"]].tolist() == pytest.approx([3, 2.3 / 3])
    assert table.loc[("a", "b"), ["n", "mean"]].tolist() == pytest.approx([2, 0.2])


def test_only_artefact_drift_and_failure_leave_a_person_out():
    values = np.linspace(0.4, 0.9, 8)
    raised = {"warns_of_artifact": [7], "warns_of_drift": [6], "failed_controls": [5]}
    controls = flags(8, warns_of_chance=[0, 1], **raised).query("subject != 'S4'")
    everyone, unwarned = group_tests(results_of({"a": values}), controls).itertuples()
    assert (everyone.subjects, everyone.n, unwarned.subjects, unwarned.n) == (
        "all",
        8,
        "unwarned",
        4,
    )
    assert unwarned.mean == pytest.approx(values[:4].mean())
    assert "warned only of chance stay in" in unwarned.note


def test_a_method_may_be_named_chance():
    table = group_tests(results_of({"a": [0.7, 0.9], "chance": [0.5, 0.4]}))
    assert table.comparison.tolist() == ["chance", "chance", "pair"]
    assert table["mean"].tolist() == pytest.approx([0.8, 0.45, 0.35])


def test_small_cohorts_say_so():
    scores = results_of({"a": [0.9, 0.8, 0.85], "b": [0.7, 0.7, 0.7]})
    table = group_tests(scores, flags(3, warns_of_drift=range(3)))
    assert table.note.str.startswith("Too few people").all()
    assert table.p[:3].tolist() == [0.25] * 3 and table.p[3:].isna().all()
    assert table.n.tolist() == [3, 3, 3, 0, 0, 0]


def test_a_folder_of_format_1_with_no_controls():
    folder = Path(__file__).parents[2] / "format_1" / "results"
    table = group_tests(read_results(folder), read_controls(folder))
    assert set(table.subjects) == {"all"} and set(table.n) == {1} and table.p.isna().all()


def test_ratios_are_tested_as_logarithms():
    """Halved in one person and doubled in the next is no change, though the plain mean is +25%."""
    changes = results_of({"imf1": [-50, 100] * 5}, study="imagery", metric="delta_p_geometric_pct")
    (row,) = group_tests(changes).itertuples()
    assert (row.mean, row.chance, row.p) == pytest.approx((0, 0, 1))
    assert (1 + row.low / 100) * (1 + row.high / 100) == pytest.approx(1)


def test_attentions_chance_follows_the_number_of_levels():
    keys = {"study": "attention", "metric": "success_rate", "event": "all"}
    for levels in (["low", "high"], ["low", "medium", "high"]):
        parts = [keys, *(keys | {"event": level, "metric": "decoded_low"} for level in levels)]
        table = group_tests(pd.concat(results_of({"m": [0.5, 0.6]}, **each) for each in parts))
        assert table.chance.tolist() == pytest.approx([1 / len(levels)])


def test_a_rate_of_unknown_chance_takes_that_of_the_controls(monkeypatch):
    score = Score("hits", "Hits")
    scores = results_of({"a": [0.3, 0.4, 0.5, 0.3, 0.4, 0.5]}, metric="hits")
    monkeypatch.setattr(_group, "main_score", lambda study: score)
    assert "chance level is not known" in group_tests(scores).note[0]
    row = group_tests(scores, results_of({"a": [0.25] * 6}, metric="chance")).iloc[0]
    assert (row.chance, row.p) == pytest.approx((0.25, 2 / 64))


def test_tables_that_are_not_results_are_refused():
    scores = results_of({"a": [0.6, 0.7]})
    with pytest.raises(InputError, match="several rows for one score"):
        group_tests(pd.concat([scores, scores]))
    with pytest.raises(InputError, match="no column session"):
        group_tests(scores.drop(columns="session"))


def test_a_person_with_two_ids_counts_once_and_is_warned_if_either_is():
    twice = results_of({"a": [0.6, 0.7, 0.9, 0.8]})
    ids = list(twice.subject)
    same = {twice.dataset[0]: [[ids[0], ids[3]]], "another": [ids]}
    everyone, unwarned = group_tests(twice, flags(4, warns_of_drift=[3]), same).itertuples()
    (once,) = group_tests(results_of({"a": [0.7, 0.7, 0.9]})).itertuples()
    assert (everyone.n, everyone.p, everyone.mean) == (3, once.p, pytest.approx(once.mean))
    assert (unwarned.n, unwarned.mean) == (2, pytest.approx(0.8))
    assert f"Counted as one person: {ids[0]}, {ids[3]}." in everyone.note

import pytest
from hypothesis import given
from hypothesis import strategies as st

from gaitkit import InputError
from gaitkit.evaluation import (
    firings,
    majority,
    trial_indices,
    weighted_discriminator,
    window_indices,
)


def test_a_tie_is_no_detection():
    assert not majority([1] * 8 + [0] * 8)
    assert majority([1] * 9 + [0] * 7)


def test_more_than_five_is_six_and_the_count_restarts():
    assert firings([1] * 5 + [0] + [1] * 5).size == 0
    assert firings([0] + [1] * 13).tolist() == [6, 12]


@given(st.lists(st.booleans(), max_size=60), st.integers(1, 7))
def test_firings_are_those_of_a_counter_that_sees_one_label_at_a_time(labels, needed):
    expected, count = [], 0
    for i, label in enumerate(labels):
        count = count + 1 if label else 0
        if count == needed:
            expected.append(i)
            count = 0
    assert firings(labels, needed).tolist() == expected


def test_indices_by_hand():
    found = trial_indices(n_events=4, n_detected=3, n_false=1, idle_seconds=16, fp_seconds=4)
    assert found == pytest.approx({"tpr": 0.75, "precision": 0.75, "fp_per_min": 3.75, "wd": 0.5})
    assert trial_indices(4, 0, 0, 16, 4) == {"tpr": 0, "precision": 0, "fp_per_min": 0, "wd": 0}


def test_window_indices_by_hand_and_the_papers_fp_per_min():
    active = [True] * 1000 + [False] * 1000
    labels = [True] * 700 + [False] * 300 + [True] * 211 + [False] * 789
    found = window_indices(active, labels, idle_per_min=6.88)
    assert [found["sensitivity"], found["specificity"]] == pytest.approx([0.7, 0.789])
    assert found["accuracy"] == pytest.approx(0.7445)
    assert round(found["fp_per_min"], 2) == 1.45


def test_wd_runs_from_minus_one_to_one():
    assert weighted_discriminator(1, 1, 0, 4) == 1
    assert weighted_discriminator(0, 0, 15, 4) == -1


def test_percentages_are_refused():
    with pytest.raises(InputError, match="Divide percentages"):
        weighted_discriminator(87.5, 77.8, 3.75, 5)

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gaitkit import InputError
from gaitkit.evaluation import (
    Span,
    chronological_split,
    cut_epochs,
    epoch_times,
    event_windows,
    leave_one_trial_out,
)

PAPER = {"active_s": (-2, 2), "gap_s": 0.5, "shortest_s": 1}


def test_the_papers_windows():
    assert event_windows(10, [10, 22], 30, **PAPER) == (10, (0, 7.5), (8, 12))
    second = event_windows(22, [10, 22], 30, **PAPER)
    assert second == (22, (12, 19.5), (20, 24))
    assert second.idle.last(4) == (15.5, 19.5)


@pytest.mark.parametrize("onset", [3.4, 15.4, 28.1])
def test_an_event_with_no_room_is_left_out(onset):
    assert event_windows(onset, [10, onset], 30, **PAPER) is None


def test_bad_spans_are_kept_out():
    assert event_windows(10, [10], 30, **PAPER, bad=[Span(2, 5)]).idle == (5, 7.5)
    assert event_windows(10, [10], 30, **PAPER, bad=[Span(11, 11.1)]) is None
    assert event_windows(10, [10], 30, **PAPER, bad=[Span(12, 20)]).idle == (0, 7.5)


@given(st.floats(0, 5000))
def test_four_seconds_hold_sixteen_epochs_and_a_stream_fifteen_or_sixteen(begin):
    span = Span(begin, begin + 4)
    assert len(epoch_times(span, 1, 0.2)) == 16
    streamed = epoch_times(span, 1, 0.2, origin=0)
    assert len(streamed) in (15, 16)
    assert begin - 1e-5 <= streamed[0] <= streamed[-1] + 1 <= span.end + 1e-5
    np.testing.assert_allclose(streamed * 5, np.round(streamed * 5), atol=1e-6)


def test_each_start_is_rounded_and_not_the_step():
    ramp = np.arange(128 * 30.0)[None]
    epochs = cut_epochs(ramp, 128, np.arange(100) * 0.2, 1)
    assert epochs.shape == (100, 1, 128)
    np.testing.assert_allclose(epochs[:, 0, 0], np.arange(100) * 25.6, atol=0.5)


@pytest.mark.parametrize("time", [-0.5, 1.5])
def test_an_epoch_outside_the_signal_is_refused(time):
    with pytest.raises(InputError, match="outside the signal"):
        cut_epochs(np.zeros((1, 200)), 100, [time], 1)


@pytest.mark.parametrize(("total", "train"), [(10, 6), (9, 6), (8, 5), (7, 4), (6, 4)])
def test_table_1(total, train):
    assert chronological_split(total) == (tuple(range(train)), tuple(range(train, total)))


@given(st.integers(2, 60))
def test_no_trial_both_trains_and_tests(n):
    folds = leave_one_trial_out(n)
    assert [fold.test for fold in folds] == [(i,) for i in range(n)]
    for train, test in [*folds, chronological_split(n)]:
        assert train and test
        assert sorted(train + test) == list(range(n))

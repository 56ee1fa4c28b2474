import io
import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.io import loadmat

from gaitkit import InputError
from gaitkit.motion import detect_contractions, emg_envelope, match_events


def contractions(spans, sfreq=1000, scale=1.0):
    """Bursts of noise, under a heartbeat as tall as a weak one."""
    times = np.arange(60 * sfreq) / sfreq
    level = 1 + sum(30.0 * ((times >= begin) & (times < end)) for begin, end in spans)
    heart = 40 * np.exp(-(((times % 0.8 - 0.4) / 0.008) ** 2))
    emg = level * np.random.default_rng(0).normal(size=len(times)) + heart + 500
    return detect_contractions(emg_envelope(times, scale * emg))


@pytest.mark.parametrize(("sfreq", "scale"), [(250, 1e-6), (1000, 1), (2000, -1e3)])
def test_single_contractions_give_starts_only_and_heartbeats_none(sfreq, scale):
    found = contractions([(10, 11), (20, 20.5), (41.6, 43)], sfreq, scale)
    np.testing.assert_allclose(found.starts, [10, 20, 41.6], atol=0.08)
    assert found.stops.size == 0


def test_a_heartbeat_that_runs_into_a_burst_makes_it_a_little_early():
    assert 41.1 < contractions([(41.3, 43)], sfreq=250).starts[0] < 41.3


def test_strides_make_a_walk_and_a_twitch_or_a_cut_does_not():
    strides = [(t, t + 0.4) for t in (*range(10, 17), 30, *range(52, 60))]
    found = contractions(strides)
    np.testing.assert_allclose(found.starts, [10, 52], atol=0.08)
    np.testing.assert_allclose(found.stops, [16.4], atol=0.08)
    assert len(found.notes) == 2


def test_one_knock_hides_no_walk_and_a_run_of_noise_is_noted():
    strides = [(t, t + 0.4) for first in (3, 13, 23, 33, 43) for t in range(first, first + 5)]
    knocked = contractions([*strides, *[(54, 55)] * 30])
    np.testing.assert_allclose(knocked.stops, [7.4, 17.4, 27.4, 37.4, 47.4], atol=0.15)
    assert "far longer" in contractions([*strides, (17, 23)]).notes[0]


def test_a_resting_muscle_or_a_slow_rate_is_an_error():
    with pytest.raises(InputError, match="no contraction"):
        contractions([])
    with pytest.raises(InputError, match="100 Hz or more"):
        contractions([(10, 11)], sfreq=50)


def test_matching_prefers_more_pairs_to_the_nearest_one():
    np.testing.assert_array_equal(match_events([0, 1], [0.9, 1.9], 1), [[0, 0.9], [1, 1.9]])


@given(st.sets(st.integers(0, 50), max_size=12), st.sets(st.integers(0, 50), max_size=12))
def test_every_event_appears_once_and_pairs_are_close(first, second):
    rows = match_events(list(first), list(second), 2)
    for column, events in zip(rows.T, (first, second), strict=True):
        assert sorted(column[~np.isnan(column)]) == sorted(events)
    assert not (np.abs(rows[:, 0] - rows[:, 1]) > 2).any()


@pytest.mark.parametrize(
    ("sensor", "file", "tolerance"), [("insole", "insole.csv", 0.1), ("emg", "emg.vhdr", 0.3)]
)
def test_the_command_finds_a_simulated_amputees_walks(gaitkit, self_paced, sensor, file, tolerance):
    done = gaitkit("events", self_paced.parent / "A1" / f"A1_trial01_{file}", "--sensor", sensor)
    table = pd.read_csv(io.StringIO(done.stdout), sep="\t")
    truth = json.loads((self_paced.parent / "truth.json").read_text())["subjects"]["A1"]["trials"][
        0
    ]
    for event, times in truth.items():
        np.testing.assert_allclose(table.onset[table.trial_type == event], times, atol=tolerance)


def test_real_emg_against_the_authors_marks(gaitkit, real_data):
    file = real_data / "dorsiflexion" / "dorsiflexions.mat"
    done = gaitkit("events", file, "--sensor", "emg", "--channel", "emgData")
    onsets = pd.read_csv(io.StringIO(done.stdout), sep="\t").onset.to_numpy()
    lags = onsets - (loadmat(file)["emgOnsets"] - 1) / 250
    assert 50 <= len(onsets) <= 60
    assert ((lags >= -0.7) & (lags <= 0.1)).any(axis=1).sum() >= 45

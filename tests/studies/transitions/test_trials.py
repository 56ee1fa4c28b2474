"""Parts of a long recording, bad trials, several days, hints and sensors' clocks."""

import numpy as np
import pandas as pd
import pytest

from gaitkit import InputError
from gaitkit.studies import open_cohort, premovement, transitions
from gaitkit.studies._core._fingerprint import fingerprint

QUICK = {"methods": "fft", "scenarios": "offline"}


@pytest.fixture
def cohort(tmp_path, toy_raw, write_cohort):
    def make(*trials, raws=None, **dataset):
        subjects = {"a": {"trials": [{"eeg": "0-0_raw.fif"} | trial for trial in trials]}}
        dataset = {"subjects": subjects, "settings": QUICK} | dataset
        return open_cohort(write_cohort(tmp_path, {"a": raws or [toy_raw(0)]}, **dataset))

    return make


@pytest.fixture
def long(toy_raw):
    """Three toy recordings end to end, each beginning with a marker."""
    raw = toy_raw(0)
    raw.append([toy_raw(1), toy_raw(2)])
    raw.annotations.delete(np.flatnonzero(raw.annotations.description != "go"))
    raw.annotations.append([0, 44, 88], 0, "next")
    return raw


@pytest.mark.parametrize(
    "trials",
    [
        [{"split_at": "next"}],
        [{"span_s": [0, 44]}, {"span_s": [44, 88]}, {"span_s": [88, 132]}],
        [{"span_s": [0, 44]}, {"span_s": [44, 132], "split_at": "next"}],
    ],
)
def test_parts_of_one_file_equal_files_of_their_own(cohort, toy_raw, long, trials):
    files = [{"eeg": f"0-{n}_raw.fif"} for n in range(3)]
    expected = transitions.evaluate(cohort(*files, raws=[toy_raw(n) for n in range(3)]).load())
    found = transitions.evaluate(cohort(*trials, raws=[long]).load())
    pd.testing.assert_frame_equal(found.decisions, expected.decisions)


def test_an_even_split_loses_no_event_and_bad_parts_are_left_out(cohort, long):
    gone = {"eeg": "gone.fif", "bad": True}
    subject = cohort({"split_into": 4, "bad_parts": 2}, gone, raws=[long]).load()
    assert [len(trial.windows("start")) for trial in subject.trials] == [3, 3, 3]
    notes = "\n".join(subject.notes)
    assert "left out: part 2" in notes
    assert "gone.fif: marked bad" in notes


def test_a_marker_typed_another_way_is_not_lost_in_silence(cohort, long):
    long.annotations.description[2] = "Go."
    notes = cohort({"split_at": "next"}, raws=[long]).load().notes
    assert sum("The markers Go. are not used" in note for note in notes) == 1


def test_a_cut_keeps_a_bad_span_and_makes_no_event(cohort, long):
    markers = {"go": [[40, 50], 60, 70, 80, 10, 20, 30], "BAD": [[43, 46]]}
    trials = ({"span_s": span, "markers": markers} for span in ([0, 44], [44, 88]))
    second = cohort(*trials, raws=[long]).load().trials[1]
    assert second.onsets["start"].tolist() == [16, 26, 36]
    bad = second.raw.annotations[second.raw.annotations.description == "BAD"]
    assert (*bad.onset, *bad.duration) == (0, 2)


@pytest.mark.parametrize(
    ("trials", "message"),
    [
        ([{"span_s": [0, 30]}, {"span_s": [20, 44]}], "20 to 30 s is in two trials"),
        ([{"span_s": [0, 60]}], "the recording ends at 44 s"),
        ([{"span_s": [9, 3]}], "line .*'span_s' is empty"),
        ([{"split_at": "goo"}], "Did you mean 'go'"),
        ([{"split_into": 5}], "only 4 times"),
        ([{"split_into": 2, "bad_parts": [3]}], "it is split into 2"),
        ([{"bad": True}], "every trial of a is marked bad"),
        ([{"read": {"sfrq": 1}}], "Did you mean 'sfreq'"),
    ],
)
def test_parts_that_cannot_be(cohort, trials, message):
    with pytest.raises(InputError, match=message):
        cohort(*trials).load()


def test_an_implausible_amplitude_is_refused_until_its_unit_is_given(cohort, long):
    expected = long.get_data(stop=100)
    long.apply_function(lambda x: x * 1e6)
    with pytest.raises(InputError, match=r"amplitude is implausible.*units"):
        cohort({"split_at": "next"}, raws=[long]).load()
    trial = {"split_at": "next", "read": {"units": "uV"}}
    subject = cohort(trial, raws=[long], read={"units": "mV", "ch_types": {"Oz": "eog"}}).load()
    np.testing.assert_allclose(subject.trials[0].raw.get_data(stop=100), expected, rtol=1e-6)
    assert "Oz" not in subject.trials[0].cap


def test_a_large_offset_changes_no_decision(cohort, long, rng):
    settings = {"methods": ["fft", "stockwell"], "notch_hz": 50}
    clean = cohort({"split_at": "next"}, raws=[long], settings=settings).load()
    long[:] = long[:][0] + rng.uniform(-0.06, 0.06, (10, 1))
    offset = cohort({"split_at": "next"}, raws=[long], settings=settings).load()
    assert transitions.evaluate(offset).decisions.equals(transitions.evaluate(clean).decisions)


def test_a_sensors_clock_is_offset_and_cut_with_the_recording(cohort, long, tmp_path, rng):
    starts, times = np.arange(8, 130, 15), np.arange(0, 140, 0.02)
    walking = np.any([(times - 5 > t) & (times - 5 < t + 7) for t in starts], axis=0)
    rates = {f"Gyr_{axis}": walking + rng.normal(0, 0.01, len(times)) for axis in "XYZ"}
    pd.DataFrame({"time": times} | rates).to_csv(tmp_path / "imu.csv", index=False)
    trial = {"split_at": "next", "motion": "imu.csv", "motion_offset_s": -5}
    subject = cohort(trial, raws=[long], events={}, settings=QUICK | {"idle_s": 2.5}).load()
    for event, expected in {"start": starts, "stop": starts[:-1] + 7}.items():
        found = [44 * n + trial.onsets[event] for n, trial in enumerate(subject.trials)]
        np.testing.assert_allclose(np.concatenate(found), expected, atol=0.1)


def test_the_hashes_cover_marker_files(cohort, tmp_path):
    (tmp_path / "cues.csv").write_text("onset,type\n8,go\n")
    opened = cohort({"marker_files": "cues.csv"}, {"eeg": "gone.fif", "bad": True})
    assert list(fingerprint(opened.source("a"))["sha256"]) == ["0-0_raw.fif", "cues.csv"]


@pytest.mark.parametrize(
    ("study", "settings"),
    [
        (transitions, QUICK),
        (
            premovement,
            {"scenarios": "offline", "windows_s": [[-1, 1]], "folds": 4, "resample_hz": None}
            | dict.fromkeys(["ica", "asr_cutoff", "min_correlation", "notch_hz"]),
        ),
    ],
)
def test_scores_are_filed_under_the_day_tested(cohort, long, study, settings):
    def evaluate(days):
        spans = ([0, 44], [44, 88], [88, 132])
        trials = [{"span_s": s, "session": day} for s, day in zip(spans, days, strict=True)]
        name = study.__name__.rpartition(".")[2]
        return study.evaluate(cohort(*trials, raws=[long], study=name, settings=settings).load())

    one, two = evaluate("111"), evaluate(["01", "01", "02"])
    pd.testing.assert_frame_equal(two.decisions, one.decisions)
    tested = two.trials.groupby("session").trial.unique().map(list).to_dict()
    assert tested == (
        {"01": [1, 2], "02": [3]} if study is transitions else {"01": [1, 2, 3], "02": [3, 4]}
    )

    results = two.results.assign(value=lambda rows: np.where(rows.session == "01", 0.6, 0.8))
    assert study.summarise(results, "offline").by_subject.to_numpy() == pytest.approx(0.7)

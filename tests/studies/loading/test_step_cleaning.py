"""Steps on the EEG's clock, and the setting `step_cleaning`, on a real walk and made-up EEG."""

from pathlib import Path

import mne
import numpy as np
import pytest

from gaitkit import InputError, live
from gaitkit.project._events import events_table
from gaitkit.studies import Cohort, foot_imus, open_cohort, trial_steps
from gaitkit.studies._core._registry import STUDIES

SFREQ, ELECTRODES = 100, ["C3", "Cz", "C4"]


@pytest.fixture(scope="module")
def feet(real_data):
    return [str(real_data / "walk_imu" / f"3-1_{foot}.txt") for foot in ("lf", "rf")]


@pytest.fixture(scope="module")
def brain(feet):
    return 5e-6 * np.random.default_rng(0).normal(size=(3, len(np.loadtxt(feet[0], skiprows=2))))


@pytest.fixture
def raw(feet, brain):
    """Each electrode follows the pitch of the left foot."""
    pitch = np.loadtxt(feet[0], skiprows=2)[:, 5]
    eeg = brain + np.outer([1e-5, -2e-5, 1e-5], pitch - pitch.mean())
    return mne.io.RawArray(eeg, mne.create_info(ELECTRODES, SFREQ, "eeg"), verbose=False)


def read(*trials, **settings):
    cohort = Cohort.from_raws({"S1": list(trials)}, "transitions", settings=settings)
    return cohort.source().read_trials(lambda recording: recording)


def test_sensors_and_their_events_table_give_the_same_steps(raw, feet, tmp_path):
    table = tmp_path / "events.tsv"
    table.write_text(events_table([*map(Path, feet)], "imu", (), None, with_steps=True))
    (sensed,), _ = read({"eeg": raw, "motion": feet})
    (marked,), _ = read({"eeg": raw, "marker_files": str(table)})
    first, second = trial_steps(sensed), trial_steps(marked)
    assert len(first) > 70 and first.side.equals(second.side)
    np.testing.assert_allclose(first.onset, second.onset, atol=1e-3)
    assert first.onset[0] == pytest.approx(5.50, abs=0.05)  # the authors' mark


def test_steps_follow_an_offset_and_a_span(raw, feet):
    (whole,), _ = read({"eeg": raw, "motion": feet})
    (part,), _ = read({"eeg": raw, "motion": feet, "motion_offset_s": 2, "span_s": [10, 20]})
    shifted = trial_steps(whole).onset + 2 - 10
    np.testing.assert_allclose(trial_steps(part).onset, shifted[shifted.between(0, 10)], atol=1e-6)


@pytest.mark.parametrize(("remedy", "most_left"), [("template", 0.3), ("sensors", 0.05)])
def test_each_remedy_cleans_a_copy_and_says_so(raw, feet, brain, remedy, most_left):
    recorded = raw.get_data()
    (trial,), notes = read({"eeg": raw, "motion": feet}, step_cleaning=remedy)
    assert np.var(trial.raw.get_data() - brain) < most_left * np.var(recorded - brain)
    assert any("looks ahead in time" in note for note in notes)
    np.testing.assert_array_equal(raw.get_data(), recorded)


def test_it_is_off_by_default_in_every_study(raw, feet):
    (trial,), _ = read({"eeg": raw, "motion": feet})
    np.testing.assert_array_equal(trial.raw.get_data(), raw.get_data())
    assert {study.settings().step_cleaning for study in STUDIES.usable().values()} == {None}


def test_an_accelerometer_recorded_with_the_eeg_will_do(raw, brain):
    info = mne.create_info(["Acc X"], SFREQ, "misc")
    raw.add_channels([mne.io.RawArray(raw.get_data("C3") - brain[0], info, verbose=False)])
    (trial,), _ = read(raw, step_cleaning="sensors")
    assert np.var(trial.raw.get_data(ELECTRODES) - brain) < 0.2 * np.var(brain)


def test_lost_signal_stays_flat(raw, feet):
    raw[1, 1000:1200] = 0
    (trial,), _ = read({"eeg": raw, "motion": feet}, step_cleaning="template")
    assert not trial.raw.get_data("Cz")[0, 1000:1200].any()


@pytest.mark.parametrize(
    ("remedy", "cause"), [("template", "there are no steps"), ("sensors", "no motion sensor")]
)
def test_a_remedy_that_cannot_act_is_not_passed_over(raw, feet, remedy, cause):
    with pytest.raises(InputError, match=f"no trial can be cleaned.*{cause}"):
        read(raw, step_cleaning=remedy)
    _, notes = read(raw, {"eeg": raw, "motion": feet}, step_cleaning=remedy)
    assert any("leaves this trial as it is" in note and cause in note for note in notes)


@pytest.mark.slow
def test_neither_a_live_decoder_nor_new_settings_drop_it(simulated):
    subject = open_cohort(simulated, settings={"step_cleaning": "template"}).load()
    with pytest.raises(InputError, match="a live decoder cannot do it"):
        live.train(subject)
    with pytest.raises(InputError, match="acts when the files are read"):
        subject.with_settings(step_cleaning=None)


def test_the_feets_units_are_on_the_trials_clock(raw, feet):
    (whole, part, bare), _ = read(
        {"eeg": raw, "motion": feet[::-1]},
        {"eeg": raw, "motion": feet, "span_s": [10, 20]},
        {"eeg": raw, "motion": feet[0].replace("_lf", "_lb")},
    )
    left, cut = foot_imus(whole)["left"], foot_imus(part)["left"]
    assert left.name == "3-1_lf" and not foot_imus(bare)
    np.testing.assert_allclose(cut.gyroscope[cut.times >= 0.005][0], left.gyroscope[1001])


def test_orientations_alone_will_do_as_sensors(brain, tmp_path):
    times = np.arange(brain.shape[1]) / SFREQ
    half_angle = 0.2 * np.sin(7 * times)
    rows = np.column_stack([times, np.cos(half_angle), np.sin(half_angle), 0 * times, 0 * times])
    np.savetxt(
        file := tmp_path / "head.csv", rows, "%.6f", ",", header="time,qw,qx,qy,qz", comments=""
    )
    eeg = brain + 5e-5 * np.cos(7 * times)
    raw = mne.io.RawArray(eeg, mne.create_info(ELECTRODES, SFREQ, "eeg"), verbose=False)
    (trial,), _ = read({"eeg": raw, "motion": str(file)}, step_cleaning="sensors")
    assert np.var(trial.raw.get_data() - brain) < 0.05 * np.var(eeg - brain)

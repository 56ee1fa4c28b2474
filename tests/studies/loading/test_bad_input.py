import numpy as np
import pytest

from gaitkit import InputError
from gaitkit.studies import open_cohort


@pytest.fixture
def raws(toy_raw):
    return [toy_raw(seed) for seed in range(3)]


@pytest.fixture
def load(tmp_path, write_cohort):
    return lambda raws, **dataset: open_cohort(
        write_cohort(tmp_path, {"a": raws}, **dataset)
    ).load()


@pytest.mark.parametrize(
    ("channel", "samples", "value", "message"),
    [
        ("Cz", slice(640, 641), np.nan, "NaN or infinite values in Cz, first at 5.00 s"),
        ("Oz", slice(640, 641), np.inf, "NaN or infinite values in Oz"),
        ("Oz", slice(None), 0, "flat signal in Oz.*bad_channels"),
        ("C3", slice(1280, 1600), 1e-4, "flat signal in C3, from 10.0 to 12.5 s"),
    ],
)
def test_dead_signal(raws, load, channel, samples, value, message):
    raws[1][channel, samples] = value
    with pytest.raises(InputError, match=f"0-1_raw.fif: {message}"):
        load(raws)


def test_marking_a_dead_channel_bad_is_the_mend(raws, load, tmp_path):
    expected = load([raw.copy().drop_channels("Oz") for raw in raws]).trials[1].signal()
    raws[1]["Oz"] = np.nan
    trials = [{"eeg": f"0-{i}_raw.fif"} for i in range(3)]
    subject = load(raws, subjects={"a": {"bad_channels": "OZ", "trials": trials}})
    np.testing.assert_array_equal(subject.trials[1].signal(), expected)


def test_padding_after_the_last_window_is_let_pass(raws, load):
    raws[0][:, -3 * 128 :] = 0
    assert len(load(raws).trials[0].windows("start")) == 4


def test_a_missing_electrode(raws, load):
    raws[2].drop_channels("FC1")
    with pytest.raises(InputError, match=r"0-2_raw\.fif: the recording has no electrode FC1"):
        load(raws)


def test_too_few_trials_or_events(toy_raw, load):
    with pytest.raises(InputError, match=r"too few trials \(1\)"):
        load([toy_raw(0)])
    with pytest.raises(
        InputError, match="too few events: the offline start model would learn from 1"
    ):
        load([toy_raw(0, onsets=[8]), toy_raw(1, onsets=[8])])
    with pytest.raises(InputError, match=r"0-1_raw\.fif: too few events: none of its 1 start"):
        load([toy_raw(0), toy_raw(1, onsets=[1])])


def test_a_trial_listed_twice_even_if_exported_again(raws, load):
    rounded = raws[0].copy().crop(0, 43).apply_function(lambda x: x.round(7))
    with pytest.raises(InputError, match="tested on its training data"):
        load([*raws, rounded])


def test_idle_windows_too_short_to_fire_cannot_pass_for_a_perfect_score(toy_raw, load):
    crowded = [toy_raw(seed, onsets=range(4, 42, 6)) for seed in range(3)]
    with pytest.raises(InputError, match=r"too few events.*Shorten idle_s"):
        load(crowded)
    with pytest.raises(InputError, match="only 2 epochs are sure to fit"):
        load(crowded, settings={"idle_s": 1.5})


def test_electrodes_that_all_hold_one_signal(raws, load):
    raws[1][:] = raws[1]["Cz"][0] * np.ones((10, 1))
    with pytest.raises(InputError, match="every electrode has the same signal"):
        load(raws)


@pytest.mark.parametrize("name", ["BAD_jump", "Comment/BAD_muscle", "boundary"])
def test_a_dropout_marked_bad_costs_only_its_event(raws, load, name):
    raws[1]["Cz", 15 * 128 : 17 * 128] = 0
    raws[1].annotations.append(15, 2, name)
    assert [each.onset for each in load(raws).trials[1].windows("start")] == [8, 28, 38]


@pytest.mark.parametrize(
    ("dataset", "message"),
    [
        ({"settings": {"bands_hz": [[30, 70]]}}, "30 to 70 Hz reaches above the Nyquist.*64 Hz"),
        ({"settings": {"lowpass_hz": 100}}, "low-pass at 100 Hz.*Nyquist"),
        ({"settings": {"lowpass_hz": 5}}, "which lowpass_hz or highpass_hz removes"),
        ({"settings": {"train_trials": 3}}, "leaves no test"),
        ({"settings": {"consecutive": 20}}, "only 15 epochs are sure to fit"),
        ({"settings": {"electrodes": ["Cz", "Zz"]}}, "'Zz' is not an electrode"),
        ({"settings": {"event_types": "stop"}}, "stop, which has no marker"),
        ({"events": {"start": "og"}}, "no marker is named og.*markers: go"),
        ({"events": {"start": "go", "stop": "go"}}, "at the same time"),
        ({"events": {}}, "there are no events"),
    ],
)
def test_settings_that_the_recordings_cannot_meet(raws, load, dataset, message):
    with pytest.raises(InputError, match=message):
        load(raws, **dataset)


def test_whatever_is_left_out_is_noted(toy_raw, raws, load):
    raws[0] = toy_raw(0, onsets=(8, 18, 28, 43))
    raws[1].annotations.append(17, 0.5, "BAD_jump")
    raws[2].rename_channels({"Oz": "aux"})
    notes = "\n".join(load(raws).notes)
    assert "0-0_raw.fif: left out the start at 43.0 s" in notes
    assert "0-1_raw.fif: left out the start at 18.0 s" in notes
    assert "Not used as EEG, having no place in the 10-05 system: aux" in notes
    assert "some trials only: Oz" in notes

"""A walk whose step markers are lost for 20 s, beside an accelerometer."""

import mne
import numpy as np
import pytest

from gaitkit.studies import Cohort

SFREQ, LOST = 100, (40, 60)
ORDER = ["right_heel_strike", "left_toe_off", "left_heel_strike", "right_toe_off"]


def notes_of(rng, walk_begins, sway, lost=LOST, stands=(0, 0)):
    times = np.arange(80 * SFREQ) / SFREQ
    is_walking = (times > walk_begins) & ~((times > stands[0]) & (times < stands[1]))
    data = rng.normal(size=(4, len(times)))
    data[1] += sway * is_walking * np.sin(2 * np.pi * times)  # the other two axes hold only noise
    data[0] *= 5e-6
    info = mne.create_info(["Cz", "acc_x", "acc_y", "acc_z"], SFREQ, ["eeg"] + ["misc"] * 3)
    steps = (np.arange(walk_begins, 80)[:, None] + [0, 0.12, 0.5, 0.62]).ravel()
    kept = (steps < lost[0]) | (steps >= lost[1])
    marks = mne.Annotations(steps[kept], 0, np.resize(ORDER, len(steps))[kept])
    raw = mne.io.RawArray(data, info, verbose="error").set_annotations(marks)
    settings = {"notch_hz": None, "bands_hz": [[8, 13]]}
    return " ".join(Cohort.from_raws({"S": raw}, "gait_cycle", None, settings).load().notes)


@pytest.mark.parametrize("sway", [3, 100])
def test_it_is_left_out_of_standing_and_counted(rng, sway):
    notes = notes_of(rng, 20, sway)
    assert "16 s between 42 and 58 s have no steps" in notes
    assert "The standing baseline is 17 s." in notes
    assert "The standing baseline is 17 s." in notes_of(rng, 20, sway, lost=(0, 0))


def test_it_is_seen_with_no_standing_to_compare_it_with(rng):
    assert "too little standing" in notes_of(rng, 0, 10)


@pytest.mark.parametrize("sway", [0, 3, 100])
def test_a_real_pause_is_still_standing(rng, sway):
    notes = notes_of(rng, 20, sway, stands=LOST)
    assert "sensors show" not in notes and "The standing baseline is 33 s." in notes

import mne
import numpy as np
import pytest

from .artifact_helpers import (
    REST,
    SCALP,
    SFREQ,
    SPANS,
    TASK,
    TIMES,
    added,
    by_name,
    recording,
    rms,
    share,
)

pytestmark = pytest.mark.parametrize("seed", range(3))


def test_muscle_is_fast_and_at_the_rim(seed):
    signal = added("muscle", seed)
    sizes = by_name(rms(signal[:, TASK]))
    assert share(signal, 15, 125) > 0.9
    assert 4 * sizes["Cz"] < max(sizes.values()) < 80
    assert rms(signal[:, REST]).max() < 1e-6


def test_cables_sway_from_1_to_20_hz(seed):
    signal = added("cable_sway", seed)
    assert share(signal, 0.75, 21) > 0.9
    assert 3 < np.median(rms(signal[:, TASK])) < 45
    assert rms(signal[:, REST]).max() < 1e-6


def test_offsets_return_to_the_same_levels_in_each_walk(seed):
    signal = added("electrode_offsets", seed)
    first, second = (signal[:, (end - 4) * SFREQ : end * SFREQ].mean(axis=1) for end in (20, 40))
    assert np.corrcoef(first, second)[0, 1] > 0.9
    assert first.min() < -10 < 10 < first.max()
    assert share(signal, 0, 1) > 0.95
    assert np.abs(signal[:, 29 * SFREQ]).max() < 0.01 * np.abs(first).max()


def test_the_eyes_move_before_each_event_and_most_in_the_eog(seed):
    signal = added("eye_movement", seed)
    sizes, gaze = by_name(rms(signal)), np.linalg.norm(signal, axis=0)
    leads = np.ravel(SPANS) - TIMES[1:][np.diff((gaze > 0.2 * gaze.max()).astype(int)) == 1]
    assert ((leads > 0.2) & (leads < 2.2)).all()
    assert max(sizes, key=sizes.get) in ("VEOG", "HEOG")
    assert max(sizes["Fp1"], sizes["F7"]) > 2 * sizes["Pz"]
    assert (
        np.corrcoef(signal[SCALP.index("F8")] - signal[SCALP.index("F7")], signal[-1])[0, 1] > 0.9
    )


def test_a_few_scalp_electrodes_lose_contact_and_with_it_their_eeg(seed):
    raw = recording(microvolts=1000)
    signal = added("lost_contact", seed, raw)
    loose = np.flatnonzero(rms(signal))
    assert 2 <= len(loose) <= 4
    assert loose.max() < len(SCALP)
    assert rms(signal[:, REST]).max() < 1e-6
    kept = rms((signal + 1e6 * raw.get_data())[loose][:, TASK]) / 1000
    assert ((kept > 0.15) & (kept < 0.85)).all()


def test_steps_repeat_at_a_walking_pace(seed):
    signal = added("step_locked", seed)[SCALP.index("Cz"), TASK]
    lags = np.arange(round(0.4 * SFREQ), round(0.9 * SFREQ))
    likeness = [np.corrcoef(signal[lag:] ** 2, signal[:-lag] ** 2)[0, 1] for lag in lags]
    assert max(likeness) > 0.25
    assert 0.45 < lags[np.argmax(likeness)] / SFREQ < 0.85


def test_steps_fall_on_marked_heel_strikes(seed):
    raw = recording().crop(2).set_annotations(mne.Annotations([5, 12, 15], 0, "heel_strike"))
    size = np.abs(added("step_locked", seed, raw)).max(axis=0)
    for strike in (12, 15):
        assert size[(strike - 1) * SFREQ : strike * SFREQ].max() < 1e-6
        assert size[strike * SFREQ : round((strike + 0.1) * SFREQ)].max() > 3
    assert size[: 11 * SFREQ].max() < 1e-6

import numpy as np
import pytest
from scipy.signal import find_peaks

from .artifact_helpers import (
    REST,
    SCALP,
    SFREQ,
    TASK,
    added,
    by_name,
    recording,
    rms,
    share,
    spectrum,
)

pytestmark = pytest.mark.parametrize("seed", range(3))


def peak_hz(signal):
    freqs, power = spectrum(signal)
    return freqs[power.argmax()]


def test_a_motor_gives_a_narrow_line(seed):
    signal = added("motor_interference", seed)
    line = peak_hz(signal)
    assert 11.5 < line < 45.5
    assert share(signal, line - 1, line + 1) > 0.6
    assert rms(signal[:, REST]).max() < 1e-6


def test_stimulation_is_a_comb_that_comes_in_bursts(seed):
    signal = added("stimulation", seed)
    freqs, power = spectrum(signal)
    rate = freqs[np.where(freqs < 1.3 * freqs[power > power.max() / 2][0], power, 0).argmax()]
    assert 19.5 < rate < 50.5
    assert share(signal, 2 * rate - 3, 2 * rate + 3) == pytest.approx(
        share(signal, rate - 3, rate + 3), rel=0.2
    )
    assert 0.15 < np.mean(np.abs(signal[0, TASK]) > 1e-6) < 0.65


def test_the_heart_beats_faster_in_the_task(seed):
    sharp = np.linalg.norm(np.diff(added("heartbeat", seed), 2), axis=0)
    beats, _ = find_peaks(sharp, 0.3 * sharp.max(), distance=0.4 * SFREQ)
    resting, walking = (60 * SFREQ * part[beats].sum() / part.sum() for part in (REST, TASK))
    assert 55 < resting < 85
    assert 1.1 < walking / resting < 1.7


def test_the_tongue_is_slow_and_fades_from_front_to_back(seed):
    signal = added("tongue", seed)
    sizes = by_name(rms(signal))
    assert share(signal, 1, 8) > 0.9
    assert sizes["Fp1"] > sizes["Fz"] > sizes["Pz"]
    assert rms(signal[:, REST]).max() < 1e-6


def test_blinks_change_their_rate(seed):
    signal = added("blinking", seed, recording(["Fp1", "Oz", "VEOG"], seconds=400), [(200, 400)])
    blinks, _ = find_peaks(signal[0], 0.2 * signal[0].max())
    counts = np.bincount(blinks >= 200 * SFREQ)
    assert 1.5 < counts.max() / counts.min() < 7
    assert min(rms(signal)[[0, 2]]) > 3 * rms(signal)[1]


def test_tremor_fades_in_the_task(seed):
    signal = added("rest_tremor", seed)
    assert 3.7 < peak_hz(signal) < 6.3
    assert rms(signal[:, TASK]).max() < 0.55 * rms(signal[:, REST]).max()


def test_the_reference_reaches_all_but_bipolar_channels(seed):
    signal = added("rubbed_reference", seed)
    scalp = signal[: len(SCALP)]
    assert rms(scalp - scalp.mean(axis=0)).max() < 0.12 * rms(scalp).min()
    assert not signal[len(SCALP) :].any()


def test_dropouts_hold_every_channel_at_once(seed):
    after = added("radio_dropouts", seed) + 1e6 * recording().get_data()
    held = np.abs(np.diff(after, prepend=np.inf)) < 1e-9
    assert np.array_equal(held.all(axis=0), held.any(axis=0))
    assert 0.03 < held[0, TASK].mean() < 0.36
    assert not held[0, REST].any()

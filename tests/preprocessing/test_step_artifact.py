import numpy as np
import pytest

from gaitkit import InputError
from gaitkit.preprocessing import remove_sensor_correlates, subtract_stride_template

SFREQ = 200
TIMES = np.arange(90 * SFREQ) / SFREQ
WALKS = (TIMES > 12) & (TIMES < 75)


class Walk:
    """Uneven steps from 10 s on. The artefact rings after each, and its sensor is 30 ms ahead."""

    def __init__(self):
        rng = np.random.default_rng(0)
        self.strikes = 10 + np.cumsum(rng.normal(0.55, 0.03, 125))
        self.phase = np.interp(TIMES, self.strikes, np.arange(125))
        share, is_left = self.phase % 1, self.phase // 1 % 2 == 0
        self.sensor = np.where(is_left, 1, 0.5) * np.exp(-5 * share) * np.sin(8 * np.pi * share)
        self.artifact = np.outer([20, -15, 0], np.roll(self.sensor, 6))
        self.brain = rng.normal(size=(3, len(TIMES)))


WALK = Walk()


def template(eeg, **options):
    return subtract_stride_template(eeg, SFREQ, WALK.strikes[::2], WALK.strikes[1::2], **options)


def sensors(eeg, **options):
    return remove_sensor_correlates(eeg, SFREQ, WALK.sensor, **options)


def power(x):
    return np.mean(x[..., WALKS] ** 2)


@pytest.mark.parametrize("clean", [template, sensors])
class TestBoth:
    def test_the_artefact_goes_and_the_offsets_stay(self, clean):
        truth = WALK.brain + np.array([[3e4], [-1e4], [0]])
        assert power(clean(truth + WALK.artifact) - truth) < 0.05 * power(WALK.artifact)

    def test_eeg_without_artefact_is_left_alone(self, clean):
        assert power(clean(WALK.brain) - WALK.brain) < 0.002

    def test_the_unit_does_not_matter(self, clean):
        eeg = WALK.brain + WALK.artifact
        np.testing.assert_allclose(clean(1e-6 * eeg) * 1e6, clean(eeg), atol=1e-6)

    def test_a_swing_of_power_is_kept_and_a_locked_potential_is_not(self, clean):
        rhythm = WALK.brain * (1 + 0.5 * np.cos(2 * np.pi * WALK.phase))
        potential = np.outer([1, 0, 0], np.roll(WALK.sensor, 6))
        cleaned = clean(rhythm + WALK.artifact)
        swing = np.mean((cleaned**2 * np.cos(2 * np.pi * WALK.phase))[:, WALKS])
        assert swing == pytest.approx(0.5, abs=0.07)
        assert power(clean(rhythm + WALK.artifact + potential) - cleaned) < 0.2 * power(potential)

    def test_bad_signal_is_neither_changed_nor_spread(self, clean):
        eeg, bad = WALK.brain + WALK.artifact, (TIMES >= 30) & (TIMES < 32)
        eeg[:, bad] += 1e5
        eeg[0, 9000] = np.nan
        cleaned = clean(eeg, bad_spans=[(30, 32)])
        np.testing.assert_array_equal(cleaned[:, bad], eeg[:, bad])
        error = np.where(bad, 0, np.nan_to_num(cleaned - WALK.brain))
        assert np.isnan(cleaned).sum() == 1 and power(error) < 0.08 * power(WALK.artifact)

    def test_it_is_not_causal_as_it_says(self, clean):
        eeg = WALK.brain + WALK.artifact
        early = (TIMES > 38) & (TIMES < 40)
        assert np.abs(clean(eeg) - clean(eeg * (1 + (TIMES > 41))))[:, early].max() > 0.5


def test_a_template_adds_its_share_of_the_neighbours_power_and_none_in_standing():
    artifact = np.outer([50, 50, 50], np.sin(2 * np.pi * WALK.phase))
    error = template(WALK.brain + artifact, n_strides=10) - WALK.brain
    assert 0.03 < power(error) < 0.15  # a tenth, less what interpolation smooths away
    assert not error[:, TIMES < 10].any()


def test_bad_input_is_named():
    with pytest.raises(InputError, match="4 or more even strides"):
        subtract_stride_template(WALK.brain, SFREQ, 1000 * WALK.strikes)
    with pytest.raises(InputError, match=r"as \(electrodes, times\)"):
        template(WALK.brain.T)
    with pytest.raises(InputError, match="Resample them"):
        remove_sensor_correlates(WALK.brain, SFREQ, WALK.sensor[::2])
    with pytest.raises(InputError, match="no sensor changes"):
        remove_sensor_correlates(WALK.brain, SFREQ, 0 * WALK.sensor)

"""A sensor that began at another time than the EEG, on a clock of its own or on the same one."""

import mne
import numpy as np
import pandas as pd
import pytest
import yaml

from gaitkit import InputError
from gaitkit.motion._pulses import Pulses, align, on_eeg_clock
from gaitkit.studies import open_cohort

STARTS, UNEVEN = [10, 30, 50], [4, 9.5, 23, 41.2, 47, 66]


def foot(late=1.5, pace=1.0, clock=0.0, pulses=None, column="Sync", high=1):
    """The person walks for 10 s from each start, on the EEG's clock."""
    times = np.arange(6800) / 100
    true, rng = late + pace * times, np.random.default_rng(0)
    walking = (true % 20 > 10) & (true < 60) & (true > 0)
    table = pd.DataFrame(rng.normal(2 * walking, 0.02, (3, 6800)).T, columns=["gx", "gy", "gz"])
    if pulses is not None:
        since = true[:, None] - pulses
        table[column] = (
            high * ((since >= 0) & (since < 0.1)).any(axis=1) + (high % 1) * table.gx / 99
        )
    return table.assign(time=clock + times)


@pytest.fixture
def load(tmp_path, rng):
    def starts(table, pulses=(), eeg_clock=None, eeg_pace=1.0, **keys):
        table.to_csv(tmp_path / "foot.csv", index=False)
        noise = rng.normal(0, 1e-5, (1, 7000))
        if eeg_clock is None:
            raw = mne.io.RawArray(noise, mne.create_info(["Cz"], 100, "eeg"), verbose="error")
            raw.set_annotations(
                mne.Annotations([*pulses, 7, 33], 0, ["1"] * len(pulses) + ["cue"] * 2)
            )
            raw.save(tmp_path / (name := "a_raw.fif"), overwrite=True, verbose="error")
        else:
            eeg = {"time": eeg_clock + eeg_pace * np.arange(7000) / 100, "Cz (V)": noise[0]}
            pd.DataFrame(eeg).to_csv(tmp_path / (name := "a.csv"), index=False)
        subjects = {"S": {"trials": [{"eeg": name, "motion": "foot.csv", **keys}]}}
        content = {"version": 1, "datasets": {"d": {"study": "transitions", "subjects": subjects}}}
        (tmp_path / "data_manifest.yaml").write_text(yaml.safe_dump(content))
        source = open_cohort(tmp_path).source()
        trials, notes = source.read_trials(lambda recording: recording.walks("motion")[1].starts)
        return pytest.approx(np.concatenate(trials), abs=0.08), " ".join(notes)

    return starts


@pytest.mark.parametrize(
    ("sent", "sensor"),
    [
        pytest.param([4, 66], {}, id="two pulses"),
        pytest.param([4], {}, id="one pulse"),
        pytest.param(UNEVEN, {"late": -3, "pace": 1.004}, id="drift"),
        pytest.param(
            UNEVEN, {"pulses": [*UNEVEN[1:], 15]}, id="the first is lost, and one is extra"
        ),
        pytest.param(UNEVEN, {"clock": 1_709_287_200}, id="dates"),
        pytest.param(UNEVEN, {"clock": 5000, "high": -3.3, "column": "TTL (V)"}, id="volts"),
        pytest.param(range(5, 70, 10), {"pulses": [*range(15, 70, 10)]}, id="even, the first lost"),
    ],
)
def test_pulses_align_the_clocks(load, sent, sensor):
    starts, notes = load(foot(**{"pulses": [*sent]} | sensor), sent)
    assert starts == STARTS and "largest error left is" in notes and "must count" not in notes


def test_a_part_of_a_file_is_aligned_by_the_whole_files_pulses(load):
    assert load(foot(pulses=[4, 66]), [4, 66], span_s=[25, 65])[0] == [5, 25]


def test_a_column_of_another_name_and_an_offset_by_hand(load):
    assert load(foot(pulses=UNEVEN, column="AI3"), UNEVEN, sync_channel="AI3")[0] == STARTS
    assert load(foot(pulses=UNEVEN), UNEVEN, motion_offset_s=2.5)[0] == [11, 31, 51]
    with pytest.raises(InputError, match="no pulses in AI4"):
        load(foot(pulses=UNEVEN, column="AI3"), UNEVEN, sync_channel="AI4")


def test_a_pulse_every_second_needs_a_rough_offset(load):
    table, sent = foot(late=3.3, pulses=np.arange(1, 80)), range(1, 70)
    with pytest.raises(InputError, match=r"cannot be aligned.*shifted by 1\.00 s"):
        load(table, sent)
    assert load(table, sent, sync_markers="1", motion_offset_s=3)[0] == STARTS


@pytest.mark.parametrize("seen", [[5, 13, 38, 62], [4, 9.5, 23, 41.2, 48, 61, 67]])
def test_other_pulses_or_a_clock_that_jumps_are_refused(load, seen):
    with pytest.raises(InputError, match=r"cannot be aligned.*motion_offset_s"):
        load(foot(pulses=seen), [*UNEVEN, 60])


def test_an_hours_drift_is_followed(rng):
    sent = np.sort(rng.uniform(10, 3590, 60))
    seen = np.round((np.delete(sent, [0, 30]) - 7) / 1.0003, 2)
    fit = align(Pulses(seen, (0, 3600), 0.01), {"": Pulses(sent, (0, 3600), 0.002)}, None)
    assert on_eeg_clock(np.array([0, 3600]), fit) == pytest.approx([7, 3608.08], abs=0.005)
    assert (len(fit.errors), fit.n_missed) == (58, 2)


@pytest.mark.parametrize("clock", [1.5, 4321, 1_709_287_200])
def test_tables_stamped_by_one_clock(load, clock):
    starts, notes = load(foot(late=2, clock=clock + 2), eeg_clock=clock)
    assert starts == STARTS and "clock" in notes


def test_an_amplifier_that_is_slower_than_it_says(load):
    table = foot(late=0, pace=1 / 1.01, clock=100)
    assert load(table, eeg_clock=100, eeg_pace=1.01, read={"sfreq": 100})[0] == STARTS


@pytest.mark.parametrize(
    ("eeg", "sensor", "note"),
    [(1.5, 0, "-1.500 if they are one clock"), (1.7e9, 1.6e9, "cannot be aligned")],
)
def test_clocks_that_may_differ_get_a_note(load, eeg, sensor, note):
    starts, notes = load(foot(late=0, clock=sensor), eeg_clock=eeg)
    assert starts == STARTS and note in notes

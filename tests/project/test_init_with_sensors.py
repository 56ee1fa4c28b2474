"""A folder of EEG with no markers, and a maker's export, is drafted and checked with no edit."""

import edfio
import mne
import numpy as np
import pandas as pd
import pytest
import yaml

from gaitkit.project._init import init
from gaitkit.project._subjects_by_name import owner
from gaitkit.studies import open_cohort

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
NINE = ("Fz", "FC1", "FC2", "C3", "Cz", "C4", "CP1", "CP2", "Pz")
STARTS, WALK_S, DURATION_S = np.array([10, 30, 50]), 8, 70


def write_eeg(file, seed):
    noise = np.random.default_rng(seed).normal(0, 10, (9, 128 * DURATION_S))
    named = zip(noise, NINE, strict=True)
    signals = [edfio.EdfSignal(row, 128, label=n, physical_dimension="uV") for row, n in named]
    file.parent.mkdir(exist_ok=True)
    edfio.Edf(signals).write(file)


def walker(sfreq):
    """Times, a wave that swings once a second while walking, and noise."""
    times = np.arange(round(DURATION_S * sfreq)) / sfreq
    is_walking = ((times[:, None] >= STARTS) & (times[:, None] < STARTS + WALK_S)).any(axis=1)
    return (
        times,
        is_walking * np.sin(2 * np.pi * times),
        np.random.default_rng(0).normal(size=len(times)),
    )


def rows(*columns, sep=","):
    return (
        pd.DataFrame(dict(enumerate(columns))).round(4).to_csv(index=False, header=False, sep=sep)
    )


def moticon():
    t, swing, noise = walker(50)
    names = [f"{foot} total force[N]" for foot in ("left", "right")]
    names += [f"left angular {axis}[dps]" for axis in "XYZ"] + ["left steps[]"]
    columns = (t, 350 + 350 * swing + noise, 350 - 350 * swing, *[noise] * 3, "")
    return "# Size: 7\n# time\t" + "\t".join(names) + "\n" + rows(*columns, sep="\t")


def xsens():
    t, swing, noise = walker(100)
    header = "// Device\nPacketCounter\tSampleTimeFine\tGyr_X\tGyr_Y\tGyr_Z\n"
    return header + rows(np.arange(len(t)), "", 100 * swing, noise, noise, sep="\t")


def ximu3():
    t, swing, noise = walker(50)
    header = "Timestamp (us)," + ",".join(f"Gyroscope {axis} (deg/s)" for axis in "XYZ")
    return header + "\n" + rows(1_392_093_000 + t * 1e6, 100 * swing, noise, noise)


def vicon():
    t, swing, noise = walker(500)
    header = "Devices\n500\n,,Plate,,Myon\nFrame,Sub Frame,Fx,Fz,EMG1,EMG2\n,,N,N,V,V\n"
    counts, emg = np.arange(len(t)), noise * (1 + 30 * (swing > 0.01))
    return header + rows(counts // 5 + 1, counts % 5, 0.5, 700, emg, noise)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("export", "names", "study", "keys"),
    [
        (moticon, ["230927_102114.txt", "230927_103000.txt"], "premovement", {"insole": ...}),
        (xsens, ["MT_1.txt", "MT_2.txt"], "transitions", {"motion": ..., "motion_sfreq": 100}),
        (ximu3, ["a.csv", "b.csv"], "transitions", {"motion": ..., "motion_offset_s": -1392.093}),
        (vicon, ["run1.csv", "run2.csv"], "premovement", {"emg": ..., "emg_channel": "EMG1 (V)"}),
    ],
    ids=["Moticon", "Xsens", "x-IMU3", "Vicon"],
)
def test_the_draft_finds_the_sensors_walks(tmp_path, export, names, study, keys):
    for number, name in enumerate(names, 1):
        write_eeg(tmp_path / "anna" / f"run{number}.edf", number)
        (tmp_path / "anna" / name).write_text(export())
    init(tmp_path, False, bool)
    manifest = tmp_path / "data_manifest.yaml"
    (dataset,) = yaml.safe_load(manifest.read_text())["datasets"].values()
    expected = [
        {"eeg": f"anna/run{number}.edf"}
        | {k: f"anna/{name}" if v is ... else v for k, v in keys.items()}
        for number, name in enumerate(names, 1)
    ]
    assert (dataset["study"], dataset["subjects"]["anna"]["trials"]) == (study, expected)
    cohort = open_cohort(manifest)
    trial = cohort.load("anna").trials[0]
    np.testing.assert_allclose(trial.onsets["start"], STARTS, atol=0.2)


@pytest.mark.parametrize(
    ("companion", "recordings", "expected"),
    [
        ("S01/230927_102114.txt", ["S01/walk.edf", "S02/walk.edf"], 0),
        ("S02/insoles/230927.txt", ["S01/walk.edf", "S02/walk.edf"], 1),
        ("S01_Capture02.csv", ["S01_walk1.edf", "S01_walk2.edf"], 1),
        ("imu2.csv", ["walk1.edf"], None),
        ("S02_left.csv", ["S01_walk1.edf"], None),
        ("230927_102114.txt", ["walk1.edf", "walk2.edf"], None),
    ],
)
def test_whose_a_devices_file_is(tmp_path, companion, recordings, expected):
    files = [tmp_path / name for name in recordings]
    assert owner(tmp_path / companion, files, tmp_path) == (
        None if expected is None else files[expected]
    )


@pytest.mark.parametrize(
    ("columns", "events"),
    [("marker,steps", {"start": "start"}), ("marker,trigger", None), ("marker,marker", None)],
)
def test_two_columns_of_starts_are_never_pooled(tmp_path, columns, events):
    t, _, noise = walker(100)
    cues, steps = (np.where(np.isin(t, STARTS + late), "start", "") for late in (0, 1))
    eeg = rows(t, 10 * noise, 10 * noise[::-1], cues, steps)
    (tmp_path / "walk.csv").write_text(f"time,C3,Cz,{columns}\n{eeg}")
    init(tmp_path, False, bool)
    text = (tmp_path / "data_manifest.yaml").read_text()
    (dataset,) = yaml.safe_load(text)["datasets"].values()
    assert dataset.get("events") == events and ":start" in text


def drafted_trials(folder):
    init(folder, False, bool)
    (dataset,) = yaml.safe_load((folder / "data_manifest.yaml").read_text())["datasets"].values()
    return [trial for subject in dataset["subjects"].values() for trial in subject["trials"]]


def test_electrodes_named_r1_to_r13_are_no_rotation_matrix(tmp_path, rng):
    names = [*NINE, *(f"R{n}" for n in range(1, 14))]
    signals = [
        edfio.EdfSignal(rng.normal(0, 10, 1280), 128, label=n, physical_dimension="uV")
        for n in names
    ]
    edfio.Edf(signals).write(tmp_path / "walk.edf")
    assert "motion" not in drafted_trials(tmp_path)[0]


def test_a_sensors_file_that_is_cut_short_is_not_taken_for_eeg(tmp_path, rng):
    write_eeg(tmp_path / "walk.edf", 0)
    emg = edfio.EdfSignal(rng.normal(size=500 * DURATION_S), 500, label="TA")
    edfio.Edf([emg]).write(file := tmp_path / "walk_emg.edf")
    file.write_bytes(file.read_bytes()[:40_000])
    assert [(t["eeg"], t["emg"]) for t in drafted_trials(tmp_path)] == [("walk.edf", file.name)]


@pytest.mark.slow
def test_short_trials_get_both_shorter_windows_and_starts_alone(tmp_path, toy_raw):
    """As in a corridor test: under 4 s of standing, one walk, and the recording ends."""
    for number in range(4):
        raw = toy_raw(number).crop(0, 15)
        raw.set_annotations(mne.Annotations([3.8, 14.5], 0, ["start", "stop"]))
        raw.save(tmp_path / f"anna_walk{number}_raw.fif", verbose="error")
    init(tmp_path, False, bool)
    settings = open_cohort(tmp_path / "data_manifest.yaml").load().settings
    assert (settings.event_types, settings.active_s) == (("start",), (-1, 1.5))

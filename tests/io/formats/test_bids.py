"""The real sidecars, events and motion files of two data sets, around simulated signals."""

import json
import shutil

import mne
import numpy as np
import pandas as pd
import pytest

from gaitkit import InputError
from gaitkit.io import marker_onsets, read_imus, read_recording
from gaitkit.io._formats._bids import began_after
from gaitkit.io._recording import recording_files

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def copied(source, target):
    target.mkdir(parents=True)
    for file in source.iterdir():
        shutil.copyfile(file, target / file.name)
    return target


def noise(file, names, seconds):
    data = np.random.default_rng(0).normal(0, 1e-5, (len(names), 100 * seconds))
    raw = mne.io.RawArray(data, mne.create_info(list(names), 100, "eeg"), verbose="error")
    raw.export(file, verbose="error")
    return file


def table(folder, ending):
    return pd.read_csv(next(folder.glob(f"*{ending}.tsv")), sep="\t")


def test_events_named_in_the_value_column(real_data, tmp_path):
    folder = copied(real_data / "ds003039/sub-001/eeg", tmp_path / "sub-001/eeg")
    names, events = table(folder, "channels").name, table(folder, "events")
    raw = read_recording(noise(folder / "sub-001_task-neurCorrYoung_eeg.set", names, 120))
    expected = events.onset[(events.value == "initiationLeft") & (events.onset < 120)]
    assert len(expected) > 3
    np.testing.assert_allclose(marker_onsets(raw, ["initiationLeft"]), expected)
    assert raw.get_channel_types() == ["eeg"] * 64 + ["misc"] * 3


def test_two_events_files_that_use_the_same_names(real_data, tmp_path):
    folder = copied(real_data / "ds007788/sub-01/ses-02/eeg", tmp_path / "sub-01/ses-02/eeg")
    names = table(folder, "electrodes").name[:64]
    file = noise(folder / "sub-01_ses-02_task-training_eeg.edf", names, 248)
    raw, commands = read_recording(file), table(folder, "rexcommand_events")
    starts = commands.onset[commands.trial_type == "x8"]
    np.testing.assert_allclose(marker_onsets(raw, ["rexcommand:x8"]), starts)
    assert marker_onsets(raw, ["x81"])[0] == 64.58
    assert raw.get_channel_types().count("eog") == 4
    with pytest.raises(InputError, match="could be rexcommand:x8, rexstate:x8"):
        marker_onsets(raw, ["x8"])
    one = read_recording(file, marker_files=list(folder.glob("*rexcommand_events.tsv")))
    np.testing.assert_allclose(marker_onsets(one, ["x8"]), starts)
    np.testing.assert_allclose(one.annotations.duration[:-1], commands.duration[:-1])


def test_sidecars_are_inherited_and_count_among_a_recordings_files(tmp_path):
    (tmp_path / "sub-1/eeg").mkdir(parents=True)
    file = noise(tmp_path / "sub-1/eeg/sub-1_task-a_run-1_eeg.edf", ["C3", "Cz"], 5)
    (tmp_path / "task-a_channels.tsv").write_text(
        "name\ttype\tstatus\nC3\tEOG\tgood\nCZ\tEEG\tbad\n"
    )
    for name, onset in {
        "task-a": 1,
        "task-b": 2,
        "sub-1/eeg/my": 4,
        "sub-1/eeg/sub-1_task-a_run-2": 3,
    }.items():
        (tmp_path / f"{name}_events.tsv").write_text(f"onset\tcue\tvalue\n{onset}\tgo\t7\n")
    raw = read_recording(file, marker_column="cue")
    assert (raw.get_channel_types(), raw.info["bads"]) == (["eog", "eeg"], ["Cz"])
    assert marker_onsets(raw, ["go"]).tolist() == [1]
    assert [f.name for f in recording_files(file)[1:]] == [
        "task-a_channels.tsv",
        "task-a_events.tsv",
    ]


def test_motion_with_its_header_and_as_bids_prescribes(real_data, tmp_path):
    folder = copied(real_data / "ds007788/sub-01/ses-01/motion", tmp_path / "sub-01/ses-01/motion")
    file = folder / "sub-01_ses-01_task-trial07_tracksys-exo_motion.tsv"
    values, rows = pd.read_csv(file, sep="\t"), table(folder, "07_tracksys-exo_channels")
    expected = np.radians(values.filter(like="gyroscope"))
    (with_header,) = read_imus(file)

    rows = rows[:-1].assign(name=[f"c{n}" for n in range(len(rows) - 1)])
    rows.to_csv(str(file).replace("_motion.tsv", "_channels.tsv"), sep="\t", index=False)
    values.drop(columns="time").to_csv(file, sep="\t", index=False, header=False)
    assert json.loads(file.with_suffix(".json").read_text())["SamplingFrequency"] == 100
    for imu in (with_header, *read_imus(file)):
        np.testing.assert_allclose(imu.gyroscope, expected)
        np.testing.assert_allclose(imu.times, values.time, atol=1e-9)

    eeg = folder.parent / "eeg/sub-01_ses-01_task-trial07_eeg.edf"
    (folder.parent / "sub-01_ses-01_scans.tsv").write_text(
        f"filename\tacq_time\neeg/{eeg.name}\t2020-01-01T10:00:59\n"
        f"motion/{file.name}\t2020-01-01T10:01:01.25\n"
    )
    assert began_after(file, eeg) == 2.25

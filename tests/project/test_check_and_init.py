import json
import sys
from datetime import UTC, datetime
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml

from gaitkit.cli import main
from gaitkit.io import read_manifest
from gaitkit.project._subjects_by_name import owner, places
from gaitkit.studies import open_cohort


@pytest.fixture
def command(monkeypatch, capsys):
    """The exit code, output and errors of a command, run in this process."""

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["gaitkit", *map(str, arguments)])
        monkeypatch.setattr("warnings.formatwarning", None)  # `main` replaces it
        with pytest.raises(SystemExit) as stopped:
            main()
        return stopped.value.code, *capsys.readouterr()

    return run


def save(raw, file):
    file.parent.mkdir(parents=True, exist_ok=True)
    raw.save(file, verbose="error") if file.suffix == ".fif" else raw.export(file, verbose="error")


FAULTY = """\
version: 1
datasets:
  feet:
    study: transitions
    events: {start: go, stpo: halt}
    settings: {gaps: 0, epoch_s: long}
    subjects:
      "01":
        grup: healthy
        trials:
          - eeg: run9.edf
          - egg: run1.edf
            bad_channels: [Czz]
          - eeg: loud_raw.fif
          - eeg: flat_raw.fif
          - eeg: unmarked_raw.fif
          - eeg: run1.edf
            motion: foot.csv
      "02": {trials: []}
      "03": {trials: [{eeg: run1.edf}]}
      "03": {trials: [{eeg: run1.edf}]}
"""


def test_check_lists_every_problem_with_its_line(command, tmp_path, toy_raw):
    flat, unmarked = toy_raw(2), toy_raw(3)
    flat["Oz"] = 0
    unmarked.annotations.rename({"go": "Go"})
    loud = toy_raw(1).apply_function(lambda x: x * 1e3)
    files = {
        "run1.edf": toy_raw(0),
        "loud_raw.fif": loud,
        "flat_raw.fif": flat,
        "unmarked_raw.fif": unmarked,
    }
    for name, raw in files.items():
        save(raw, tmp_path / name)
    (tmp_path / "data_manifest.yaml").write_text(FAULTY)
    code, _, errors = command("check", tmp_path)
    expected = [
        (5, "Did you mean 'stop'?"),
        (6, "Did you mean 'gap_s'?"),
        (6, "epoch_s cannot be 'long'"),
        (9, "Did you mean 'group'?"),
        (11, "The nearest name there is run1.edf"),
        (12, "'eeg' is missing"),
        (12, "'egg' is not known. Did you mean 'eeg'?"),
        (12, "Did you mean 'Cz'?"),
        (14, "amplitude is implausible"),
        (15, "flat signal in Oz"),
        (16, "Did you mean 'Go'?"),
        (18, "foot.csv: there is no such file"),
        (19, "needs at least one entry"),
        (21, "'03' is listed twice"),
        (21, "too few trials"),
    ]
    count, *lines = errors.splitlines()
    assert (code, count) == (2, f"Error: {len(expected)} problems."), errors
    for number, words in expected:
        assert any(f"yaml, line {number}: " in line and words in line for line in lines), words


MANY_FAULTS = """\
version: 1
datasets:
  feet:
    study: transitions
    events: {start: go, stop: halt}
    subjects:
      A:
        trials:
          - {eeg: a_raw.fif, bad_channels: [Ozz, Xy]}
          - {eeg: b_raw.fif, motion: gone.csv}
          - {eeg: c_raw.fif, bad_channels: [Ozz]}
"""


def test_check_lists_every_fault_of_a_trial_and_no_other(command, tmp_path, toy_raw):
    a, b, c = (toy_raw(seed) for seed in range(3))
    a.drop_channels(["Pz"]).apply_function(lambda x: x * 1e3)
    a["Oz"] = a["Cz", 640:1280] = b["C3"] = c[:, -256:] = 0
    a["C3", 128:130], a["C4", 1280:1536] = np.nan, 1
    for raw in (b, c):
        raw.annotations.append(13, 0, "halt")
    for name, raw in zip("abc", (a, b, c), strict=True):
        save(raw, tmp_path / f"{name}_raw.fif")
    (tmp_path / "data_manifest.yaml").write_text(MANY_FAULTS)
    expected = [
        (9, "Did you mean 'Oz'? The same in c_raw.fif (line 11)."),
        (9, "bad_channels names 'Xy'"),
        (9, "amplitude is implausible"),
        (9, "no stop events"),
        (9, "no electrode Pz"),
        (9, "NaN or infinite values in C3, first at 1.00 s"),
        (9, "flat signal in Cz, from 5.0 to 10.0 s; in C4, from 10.0 to 12.0 s."),
        (10, "gone.csv: there is no such file"),
        (10, "flat signal in C3"),
    ]
    _, *lines = command("check", tmp_path)[2].splitlines()
    assert len(lines) == len(expected), "\n".join(lines)
    for line, (number, words) in zip(lines, expected, strict=True):
        assert f"yaml, line {number}: " in line and words in line


def test_check_wants_a_manifest_and_says_how_to_get_one(command, tmp_path):
    (tmp_path / "a.vhdr").write_text("Brain Vision")
    for path in (tmp_path, tmp_path / "a.vhdr"):
        code, _, errors = command("check", path)
        assert code == 2 and "gaitkit init FOLDER" in errors


def test_check_describes_good_data(command, tmp_path, toy_raw, write_cohort):
    raws = [toy_raw(0), toy_raw(1)]
    raws[1].apply_function(lambda x: x + 1e-5 * np.sin(2 * np.pi * 50 * raws[1].times))
    raws[1].apply_function(lambda x: x * 40, "Oz")
    code, output, _ = command("check", write_cohort(tmp_path, {"\x1b[2J": raws}))
    first, second = (" ".join(line.split()) for line in output.splitlines() if "_raw.fif  " in line)
    assert code == 0
    assert first.startswith("1 0-0_raw.fif 1 128 Hz 44.0 s 4 start") and first.endswith("µV good")
    assert second.endswith("noisy: Oz; 50 Hz mains")
    assert "10 EEG (Fz FC1" in output
    assert "\x1b" not in output


@pytest.mark.slow
def test_init_drafts_what_check_accepts_and_keeps_names_as_text(command, tmp_path, toy_raw):
    folder, ids = tmp_path / "Données 1", ["01", "010", "08", "no", "=1+1", "<b>: #x"]
    for n, subject in enumerate(ids):
        for day in (10, 2):
            save(toy_raw(n + day), folder / subject / f"day{day}" / "run_raw.fif")
    (folder / "01" / "broken.edf").write_text("not a recording")
    assert command("init", folder)[:2] == (0, f"{folder / 'data_manifest.yaml'}\n")
    (dataset,) = yaml.safe_load((folder / "data_manifest.yaml").read_text()).popitem()[1].values()
    assert (set(dataset["subjects"]), dataset["events"]) == (set(ids), {"start": "go"})
    assert dataset["subjects"]["no"]["trials"] == [
        {"eeg": f"no/day{day}/run_raw.fif", "session": str(day)} for day in (2, 10)
    ]
    assert dataset["subjects"]["01"]["trials"][0] == {"eeg": "01/broken.edf", "bad": True}
    assert command("check", folder)[0] == 0
    assert [open_cohort(folder).load(given).id for given in (8, False, "010")] == [
        "08",
        "no",
        "010",
    ]


def test_init_adapts_to_a_small_cap_and_one_long_table(command, tmp_path, toy_raw):
    raw = toy_raw(0, onsets=range(4, 42, 5), channels=["C3", "Cz", "C4", "O1"], sfreq=80)
    raw["O1"] = 0
    raw.to_data_frame().to_csv(tmp_path / "anna_eeg.csv", index=False)
    events = pd.DataFrame({"onset": raw.annotations.onset, "value": 7})
    events.to_csv(tmp_path / "anna_events.csv", index=False)
    assert command("init", tmp_path)[0] == 0
    assert "# CHOOSE" in (tmp_path / "data_manifest.yaml").read_text()
    subject = open_cohort(tmp_path).load()
    assert subject.settings.electrodes == ("C3", "Cz", "C4")
    assert sum(len(trial.onsets["start"]) for trial in subject.trials) == 8


@pytest.mark.slow
@pytest.mark.parametrize(("fixture", "key"), [("simulated", "motion"), ("self_paced", "insole")])
def test_init_finds_the_sensors_where_there_are_no_markers(
    command, tmp_path, request, fixture, key
):
    source = request.getfixturevalue(fixture)
    (truth,) = read_manifest(source).datasets.values()
    subject, entry = next(iter(truth.subjects.items()))
    (tmp_path / subject).mkdir()
    for file in (source.parent / subject).glob("*trial0[12]*"):
        if file.suffix != ".vmrk":
            (tmp_path / subject / file.name).symlink_to(file)
    command("init", tmp_path)
    (draft,) = read_manifest(tmp_path).datasets.values()
    assert (draft.study, draft.subjects[subject].trials) == (truth.study, entry.trials[:2])
    assert getattr(entry.trials[0], key)


@pytest.mark.parametrize(
    ("names", "days", "is_known"),
    [
        (["P1_pre_walk1", "P1_pre_walk2", "P1_post_walk1", "P1_followup_walk1"], None, True),
        (["P1/Before/run", "P1/After/run"], None, True),
        (["P1_day1Pre", "P1_day1Post", "P1_day2Pre"], None, True),
        (["P1_run2", "P1_run10"], [1, 1], True),
        (["P1_slow", "P1_fast"], [1, 2], True),
        (["P1_fast", "P1_slow"], [1, 1], False),
        (["P1_run1_pre", "P1_run1_post", "P1_run2_pre"], None, False),
    ],
)
def test_init_lists_trials_as_they_were_recorded(command, tmp_path, toy_raw, names, days, is_known):
    for n, name in enumerate(names):
        date = datetime(2024, 5, days[n], tzinfo=UTC) if days else None
        save(toy_raw(n).set_meas_date(date), tmp_path / f"{name}.fif")
    command("init", tmp_path)
    (dataset,) = read_manifest(tmp_path).datasets.values()
    assert [t.eeg for t in dataset.subjects["P1"].trials] == [f"{name}.fif" for name in names]
    assert ("# CHOOSE: neither dates" in (tmp_path / "data_manifest.yaml").read_text()) != is_known


def test_init_overwrites_nothing(command, tmp_path, toy_raw):
    assert "no EEG recording was found" in command("init", tmp_path)[2]
    save(toy_raw(0), tmp_path / "a.edf")
    command("init", tmp_path)
    manifest, mine = (
        tmp_path / "data_manifest.yaml",
        tmp_path / "notebooks/transitions/04_fft.ipynb",
    )
    manifest.write_text(edited := manifest.read_text() + "# mine\n")
    mine.parent.mkdir(parents=True)
    mine.write_text("mine")
    assert command("init", tmp_path)[0] == 2
    assert command("init", tmp_path, "--notebooks")[0] == 0
    assert (manifest.read_text(), mine.read_text()) == (edited, "mine")
    cells, names = json.loads(mine.with_name("01_protocol.ipynb").read_text())["cells"], {}
    exec(next(c["source"] for c in cells if "parameters" in c["metadata"].get("tags", ())), names)
    assert names["manifest"] == str(manifest)


@pytest.mark.parametrize(
    "expected",
    [
        {"S001R05.edf": ("S001", None, None), "S042R05.edf": ("S042", None, None)},
        {
            "Subject00_1.edf": ("Subject00", None, None),
            "raw/Subject01_1.edf": ("Subject01", None, None),
        },
        {"run1.edf": ("lab", None, None), "run2.edf": ("lab", None, None)},
        {f"{who}_{n}.edf": (who, None, None) for who in ("anna", "ben") for n in (1, 2)},
        {f"{who}/{pace}/a.edf": (who, None, None) for who in ("anna", "ben") for pace in "xy"},
        {
            f"{g}/{g[0]}{n}.edf": (f"{g[0]}{n}", g, None)
            for g in ("healthy", "patient")
            for n in (1, 2)
        },
        {f"{g}/01/a.edf": (f"{g}_01", g, None) for g in ("old", "young")},
        {
            "STUDY/subject_03/CSV/20210412/subject_03_run_01_EEG.csv": (
                "subject_03",
                None,
                "20210412",
            )
        },
        {"sub-01/ses-02/eeg/sub-01_ses-02_task-walk_eeg.edf": ("01", None, "02")},
    ],
)
def test_subjects_groups_and_days_from_names(tmp_path, expected):
    folder = tmp_path / "lab"
    found = places(folder, [folder / name for name in expected])
    assert [place[1:] for place in found.values()] == list(expected.values())


@pytest.mark.parametrize(
    ("companion", "expected"),
    [
        ("S1/trial10_left_foot.csv", "S1/trial10.edf"),
        ("imu/S1/trial1.csv", "S1/trial1.edf"),
        ("S2/imu_2.csv", "S2/eeg_2.edf"),
        ("S2/imu.csv", None),
    ],
)
def test_a_sensor_goes_with_the_recording_that_its_name_holds(companion, expected):
    recordings = [Path(name) for name in ("S1/trial1.edf", "S1/trial10.edf", "S2/eeg_2.edf")]
    assert owner(Path(companion), recordings, Path()) == (expected and Path(expected))

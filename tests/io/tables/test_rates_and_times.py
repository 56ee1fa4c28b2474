"""Rates and markers' times come out right, however they are written, or a note says why not."""

import edfio
import numpy as np
import pandas as pd
import pytest
from scipy.io import savemat

from gaitkit import InputError
from gaitkit.io import marker_onsets, read_recording

# A note that a test does not expect is a fault.
pytestmark = pytest.mark.filterwarnings("error::UserWarning")
UV = np.random.default_rng(0).normal(0, 10, 10_000).round(2)
ROWS = np.arange(len(UV))
FRAME = pd.DataFrame({"time": ROWS / 250, "Cz (uV)": UV})


@pytest.fixture
def read(tmp_path):
    def save_and_read(frame=FRAME, title="", events=None, **hints):
        (tmp_path / "a.csv").write_text(f"{title}\n{frame.to_csv(index=False)}", encoding="utf-8")
        if events:
            (tmp_path / "e.csv").write_text(events)
            hints["marker_files"] = tmp_path / "e.csv"
        return read_recording(tmp_path / "a.csv", **hints)

    return save_and_read


def marks(raw):
    return [
        (round(a["onset"], 6), round(a["duration"], 6), a["description"]) for a in raw.annotations
    ]


def assert_whole(raw, sfreq, kept=ROWS):
    assert (raw.info["sfreq"], raw.n_times) == (sfreq, len(UV))
    np.testing.assert_allclose(raw.get_data()[0, kept] * 1e6, UV[kept], atol=1e-9)


@pytest.mark.parametrize(
    ("title", "sfreq"),
    [
        ("Sampling rate (kHz): 1", 1000),
        ("Sampling rate [kHz];0,5", 500),
        ("Sampling rate: 1.024 kHz", 1024),
        ("Sampling rate (Hz): 1 000", 1000),
        ("Sampling rate: 2\u202f048 Hz", 2048),
        ("Sampling rate: 500 samples/s", 500),
        ("Downsampled from 1000 Hz to 250 Hz", 250),
        ("Sampling rate 1000 Hz, resampled to 250", 250),
        ("Sampling rate: 250 Hz (downsampled from 1 kHz)", 250),
        ("Video frame rate: 50 Hz\nEMG rate: 2000 Hz\nSampling rate: 250 Hz", 250),
        ("Task: motion, sampling rate: 250 Hz", 250),
        ("EEG and EMG sampling rate: 250 Hz", 250),
    ],
)
def test_rates_in_a_title(read, title, sfreq):
    assert_whole(read(FRAME.assign(time=ROWS), title), sfreq)


@pytest.mark.parametrize(
    "title",
    [
        "Video frame rate: 50 Hz",
        "Rate: 50 Hz (camera)",
        "Downsampled from 1000 Hz",
        "Sampling rate: 1000 Hz, decimated by 4",
        "Sampling rate: 1",
    ],
)
def test_a_title_that_does_not_give_the_eegs_rate(read, title):
    with pytest.raises(InputError, match=r"a\.csv: the sampling rate is .*sfreq"):
        read(FRAME.assign(time=ROWS), title)


@pytest.mark.parametrize(("sfreq", "digits"), [(250, 9), (256, 3), (1000, 3)])
@pytest.mark.parametrize("share", [0.04, 0.15, 0.3])
def test_many_dropped_rows(read, sfreq, digits, share):
    kept = np.random.default_rng(1).random(len(UV)) > share
    kept[[0, -1]] = True
    with pytest.warns(UserWarning, match=f"{(~kept).sum()} samples were dropped"):
        assert_whole(read(FRAME.assign(time=(ROWS / sfreq).round(digits))[kept]), sfreq, kept)


@pytest.mark.parametrize(
    "clock", [FRAME, FRAME.assign(time=ROWS).rename(columns={"time": "sample"})]
)
def test_rows_written_twice(read, clock):
    twice = pd.concat([clock, clock[::50]]).sort_index()
    with pytest.warns(UserWarning, match="Left out 200 rows that repeat"):
        assert_whole(read(twice, sfreq=None if "time" in clock else 250), 250)


@pytest.mark.parametrize(("name", "unit"), [("Time (min)", 60), ("t_min", 60), ("Zeit [h]", 3600)])
def test_a_clock_in_minutes_or_hours(read, name, unit):
    assert_whole(read(FRAME.assign(time=FRAME.time / unit).rename(columns={"time": name})), 250)


def test_minutes_that_are_rounded_or_not_named(read):
    assert_whole(
        read(FRAME.assign(time=(ROWS / 6000).round(4)).rename(columns={"time": "minutes"})), 100
    )
    assert_whole(read(unnamed := FRAME.assign(time=FRAME.time / 60), sfreq=250), 250)
    with pytest.raises(InputError, match="15000 Hz, or in minutes at 250 Hz"):
        read(unnamed)
    for sfreq in (1200, 10_000):
        assert_whole(read(FRAME.assign(time=ROWS / sfreq)), sfreq)


@pytest.mark.parametrize("name", ["time", "sample"])
def test_eeg_with_most_rows_dropped_is_not_taken_for_a_slower_one(read, name):
    kept = np.random.default_rng(1).random(len(UV)) > 0.6
    frame = FRAME if name == "time" else pd.DataFrame({name: ROWS, "Cz (uV)": UV})
    with pytest.raises(InputError, match=r"at 250 Hz, most samples are missing: (59|6[01])%"):
        read(frame[kept], sfreq=None if name == "time" else 250)


def test_a_clock_too_coarse_to_show_the_dropped_rows_gets_a_note(read):
    kept = np.random.default_rng(1).random(len(UV)) > 0.5
    with pytest.warns(UserWarning, match="differ by up to"):
        read(FRAME.assign(time=(ROWS / 400).round(3))[kept])


@pytest.mark.parametrize("sfreq", [600, 800, 960])
def test_rounding_is_not_taken_for_dropped_rows(read, sfreq):
    assert_whole(read(FRAME.assign(time=(ROWS / sfreq).round(3)), sfreq=sfreq), sfreq)


def test_a_rate_tells_rounding_from_rows_dropped_evenly(read):
    with pytest.warns(UserWarning, match="gives 960 Hz. If it is 1000 Hz"):
        assert_whole(read(FRAME.assign(time=(ROWS / 960).round(3))), 960)
    kept = ROWS % 25 != 12
    with pytest.warns(UserWarning, match="400 samples were dropped"):
        assert_whole(read(FRAME.assign(time=ROWS / 1000)[kept], sfreq=1000), 1000, kept)


@pytest.mark.parametrize(("first", "period"), [(0, 128), (0, 100), (1, 256)])
def test_a_counter_that_wraps(read, first, period):
    frame, kept = pd.DataFrame({"Counter": ROWS % period + first, "Cz (uV)": UV}), ROWS != 500
    with pytest.warns(UserWarning, match="1 samples were dropped"):
        assert_whole(read(frame[kept], sfreq=128), 128, kept)


WALK = [(6, 0, "start"), (30, 0, "stop")]


@pytest.mark.parametrize(
    ("events", "expected"),
    [
        ("number\tlatency\tduration\ttype\n1\t2501\t250\tboundary\n", [(10, 0, "boundary")]),
        ("latency,duration_s,type\n2501,2,go\n", [(10, 2, "go")]),
        ("trial;start;stop\n1;6;30\n", WALK),
        ("start_ms,stop,comment\n6000,30000,slow\n", WALK),
        ("start,stop,speed,steps\n6,30,1.2,40\n", WALK),
        ("start,stop,pace\n6,30,slow\n", [WALK[0], (6, 24, "slow"), WALK[1]]),
        ("start,stop,label\n6,30,rest\n", [(6, 24, "rest")]),
        ("trial,start,end\n1,6,30\n", [(6, 24, "event")]),
        ("time,event\n00:06,start\n00:30.0,stop\n", WALK),
        ("time (hh:mm:ss),event\n00:00:06,start\n00:00:30,stop\n", WALK),
        ("time (min),event\n0.1,start\n0.5,stop\n", WALK),
        (
            "Sampling rate: 500Hz, SamplingInterval: 2ms\n"
            "Type, Description, Position, Length, Channel\n"
            "Stimulus, S  1, 5001, 1, All\nBad Interval, , 10001, 500, All\n",
            [(10, 0.002, "Stimulus/S  1"), (20, 1, "Bad Interval/")],
        ),
    ],
)
def test_tables_of_events(read, events, expected):
    assert marks(read(events=events)) == expected


def test_events_at_a_time_of_day(read):
    frame = FRAME.assign(time=[f"10:00:{t:06.3f}" for t in FRAME.time], **{"C3 (uV)": UV})
    assert marks(read(frame, events="time,event\n10:00:06,start\n10:00:30,stop\n")) == WALK


@pytest.mark.parametrize("events", ["when,event\n6,start\n", "position,event\n6,go\n"])
def test_no_other_column_or_row_passes_for_the_times(read, events):
    with pytest.raises(InputError, match="no column gives the markers' times"):
        read(events=events)


@pytest.fixture
def read_matlab(tmp_path):
    def save_and_read(hints=None, **events):
        signal = {"x": [UV, UV], "labels": ["C3", "C4"], "fs": 250, "units": "uV"}
        savemat(tmp_path / "a.mat", signal | events)
        return marks(read_recording(tmp_path / "a.mat", **(hints or {})))

    return save_and_read


PAIRS = np.array([[2501, 7], [5001, 8], [7501, 9]])


@pytest.mark.parametrize("count", [2, 3])
@pytest.mark.parametrize("kind", [float, object])
@pytest.mark.parametrize("turn", [np.array, np.fliplr, np.transpose, np.rot90])
def test_a_matrix_of_events_any_way_round(read_matlab, count, kind, turn):
    expected = [(10, 0, "7"), (20, 0, "8"), (30, 0, "9")][:count]
    assert read_matlab(events=turn(PAIRS[:count]).astype(kind)) == expected


@pytest.mark.parametrize(
    "events",
    [
        {"events": np.array([["start", 1501], ["stop", 7501]], object)},
        {"events_s": np.array([[6, "start"], [30, "stop"]], object)},
        {"event": {"time_ms": [6000, 30000], "type": np.array(["start", "stop"], object)}},
    ],
)
def test_named_events_in_matlab(read_matlab, events):
    assert read_matlab(**events) == WALK


@pytest.mark.parametrize("name", ["onsets_ms", "goMs", "go_msec", "onsetms"])
def test_milliseconds_in_matlab(read_matlab, name):
    assert read_matlab(**{name: [2000, 4000]}) == [(2, 0, name), (4, 0, name)]


@pytest.mark.parametrize(
    ("events", "note"),
    [
        ({"starts": [50, 70, 90]}, r"all fall in the first 0\.4 s: starts.*_ms"),
        ({"band": [8, 30]}, r"Not read.*: band.*seconds: \[band\]"),
        ({"events": np.ones((5, 6))}, "Not read.*: events"),
        ({"events": np.array([["a", "b"], ["c", "d"]], object)}, "Not read.*: events"),
    ],
)
def test_doubtful_events_in_matlab_get_a_note(read_matlab, events, note):
    with pytest.warns(UserWarning, match=note):
        read_matlab(**events)


@pytest.mark.parametrize(
    ("events", "expected"),
    [
        ({"starts": 1501, "stops": 7501}, [(6, 0, "starts"), (30, 0, "stops")]),
        ({"start_s": 6, "heelStrike_ms": 7000}, [(6, 0, "start_s"), (7, 0, "heelStrike_ms")]),
        ({"emgOnset": 1501, "emgOffset": 7501}, [(6, 0, "emgOnset"), (30, 0, "emgOffset")]),
        ({"start_sample": 26}, [(0.1, 0, "start_sample")]),
        ({"events": [2501, 7]}, [(10, 0, "7")]),
        ({"events": np.array(["start", 1501], object)}, WALK[:1]),
        ({"event": {"latency": 1501, "type": "start"}}, WALK[:1]),
        ({"nEvents": 12, "startCode": 7, "trigger": 5, "Fstop": 45, "stopband": 50}, []),
        ({"age": 25, "gain": 1000, "offset": 512, "start": 1, "duration_s": 40}, []),
    ],
)
def test_a_single_event_in_matlab(read_matlab, events, expected):
    assert read_matlab(**events) == expected


@pytest.mark.parametrize(
    ("events", "seconds"),
    [({"starts": [10, 20]}, [10, 20]), ({"go": 6}, [6]), ({"events": [[6, 1], [9, 1]]}, [6, 9])],
)
def test_whole_numbers_that_could_be_seconds_or_samples(read_matlab, events, seconds):
    (name,) = events
    with pytest.raises(InputError, match=rf"seconds or samples.*{{seconds: \[{name}\]}}"):
        read_matlab(**events)
    for unit, expected in {"seconds": seconds, "samples": (np.array(seconds) - 1) / 250}.items():
        found = read_matlab({"variables": {unit: [name]}}, **events)
        assert [each[0] for each in found] == pytest.approx(expected)


def test_seconds_in_matlab_by_their_fractions_or_by_a_hint(read_matlab):
    with pytest.warns(UserWarning, match="start is assumed to be in seconds"):
        assert read_matlab(start=6.5) == [(6.5, 0, "start")]
    found = read_matlab({"variables": {"seconds": ["T1", "T2"]}}, T1=6, T2=[30, 9])
    assert found == [(6, 0, "T1"), (9, 0, "T2"), (30, 0, "T2")]


def test_a_clock_in_minutes_in_matlab(read_matlab, tmp_path):
    assert read_matlab(fs=[], time_min=ROWS / 250 / 60, go=2501) == [(10, 0, "go")]
    with pytest.raises(InputError, match="15000 Hz, or in minutes at 250 Hz"):
        read_matlab(fs=[], time=ROWS / 250 / 60)


def write_edf(file, **others):
    signals = [edfio.EdfSignal(UV, 250, label="Cz", physical_dimension="uV")]
    signals += [edfio.EdfSignal(v, len(v) / 40, label=name) for name, v in others.items()]
    edfio.Edf(signals).write(file)
    return file


@pytest.mark.parametrize(("name", "hints"), [("Marker", {}), ("aux", {"marker_channel": "aux"})])
def test_a_marker_channel_slower_than_the_eeg(tmp_path, name, hints):
    file = write_edf(tmp_path / "a.edf", **{name: np.bincount([60, 300], [7, 8], 400)})
    assert marks(read_recording(file, **hints)) == [(6, 0.1, "7"), (30, 0.1, "8")]


def test_a_marker_channel_that_gives_none_gets_a_note(tmp_path):
    with pytest.warns(UserWarning, match="Marker gives no markers"):
        read_recording(write_edf(tmp_path / "a.edf", Marker=UV))


def test_every_channel_of_a_stream_of_markers(tmp_path, write_xdf):
    eeg = ("amp", "EEG", 250, ["Cz"], "uV", ROWS / 250, UV[:, None])
    cues = ("cues", "Markers", 0, ["a", "b"], "", [6, 30], [("cue", "start"), ("cue", "stop")])
    raw = read_recording(write_xdf(tmp_path / "a.xdf", eeg, cues))
    assert set(raw.annotations.description) == {"cue", "b:start", "b:stop"}
    assert [marker_onsets(raw, [name]).tolist() for name in ("cue", "stop")] == [[6, 30], [30]]


def test_a_sidecar_that_contradicts_the_signals_rate(tmp_path):
    file = write_edf(tmp_path / "sub-01_task-walk_eeg.edf")
    file.with_suffix(".json").write_text('{"SamplingFrequency": 250}')
    read_recording(file)
    file.with_suffix(".json").write_text('{"SamplingFrequency": 500}')
    with pytest.warns(UserWarning, match="own 250 Hz, but SamplingFrequency .* is 500"):
        assert read_recording(file).info["sfreq"] == 250

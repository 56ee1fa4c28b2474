"""An EDF+D file reads as the whole recording would, but for its pauses, which are marked bad."""

import edfio
import numpy as np
import pytest

from gaitkit import InputError
from gaitkit.io import marker_onsets, read_recording, read_sensor
from gaitkit.io._channels._quality import survey

pytestmark = pytest.mark.filterwarnings("error", "ignore:It was paused")


@pytest.fixture(params=["edf", "bdf"])
def whole(request, tmp_path):
    is_edf, rng = request.param == "edf", np.random.default_rng(0)
    File, Signal = (edfio.Edf, edfio.EdfSignal) if is_edf else (edfio.Bdf, edfio.BdfSignal)
    drifting = rng.normal(0, 10, 6000) + np.arange(6000) / 10
    signals = [
        Signal(drifting, 100, label="Cz", physical_dimension="uV"),
        Signal(rng.normal(0, 10, 6000), 100, label="EMG", physical_dimension="uV"),
        Signal(np.repeat([1.0, 9.0], 300), 10, label="Marker"),
    ]
    notes = [edfio.EdfAnnotation(2.5, None, "go"), edfio.EdfAnnotation(57.25, 1.5, "arrêt")]
    File(signals, annotations=notes).write(file := tmp_path / f"whole.{request.param}")
    return file


def paused(whole, records):
    content = whole.read_bytes()
    size = 256 * (1 + int(content[252:256]))
    header = content[:196] + b"D" + content[197:236] + b"%-8d" % len(records) + content[244:size]
    kept = np.frombuffer(content[size:], np.uint8).reshape(60, -1)[records]
    (file := whole.with_stem("paused")).write_bytes(header + kept.tobytes())
    return file


def test_samples_and_markers_keep_their_times(whole):
    records = np.r_[0:5, 6:10, 50:60]
    with pytest.warns(UserWarning, match="bad: 5.0 to 6.0 s, 10.0 to 50.0 s"):
        raw = read_recording(paused(whole, records))
    clean = read_recording(whole)
    ours, expected = (r.get_data().reshape(3, 60, 100)[:, records] for r in (raw, clean))
    np.testing.assert_array_equal(ours, expected)
    assert [(a["onset"], a["duration"], a["description"]) for a in raw.annotations] == [
        (0, 50, "1"),
        (2.5, 0, "go"),
        (5, 1, "BAD_pause"),
        (10, 40, "BAD_pause"),
        (50, 10, "9"),
        (57.25, 1.5, "arrêt"),
    ]
    assert survey(raw).amplitude_uv == pytest.approx(survey(clean).amplitude_uv, rel=0.1)


def test_times_count_from_the_first_record(whole):
    raw = read_recording(paused(whole, np.r_[2:10, 50:60]))
    assert marker_onsets(raw, ["go", "arrêt"]).tolist() == [0.5, 55.25]


def test_what_a_pause_leaves_in_doubt_is_refused(whole):
    with pytest.raises(InputError, match=r"paused from 10.0 to 50.0 s.*standing"):
        read_sensor(paused(whole, np.r_[0:10, 50:60]), ["EMG"])
    with pytest.raises(InputError, match="overlap in time at 5 s"):
        read_recording(paused(whole, np.r_[0:10, 5:8, 50:60]))

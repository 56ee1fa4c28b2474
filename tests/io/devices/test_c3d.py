import struct

import numpy as np
import pytest

from gaitkit import InputError
from gaitkit.io import marker_onsets, read_recording, read_sensor

ANALOG = np.random.default_rng(0).normal(size=(2, 500)).astype("f4")


def parameter(group, name, value):
    if isinstance(value, list):
        kind, shape = -1, (20, len(value))
        content = "".join(text.ljust(20) for text in value).encode()
    else:
        value = np.asarray(value, "<i2" if np.asarray(value).dtype.kind == "i" else "<f4")
        kind, shape, content = value.itemsize, value.shape[::-1], value.tobytes()
    body = struct.pack(f"bB{len(shape)}B", kind, len(shape), *shape) + content + b"\0"
    return record(group, name, body)


def record(group, name, body):
    return (
        struct.pack("bb", len(name), group)
        + name.encode()
        + struct.pack("<h", len(body) + 2)
        + body
    )


def write_c3d(file, first=1, used=2, in_frame=20):
    """50 frames at 50 Hz with no points, two analog channels at 500 Hz, and two events."""
    groups = {
        "POINT": {"USED": 0, "RATE": 50.0, "SCALE": -1.0, "DATA_START": 4, "FRAMES": 50},
        "ANALOG": {
            "USED": used,
            "RATE": 500.0,
            "GEN_SCALE": 2.0,
            "SCALE": np.array([1.0, 0.5]),
            "OFFSET": np.array([0, 0]),
            "LABELS": ["EMG1", "Fz"],
            "UNITS": ["V", "N"],
        },
        "EVENT": {
            "USED": 2,
            "TIMES": np.array([[0, 0.75], [1, 2.5]]),
            "CONTEXTS": ["Left", "General"],
            "LABELS": ["Foot Off", "stop"],
        },
    }
    block = bytes([1, 80, 2, 84])
    for number, (name, parameters) in enumerate(groups.items(), 1):
        block += record(-number, name, b"\0")
        block += b"".join(parameter(number, *each) for each in parameters.items())
    header = struct.pack("<BB5HfHHf", 2, 80, 0, in_frame, first, first + 49, 0, -1.0, 4, 10, 50.0)
    file.write_bytes(header.ljust(512, b"\0") + block.ljust(1024, b"\0") + ANALOG.T.tobytes())
    return file


def test_analog_channels_are_scaled_and_named(tmp_path):
    sensor = read_sensor(write_c3d(tmp_path / "a.c3d"))
    assert (sensor.names, sensor.sfreq) == (["EMG1 (V)", "Fz (N)"], pytest.approx(500))
    np.testing.assert_allclose(sensor.values, ANALOG * [[2], [1]], atol=1e-6)


def test_events_and_a_cropped_trials_samples_share_the_captures_clock(tmp_path):
    file = write_c3d(tmp_path / "a.C3D", first=26)
    eeg = np.random.default_rng(1).normal(0, 10, 7000)
    np.savetxt(tmp_path / "eeg.csv", eeg, "%.1f", header="Cz (uV)")
    with pytest.warns(UserWarning, match="begins at frame 26, 0.50 s into the capture"):
        raw = read_recording(tmp_path / "eeg.csv", sfreq=100, marker_files=[file])
        assert read_sensor(file, "Fz").times[0] == 0.5
    assert [marker_onsets(raw, [n]).tolist() for n in ("Left Foot Off", "stop")] == [[0.75], [62.5]]


@pytest.mark.parametrize(("size", "message"), [(3000, "cut short, with 18 of the 50"), (99, "C3D")])
def test_a_damaged_file_is_refused(tmp_path, size, message):
    file = write_c3d(tmp_path / "a.c3d")
    file.write_bytes(file.read_bytes()[:size])
    with pytest.raises(InputError, match=message):
        read_sensor(file)


@pytest.mark.parametrize("miscount", [{"used": 20}, {"in_frame": 2}])
def test_channels_confused_with_the_values_in_a_frame(tmp_path, miscount):
    sensor = read_sensor(write_c3d(tmp_path / "a.c3d", **miscount))
    np.testing.assert_allclose(sensor.values, ANALOG * [[2], [1]], atol=1e-6)


def test_more_frames_than_the_header_can_count(tmp_path):
    file = write_c3d(tmp_path / "a.c3d", first=65535 - 49)
    file.write_bytes(file.read_bytes() + ANALOG.T.tobytes() + bytes(192))
    with pytest.warns(UserWarning, match="begins at frame"):
        sensor = read_sensor(file)
    np.testing.assert_allclose(sensor.values, np.tile(ANALOG * [[2], [1]], 2), atol=1e-6)


@pytest.mark.parametrize(
    ("name", "shape"), [("FP1.C3D", (12, 4800)), ("MotionMonitorC3D.c3d", (16, 5880))]
)
def test_real_files_that_miscount(real_data, name, shape):
    assert read_sensor(real_data / "devices" / "c3d_makers" / name).values.shape == shape

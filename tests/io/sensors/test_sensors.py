import numpy as np
import pytest
from scipy.io import loadmat, savemat

from gaitkit import InputError
from gaitkit.io import marker_onsets, microvolts, read_recording, read_sensor

VALUES = np.random.default_rng(0).normal(size=60).round(3)
TIMES = np.arange(60) / 200
TWO = "time,emg\n" + "".join(f"{t},{v}\n" for t, v in zip(TIMES, VALUES, strict=True))
ONE = "emg\n" + "".join(f"{v}\n" for v in VALUES)
pytestmark = pytest.mark.filterwarnings("ignore:It names no unit")


@pytest.fixture
def read(tmp_path):
    def save_and_read(text, *channels, **options):
        (tmp_path / "sensor.csv").write_text(text, encoding="utf-8")
        return read_sensor(tmp_path / "sensor.csv", channels, **options)

    return save_and_read


@pytest.mark.parametrize(
    "text",
    [
        TWO,
        "Walk 1\n\n" + TWO.replace(",", ";").replace(".", ","),
        "Sampling rate: 200 Hz\n" + ONE,
        TWO.replace("\n", ",checked\n"),
    ],
    ids=["clean", "semicolons", "one column", "a column of remarks"],
)
def test_narrow_tables(read, text):
    sensor = read(text)
    assert sensor.names == ["emg"]
    np.testing.assert_allclose(sensor.times, TIMES)
    np.testing.assert_allclose(sensor.values, [VALUES], atol=1e-9)


@pytest.mark.parametrize("units", ["s,mV", "[s],[N]", "s,-"])
def test_a_row_of_units_is_not_taken_for_a_narrow_header(read, units):
    sensor = read(TWO.replace("\n", f"\n{units}\n", 1), sfreq=200)
    np.testing.assert_allclose(sensor.values, [VALUES], atol=1e-9)


@pytest.mark.parametrize("missing", ["", "NaN"])
def test_a_first_row_with_no_time_is_not_taken_for_the_header(read, missing):
    sensor = read(TWO.replace("\n0.0,", f"\n{missing},"))
    np.testing.assert_allclose([sensor.times, *sensor.values], [TIMES[1:], VALUES[1:]], atol=1e-9)


def test_a_mistyped_first_row_is_named_and_not_taken_for_the_header(read):
    with pytest.raises(InputError, match=r"line 2: 'about 0\.0' in column time is not a number"):
        read("time,load\nabout 0.0,1.5\n" + "".join(f"{t},2.5\n" for t in TIMES[1:]))


def test_one_channel_may_be_named_without_a_list(tmp_path):
    (file := tmp_path / "sensor.csv").write_text(TWO)
    np.testing.assert_allclose(read_sensor(file, "EMG").values, [VALUES], atol=1e-9)


def test_a_dropped_sample_is_filled_in(read):
    lines = TWO.splitlines()
    sensor = read("\n".join(lines[:11] + lines[12:]), "EMG")
    np.testing.assert_allclose(sensor.times, TIMES)
    assert sensor.values[0, 10] == pytest.approx(VALUES[[9, 11]].mean())


def test_a_clock_rounded_to_milliseconds_keeps_its_rate(read):
    text = "time,emg\n" + "".join(f"{i / 800:.3f},{i % 7}\n" for i in range(4000))
    assert read(text).sfreq == pytest.approx(800, rel=1e-3)


def clocked(name, ticks, kept=slice(None)):
    rows = np.c_[ticks, np.arange(len(ticks))][kept]
    return f"{name},load\n" + "".join(f"{tick},{value}\n" for tick, value in rows)


@pytest.mark.parametrize("share", [0.3, 0.5, 0.8])
@pytest.mark.parametrize(
    ("name", "tick", "sfreq"),
    [("time", 0.01, None), ("time_ms", 10, None), ("time", 10, 100), ("PacketCounter", 1, 100)],
)
def test_a_sensor_keeps_its_rate_however_many_rows_are_dropped(read, share, name, tick, sfreq):
    kept = np.random.default_rng(0).random(2000) > share
    kept[[0, -1]] = True
    with pytest.warns(UserWarning, match=f"{1 - kept.mean():.0%} of the samples were dropped"):
        sensor = read(clocked(name, np.arange(2000) * tick, kept), sfreq=sfreq)
    np.testing.assert_allclose(sensor.times, np.arange(2000) / 100, atol=1e-9)
    np.testing.assert_allclose(sensor.values[0], np.arange(2000), atol=1e-6)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("name", "sfreq"), [("Time (min)", None), ("minutes", None), ("t", 100)])
def test_a_clock_in_minutes(read, name, sfreq):
    sensor = read(clocked(name, (np.arange(2001) / 6000).round(4)), sfreq=sfreq)
    np.testing.assert_allclose(sensor.times, np.arange(2001) / 100, atol=3e-3)
    assert sensor.names == ["load"]


def test_a_clock_that_names_no_unit(read):
    with pytest.warns(UserWarning, match=r"3000 Hz, or in minutes at 50 Hz. Name it time_s"):
        assert read(clocked("time", np.arange(2000) / 3000)).sfreq == pytest.approx(3000)
    assert read(clocked("time", np.arange(2000) * 1.25), sfreq=800).sfreq == pytest.approx(800)


def test_what_cannot_be_read_is_named(read):
    with pytest.raises(InputError, match="Did you mean 'emg'"):
        read(TWO, "emg1")
    with pytest.raises(InputError, match="sampling rate is not given"):
        read(ONE)
    with pytest.raises(InputError, match="decimal points"):  # or two columns under a title?
        read(ONE.replace(".", ","), sfreq=200)
    with pytest.raises(InputError, match="no header"):
        read(TWO.partition("\n")[2])


@pytest.fixture
def variables(rng):
    eeg, names = rng.normal(0, 10, (500, 2)), np.array(["CZ", "Fc1"], dtype=object)
    return {"data": eeg, "labels": names, "Fs": 100, "emg": eeg[:, 0], "marks": [1, 251]}


@pytest.mark.parametrize("change", [np.asarray, np.transpose, lambda x: x * 1e-6])
def test_matlab_variables_are_known_by_their_shapes(tmp_path, variables, change):
    savemat(tmp_path / "run.mat", variables | {"data": change(variables["data"])})
    raw = read_recording(tmp_path / "run.mat")
    assert (raw.ch_names, raw.info["sfreq"]) == (["Cz", "FC1", "emg"], 100)
    np.testing.assert_allclose(microvolts(raw, ["Cz", "FC1"]), variables["data"].T)
    np.testing.assert_allclose(marker_onsets(raw, ["marks"]), [0, 2.5])


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"Fs": "fast"}, "one sampling rate"),
        ({"labels": 0}, "one list of 2 different channel names"),
        ({"filtered": np.ones((500, 2))}, "one matrix of EEG, and has data, filtered"),
    ],
)
def test_an_unclear_matlab_file_is_refused(tmp_path, variables, change, message):
    savemat(tmp_path / "run.mat", variables | change)
    with pytest.raises(InputError, match=message):
        read_recording(tmp_path / "run.mat")


def test_a_vector_at_another_rate_does_not_displace_the_eeg(tmp_path, variables, rng):
    savemat(tmp_path / "run.mat", variables | {"emg": rng.normal(size=2000)})
    with pytest.warns(UserWarning, match="Not read.*emg"):
        raw = read_recording(tmp_path / "run.mat")
    assert (raw.ch_names, raw.n_times) == (["Cz", "FC1"], 500)


def test_the_real_matlab_file_has_its_own_numbers_in_microvolts(real_data):
    file = real_data / "dorsiflexion" / "dorsiflexions.mat"
    raw, stored = read_recording(file), loadmat(file)
    np.testing.assert_allclose(microvolts(raw, ["Cz"])[0], stored["eegData"][:, 4])
    assert len(marker_onsets(raw, ["emgOnsets"])) == 50

"""Each maker's layout, written here with known numbers."""

import json
from pathlib import Path

import h5py
import numpy as np
import pandas as pd
import pytest

from gaitkit import InputError
from gaitkit.io import marker_onsets, read_imus, read_recording, read_sensor
from gaitkit.io._devices import DEVICES

pytestmark = pytest.mark.filterwarnings("ignore:.*(look like a date|names no unit)")
N = 400
ROWS = np.arange(N)
T = ROWS / 100
X, Y, Z = XYZ = np.random.default_rng(0).normal(100, 20, (3, N)).round(2)
DATES = pd.Timestamp("2024-03-01 23:59:58") + pd.to_timedelta(T, "s")
UNIX_MS = 1709287200000 + 10 * ROWS


def rows(*columns, sep=","):
    frame = pd.DataFrame(dict(enumerate(columns)))
    return frame.to_csv(index=False, header=False, sep=sep)


def dated(form):
    return [text[:-3] for text in DATES.strftime(form)]


@pytest.fixture
def save(tmp_path):
    def write(text, name="export.csv"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return write


GYROSCOPES = {
    "ActiGraph": "------ Data File Created By ActiGraph Link IMU ActiLife v6.13.3 date format "
    "M/d/yyyy at 100 Hz  Filter Normal -----------\nSerial Number: TAS1\nStart Time 10:00:00\n"
    "--------------\nTimestamp,Temperature,Gyroscope X,Gyroscope Y,Gyroscope Z\n"
    + rows(dated("%m/%d/%Y %H:%M:%S.%f"), 30.5, *XYZ),
    "Axivity": rows(dated("%Y-%m-%d %H:%M:%S.%f"), 0.1, -0.98, 0.1, *XYZ),
    "Delsys EMGworks": "Label: Sensor 1: Gyro 1.X Sampling frequency: 1.000000e+002 Number of "
    "points: 400 X start: 0.0\n"
    + ",".join(f'X[s],"Sensor 1: Gyro 1.{axis} [deg/sec]"' for axis in "XYZ")
    + "\n"
    + rows(T, X, T, Y, T, Z),
    "gaitmap": "sensor,foot,foot,foot\naxis,gyr_x,gyr_y,gyr_z\n" + rows(T, *XYZ),
    "mbientlab": "epoch (ms),time (01:00),elapsed (s),x-axis (deg/s),"
    "y-axis (deg/s),z-axis (deg/s)\n" + rows(UNIX_MS, dated("%Y-%m-%dT%H.%M.%S.%f"), T, *XYZ),
    "Moticon": "# Size: 7\n# time\tleft angular X[dps]\tleft angular Y[dps]\tleft angular Z[dps]\t"
    "left steps[]\n" + rows(T, *XYZ, "", sep="\t"),
    "Movella DOT": "sep=,\nDeviceTag:,1\nSyncStatus:,Un-synced\nOutputRate:,100Hz\n\n"
    "PacketCounter,SampleTimeFine,Gyr_X,Gyr_Y,Gyr_Z,\n"
    + rows(ROWS, (2**32 - 10**6 + 10_000 * ROWS) % 2**32, *XYZ, ""),
    "Physilog": "Time,Gyro,Gyro,Gyro\n,X,Y,Z\ns,deg/s,deg/s,deg/s\n" + rows(T, *XYZ),
    "Shimmer": "\t".join(["Shimmer_1"] * 4) + "\nTimestamp\tGyro_X\tGyro_Y\tGyro_Z\n"
    "CAL\tCAL\tCAL\tCAL\nmSecs\tdeg/sec\tdeg/sec\tdeg/sec\n" + rows(10 * ROWS, *XYZ, sep="\t"),
    "Trigno Discover": "Application:, Trigno Discover\nAvanti Sensor 1 (10001),,\n"
    "sensor mode: 65,,\nGYRO X (deg/s), GYRO Y (deg/s), GYRO Z (deg/s)\n100 Hz, 100 Hz, 100 Hz\n"
    "0.01 s, 0.01 s, 0.01 s\n" + rows(*XYZ),
    "Vicon": "Devices\n100\n,,Foot - gyro,,,\nFrame,Sub Frame,x,y,z\n,,deg/s,deg/s,deg/s\n"
    + rows(1 + ROWS // 4, ROWS % 4, *XYZ)
    + "\nTrajectories\n25\n,,A:LHEE,,\nFrame,Sub Frame,X,Y,Z\n,,mm,mm,mm\n1,0,1.5,2.5,3.5\n",
    "WitMotion": "time\tDeviceName\tAsX(°/s)\tAsY(°/s)\tAsZ(°/s)\tAngleX(°)\n"
    + rows(dated("%Y-%m-%d %H:%M:%S:%f"), "WT901", *XYZ, 1.5, sep="\t"),
}


@pytest.mark.parametrize("maker", GYROSCOPES)
def test_gyroscopes_in_degrees(save, maker):
    (imu,) = read_imus(save(GYROSCOPES[maker]))
    np.testing.assert_allclose(imu.times, T, atol=1e-5)
    np.testing.assert_allclose(imu.gyroscope, np.radians(XYZ.T), atol=1e-9)


@pytest.mark.parametrize(
    "text",
    [
        '"Time (s)","Gyroscope x (rad/s)","Gyroscope y (rad/s)","Gyroscope z (rad/s)"\n'
        + rows(T, *XYZ),
        "time,seconds_elapsed,z,y,x\n" + rows(UNIX_MS * 10**6, T, Z, Y, X),
        "// Device\nPacketCounter\tSampleTimeFine\tGyr_X\tGyr_Y\tGyr_Z\n"
        + rows(ROWS + 9, 555 + 100 * ROWS, *XYZ, sep="\t"),
    ],
    ids=["phyphox", "Sensor Logger", "MT Manager"],
)
def test_gyroscopes_in_radians(save, text):
    (imu,) = read_imus(save(text, "Gyroscope.csv"))
    np.testing.assert_allclose(imu.times, T, atol=1e-5)
    np.testing.assert_allclose(imu.gyroscope, XYZ.T)


def test_euler_angles_give_rotations(save):
    header = "PacketCounter,SampleTimeFine,Euler_X,Euler_Y,Euler_Z\n"
    (imu,) = read_imus(save(header + rows(ROWS, 10_000 * ROWS, 0, 0, T)))
    np.testing.assert_allclose(imu.rotation[:, 1, 0], np.sin(np.radians(T)), atol=1e-9)


def test_the_manual_lists_every_layout():
    page = (Path(__file__).parents[3] / "book" / "reference" / "devices.md").read_text("utf-8")
    assert [device.name for device in DEVICES if device.name.split()[-1] not in page] == []


def test_apdm(tmp_path):
    with h5py.File(tmp_path / "walk.h5", "w") as store:
        for serial, label, first in (("1", b"Left Foot\0", 0), ("2", b"Right Foot", 50)):
            sensor = store.create_group(f"Sensors/{serial}")
            sensor.create_group("Configuration").attrs["Label 0"] = np.bytes_(label)
            sensor["Time"] = (1000 * UNIX_MS[first:]).astype("uint64")
            sensor["Gyroscope"], sensor["Accelerometer"] = XYZ.T[first:], XYZ.T[first:] + 1
    left, right = read_imus(tmp_path / "walk.h5")
    assert (left.name, right.name) == ("left_foot", "right_foot")
    np.testing.assert_allclose(right.times, T[50:], atol=1e-5)
    np.testing.assert_allclose(right.gyroscope, XYZ.T[50:])
    (tmp_path / "walk.h5").write_bytes(b"other")
    with pytest.raises(InputError, match="not an APDM recording"):
        read_imus(tmp_path / "walk.h5")


BOARD = {
    "column": ["nSeq", "I1", "A1", "A2"],
    "label": ["A1", "A2"],
    "sensor": ["EMG", "EDA"],
    "sampling rate": 100,
}
NORAXON = '"type","name","time_units","begin_time","frequency","count","units"\n'
BIOPAC = "walk.acq\n10 msec/sample\n2 channels\nEMG\nmV\nForce\nkg\n"
QUALISYS = "NO_OF_SAMPLES\t400\nFREQUENCY\t100\nCHANNEL_NAMES\tTA\tSOL\nCHANNEL_GAIN\t1\t1\n"
# The file, the name of the channel that holds X, and the number of channels.
SIGNALS = {
    "Biopac": (BIOPAC + "min,CH1,CH2,\n,400,400,\n" + rows((T / 60).round(3), X, Y, ""), "EMG", 2),
    "Biopac with no clock": (BIOPAC + "CH1\tCH2\n400\t400\n" + rows(X, Y, sep="\t"), "EMG", 2),
    "Cometa": (
        "Time(s):\tR.Tibialis(uV):\tR.Soleus(uV):\n" + rows(T, X, Y, sep="\t"),
        "tibialis",
        2,
    ),
    "Noraxon": (
        NORAXON + '"signal","TIB.ANT. RT","s",0.0,100.0,400,"uV"\n\n"time","value"\n' + rows(T, X),
        "TIB.ANT. RT",
        1,
    ),
    "Noraxon with no clock": (
        NORAXON + '"signal","TIB.ANT. RT","s",0.0,100.0,400,"uV"\n\n"value"\n' + rows(X),
        "value",
        1,
    ),
    "OpenSignals": (
        f"# OpenSignals Text File Format\n# {json.dumps({'00:07': BOARD})}\n# EndOfHeader\n"
        + rows(ROWS % 16, 0, X, Y, "", sep="\t"),
        "EMG",
        2,
    ),
    "pedar": (
        "file name:  a.sol\ntotal time [secs]: 4\tscanning rate [Hz]: 100\n\n"
        "time[secs]\t1\t2\t3\t1\t2\t3\t\n" + rows(T, Y, Y, Y, Z, X, Z, "", sep="\t"),
        "right pressure 2",
        6,
    ),
    "Qualisys": (QUALISYS + rows(X, Y, sep="\t"), "TA", 2),
    "Qualisys with a header": (
        QUALISYS + "SAMPLE\tTIME\tTA\tSOL\n" + rows(ROWS + 1, T, X, Y, sep="\t"),
        "TA",
        2,
    ),
    "Qualisys 2.0": (
        "FILE_VERSION\t2.0.0\nTOT_NO_OF_CHAN\t2\nCHANNEL_NAMES\tTA\tSOL\n"
        "CHANNEL_FREQUENCIES\t100\t200\n" + rows(pd.Series(X), pd.Series([*Y, *Z]), sep="\t"),
        "TA",
        2,
    ),
    "pedar, aligned by spaces": (
        "electrical:\ntime[secs]   4   5   6\n" + rows(T, Y, X, Z, sep=" ").replace(" ", "   "),
        "5",
        3,
    ),
    "Trigno Discover with marks": (
        "Application:, Trigno Discover\nEMG 1 Time Series (s), EMG 1 (mV)\n, 100 Hz\n"
        ", 0.01 s, , Type, Name, Time (s)\n"
        + rows(T, X, "").replace("\n", ", General, E1, 2.5\n", 2),
        "EMG 1",
        1,
    ),
    "Tekscan": (
        "DATA_TYPE MOVIE\nROWS 2\nCOLS 3\nSECONDS_PER_FRAME 0.01\nASCII_DATA @@\n"
        + "".join(f"\nFrame {n + 1}\nB,1,2\n{x - 1},1,B\n" for n, x in enumerate(X))
        + "@@\n",
        "pressure row 2",
        2,
    ),
    "gaitpdb": (rows(T, 1, X, *[1] * 14, X + 7, 8, sep="\t"), "left force 2", 18),
}


@pytest.mark.parametrize("maker", SIGNALS)
def test_signals(save, maker):
    text, channel, n_channels = SIGNALS[maker]
    assert len(read_sensor(save(text)).names) == n_channels
    sensor = read_sensor(save(text), channel)
    np.testing.assert_allclose(sensor.times, T, atol=1e-9)
    np.testing.assert_allclose(sensor.values, [X], atol=1e-6)


def test_loadsols_lost_samples_are_not_forces(save):
    heel, total = 100.0 + ROWS, 200.0 + ROWS
    heel[50:53], total[50:53] = -1, 0
    header = "a.loadflux\n\tL::heel\tL\t\t\nTime[secs]\tForce[N]\tForce[N]\t\n"
    sensor = read_sensor(
        save(header + rows(T, heel, total, np.where(ROWS == 9, "End", ""), "", sep="\t"))
    )
    assert sensor.names == ["L::heel Force[N]", "L Force[N]"]
    np.testing.assert_allclose(sensor.values, [100 + ROWS, 200 + ROWS])


GO = np.where(ROWS == 200, 7, 0)
FAST = 1709287200 + ROWS / 250
# The file, its rate, and the electrode that holds X.
EEG = {
    "Emotiv": (
        "title:a, headset type:EPOCX, sampling rate:eeg_250;mot_32, samples:400\n"
        "Timestamp,OriginalTimestamp,EEG.Counter,EEG.Interpolated,EEG.AF3,EEG.F7,MarkerIndex,"
        "MarkerType,MarkerValueInt,CQ.AF3,POW.AF3.Theta\n"
        + rows(FAST, FAST, ROWS % 128, 0, X, Y, GO // 7, GO // 7, GO, 4, ""),
        "AF3",
    ),
    "Mind Monitor": (
        "TimeStamp,Delta_TP9,RAW_TP9,RAW_AF7,Battery,Elements\n"
        + rows(pd.to_datetime(FAST, unit="s").round("ms"), 0.1, X, Y, 90).replace(
            "\n2024-03-01 10:00:00.804", "\n2024-03-01 10:00:00.800,,,,,7\n2024-03-01 10:00:00.804"
        ),
        "TP9",
    ),
    "muselsl": (
        "timestamps,TP9,AF7,Right AUX,Marker0\n" + rows(FAST.round(3), X, Y, 0.0, GO),
        "TP9",
    ),
    "Unicorn": (
        ",".join(f"EEG {n}" for n in range(1, 9))
        + ",Accelerometer X,Battery Level,Counter,Validation Indicator,Trigger\n"
        + rows(Y, Y, X, *[Z] * 5, 0.5, 90, ROWS + 1, 1, GO),
        "Cz",
    ),
}


@pytest.mark.parametrize("maker", EEG)
def test_eeg(save, maker):
    text, electrode = EEG[maker]
    raw = read_recording(save(text))
    assert (raw.info["sfreq"], list(raw.annotations.description)) == (250, ["7"])
    np.testing.assert_allclose(raw.get_data(electrode)[0] * 1e6, X)
    np.testing.assert_allclose(raw.annotations.onset, [0.8], atol=1e-3)


def test_hints_may_still_use_the_names_in_the_file(save):
    raw = read_recording(save(EEG["Unicorn"][0]), ch_names={"EEG 3": "FCz"})
    np.testing.assert_allclose(raw.get_data("FCz")[0] * 1e6, X)


def test_neuroelectrics(save):
    save("Number of EEG channels: 2\nEEG montage:\n\tChannel 1: C3\n\tChannel 2: Cz\n", "a.info")
    text = rows(Y * 1000, X * 1000, 0, 9800, 0, GO, UNIX_MS[0] + 2 * ROWS, sep="\t")
    raw = read_recording(save(text, "a.easy"))
    assert (raw.info["sfreq"], marker_onsets(raw, ["7"]).tolist()) == (500, [0.4])
    np.testing.assert_allclose(raw.get_data("Cz")[0] * 1e6, X)


def test_brainflow_needs_only_its_columns_names(save):
    names = ["package", "Cz", "C3", "timestamp", "marker"]
    raw = read_recording(save(rows(ROWS % 256, X, Y, FAST, GO, sep="\t")), ch_names=names)
    assert (raw.ch_names, raw.info["sfreq"]) == (["Cz", "C3"], 250)
    assert marker_onsets(raw, ["7"]).tolist() == [0.8]


def openbci(samples, stamps):
    head = "%OpenBCI Raw EEG Data\n%Number of channels = 1\n%Sample Rate = 250 Hz\n"
    return head + rows(samples % 256, np.sin(samples).round(3) * 20, 0.0, 1709287200000 + stamps)


@pytest.mark.parametrize("n_lost", [200, 256, 300, 900])
def test_openbci_losses_longer_than_the_counters_round(save, n_lost):
    samples = np.r_[0:1000, 1000 + n_lost : 3000]
    with pytest.warns(UserWarning, match=f"{n_lost} samples were dropped"):
        raw = read_recording(save(openbci(samples, 4 * (samples // 30 * 30 + 30))))
    assert (raw.n_times, *raw.annotations.onset, *raw.annotations.duration) == pytest.approx(
        (3000, 4, n_lost / 250)
    )


def test_a_ganglions_loss_shows_in_its_stamps_alone(save):
    samples = np.r_[0:1000, 1200:3000]
    with pytest.warns(UserWarning, match="200 samples were dropped, first at 4.00 s"):
        assert read_recording(save(openbci(samples // 2 % 201, 4 * samples))).n_times == 3000


def test_openbci_packets_that_only_came_late_or_after_a_pause(save):
    samples = np.arange(3000)
    late = np.where((samples >= 1000) & (samples < 1300), 1300, samples)
    raw = read_recording(save(openbci(samples, 4 * late)))
    assert (raw.n_times, len(raw.annotations)) == (3000, 0)
    raw = read_recording(
        save(openbci(np.r_[0:1000, 0:2000], 4 * samples + 9000 * (samples >= 1000)))
    )
    assert (raw.n_times, marker_onsets(raw, ["boundary"]).tolist()) == (3000, [4])

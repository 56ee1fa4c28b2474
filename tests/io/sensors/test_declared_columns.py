"""What a file declares of its columns, what the user says of them, and makers' own layouts."""

import h5py
import numpy as np
import pandas as pd
import pytest

from gaitkit import InputError
from gaitkit.io import read_imus
from gaitkit.project._events import events_table
from gaitkit.studies._loading._steps import steps_from_files

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
VALUES = np.random.default_rng(0).normal(size=(50, 12)).round(3)
TIMES = np.arange(50) / 100


def write(file, head, *columns, mark=","):
    np.savetxt(file, np.column_stack(columns), "%.17g", mark, header=head, comments="")
    return file


def gyroscopes(file, **options):
    return {imu.name: imu.gyroscope.round(3).tolist() for imu in read_imus(file, **options)}


@pytest.mark.parametrize(
    "head",
    [
        "time,a/Acceleration/X,a/Acceleration/Y,a/Acceleration/Z,a/Angular Velocity/X,a/Angular "
        "Velocity/Y,a/Angular Velocity/Z",
        "time,gx,gy,gz,a1,a2,a3\ns,m/s^2,m/s^2,m/s^2,rad/s,rad/s,rad/s",
    ],
)
def test_a_unit_counts_before_a_name(tmp_path, head):
    file = write(tmp_path / "x.csv", head, TIMES, VALUES[:, :6])
    assert gyroscopes(file) == {"a": VALUES[:, 3:6].tolist()}


def test_a_streams_units_show_its_gyroscope(tmp_path, write_xdf):
    stream = ("foot", "", 100, ["c1", "c2", "c3"], "degrees_per_second", TIMES, VALUES[:, :3])
    (imu,) = read_imus(write_xdf(tmp_path / "a.xdf", stream))
    np.testing.assert_allclose(imu.gyroscope, np.radians(VALUES[:, :3]))


def test_bids_declares_euler_angles_whatever_the_names(tmp_path):
    rows = [f"gyro_{a}\t{a}\tACCEL\tfoot\tm/s^2" for a in "xyz"]
    rows += [f"r{n}\t{a}\tORNT\tfoot\tdeg" for n, a in enumerate("zyx")]
    head = "name\tcomponent\ttype\ttracked_point\tunits"
    (tmp_path / "sub-1_channels.tsv").write_text("\n".join([head, *rows]))
    file = write(
        tmp_path / "sub-1_motion.tsv", "", VALUES[:, :3], TIMES, 0 * VALUES[:, :2], mark="\t"
    )
    (imu,) = read_imus(file, sfreq=100)
    assert (imu.name, imu.gyroscope) == ("foot", None)
    np.testing.assert_allclose(imu.rotation[:, 1, 0], np.sin(np.radians(TIMES)), atol=1e-12)


def test_the_user_names_each_gyroscopes_columns(tmp_path):
    file = write(tmp_path / "a.csv", "LRV,LRX,LRY,LRZ,RRV,RRX,RRY,RRZ", VALUES[:, :8])
    with pytest.raises(InputError, match=r"--gyroscope .*motion_gyroscopes"):
        read_imus(file, sfreq=100)
    named = {"left": ["LRX", "LRY", "LRZ"], "right": ["RRX", "RRY", "RRZ"]}
    expected = {"left": VALUES[:, 1:4].tolist(), "right": VALUES[:, 5:8].tolist()}
    assert gyroscopes(file, sfreq=100, gyroscopes=named) == expected
    for text, message in {
        "l=LRX,LRY": "three",
        "l=LRX,LRY,LRQ": "LRQ",
        "l=a,b,c": "a, b, c",
        "LRX": "NAME=",
    }.items():
        with pytest.raises(InputError, match=message):
            events_table([file], "imu", (), 100, False, [text])


def test_apdms_three_rows_of_names(tmp_path):
    head = [
        "Format=7,11,,,Left Foot,,,12,,,,,",
        "Time" + ",Accelerometer,,,Gyroscope,," * 2,
        ",X,Y,Z" * 4,
    ]
    file = write(tmp_path / "a.csv", "\n".join(head), 1.7e15 + 1e6 * TIMES, VALUES)
    assert gyroscopes(file) == {"left_foot": VALUES[:, 3:6].tolist(), "12": VALUES[:, 9:].tolist()}


def test_apdms_older_hdf5(tmp_path):
    with h5py.File(file := tmp_path / "a.h5", "w") as store:
        store.attrs.update(CaseIdList=[b"SI-2", b"SI-1"], MonitorLabelList=[b"Left", b"Right"])
        for n in (1, 2):
            store[f"SI-{n}/Time"] = 1.7e15 + 1e6 * TIMES
            store[f"SI-{n}/Calibrated/Accelerometers"] = VALUES[:, :3]
            store[f"SI-{n}/Calibrated/Gyroscopes"] = VALUES[:, 3 * n : 3 * n + 3]
    assert gyroscopes(file) == {"right": VALUES[:, 3:6].tolist(), "left": VALUES[:, 6:9].tolist()}


def test_apdms_real_tables(real_data):
    for name, count in {"apdm_format7.csv": 6, "imuData01.csv": 4}.items():
        imus = read_imus(real_data / "devices" / "apdm" / name)
        assert [round(1 / np.diff(imu.times).mean()) for imu in imus] == [128] * count


def test_trignos_rounded_rates_do_not_drift(tmp_path):
    titles = ", ".join(f"GYRO {axis} (370Hz)" for axis in "XYZ")
    head = f"Application:, Trigno Discover (1.4.2)\nAvanti 1,,\n{titles}"
    (imu,) = read_imus(write(tmp_path / "a.csv", head, VALUES[:, :3]))
    assert imu.times[45] == pytest.approx(9 * 0.0135, rel=1e-9)
    np.testing.assert_allclose(imu.gyroscope, np.radians(VALUES[:, :3]))


@pytest.mark.parametrize(
    ("names", "up"),
    [
        ([f"ground_force_l_{kind}{axis}" for kind in "vp" for axis in "xyz"], [0.3, 1, 0]),
        (["Left Fx", "Left Fy", "Left Fz", "Left COPx", "Left COPy", "Left torque"], [0, 0.3, -1]),
    ],
)
def test_only_a_plates_vertical_force_is_the_load(tmp_path, names, up):
    times = np.arange(800) / 100
    load = 700.0 * (times % 1 < 0.595)
    forces = np.outer(load, up)
    forces[:, up.index(0.3)] = np.roll(forces[:, up.index(0.3)], 10)
    table = pd.DataFrame(np.c_[forces, np.outer(times % 1, [900, 0, 500])], times, names)
    table.to_csv(file := tmp_path / "grf.csv", index_label="time")
    steps = steps_from_files("insole", [file], None)
    assert [*steps.onset[:4]] == pytest.approx([0.6, 1, 1.6, 2], abs=0.02)

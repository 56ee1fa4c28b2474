import numpy as np
import pytest

from gaitkit import InputError
from gaitkit.io import read_imus

TIMES = np.arange(40) / 20
RATES = np.random.default_rng(0).normal(size=(40, 3)).round(3)
ROWS = "".join(f"{t},{x},{y},{z}\n" for t, (x, y, z) in zip(TIMES, RATES, strict=True))
HEADER = "time,Gyr_X,Gyr_Y,Gyr_Z\n"
CLEAN = HEADER + ROWS


def with_clock(name, ticks):
    rows = (f"{tick},{x},{y},{z}" for tick, (x, y, z) in zip(ticks, RATES, strict=True))
    return "\n".join([HEADER.replace("time", name), *rows])


@pytest.fixture
def read(tmp_path):
    def save_and_read(content, **options):
        (tmp_path / "imu.csv").write_bytes(
            content.encode() if isinstance(content, str) else content
        )
        return read_imus(tmp_path / "imu.csv", **options)

    return save_and_read


SAME = {
    "clean": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16 with tabs": CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "quoted decimal commas": '"'
    + CLEAN.replace(",", '","').replace(".", ",")[:-1].replace("\n", '"\n"')
    + '"',
    "spaces": CLEAN.replace(",", "   "),
    "title and empty rows": ("Essai n° 1,,,\n,,,\n" + CLEAN + "\n,,,\n").encode("cp1252"),
    "trailing commas": CLEAN.replace("\n", ",\n"),
    "row of units": HEADER + "s,rad/s,rad/s,rad/s\n" + ROWS,
    "cut off in the last row": CLEAN + "2.0,0.1",
    "other names": "Time (s),gyroscopeX,gyroscopeY,gyroscopeZ\n" + ROWS,
    "short names": "t,gx,gy,gz\n" + ROWS,
    "milliseconds": with_clock("time_ms", np.arange(40) * 50),
    "milliseconds spelt out": with_clock("Time [msec]", np.arange(40) * 50),
    "nanoseconds": with_clock("time_ns", np.arange(40) * 50_000_000),
    "an s in the device's name": with_clock("Unit_S_Timestamp (ms)", np.arange(40) * 50),
    "a clock whose name was numbered": with_clock("X[s].1", TIMES),
    "a clock named for the axis": CLEAN.replace("time", "Gyro X Time Series (s)"),
    "a clock by another name": with_clock("elapsed_s", TIMES),
    "a filter in the title": "Low-pass cutoff frequency: 8 Hz\nSampling rate: 20 Hz\n"
    + with_clock("n", range(40)),
    "counter": "Acquisition frequency: 20 Hz\n" + with_clock("PacketCounter", range(7, 47)),
    "counter that wraps": "Rate 20Hz\n" + with_clock("Counter", np.arange(65520, 65560) % 2**16),
}


@pytest.mark.parametrize("form", SAME)
def test_ordinary_files_read_as_the_clean_one(read, form):
    (imu,) = read(SAME[form])
    np.testing.assert_allclose(imu.times, TIMES)
    np.testing.assert_array_equal(imu.gyroscope, RATES)


def test_degrees_become_radians(read):
    (imu,) = read("time,Gyr_X (deg/s),Gyr_Y (deg/s),Gyr_Z (deg/s)\n" + ROWS)
    np.testing.assert_allclose(imu.gyroscope, np.radians(RATES))


def test_dropped_packets_leave_later_samples_in_place(read):
    counts = np.r_[0:20, 25:45]
    with pytest.warns(UserWarning, match="11% of the samples"):
        (imu,) = read(with_clock("Sample", counts), sfreq=20)
    np.testing.assert_allclose(imu.times, counts / 20)


def test_empty_first_samples_are_not_taken_for_the_header(read):
    (imu,) = read(HEADER + "0,NaN,NaN,NaN\n" + ROWS.partition("\n")[2])
    np.testing.assert_allclose(imu.times, TIMES[1:])


@pytest.mark.parametrize("dates", [1.7e9 + TIMES, [f"2020-05-01T10:00:{t:06.3f}" for t in TIMES]])
def test_a_date_counts_from_the_first_row(read, dates):
    with pytest.warns(UserWarning, match="count from its first row"):
        (imu,) = read(with_clock("timestamp", dates))
    np.testing.assert_allclose(imu.times, TIMES, atol=1e-6)


@pytest.mark.parametrize("first_column", [0, 1])
def test_the_papers_layout_needs_no_header(read, simulated, first_column):
    file = simulated.parent / "H1" / "H1_trial01_imu.csv"
    rows = [line.split(",")[first_column:] for line in file.read_text().splitlines()[1:]]
    bare, named = read("\n".join(map("\t".join, rows))), read_imus(file)
    assert (len(named), len(rows[0]) + first_column) == (7, 1 + 7 * 19)
    for ours, expected in zip(bare, named, strict=True):
        np.testing.assert_allclose(ours.times, expected.times)
        np.testing.assert_array_equal(ours.rotation, expected.rotation)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "no rows of numbers"),
        (b"PK\x03\x04\x14\x00\x06\x00\x08\x00", "not a text file"),
        (CLEAN.replace("Gyr", "Acc"), "no gyroscope or rotation columns"),
        (CLEAN.replace("Gyr_Z", "other"), "Gyr_X, Gyr_Y should be the 3 parts"),
        (CLEAN.replace("time", "other"), "sampling rate is not given"),
        (CLEAN.replace("\n0.5,", "\nhalf,"), "line 12: 'half' in column time is not a number"),
        (CLEAN.replace("\n0.5,", "\n0.1,"), "line 12: the clock runs backwards"),
        (CLEAN.replace("\n0.5,", "\n0,5,"), "line 12: 5 cells where the table has 4"),
        (with_clock("time", np.arange(40) * 50), "as in time_ms"),
        (with_clock("time", np.r_[TIMES[:20], TIMES[20:] + 3]), "no samples from 0.95 to 4.00 s"),
        (
            "Mag rate 10 Hz\nGyro rate 20 Hz\n" + with_clock("n", range(40)),
            "unclear from its title",
        ),
        ("Sampling rate: 1,000 Hz\n" + with_clock("n", range(40)), "unclear from its title"),
        (ROWS, "there is no header"),
        ((",".join(["0.5"] * 19) + "\n" + ",".join(["0.4"] * 19) + "\n") * 9, "not a rotation"),
    ],
)
def test_what_cannot_be_read_is_named(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


@pytest.mark.parametrize("lost", ["", "-9999"])
def test_lost_rows_in_a_table_with_no_clock_keep_later_rows_in_place(read, lost):
    rows = [f"{x},{y},{z}" for x, y, z in RATES]
    rows[10:14] = [",".join([lost] * 3)] * 4
    (imu,) = read("\n".join(["Gyr_X,Gyr_Y,Gyr_Z", *rows]), sfreq=20)
    np.testing.assert_allclose(imu.times[-20:], TIMES[-20:])
    np.testing.assert_allclose(imu.gyroscope[-20:], RATES[-20:])
    assert np.abs(imu.gyroscope).max() < 5


def test_a_few_numbers_that_a_packet_counter_skips_get_a_note_that_names_it(read):
    with pytest.warns(UserWarning, match="2% of the samples.*'Packet number'"):
        read(with_clock("Packet number", np.r_[0:20, 21:41]), sfreq=20)


def test_empty_rows_above_the_first_sample_are_left_out_with_a_note(read):
    rows = [",,"] * 4 + [f"{x},{y},{z}" for x, y, z in RATES]
    with pytest.warns(UserWarning, match="left out 4 empty rows, the first on line 2"):
        (imu,) = read("\n".join(["Gyr_X,Gyr_Y,Gyr_Z", *rows]), sfreq=20)
    np.testing.assert_allclose(imu.times, TIMES)

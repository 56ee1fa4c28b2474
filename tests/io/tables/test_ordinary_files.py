"""Files as people and programs really save them read the same as clean ones, or are refused."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gaitkit import InputError
from gaitkit.io import marker_onsets, read_imus, read_manifest, read_recording

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
UV = np.random.default_rng(0).normal(0, 10, (2, 1024)).round(1)
TIMES = np.arange(1024) / 256
TASK = np.repeat([400, 402, 404, 402], 256)
FRAME = pd.DataFrame({"time": TIMES, "C3": UV[0], "Cz": UV[1], "task": TASK})
CLEAN = FRAME.to_csv(index=False)


def csv(frame=FRAME, **options):
    return frame.to_csv(index=False, **options)


@pytest.fixture
def read(tmp_path):
    def save_and_read(content, **hints):
        (tmp_path / "a.csv").write_bytes(content.encode() if isinstance(content, str) else content)
        return read_recording(tmp_path / "a.csv", **hints)

    return save_and_read


def assert_clean(raw):
    assert (raw.ch_names, raw.info["sfreq"]) == (["C3", "Cz"], 256)
    np.testing.assert_allclose(raw.get_data() * 1e6, UV, atol=1e-9)
    assert list(raw.annotations.description) == ["400", "402", "404", "402"]
    np.testing.assert_allclose(
        [raw.annotations.onset, raw.annotations.duration], [range(4), [1] * 4]
    )


DATES = pd.Timestamp("2024-05-01 10:00") + pd.to_timedelta(TIMES, "s")
TABLES = {
    "clean": CLEAN,
    "semicolons and decimal commas": csv(FRAME.astype(float), sep=";", decimal=","),
    "UTF-16 from Windows": csv(sep="\t", lineterminator="\r\n").encode("utf-16"),
    "a title and empty rows": ("Essai n° 1,,,\n\n" + CLEAN.replace("\n1.0,", "\n,,,\n1.0,")).encode(
        "cp1252"
    ),
    "all quoted": csv(quoting=1).encode("utf-8-sig"),
    "pandas' index": FRAME.to_csv(),
    "NumPy's header": "# " + csv(sep=" "),
    "decorated names": CLEAN.replace("C3,Cz", "C3..,EEG CZ-REF"),
    "units in the names": csv(FRAME.assign(C3=UV[0] / 1e3)).replace(
        "C3,Cz", "C3 (mV),Cz [\u03bcV]"
    ),
    "a row of units": CLEAN.replace("task\n", "task\ns,µV,µV,\n").encode("latin-1"),
    "volts, unsaid": csv(FRAME.assign(C3=UV[0] / 1e6, Cz=UV[1] / 1e6)),
    "millivolts, unsaid": csv(FRAME.assign(C3=UV[0] / 1e3, Cz=UV[1] / 1e3)),
    "a rounded clock": csv(FRAME.assign(time=TIMES.round(3))),
    "a coarse clock": csv(FRAME.assign(time=TIMES.round(2))),
    "milliseconds, unsaid": csv(FRAME.assign(time=TIMES * 1e3)),
    "Unix time": csv(FRAME.assign(time=TIMES + 1.7e9)),
    "dates": csv(FRAME.assign(time=DATES)),
    "the rate in a title": "Sampling rate: 256 Hz\n" + csv(FRAME.drop(columns="time")),
    "the rate in a title, with no unit": "fs=256\n" + csv(FRAME.drop(columns="time")),
    "the rate in a column": csv(FRAME.drop(columns="time").assign(srate=256)),
    "a German clock": "sep=;\n" + csv(sep=";", decimal=",").replace("time", "Zeit [s]"),
    "labels by another name": CLEAN.replace("task", "phase"),
    "a row of dashes for units": CLEAN.replace("task\n", "task\n-,-,a.u.,-\n"),
    "a spreadsheet's error for a time": CLEAN.replace("\n0.0,", "\n#VALUE!,"),
    "cut off in the last row": CLEAN + "4.0,1",
}


@pytest.mark.parametrize("form", TABLES)
def test_tables_of_eeg(read, form):
    assert_clean(read(TABLES[form]))


@pytest.mark.parametrize("marks", [",.", ".,", " ,", "'."])
def test_thousands_separators(read, marks):
    spelt = [f"{value:,.1f}".translate(str.maketrans(",.", marks)) for value in UV[0] + 1000]
    raw = read(csv(FRAME.assign(C3=spelt), sep=";", decimal=marks[1]))
    np.testing.assert_allclose(raw.get_data("C3")[0] * 1e6, UV[0] + 1000)


def test_channels_numbered_in_the_header(read):
    text = csv(FRAME.assign(x=UV[0]).set_axis(["time", 1, 2, "task", 3], axis=1))
    raw = read(text, ch_names={"1": "C3", "2": "Cz"})
    assert_clean(raw.drop_channels("3"))


def test_a_table_with_a_channel_to_a_row(read):
    long = pd.concat([FRAME] * 3).assign(time=np.arange(3072) / 0.256)
    raw = read(long.T.to_csv(sep="\t", header=False))
    assert (raw.ch_names, raw.info["sfreq"]) == (["C3", "Cz"], 256)
    np.testing.assert_allclose(raw.get_data() * 1e6, np.tile(UV, 3))


def test_hints_give_what_a_bare_table_lacks(read):
    bare = csv(FRAME.assign(time=range(1024)), header=False, sep=";")
    with pytest.raises(InputError, match=r"no header that names its 4 columns.*ch_names"):
        read(bare)
    hints = {"ch_names": ["time", "C3", "CZ", "x"], "marker_channel": "x"}
    with pytest.raises(InputError, match="sampling rate is not given"):
        read(bare, **hints)
    assert_clean(read(bare, sfreq=256, units="µV", **hints))
    typed = read(CLEAN, ch_names={"c3": "eye"}, ch_types={"eye": "EOG"})
    assert dict(zip(typed.ch_names, typed.get_channel_types(), strict=True)) == {
        "eye": "eog",
        "Cz": "eeg",
    }


@pytest.fixture(scope="module")
def scratch(tmp_path_factory):
    return tmp_path_factory.mktemp("scratch")


@pytest.mark.slow
@given(st.sets(st.integers(1, 1022), max_size=30))
def test_dropped_rows_leave_the_others_in_place(scratch, lost):
    FRAME.drop(index=list(lost)).to_csv(scratch / "a.csv", index=False)
    raw, kept = read_recording(scratch / "a.csv"), np.delete(np.arange(1024), list(lost))
    assert (raw.info["sfreq"], raw.n_times) == (256, 1024)
    np.testing.assert_allclose(raw.get_data()[:, kept] * 1e6, UV[:, kept], atol=1e-9)


def test_zero_is_a_state_but_not_the_gap_between_pulses(read):
    states, pulses = (read(csv(FRAME.assign(task=v))) for v in (TIMES // 1 % 2, 5 * (TIMES == 2)))
    assert marker_onsets(states, ["0"]).tolist() == [0, 2]
    assert list(pulses.annotations.description) == ["5"]


@pytest.mark.parametrize(
    ("content", "hints", "message"),
    [
        (CLEAN.replace(f"\n1.0,{UV[0, 256]}", "\n1.0,oops"), {}, "line 258: 'oops' in column C3"),
        (
            CLEAN.replace(f"\n1.0,{UV[0, 256]}", '\n1.0,"1,234"'),
            {},
            "line 258: .*may have a thousands",
        ),
        (csv(FRAME.assign(C3="off")), {}, "line 2: 'off' in column C3"),
        (CLEAN + CLEAN[:2000], {}, "line 1027: the clock runs backwards"),
        (CLEAN.replace("C3", "Cz"), {}, "several channels are named Cz"),
        (CLEAN, {"sfreq": 500}, "runs at 256 Hz, but its rate is given as 500"),
        (CLEAN, {"unit": "uV"}, "Did you mean 'units'"),
        (CLEAN, {"units": "amps"}, "Choose from: V, mV, uV, nV"),
        (CLEAN, {"marker_channel": "tsak"}, "Did you mean 'task'"),
        (CLEAN, {"ch_names": ["Cz"]}, "1 names for 4 columns, of which 2 are signals"),
    ],
    ids=range(10),
)
def test_what_is_wrong_with_a_table_is_named(read, content, hints, message):
    with pytest.raises(InputError, match=message):
        read(content, **hints)


@pytest.mark.parametrize(
    "text",
    [
        "onset\tduration\ttrial_type\n0,5\tn/a\tgo\n2,988\t0\tgo\n",
        "onset\tduration\ttrial_type\n0.5\t1,250\tgo\n2,988\t0.5\tgo\n",
        "onset\ttrial_type\tvalue\n0.5\tn/a\tgo\n2.988\tn/a\tgo\n",
        'Log of S1\n\nEvent;Time (ms)\n"go";500\n;\n go ;2988\n',
        "# MNE-Annotations\n# onset, duration, description\n0.5,0.0,go\n2.988,0.0,go\n",
        "sample,what\n128,go\n764.928,go\n",
        "latency\ttype\n129\tgo\n765.928\tgo\n",
        "timestamp,label\n7000.5,go\n7002.988,go\n",
    ],
)
def test_tables_of_events(read, tmp_path, text):
    (tmp_path / "e.txt").write_text(text)
    raw = read(csv(FRAME.assign(time=TIMES + 7000)), marker_files=tmp_path / "e.txt")
    np.testing.assert_allclose(marker_onsets(raw, ["go"]), [0.5, 2.988])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("onset,type\n500,go\n2988,go\n", "run from 500 to 2988.*onset_ms"),
        ("0.5,go\n", "no column gives the markers' times"),
        ("onset,type\n0,5,go\n", "line 2: 3 cells where the table has 2"),
        ("onset,who,what\n1,me,go\n", "which of who, what"),
    ],
)
def test_unclear_events_are_refused(read, tmp_path, text, message):
    (tmp_path / "e.csv").write_text(text)
    with pytest.raises(InputError, match=message):
        read(CLEAN, marker_files=[tmp_path / "e.csv"])


@pytest.fixture
def export(tmp_path, toy_raw):
    def save(name, seed=0):
        toy_raw(seed, channels=["C3", "Cz"]).export(tmp_path / name, verbose="error")
        return tmp_path / name, read_recording(tmp_path / name)

    return save


def assert_same(file, clean, **hints):
    raw = read_recording(file, **hints)
    np.testing.assert_allclose(raw.get_data(), clean.get_data(), rtol=1e-9)
    assert (raw.info["sfreq"], raw.get_channel_types()) == (128, ["eeg", "eeg"])
    assert marker_onsets(raw, ["go"]).tolist() == [8, 18, 28, 38]


def test_a_renamed_triplet_even_when_another_has_taken_its_old_name(export, tmp_path):
    _, clean = export("old.vhdr")
    for file in list(tmp_path.iterdir()):
        file.rename(file.with_stem("né w"))
    assert_same(tmp_path / "né w.vhdr", clean)
    export("old.vhdr", seed=1)
    with pytest.warns(UserWarning, match="né w.vmrk was read, although the header names old"):
        assert_same(tmp_path / "né w.vhdr", clean)


@pytest.mark.parametrize(
    ("old", "new", "encoding"),
    [
        ("µV", "\u03bcV", "utf-8-sig"),
        ("µV", "µV", "latin-1"),
        ("µV", "UV", "utf-16"),
        ("0.1,µV", "0.0001,mV", "utf-8"),
        ("0.1,µV", "0,1,µV", "utf-8"),
        ("0.1,µV", "0,1", "utf-8"),
        (",µV", "", "utf-8"),
        ("7812.5", "7812,5", "utf-8"),
        ("File=a", "File=C:\\Vision\\Raw\\A", "utf-8"),
    ],
)
def test_brainvision_headers(export, old, new, encoding):
    file, clean = export("a.vhdr")
    text = file.read_text(encoding="utf-8")
    assert old in text
    file.write_text(text.replace(old, new), encoding=encoding, newline="\r\n")
    assert_same(file, clean)


def test_an_eeglab_file_in_capitals(export):
    file, clean = export("a.set")
    assert_same(file.rename(file.with_name("A.SET")), clean)


def edit_edf(file, change):
    content = file.read_bytes()
    size = 256 * (1 + int(content[252:256]))
    header = change(content[:size])
    assert header != content[:size] and len(header) == size
    file.write_bytes(header + content[size:])


@pytest.mark.parametrize(
    "unit", [b"\xb5V", "µV".encode(), "\u03bcV".encode(), b"UV", b"microV", b""]
)
def test_units_in_an_edf_header(export, unit):
    file, clean = export("a.edf")
    edit_edf(file, lambda header: header.replace(b"uV      ", unit.ljust(8)))
    assert_same(file, clean)


def test_decimal_commas_in_an_edf_header(export):
    file, clean = export("a.edf")
    edit_edf(file, lambda h: h[:244] + b"1,0     " + h[252:].replace(b".", b","))
    assert_same(file, clean)


def test_an_edf_that_could_have_been_paused(export):
    file, clean = export("a.edf")
    edit_edf(file, lambda header: header.replace(b"EDF+C", b"EDF+D"))
    assert_same(file, clean)


@pytest.mark.parametrize("unit", [b"mV", b"V ", b"nV"])
def test_a_wrong_unit_is_reported_and_a_hint_mends_it(export, unit):
    file, clean = export("a.edf")
    edit_edf(file, lambda header: header.replace(b"uV", unit))
    with pytest.warns(UserWarning, match="amplitude is implausible"):
        read_recording(file)
    assert_same(file, clean, units="uV")


def test_sizes_past_the_limits_are_refused_unread(export, tmp_path):
    header, _ = export("a.vhdr")
    header.write_text(header.read_text().replace("Channels=2", "Channels=2000000000"))
    for name, size in {"a.csv": 3e9, "a.edf": 9e9, "a.yaml": 6e6}.items():
        with (tmp_path / name).open("wb") as sparse:
            sparse.truncate(int(size))
    levels = [f"k{n}: &k{n} [{f'*k{n - 1}, ' * 10 if n else 'x'}]" for n in range(10)]
    (tmp_path / "b.yaml").write_text("\n".join(levels))
    for name in ("a.vhdr", "a.csv", "a.edf", "a.yaml", "b.yaml"):
        with pytest.raises(InputError, match="past the limit"):
            (read_manifest if name.endswith("yaml") else read_recording)(tmp_path / name)


def test_quaternions_in_a_workbook_with_other_sheets(tmp_path):
    half = TIMES[:50]  # turning about z at 2 rad/s
    turning = {"time": half, "qx": 0, "qy": 0, "qz": np.sin(half), "qw": np.cos(half)}
    with pd.ExcelWriter(tmp_path / "a.xlsx") as book:
        FRAME.to_excel(book, sheet_name="brain", index=False)
        pd.DataFrame(turning).to_excel(book, sheet_name="foot", index=False)
    (imu,) = read_imus(tmp_path / "a.xlsx")
    np.testing.assert_allclose(imu.rotation[:, 1, 0], np.sin(2 * half), atol=1e-9)
    assert_clean(read_recording(tmp_path / "a.xlsx"))

"""The formats that MNE reads for us."""

import shutil
import struct

import numpy as np
import pytest

from gaitkit import InputError
from gaitkit.io import marker_onsets, read_recording
from gaitkit.io._formats import _mne_formats
from gaitkit.io._recording import recording_files
from gaitkit.project._inventory import candidates

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning", "ignore:Limited")


@pytest.fixture
def ant(real_data, tmp_path):
    for file in (real_data / "devices" / "ant").glob("Andy*"):
        shutil.copyfile(file, tmp_path / f"a{file.suffix}")
    return tmp_path / "a.cnt"


def test_ants_cnt_equals_its_brainvision_twin(ant):
    ours, twin = read_recording(ant), read_recording(ant.with_suffix(".vhdr"))
    assert (ours.ch_names, ours.info["sfreq"]) == (twin.ch_names, twin.info["sfreq"])
    assert ours.get_channel_types() == twin.get_channel_types()
    np.testing.assert_allclose(ours[:][0], twin[:][0], atol=1e-8)  # the twin has 32-bit numbers
    assert list(ours.annotations.description) == list(twin.annotations.description)
    np.testing.assert_allclose(ours.annotations.onset, twin.annotations.onset)


def test_ants_other_files_and_its_segments(ant):
    assert candidates(ant.parent) == [ant.with_suffix(".vhdr")]
    ant.with_suffix(".vhdr").unlink()
    assert candidates(ant.parent) == [ant]
    ant.with_suffix(".seg").write_text("NumberSegments=\t2\n4.5523e+04\t5.8e+04\t464\n")
    assert [file.suffix for file in recording_files(ant)] == [".cnt", ".evt", ".seg"]
    assert 1 in marker_onsets(read_recording(ant), ["boundary"])
    ant.write_bytes(ant.read_bytes()[:200_000])
    with pytest.raises(InputError, match="cut short"):
        read_recording(ant)


def test_a_missing_library_is_named_with_its_extra(tmp_path, monkeypatch):
    monkeypatch.setattr(_mne_formats, "find_spec", lambda name: None)
    (tmp_path / "a.cnt").write_bytes(b"RIFF")
    (tmp_path / "b.mff").mkdir()
    for name, words in {"a.cnt": "'ant' extra.*install antio", "b.mff": "'egi' extra"}.items():
        with pytest.raises(InputError, match=words):
            read_recording(tmp_path / name)


def test_only_recordings_are_listed_and_every_file_of_one_is_known(tmp_path):
    groups = {
        "a.cdt": ["a.cdt", "a.cdt.dpa", "a.cdt.ceo"],
        "b.dat": ["b.dat", "b.dap", "b.rs3"],
        "c.EEG": ["c.EEG", "c.PNT", "c.21E", "c.LOG"],
        "d.mff": ["d.mff/info.xml", "d.mff/log.txt", "d.mff/signal1.bin"],
    }
    (tmp_path / "d.mff").mkdir()
    for name in [*(n for names in groups.values() for n in names), "e.dat", "e.eeg", "e.raw"]:
        (tmp_path / name).write_text("EEG-1100A V01.00" if name == "c.EEG" else "0 1 2")
    assert [file.name for file in candidates(tmp_path)] == list(groups)
    for name, names in groups.items():
        assert recording_files(tmp_path / name) == [tmp_path / each for each in names]


def test_persyst(tmp_path, rng):
    counts = rng.integers(-200, 200, (1000, 2)).astype("<i2")
    counts.tofile(tmp_path / "samples.dat")
    (file := tmp_path / "a.lay").write_text(
        "[FileInfo]\nFile=samples.dat\nFileType=Interleaved\nSamplingRate=100\nHeaderLength=0\n"
        "Calibration=0.1\nWaveformCount=2\nDataType=0\n[Patient]\nFirst=\nMI=\nLast=\nSex=\nHand=\n"
        "BirthDate=01/02/90\nTestDate=03/01/2024\nTestTime=10:00:00\n"
        "[ChannelMap]\nC3-Ref=1\nCz-Ref=2\n[Comments]\n5.0,0.0,0,100,start\n"
    )
    raw = read_recording(file)
    assert (raw.ch_names, marker_onsets(raw, ["start"]).tolist()) == (["C3", "Cz"], [5])
    np.testing.assert_allclose(raw[:][0], counts.T * 1e-7, rtol=1e-6)
    assert candidates(tmp_path) == [file] and recording_files(file)[1].name == "samples.dat"


def test_bci2000_has_its_gains_and_names(tmp_path, rng):
    counts = rng.integers(-200, 200, (1000, 3)).astype("<i2")
    counts[:, 2] = np.isin(np.arange(1000), [500]) * 7
    header = (
        "BCI2000V= 1.1 HeaderLen= 600 SourceCh= 2 StatevectorLen= 2 DataFormat= int16\r\n"
        "[ State Vector Definition ]\r\nStimulusCode 16 0 0 0\r\n[ Parameter Definition ]\r\n"
        "Source int SamplingRate= 100 256 1 40000\r\n"
        "Source floatlist SourceChGain= 2 0.1 0.0002mV 1 % %\r\n"
        "Source floatlist SourceChOffset= 2 0 10 0 % %\r\nSource list ChannelNames= 2 C3 Cz\r\n"
    )
    (file := tmp_path / "a.dat").write_bytes(header.ljust(600).encode() + counts.tobytes())
    raw = read_recording(file)
    expected = (counts[:, :2] - [0, 10]) * [1e-7, 2e-7]
    np.testing.assert_allclose(raw[["C3", "Cz"]][0], expected.T)
    assert marker_onsets(raw, ["7"]).tolist() == [5]


def test_gdf_with_a_new_segment_and_a_trigger(tmp_path, rng):
    counts = rng.integers(-200, 200, (10, 2, 100)).astype("<i2")
    counts[:, 1], counts[5, 1, 0] = 0, 20_000
    fixed = b"GDF 1.25" + b"X X".ljust(160) + b"2024030110000000" + struct.pack("<q", 768)
    fixed += bytes(44) + struct.pack("<qIII", 10, 1, 1, 2)
    signals = b"Cz".ljust(16) + b"Trigger".ljust(16) + b" " * 160 + b"uV".ljust(16)
    signals += struct.pack("<4d4q", 0, 0, 3000, 2.99997, 0, 0, 30_000, 30_000) + b" " * 160
    signals += struct.pack("<4I", 100, 100, 3, 3) + bytes(64)
    events = b"\1\x64\0\0" + struct.pack("<IIIHH", 2, 201, 701, 769, 0x7FFE)
    (file := tmp_path / "a.gdf").write_bytes(content := fixed + signals + counts.tobytes() + events)
    raw = read_recording(file)
    np.testing.assert_allclose(raw["Cz"][0][0], counts[:, 0].ravel() * 1e-7, atol=1e-12)
    assert list(raw.annotations.description) == ["769", "2", "boundary"]
    assert raw.annotations.onset.tolist() == [2, 5, 7]
    file.write_bytes(content[:3000])
    with pytest.raises(InputError, match=r"cut short|the file is complete"):
        read_recording(file)


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize("n_stated", [1000, 0])
@pytest.mark.parametrize("width", [2, 4])
def test_neuroscan_with_a_discontinuity(tmp_path, rng, n_stated, width):
    names = [b"C3", b"Cz", b"C4", b"Fz"]
    counts = rng.integers(-200, 200, (1000, 4)).astype(f"<i{width}")
    header = bytearray(900 + 75 * 4)
    struct.pack_into("<H4xH", header, 370, 4, 100)
    struct.pack_into("<I18xI", header, 864, n_stated, len(header) + counts.nbytes)
    for n, name in enumerate(names):
        struct.pack_into("<10s9x2f32xf8xf", header, 900 + 75 * n, name, n, n * n, 20.48, 1)
    events = [(7, 0, 501), (0, 14 << 4, 700)]
    rows = (
        struct.pack("<HxBI11x", code, flag, len(header) + 4 * width * at)
        for code, flag, at in events
    )
    content = header + counts.tobytes() + struct.pack("<BII", 2, 38, 0) + b"".join(rows)
    (file := tmp_path / "a.cnt").write_bytes(content)
    raw = read_recording(file)
    np.testing.assert_allclose(raw[:][0], counts.T * 1e-7, rtol=1e-6)
    assert [marker_onsets(raw, [name]).tolist() for name in ("7", "boundary")] == [[5], [7]]
    file.write_bytes(content[:-10])
    with pytest.raises(InputError, match="cut short"):
        read_recording(file)

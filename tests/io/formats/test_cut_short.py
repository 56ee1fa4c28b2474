"""A copy that was interrupted is refused, and its sound part is read on request."""

import gzip

import mne
import numpy as np
import pytest
from scipy.io import loadmat, savemat

from gaitkit import InputError
from gaitkit.io import marker_onsets, read_recording, read_sensor
from gaitkit.io._recording import recording_files

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning", "ignore:Omitted")


@pytest.fixture
def save(walk, tmp_path, write_xdf):
    def to(form):
        """The file to read, and the one that has the samples."""
        file = tmp_path / f"walk_raw.{form}"
        if form.startswith("fif"):
            walk.save(file, verbose="error")
        elif form.startswith("xdf"):
            cues = ("cues", "Markers", 0, [""], "", [5, 18], ["start"] * 2)
            eeg = ("amp", "EEG", 100, walk.ch_names, "V", walk.times, walk[:][0].T.copy())
            write_xdf(file, cues, eeg)
            if form == "xdfz":
                file.write_bytes(gzip.compress(file.read_bytes()))
        else:
            walk.export(file, verbose="error")
        if form == "set":
            header = {k: v for k, v in loadmat(file).items() if k[0] != "_"}
            file.with_suffix(".fdt").write_bytes(header["data"].astype("<f4").tobytes("F"))
            savemat(file, header | {"data": "walk_raw.fdt"})
        return file, file.with_suffix({"vhdr": ".eeg", "set": ".fdt"}.get(form, file.suffix))

    return to


def cut(file, share):
    content = file.read_bytes()
    file.write_bytes(content[: round(share * len(content))])


@pytest.mark.parametrize("form", ["edf", "bdf", "vhdr", "set", "fif", "fif.gz", "xdf", "xdfz"])
@pytest.mark.parametrize("share", [0.5, 0.5317])
def test_a_cut_is_refused_and_the_hint_gives_the_sound_part(save, walk, form, share):
    file, samples = save(form)
    assert read_recording(file).n_times == 3000
    cut(samples, share)
    with pytest.raises(InputError, match=r"cut short.*'read: \{cut_short: true\}'"):
        read_recording(file)
    with pytest.warns(UserWarning, match="It is cut short"):
        raw = read_recording(file, cut_short=True)
    assert 1300 <= raw.n_times <= 1600
    np.testing.assert_allclose(raw[:][0], walk[:][0][:, : raw.n_times], atol=1e-8)
    assert marker_onsets(raw, ["start"]).tolist() == [5]
    assert samples in recording_files(file)


@pytest.mark.parametrize("form", ["edf", "vhdr", "set", "fif", "fif.gz", "xdf", "xdfz"])
def test_wherever_the_cut_falls_nothing_is_read_in_silence(save, form, rng):
    file, samples = save(form)
    content = samples.read_bytes()
    for size in [0, 3, 300, len(content) - 30, *rng.integers(0, len(content) * 0.55, 8)]:
        samples.write_bytes(content[:size])
        with pytest.raises(InputError, match=r"cut short|the file is complete"):
            read_recording(file)


def test_a_fif_that_ends_between_two_blocks_of_samples(save):
    file, _ = save("fif")
    content = file.read_bytes()
    file.write_bytes(content[: content.rindex(b"\0\0\x01\x2c\0\0\0\x04")])  # a buffer's tag
    with pytest.raises(InputError, match="cut short"):
        read_recording(file)
    assert read_recording(file, cut_short=True).n_times == 2900


def test_the_later_parts_of_a_split_fif(tmp_path, rng):
    info = mne.create_info(["Cz"], 1000, "eeg")
    raw = mne.io.RawArray(rng.normal(0, 1e-5, (1, 100_000)), info, verbose="error")
    first, *_, last = raw.save(tmp_path / "a_raw.fif", split_size=1_200_000, verbose="error")
    assert recording_files(first)[-1] == last
    for damage in (lambda: cut(last, 0.6), last.unlink):
        damage()
        with pytest.raises(InputError, match="cut short"):
            read_recording(first)
        part = read_recording(first, cut_short=True)
        assert 50_000 < part.n_times < 100_000
        np.testing.assert_allclose(part[:][0], raw[:][0][:, : part.n_times], rtol=1e-6)


def test_vectorized_brainvision_keeps_its_whole_channels(save, walk):
    file, samples = save("vhdr")
    header = file.read_text(encoding="utf-8").replace(
        "=MULTIPLEXED", "=VECTORIZED\nDataPoints=3000"
    )
    file.write_text(header, encoding="utf-8")
    content = np.fromfile(samples, "<f4").reshape(-1, 3).T.tobytes()
    samples.write_bytes(content + bytes(24))
    with pytest.raises(InputError, match="longer than DataPoints"):
        read_recording(file)
    samples.write_bytes(content[:27_000])
    with pytest.raises(InputError, match=r"cut short.*2 whole channels"):
        read_recording(file)
    np.testing.assert_allclose(read_recording(file, cut_short=True)[:][0], walk[:2][0], atol=1e-9)


def test_a_brainvision_marker_file_that_is_cut(save):
    file, _ = save("vhdr")
    markers = file.with_suffix(".vmrk")
    markers.write_bytes(markers.read_bytes().rpartition(b"01,")[0])
    with pytest.raises(InputError, match="vmrk ends before its last marker"):
        read_recording(file)
    assert read_recording(file, cut_short=True).annotations.onset.tolist() == [5]


def test_a_set_with_its_samples_inside_has_no_sound_part(walk, tmp_path):
    walk.export(file := tmp_path / "a.set", verbose="error")
    cut(file, 0.6)
    with pytest.raises(InputError, match=r"cut short.*export it again\.$"):
        read_recording(file, cut_short=True)


@pytest.mark.parametrize("form", ["edf", "xdf"])
def test_a_sensors_own_file_is_not_advised_a_hint_that_it_cannot_take(save, form):
    file, _ = save(form)
    cut(file, 0.6)
    with pytest.raises(InputError, match=r"cut short.*again, or leave this sensor.* out\.$"):
        read_sensor(file, ["Cz"])


def test_an_edf_that_was_never_closed_is_read_to_its_end(save):
    file, _ = save("edf")
    content = file.read_bytes()
    file.write_bytes(content[:236] + b"-1      " + content[244:])
    with pytest.warns(RuntimeWarning, match="not stopped"):
        assert read_recording(file).n_times == 3000


def test_an_xdf_with_no_footer_gets_a_note(walk, tmp_path, write_xdf):
    eeg = ("amp", "EEG", 100, ["Cz"], "V", walk.times, walk[1][0].T.copy())
    file = write_xdf(tmp_path / "a.xdf", eeg, footers=False)
    with pytest.warns(UserWarning, match="no footer for amp"):
        assert read_recording(file).n_times == 3000
    file.write_bytes(file.read_bytes() + bytes(5000))  # room that a copy had reserved
    with pytest.raises(InputError, match="cut short"):
        read_recording(file)

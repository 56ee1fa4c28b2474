"""Codes on trigger channels, and each format's own sign of a cut."""

import edfio
import mne
import numpy as np
import pytest
from scipy.io import loadmat, savemat

from gaitkit.io import marker_onsets, read_recording
from gaitkit.studies._loading._recordings import bad_spans

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def pulses(codes, idle=0, samples=10):
    line = np.full(3000, float(idle))
    for second, code in codes.items():
        line[100 * second : 100 * second + samples] = code
    return line


def with_line(raw, name, line):
    extra = mne.io.RawArray([line], mne.create_info([name], 100, "stim"), verbose="error")
    return raw.add_channels([extra], force_update_info=True)


def marks(raw):
    return dict(zip(raw.annotations.onset.round(3), raw.annotations.description, strict=True))


def biosemi(file, walk, status):
    signals = [
        edfio.BdfSignal(row * 1e6, 100, label=name, physical_dimension="uV")
        for name, row in zip(walk.ch_names, walk[:][0], strict=True)
    ]
    whole = (-(2**23), 2**23 - 1)
    signals.append(edfio.BdfSignal(status, 100, label="Status", physical_range=whole))
    edfio.Bdf(signals).write(file)
    return file


@pytest.mark.parametrize("suffix", ["edf", "bdf"])
@pytest.mark.parametrize("name", ["Trigger", "Status", "STI 014"])
def test_any_codes_survive_an_export(tmp_path, walk, rng, suffix, name):
    codes = dict(zip(range(2, 28, 2), rng.integers(1, 256, 13), strict=True))
    raw = with_line(walk.set_annotations(None), name, pulses(codes))
    raw.export(file := tmp_path / f"a.{suffix}", verbose="error")
    assert marks(read_recording(file)) == {second: str(code) for second, code in codes.items()}


@pytest.mark.parametrize("amplifier", [0, 0x1C0000, -0x6C0000])
def test_biosemis_unused_lines_are_no_part_of_a_code(tmp_path, walk, amplifier):
    status = amplifier + 65280 + pulses({5: 1, 12: 2, 18: 1})
    raw = read_recording(biosemi(tmp_path / "a.bdf", walk, status))
    assert marks(raw) == {5: "1", 12: "2", 18: "1"}
    assert marker_onsets(raw, ["65281"]).tolist() == [5, 18]
    assert not marks(read_recording(biosemi(tmp_path / "b.bdf", walk, np.full(3000, 65280.0))))


@pytest.mark.parametrize(
    ("idle", "code", "name"), [(240, 241, "1"), (255, 254, "254"), (-1, 7, "7")]
)
def test_no_idle_level_is_an_event(tmp_path, walk, idle, code, name):
    raw = with_line(walk.set_annotations(None), "STI 014", pulses({5: code, 18: code}, idle))
    raw.save(file := tmp_path / "a_raw.fif", verbose="error")
    assert marks(read_recording(file)) == {5: name, 18: name}


def test_states_are_all_events(tmp_path, walk):
    raw = with_line(walk.set_annotations(None), "task", pulses({5: 404, 18: 406}, 400, 300))
    raw.save(file := tmp_path / "a_raw.fif", verbose="error")
    assert marks(read_recording(file)) == {0: "400", 5: "404", 8: "400", 18: "406", 21: "400"}


def test_a_trigger_is_kept_apart_from_an_annotation_unless_it_is_its_copy(tmp_path, walk):
    walk.set_annotations(mne.Annotations([5, 12], 0, ["1", "2"]))
    with_line(walk, "Trigger", pulses({5: 1, 20: 2})).save(file := tmp_path / "a_raw.fif")
    with pytest.warns(UserWarning, match="named as in Trigger:2"):
        assert marks(read_recording(file)) == {5: "1", 12: "2", 20: "Trigger:2"}


def cuts(file, **options):
    spans = bad_spans(read_recording(file, **options))
    return sorted({(round(begin, 1), round(end, 1)) for begin, end in spans})


@pytest.mark.parametrize("suffix", ["set", "edf", "vhdr"])
def test_a_boundary_has_no_length_in_any_export(tmp_path, walk, suffix):
    walk.annotations.append(2, 20, "boundary")
    walk.export(file := tmp_path / f"a.{suffix}", verbose="error")
    assert cuts(file) == [(2, 2)]


def test_eeglabs_numeric_boundary(tmp_path, walk):
    walk.export(file := tmp_path / "a.set", verbose="error")
    fields = [(name, object) for name in ("type", "latency", "duration")]
    events = np.array([(-99.0, 200.5, 4500.0), (1.0, 501.0, 0.0)], fields)
    savemat(file, {k: v for k, v in loadmat(file).items() if k[0] != "_"} | {"event": events})
    eeg = {"data": walk[:][0] * 1e6, "srate": 100, "labels": np.array(walk.ch_names, object)}
    savemat(tmp_path / "a.mat", {"EEG": eeg | {"event": events}})
    assert cuts(file) == cuts(tmp_path / "a.mat") == [(2, 2)]
    (table := tmp_path / "events.csv").write_text("onset,duration,value\n9,15,-99\n")
    assert cuts(file, marker_files=table) == [(2, 2), (9, 9)]


def test_biosemis_pause(tmp_path, walk):
    status = 65280 + pulses({0: 2**16, 11: 2**16}, samples=100) + pulses({5: 1})
    assert cuts(biosemi(tmp_path / "a.bdf", walk, status)) == [(11, 11)]


@pytest.mark.parametrize("kind", ["New Segment,", "DC Correction,", "Marker,Impedance"])
def test_brainvisions_signs_even_as_the_first_marker(tmp_path, walk, kind):
    walk.export(file := tmp_path / "a.vhdr", verbose="error")
    head = file.with_suffix(".vmrk").read_text(encoding="utf-8").partition("Mk1=")[0]
    file.with_suffix(".vmrk").write_text(f"{head}Mk1={kind},1101,1,0\n", encoding="utf-8")
    assert cuts(file) == [(11, 11)]


def test_the_edge_between_recordings_that_mne_joined(tmp_path, walk):
    joined = mne.concatenate_raws([walk, walk.copy()])
    joined.annotations.delete(np.flatnonzero(joined.annotations.description == "BAD boundary"))
    joined.save(file := tmp_path / "a_raw.fif", verbose="error")
    assert cuts(file) == [(30, 30)]

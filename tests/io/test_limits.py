"""Each limit is counted exactly, before the library that parses the file is called."""

import gzip
import struct

import mne
import numpy as np
import pandas as pd
import pytest
import pyxdf

from gaitkit import InputError
from gaitkit.io import read_recording
from gaitkit.io._formats import _brainvision, _edf_records, _fif, _xdf_chunks
from gaitkit.io._manifest import _yaml
from gaitkit.io._markers import _event_tables


@pytest.mark.parametrize(
    ("name", "counter", "parser"),
    [
        ("a.edf", _edf_records, (mne.io, "read_raw_edf")),
        ("a.bdf", _edf_records, (mne.io, "read_raw_bdf")),
        ("a.vhdr", _brainvision, (mne.io, "read_raw_brainvision")),
        ("a_raw.fif", _fif, (mne.io, "read_raw_fif")),
        ("a.xdf", _xdf_chunks, (pyxdf, "load_xdf")),
        ("events.csv", _event_tables, (_event_tables, "read_records")),
        ("events.xlsx", _event_tables, (_event_tables, "read_records")),
    ],
)
def test_markers(tmp_path, walk, write_xdf, monkeypatch, name, counter, parser):
    onsets, file, tables = np.arange(50) / 2, tmp_path / name, []
    walk.set_annotations(mne.Annotations(onsets, 0.1, "go"))
    if name.startswith("events"):
        table = pd.DataFrame({"onset": onsets, "event": "go"})
        (table.to_csv if name.endswith("csv") else table.to_excel)(file, index=False)
        tables, file = [file], tmp_path / "a_raw.fif"
    if name.endswith("xdf"):
        eeg = ("amp", "EEG", 100, ["Cz"], "V", walk.times, walk[1][0].T.copy())
        write_xdf(file, eeg, ("cues", "Markers", 0, [""], "", onsets, ["go"] * 50))
    else:
        (walk.save if file.suffix == ".fif" else walk.export)(file, verbose="error")
    monkeypatch.setattr(counter, "MARKERS", 50)
    assert len(read_recording(file, marker_files=tables).annotations) == 50
    monkeypatch.setattr(counter, "MARKERS", 49)
    monkeypatch.delattr(*parser)
    with pytest.raises(InputError, match="markers is past the limit of 49"):
        read_recording(file, marker_files=tables)


@pytest.mark.filterwarnings("ignore:It has no footer")
@pytest.mark.parametrize("footers", [True, False])
def test_the_samples_of_an_xdf(tmp_path, walk, write_xdf, monkeypatch, footers):
    eeg = ("amp", "EEG", 100, walk.ch_names, "V", walk.times, walk[:][0].T.copy())
    file = write_xdf(tmp_path / "a.xdf", eeg, footers=footers)
    assert _xdf_chunks._footers_counts(file) == ({1: 3000} if footers else {})
    monkeypatch.setattr(_xdf_chunks, "SAMPLES", 9000)
    assert read_recording(file).n_times == 3000
    monkeypatch.setattr(_xdf_chunks, "SAMPLES", 8999)
    monkeypatch.delattr(pyxdf, "load_xdf")
    with pytest.raises(InputError, match="samples over all channels is past the limit of 8,999"):
        read_recording(file)


@pytest.mark.slow
@pytest.mark.parametrize("suffix", ["xdf", "xdfz"])
def test_an_xdf_far_past_the_limit_is_refused_from_its_beginning(
    tmp_path, write_xdf, monkeypatch, rng, suffix
):
    eeg = ("amp", "EEG", 100, ["Cz"], "V", [0.0], np.zeros((1, 1), "int16"))
    content = write_xdf(tmp_path / "a.xdf", eeg, footers=False).read_bytes()
    samples = rng.integers(0, 256, (1000, 5000, 3), "uint8") * np.uint8([0, 1, 1])
    head = struct.pack("<BIHIBI", 4, 11 + samples[0].size, 3, 1, 4, 5000)
    content += b"".join(head + chunk.tobytes() for chunk in samples)
    file = tmp_path / f"b.{suffix}"
    file.write_bytes(gzip.compress(content, 1) if suffix == "xdfz" else content)
    monkeypatch.setattr(_xdf_chunks, "_ENOUGH_TO_JUDGE", 1_000_000)
    monkeypatch.setattr(_xdf_chunks, "SAMPLES", 5_000_001)
    assert _xdf_chunks.scan(file).cut_at is None
    monkeypatch.setattr(_xdf_chunks, "SAMPLES", 4_000_000)
    with pytest.raises(InputError, match=r"estimated from its first 2\d\.\d%"):
        _xdf_chunks.scan(file)


def test_a_manifests_values_with_aliases_written_out(monkeypatch):
    text = "a: &x [1, 2, {b: 3}]\nc: [*x, *x]\n"  # 1 + 5 + (1 + 5 + 5)
    monkeypatch.setattr(_yaml, "MANIFEST_VALUES", 17)
    assert _yaml.parse_yaml(text, "m").content["c"][1] == ["1", "2", {"b": "3"}]
    monkeypatch.setattr(_yaml, "MANIFEST_VALUES", 16)
    monkeypatch.delattr(_yaml, "_TextLoader")
    for content in (text, "&x [*x]"):
        with pytest.raises(InputError, match="past the limit of 16 values"):
            _yaml.parse_yaml(content, "m")

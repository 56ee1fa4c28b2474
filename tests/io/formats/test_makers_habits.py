"""Files that stray from their format, or keep their markers in an unusual place."""

import mne
import numpy as np
import pytest

from gaitkit import InputError
from gaitkit.io import marker_onsets, read_recording
from gaitkit.io._markers._annotations import label_runs
from gaitkit.io._text import read_text


def markers(raw):
    return [(round(float(mark["onset"]), 3), mark["description"]) for mark in raw.annotations]


@pytest.mark.parametrize(
    ("codes", "expected"),
    [
        ([0, 0, 0, 1, 3, 3, 3, 2, 0, 0], [(3, "3")]),
        ([0, 0, 0, 1, 3, 7, 7, 7, 0, 0], [(3, "7")]),
        ([0, 0, 1, 1, 1, 3, 2, 2, 0, 0], [(2, "1"), (5, "2")]),
        ([0, 0, 0, 1, 0, 0, 3, 0, 0, 0], [(3, "1"), (6, "3")]),
        ([0, 0, 0, 4, 3, 3, 3, 0, 0, 0], [(3, "4"), (4, "3")]),
    ],
)
@pytest.mark.filterwarnings("ignore:Left out")
def test_a_code_that_only_passes_while_the_lines_switch(codes, expected):
    runs = label_runs(np.array(codes + [0] * 20, float), 500)
    assert [(round(500 * run.onset), run.name) for run in runs] == expected


@pytest.mark.parametrize("name", ["HardwareMarker", "TTL in"])
def test_a_trigger_channel_that_is_typed_as_eeg(tmp_path, write_xdf, rng, name):
    rows = np.c_[rng.normal(0, 10, 1000), np.zeros(1000)]
    rows[500, 1] = 2
    file = write_xdf(
        tmp_path / "a.xdf", ("e", "EEG", 100, ["Cz", name], "uV", np.arange(1000) / 100, rows)
    )
    assert markers(read_recording(file)) == [(5, "2")]


def test_streams_on_two_clocks(tmp_path, write_xdf, rng):
    eeg = ("e", "EEG", 100, ["Cz"], "uV", 1.7e9 + np.arange(500) / 100, rng.normal(0, 9, (500, 1)))
    file = write_xdf(tmp_path / "a.xdf", eeg, ("cues", "Markers", 0, ["m"], "", [1002.0], ["go"]))
    with pytest.warns(UserWarning, match="clocks differ, so cues"):
        read_recording(file)


def test_openvibes_events_share_a_row_and_have_their_own_times(tmp_path, rng):
    rows = [f"{n / 128},{n // 32},{rng.normal(0, 10):.1f},,," for n in range(512)]
    rows[128] = rows[128].replace(",,,", ",768:769,1.0:1.125,0:0.5")
    head = "Time:128Hz,Epoch,Cz (uV),Event Id,Event Date,Event Duration"
    (file := tmp_path / "a.csv").write_text("\n".join([head, *rows]))
    raw = read_recording(file)
    assert (raw.ch_names, markers(raw)) == (["Cz"], [(1, "768"), (1.125, "769")])


@pytest.mark.parametrize("tick", [1, 1000])
def test_a_latency_in_seconds_beside_unix_time(tmp_path, walk, tick):
    walk.save(file := tmp_path / "a_raw.fif", verbose="error")
    rows = [
        f"{t},{name},{n},{(1709283600 + t) * tick}"
        for n, (t, name) in enumerate([(6, "go"), (12.5, "halt")])
    ]
    (table := tmp_path / "a.csv").write_text(
        "\n".join(["latency,type,marker_value,timestamp", *rows])
    )
    raw = read_recording(file, marker_files=[table])
    assert [marker_onsets(raw, [name]).tolist() for name in ("go", "halt")] == [[6], [12.5]]

    table.write_text(table.read_text().replace("12.5,halt", "about 12.5,halt"))
    with pytest.raises(InputError, match=r"line 3: 'about 12\.5'"):
        read_recording(file, marker_files=[table])


def test_edf_labels_padded_with_nul(tmp_path, walk):
    walk.export(file := tmp_path / "a.edf", verbose="error")
    content = bytearray(file.read_bytes())
    for at in range(256, 256 + 4 * 16, 16):
        content[at : at + 16] = content[at : at + 16].rstrip().ljust(16, b"\0")
    file.write_bytes(content)
    raw = read_recording(file)
    assert (raw.ch_names, markers(raw)) == (walk.ch_names, markers(walk))


def test_epochs_and_averages_are_refused_as_such(tmp_path, walk):
    epochs = mne.make_fixed_length_epochs(walk, 4, preload=True, verbose="error")
    for name, saved in {"a-epo.fif": epochs, "a-ave.fif": epochs.average()}.items():
        saved.save(tmp_path / name, verbose="error")
        with pytest.raises(InputError, match="epochs, and a continuous recording is needed"):
            read_recording(tmp_path / name)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252", None])
def test_text_in_each_encoding_and_with_one_stray_byte(tmp_path, encoding):
    text = "départ,5 €,µV"
    content = text.encode(encoding) if encoding else text[:-2].encode() + b"\xb5V"
    (file := tmp_path / "a.txt").write_bytes(content)
    assert read_text(file, fallback="cp1252") == text

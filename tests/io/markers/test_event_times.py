"""Where a table's times count from, and what their separators mean."""

import mne
import numpy as np
import pytest

from gaitkit import InputError
from gaitkit.io import marker_onsets, read_recording

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.fixture
def read(tmp_path):
    def read(raw, table):
        raw.copy().set_annotations(None).save(tmp_path / "a_raw.fif", overwrite=True, verbose=False)
        if isinstance(table, str):
            (tmp_path / "events.csv").write_text(table)
            table = tmp_path / "events.csv"
        return read_recording(tmp_path / "a_raw.fif", marker_files=[table])

    return read


@pytest.mark.parametrize("suffix", ["txt", "csv"])
@pytest.mark.parametrize(("crop_s", "has_date"), [(0, True), (4, True), (0, False), (4.25, True)])
def test_mnes_own_files_give_mnes_onsets(read, walk, tmp_path, suffix, crop_s, has_date):
    walk.set_meas_date(walk.info["meas_date"] if has_date else None).crop(crop_s)
    walk.annotations.save(file := tmp_path / f"a_annot.{suffix}", verbose="error")
    assert marker_onsets(read(walk, file), ["start"]) == pytest.approx([5 - crop_s, 18 - crop_s])


@pytest.mark.parametrize("suffix", ["txt", "csv"])
def test_with_a_crop_and_no_date_only_what_fits_is_taken(read, walk, tmp_path, suffix):
    walk.set_meas_date(None).crop(4)
    walk.annotations.save(file := tmp_path / f"a_annot.{suffix}", verbose="error")
    with pytest.raises(InputError, match="first 4 s were cropped"):
        read(walk, file)
    walk.annotations.append(29, 0, "start").save(file, overwrite=True, verbose="error")
    assert marker_onsets(read(walk, file), ["start"]).tolist() == [1, 14, 25]


@pytest.mark.parametrize(
    "day", ["01/03/2024", "3/1/2024", "01.03.2024", "2024/03/01", "1 Mar 2024"]
)
def test_dates_as_a_spreadsheet_saves_them(read, walk, day):
    assert read(walk, f"onset,event\n{day} 10:00:05,go\n").annotations.onset.tolist() == [5]
    with pytest.raises(InputError, match=r"line 3: '.* 10:00' in column onset is not a date"):
        read(walk, f"onset,event\n{day} 10:00:05,go\n{day} 10:00,go\n")


def test_dates_of_another_recording_are_refused(read, walk):
    with pytest.raises(InputError, match=r"dated 2024-03-01 11:00:05.*begins at 2024-03-01 10:00"):
        read(walk, "time,event\n2024-03-01T11:00:05,go\n")
    in_a_zone = read(walk, "start,end,event\n2024-03-01T11:00:05+01:00,2024-03-01T10:00:07Z,go\n")
    assert (*in_a_zone.annotations.onset, *in_a_zone.annotations.duration) == (5, 2)


@pytest.mark.parametrize(
    "table",
    [
        'onset_ms,duration_ms,event\n500,"7,000",go\n"18,000",250,go\n',
        "onset_ms;duration_ms;event\n500;7.000;go\n18.000;250;go\n",
        'onset_ms,end,event\n500.0,"7,500",go\n"18,000.0","18,250",go\n',
        "onset_ms;duration_ms;event\n500,000;7000,000;go\n18000,000;250,000;go\n",
        'sample,duration,event\n50,700,go\n"1,800",25,go\n',
        "latency\tduration\ttype\n51\t700\tgo\n1.801\t25\tgo\n",
        "onset;duration;event\n0,500;7,000;go\n18,000;0,250;go\n",
        "onset,duration,event\n0.500,7.000,go\n18.000,0.250,go\n",
    ],
)
def test_thousands_and_decimals(read, walk, table):
    marks = read(walk, table).annotations
    np.testing.assert_allclose([marks.onset, marks.duration], [[0.5, 18], [7, 0.25]])


def test_seconds_past_a_thousand_are_known_by_their_order_or_refused(read, rng):
    info = mne.create_info(["Cz"], 20, "eeg")
    long = mne.io.RawArray(rng.normal(0, 1e-5, (1, 30_000)), info, verbose="error")
    assert read(long, 'onset,event\n950,go\n"1,200",go\n').annotations.onset.tolist() == [950, 1200]
    with pytest.raises(InputError, match="decimal mark or a thousands separator"):
        read(long, 'onset,event\n"1,200",go\n')


@pytest.mark.parametrize("entity", ["acq-b", "desc-clean"])
def test_bids_events_stay_with_their_own_recording(tmp_path, walk, entity):
    walk.set_annotations(None)
    plain, other = (tmp_path / f"sub-01_task-walk{more}_eeg.edf" for more in ("", f"_{entity}"))
    walk.export(plain, verbose="error")
    events = tmp_path / f"sub-01_task-walk_{entity}_events.tsv"
    events.write_text("onset\tduration\ttrial_type\n5\t0\tstart\n")
    assert len(read_recording(plain).annotations) == 1  # a kind of events, with no recording
    walk.export(other, verbose="error")
    assert [len(read_recording(file).annotations) for file in (plain, other)] == [0, 1]


def test_a_duration_has_thousands_though_no_onset_shows_them(read, walk):
    raw = read(walk, 'onset_ms,duration_ms,event\n5000,"2,000",go\n18000,500,go\n')
    assert raw.annotations.duration.tolist() == [2, 0.5]


def test_a_table_that_shifts_all_the_recordings_own_markers_gets_a_note(walk, tmp_path):
    walk.save(file := tmp_path / "a_raw.fif", verbose="error")
    (table := tmp_path / "events.csv").write_text("onset,event\n9,start\n22,start\n")
    with pytest.warns(UserWarning, match="4.00 s later than the recording's own"):
        raw = read_recording(file, marker_files=[table])
    assert marker_onsets(raw, ["start"]).tolist() == [9, 22]

"""Sensors' samples as tables, whichever kind of file holds them."""

import warnings
from collections.abc import Callable
from pathlib import Path

import mne

from gaitkit._errors import InputError
from gaitkit.io._channels._labels import NO_UNIT
from gaitkit.io._formats import _bids
from gaitkit.io._formats._edf_pauses import PAUSE
from gaitkit.io._formats._xdf import XDF_SUFFIXES, xdf_tables
from gaitkit.io._hints import Hints
from gaitkit.io._markers._annotations import markers_of
from gaitkit.io._recording import is_readable, read_signals, suffix_of
from gaitkit.io._tables._cells import Table, table_of_numbers
from gaitkit.io._tables._clock import LONGEST_GAP_S
from gaitkit.io._tables._layout import TABLE_SUFFIXES, read_table
from gaitkit.io._tables._workbook import WORKBOOK_SUFFIXES


def sensor_tables(
    file: Path, hints: Hints | None, fits: Callable[[Table], bool]
) -> dict[str, Table]:
    """Each stream of an XDF file by name; else one table, which of several sheets `fits`.

    `hints` are the EEG's, if it is in this file too.
    """
    if suffix_of(file) in XDF_SUFFIXES:
        return xdf_tables(file, hints.stream, hints.cut_short) if hints else xdf_tables(file, None)
    if is_recording(file, hints):
        raw = sensor_recording(file, hints)
        return {"": table_of_numbers(file, ["time (s)", *raw.ch_names], [raw.times, *raw[:][0]])}
    table = read_table(file, fits)
    return {"": _bids.with_motion_sidecars(table) if _bids.datatype(file) == "motion" else table}


def is_recording(file: Path, hints: Hints | None) -> bool:
    """Whether a sensor's samples are channels that share a recording's clock."""
    suffix = suffix_of(file)
    if suffix in TABLE_SUFFIXES:
        return hints is not None and suffix not in WORKBOOK_SUFFIXES
    return is_readable(file) and suffix not in XDF_SUFFIXES


def sensor_recording(file: Path, hints: Hints | None) -> mne.io.BaseRaw:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", message=NO_UNIT)  # of its EEG
        raw = read_signals(file, hints or Hints(), needs_markers=False)
    for onset, duration, name in markers_of(raw):
        if name == PAUSE and duration > LONGEST_GAP_S:
            raise InputError(
                f"{file}: it was paused from {onset:.1f} to {onset + duration:.1f} s, which its "
                "sensors would take for standing. Export each stretch as a file of its own."
            )
    return raw

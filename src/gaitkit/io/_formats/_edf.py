"""EDF and BDF files, whose headers often stray from the standard."""

import io
import warnings
from pathlib import Path
from typing import Any

import mne
import numpy as np

from gaitkit._arrays import Array
from gaitkit.io._channels._units import VOLTS_IN, voltage_unit
from gaitkit.io._formats._cut_short import allow_cut_short, cut_short_error
from gaitkit.io._formats._edf_pauses import record_onsets, with_pauses
from gaitkit.io._formats._edf_records import FIXED, Records
from gaitkit.io._hints import Hints
from gaitkit.io._limits import require_shape
from gaitkit.io._markers._annotations import LABELS
from gaitkit.io._raw_file import Marker, RawFile

_N_RECORDS, _RECORD_SECONDS, _N_SIGNALS = slice(236, 244), slice(244, 252), slice(252, 256)
_STATUS_BITS = 2**17 - 1  # BioSemi's 16 trigger lines, and its sign of a pause


def read_edf(file: Path, hints: Hints) -> RawFile:
    records = _records(file)
    said, held = _said_records(records), len(records)
    if held < max(said, 1):
        record_s = _record_seconds(records)
        evidence = f"it holds {held * record_s:g} s, and its header says {said * record_s:g} s"
        if not held:
            raise cut_short_error(file, evidence if said > 0 else "it holds no samples")
        allow_cut_short(file, evidence, hints.cut_short)
    records.require_few_markers()
    header, units = _tidied(records)
    is_bdf = records.sample_bytes == 3
    notes, onsets = list[bytes](), None
    if header[192:197] in (b"EDF+D", b"BDF+D"):
        notes = records.annotation_bytes()
        onsets = record_onsets(file, notes, _record_seconds(records))

    def read(encoding: str) -> mne.io.BaseRaw:
        source: Any = file
        if header != records.header or is_bdf != (file.suffix.lower() == ".bdf"):
            source = io.BytesIO(file.read_bytes())
            source.write(header)
            source.seek(0)
        reader = mne.io.read_raw_bdf if is_bdf else mne.io.read_raw_edf
        with warnings.catch_warnings():
            if onsets is not None:  # its markers are read anew
                warnings.filterwarnings("ignore", message=r"(Omitted|Limited) \d+ annotation")
            if held < said:
                warnings.filterwarnings("ignore", message="Number of records from the header")
            return reader(source, preload=True, encoding=encoding, verbose="warning")

    try:
        raw = read("utf8")
    except Exception as error:  # MNE raises a bare Exception for this
        if not isinstance(error.__cause__, UnicodeDecodeError):
            raise
        raw = read("latin1")
    scales = [VOLTS_IN[unit] if unit in ("uV", "mV") else 1.0 for unit in units]
    chosen, triggers = {name.casefold() for name in hints.marker_channel}, []
    for row, (name, kind) in enumerate(zip(raw.ch_names, raw.get_channel_types(), strict=True)):
        if kind == "stim" or LABELS.fullmatch(name) or name.casefold() in chosen:
            triggers.append(row)
            codes = _codes(records, records.channels[row], is_stim=kind == "stim")
            raw._data[row] = _held(codes, raw.n_times) * (1 if kind == "stim" else scales[row])
    markers: list[Marker] = []
    if onsets is not None:
        raw, markers = with_pauses(file, raw, notes, onsets, triggers)
    return RawFile(raw, units, scales, markers)


def edf_seconds(file: Path) -> tuple[float, float]:
    """How long a recording is, and how long its header says that it is."""
    records = _records(file)
    record_s = _record_seconds(records)
    return len(records) * record_s, _said_records(records) * record_s


def _records(file: Path) -> Records:
    with file.open("rb") as stream:
        header = stream.read(FIXED)
        count = header[_N_SIGNALS].strip(b" \0")
        if not count.isdigit() or not int(count):
            raise ValueError("its header is not that of an EDF or BDF file")
        width = 3 if header[0] == 0xFF else 2
        require_shape(file, int(count), file.stat().st_size / width / int(count))
        header += stream.read(FIXED * int(count))
    if len(header) < FIXED * (1 + int(count)):
        raise cut_short_error(file, "it ends inside its header")
    return Records(file, header)


def _said_records(records: Records) -> int:
    """It is -1 until the recorder closes the file."""
    return int(records.header[_N_RECORDS].split(b"\0")[0])


def _record_seconds(records: Records) -> float:
    return float(records.header[_RECORD_SECONDS].split(b"\0")[0].replace(b",", b"."))


def _tidied(records: Records) -> tuple[bytes, list[str]]:
    """The header as MNE understands it, and each channel's unit. MNE takes any other for volts."""
    header, units = bytearray(records.header), []
    header[_RECORD_SECONDS] = header[_RECORD_SECONDS].replace(b",", b".")
    for signal in range(records.n_signals):  # some programs pad with NUL, which MNE keeps
        if b"\0" in header[place := records.place("label", signal)]:
            header[place] = records.field("label", signal).ljust(place.stop - place.start)
    for signal in records.channels:
        field = records.field("unit", signal)
        spellings = [field.decode("utf-8", "replace"), field.decode("latin-1")]
        unit = next(filter(None, map(voltage_unit, spellings)), None)
        if unit:
            header[records.place("unit", signal)] = unit.encode().ljust(8)
        units.append(unit or spellings[1])
    return bytes(header), units


def _codes(records: Records, signal: int, *, is_stim: bool) -> Array:
    """A trigger channel. MNE would read a code of 1.99998 as 1, and ignore a BDF's scale."""
    values, step = records.physical(signal)
    are_whole = step <= 1 and np.abs(values - values.round()).max() <= 1.01 * step
    # BioSemi's Status is a row of bits, whatever range its header gives.
    are_bits = records.field("unit", signal).lower() == b"boolean" or not are_whole or step == 1
    if is_stim and records.sample_bytes == 3 and are_bits:
        return records.digital(signal) & _STATUS_BITS
    return values.round() if are_whole or is_stim else values


def _held(codes: Array, n_times: int) -> Array:
    """At the EEG's rate. MNE resamples a channel as it would a signal, which smears its codes."""
    places = np.arange(n_times) * len(codes) // n_times
    return codes[places] if len(codes) <= n_times else np.maximum.reduceat(codes, places)

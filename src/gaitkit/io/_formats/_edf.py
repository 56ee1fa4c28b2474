"""EDF and BDF files, whose headers often stray from the standard."""

import io
import warnings
from pathlib import Path
from typing import Any

import mne
import numpy as np

from gaitkit.io._channels._units import VOLTS_IN, voltage_unit
from gaitkit.io._formats._edf_pauses import record_onsets, with_pauses
from gaitkit.io._hints import Hints
from gaitkit.io._limits import require_shape
from gaitkit.io._markers._annotations import LABELS
from gaitkit.io._raw_file import Marker, RawFile

_FIXED = 256  # bytes of header for the file, and again for each signal
_RECORD_SECONDS, _N_SIGNALS = slice(244, 252), slice(252, 256)
_LABEL, _TRANSDUCER, _UNIT = 16, 80, 8
_ANNOTATIONS = (b"EDF Annotations", b"BDF Annotations")


def read_edf(file: Path, hints: Hints) -> RawFile:
    with file.open("rb") as stream:
        original = stream.read(_FIXED)
        count = original[_N_SIGNALS].strip(b" \0")
        if not count.isdigit():
            raise ValueError("its header is not that of an EDF or BDF file")
        width = 3 if original[0] == 0xFF else 2
        require_shape(file, int(count), file.stat().st_size / width / max(int(count), 1))
        original += stream.read(_FIXED * int(count))
    header, units = _tidied(original, int(count))
    is_bdf = width == 3
    notes, onsets = list[bytes](), None
    if header[192:197] in (b"EDF+D", b"BDF+D"):
        notes = _annotation_bytes(file, header, int(count), width)
        onsets = record_onsets(file, notes, float(header[_RECORD_SECONDS].strip(b"\0")))

    def read(encoding: str, only: str | None = None) -> mne.io.BaseRaw:
        source: Any = file
        if header != original or is_bdf != (file.suffix.lower() == ".bdf"):
            source = io.BytesIO(file.read_bytes())
            source.write(header)
            source.seek(0)
        reader = mne.io.read_raw_bdf if is_bdf else mne.io.read_raw_edf
        include = [only] if only else None
        with warnings.catch_warnings():
            if onsets is not None:  # its markers are read anew
                warnings.filterwarnings("ignore", message=r"(Omitted|Limited) \d+ annotation")
            return reader(
                source, include=include, preload=True, encoding=encoding, verbose="warning"
            )

    try:
        raw = read("utf8")
    except Exception as error:  # MNE raises a bare Exception for this
        if not isinstance(error.__cause__, UnicodeDecodeError):
            raise
        raw = read("latin1")
    # MNE resamples a slower channel as it would a signal, which smears its codes.
    labels, sizes = _signals(header, int(count))
    fastest = max(n for label, n in zip(labels, sizes, strict=True) if label not in _ANNOTATIONS)
    chosen = {name.casefold() for name in hints.marker_channel}
    triggers = [i for i, kind in enumerate(raw.get_channel_types()) if kind == "stim"]
    for label, size in zip(labels, sizes, strict=True):
        name = label.decode("latin-1")
        if (LABELS.fullmatch(name) or name.casefold() in chosen) and name in raw.ch_names:
            triggers.append(raw.ch_names.index(name))
            if size < fastest:
                held = np.arange(raw.n_times) * size // fastest
                raw[triggers[-1]] = read("latin1", name).get_data()[0, held]
    markers: list[Marker] = []
    if onsets is not None:
        raw, markers = with_pauses(file, raw, notes, onsets, triggers)
    return RawFile(raw, units, [VOLTS_IN[u] if u in ("uV", "mV") else 1.0 for u in units], markers)


def _tidied(original: bytes, n_signals: int) -> tuple[bytes, list[str]]:
    """The header as MNE understands it, and each channel's unit. MNE takes any other for volts."""
    header, units = bytearray(original), []
    header[_RECORD_SECONDS] = header[_RECORD_SECONDS].replace(b",", b".")
    for signal in range(n_signals):
        at = _FIXED + n_signals * (_LABEL + _TRANSDUCER) + signal * _UNIT
        field = original[at : at + _UNIT].strip(b" \0")
        spellings = [field.decode("utf-8", "replace"), field.decode("latin-1")]
        unit = next(filter(None, map(voltage_unit, spellings)), None)
        if unit:
            header[at : at + _UNIT] = unit.encode().ljust(_UNIT)
        if original[_FIXED + signal * _LABEL :][:_LABEL].strip() not in _ANNOTATIONS:
            units.append(unit or spellings[1])
    return bytes(header), units


def _signals(header: bytes, n_signals: int) -> tuple[list[bytes], list[int]]:
    """Each signal's label, and its samples in a record."""
    labels = [header[_FIXED + i * _LABEL :][:_LABEL].strip() for i in range(n_signals)]
    first = _FIXED + n_signals * (_FIXED - 40)
    return labels, [int(header[first + 8 * i :][:8].split(b"\0")[0]) for i in range(n_signals)]


def _annotation_bytes(file: Path, header: bytes, n_signals: int, sample_bytes: int) -> list[bytes]:
    """What each record holds in its signals of annotations."""
    labels, counts = _signals(header, n_signals)
    are_notes = np.repeat(
        [label in _ANNOTATIONS for label in labels], np.array(counts) * sample_bytes
    )
    n_records = (file.stat().st_size - len(header)) // len(are_notes)
    if not are_notes.any() or n_records < 2:
        return []
    records = np.memmap(file, np.uint8, "r", len(header), (n_records, len(are_notes)))
    return [record.tobytes() for record in np.asarray(records)[:, are_notes]]

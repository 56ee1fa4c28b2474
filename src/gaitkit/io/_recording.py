"""EEG files of every kind, as MNE's `Raw`."""

import os
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import mne

from gaitkit._arrays import Array
from gaitkit._errors import InputError, Problems, listing
from gaitkit._validation import validate
from gaitkit.io._channels import _labels
from gaitkit.io._devices._openbci import is_openbci, read_openbci
from gaitkit.io._formats import _bids
from gaitkit.io._formats._brainvision import brainvision_files, read_brainvision
from gaitkit.io._formats._columns import read_columns
from gaitkit.io._formats._edf import read_edf
from gaitkit.io._formats._matlab import read_matlab
from gaitkit.io._formats._xdf import read_xdf
from gaitkit.io._hints import Hints
from gaitkit.io._limits import RECORDING_BYTES, require_bytes, require_shape
from gaitkit.io._markers._annotations import BAD, add_markers, merged, replace_markers
from gaitkit.io._markers._event_tables import read_marker_files
from gaitkit.io._markers._triggers import trigger_markers
from gaitkit.io._raw_file import Marker, RawFile
from gaitkit.io._tables._layout import TABLE_SUFFIXES, read_pages
from gaitkit.io._text import require_file


def _open_with_mne(file: Path) -> mne.io.BaseRaw:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", message="This filename .* does not conform")
        reader = mne.io.read_raw_eeglab if file.suffix.lower() == ".set" else mne.io.read_raw_fif
        # MNE reads the data inside a .SET at once or not at all.
        preload = file.suffix.lower() == ".set" != file.suffix
        return reader(file, preload=preload, verbose="warning")


def _read_with_mne(file: Path, hints: Hints) -> RawFile:
    raw = _open_with_mne(file)
    require_shape(file, len(raw.ch_names), raw.n_times)
    unit, scale = "V", 1.0
    if file.suffix.lower() == ".set":
        unit, scale = "uV", 1e-6
        data = Path(raw.filenames[0])
        if data.stem != file.stem and all(
            other.is_file() for other in (data.with_suffix(".set"), file.with_suffix(".fdt"))
        ):
            raise InputError(
                f"{file}: it names {data.name}, which is now another recording's. Load it in "
                "EEGLAB with its own data, and save it under its new name."
            )
    raw.load_data(verbose="warning")
    return RawFile(raw, [unit] * len(raw.ch_names), [scale] * len(raw.ch_names))


def _read_table(file: Path, hints: Hints) -> RawFile:
    pages = read_pages(file)
    lines = next(iter(pages.values()), [])
    if is_openbci(lines):
        return read_openbci(file, lines, hints)
    return read_columns(file, pages, hints)


_READERS: dict[str, Callable[[Path, Hints], RawFile]] = {
    ".vhdr": lambda file, _: read_brainvision(file),
    ".edf": read_edf,
    ".bdf": read_edf,
    ".fif": _read_with_mne,
    ".fif.gz": _read_with_mne,
    ".set": _read_with_mne,
    ".mat": read_matlab,
    ".xdf": read_xdf,
    ".xdfz": read_xdf,
} | dict.fromkeys(TABLE_SUFFIXES, _read_table)
RECORDING_SUFFIXES = tuple(_READERS)


def suffix_of(file: Path) -> str:
    return ".fif.gz" if file.name.lower().endswith(".fif.gz") else file.suffix.lower()


def read_recording(
    path: str | os.PathLike[str],
    *,
    bad_channels: Sequence[str] = (),
    marker_files: Sequence[str | os.PathLike[str]] = (),
    **hints: Any,
) -> mne.io.Raw:
    """Read a recording into memory, in volts, with standard names for its electrodes.

    Whatever had to be assumed or left out is a warning, and so is an implausible amplitude.

    Parameters
    ----------
    path : path
        A BrainVision (.vhdr), EDF, BDF, FIF, EEGLAB (.set), MATLAB, XDF or OpenBCI file, or a
        table (CSV, TSV, xlsx). One that is named as in BIDS is read with its sidecars.
    bad_channels : sequence of str
        Channels to mark as bad, besides those that the file marks.
    marker_files : sequence of paths
        Tables of events to add. In BIDS, they stand in for the recording's `events.tsv`.
    **hints
        What the file lacks, as in a manifest's `read`: `sfreq`, `units`, `ch_names`, `ch_types`,
        `marker_channel`, `marker_column`, `variables`, `stream` and `sheet`.
    """
    file = require_file(path)
    raw = read_signals(
        file,
        validate(Hints, hints, lambda _: str(file)),
        _listed(bad_channels),
        [Path(name) for name in _listed(marker_files)],
    )
    sizes = _labels.eeg_amplitudes(raw)
    if problem := _labels.implausible_unit(sizes) or _labels.implausible_channels(sizes):
        warnings.warn(problem, stacklevel=2)
    return raw


def _listed(value: Any) -> list[Any]:
    return [value] if isinstance(value, str | os.PathLike) else list(value)


def read_signals(
    file: Path,
    hints: Hints,
    bad_channels: Sequence[str] = (),
    marker_files: Sequence[Path] = (),
    *,
    needs_markers: bool = True,
    in_memory: mne.io.BaseRaw | None = None,
) -> mne.io.BaseRaw:
    """`read_recording`, leaving the amplitudes for the caller to judge.

    A copy of a recording that is `in_memory` is treated as a FIF file is. `file` only names it.
    """
    raw_file = _read_file(file, hints) if in_memory is None else _copied(file, in_memory)
    return _settled(file, raw_file, hints, bad_channels, marker_files, needs_markers)


def _copied(file: Path, raw: mne.io.BaseRaw) -> RawFile:
    with _explaining(file):
        copy = raw.copy().load_data(verbose="warning")
    return RawFile(copy, ["V"] * len(copy.ch_names), [1.0] * len(copy.ch_names))


def _read_file(file: Path, hints: Hints) -> RawFile:
    suffix = suffix_of(require_file(file))
    if suffix not in _READERS:
        raise InputError(
            f"{file}: not a kind of recording that gaitkit reads. "
            f"Name one that ends in one of {listing(RECORDING_SUFFIXES)} (.vhdr for BrainVision)."
        )
    require_bytes(file, RECORDING_BYTES)
    with _explaining(file):
        return _READERS[suffix](file, hints)


def _settled(
    file: Path,
    raw_file: RawFile,
    hints: Hints,
    bad_channels: Sequence[str],
    marker_files: Sequence[Path],
    needs_markers: bool,
) -> mne.io.BaseRaw:
    if raw_file.doubt and needs_markers:
        if not marker_files:
            raise InputError(f"{file}: {raw_file.doubt}")
        warnings.warn(f"Not read: {raw_file.doubt}", stacklevel=4)
    raw, sfreq = raw_file.raw, raw_file.raw.info["sfreq"]
    if raw.n_times < 2:
        raise InputError(f"{file}: it holds no signal. Check that it is whole.")
    if hints.sfreq and abs(sfreq / hints.sfreq - 1) > 0.02:
        raise InputError(
            f"{file}: its rate is {sfreq:g} Hz, but sfreq says {hints.sfreq:g}. Remove that hint."
        )
    if _bids.datatype(file) == "eeg":
        _bids.check_rate(file, sfreq)
    triggers = _settle_channels(file, raw_file, hints, bad_channels)

    add_markers(raw, raw_file.markers, file)
    known = set(raw.annotations.description)  # a file may hold its triggers in both ways
    add_markers(raw, [each for each in triggers if each.name not in known], file)
    if _bids.datatype(file) == "eeg" and (marker_files := marker_files or _bids.events_files(file)):
        names = raw.annotations.description
        raw.annotations.delete([i for i, name in enumerate(names) if not BAD.match(name)])
    if marker_files:
        timing = (sfreq, raw.n_times / sfreq, raw_file.clock_start)
        replace_markers(raw, read_marker_files(marker_files, hints.marker_column, *timing), file)
    return raw


def _settle_channels(
    file: Path, raw_file: RawFile, hints: Hints, bad_channels: Sequence[str]
) -> list[Marker]:
    """Name, type and scale the channels in place, and return the trigger channels' markers."""
    raw = raw_file.raw
    rows = _bids.channel_rows(file, raw.ch_names) if _bids.datatype(file) == "eeg" else {}
    described = [rows.get(name, {}) for name in raw.ch_names]
    units = [
        own or row.get("units", "") for own, row in zip(raw_file.units, described, strict=True)
    ]
    raw_file = replace(raw_file, units=units)
    _labels.settle_names(raw, () if raw_file.is_hinted else hints.ch_names, file)
    rows = dict(zip(raw.ch_names, described, strict=True))

    def channel(label: str, hint: str) -> str:
        return _labels.find_channel(raw.ch_names, label, hint, file)

    chosen = [channel(n, "marker_channel") for n in hints.marker_channel if not raw_file.is_hinted]
    triggers = trigger_markers(raw_file, chosen, file)
    kinds = _labels.guessed_kinds(raw_file) | dict.fromkeys(triggers, "stim")
    kinds |= {name: kind for name, row in rows.items() if (kind := _bids.kind_of(row))}
    kinds |= {channel(label, "ch_types"): kind for label, kind in hints.ch_types.items()}
    _labels.set_kinds(raw, kinds)
    _labels.settle_units(raw_file, hints.units)

    bad = [name for name, row in rows.items() if row.get("status", "").lower() == "bad"]
    problems = Problems()
    for label in bad_channels:
        with problems:
            bad.append(channel(label, "bad_channels"))
    problems.raise_any()
    raw.info["bads"] = list(dict.fromkeys([*raw.info["bads"], *bad]))
    return merged(triggers)


@contextmanager
def _explaining(file: Path) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except FileNotFoundError as error:
        raise InputError(
            f"{file}: it refers to {error.filename or error}, which is missing. "
            "Keep a recording's files together, under one name."
        ) from None
    except MemoryError:
        raise InputError(f"{file}: too large for the memory. Export it in parts.") from None
    except Exception as error:  # the libraries fail on a damaged file in many ways
        cause = " ".join(str(error).split())[:300] or type(error).__name__
        raise InputError(
            f"{file}: cannot be read as {file.suffix} ({cause}). "
            "Check that it is whole, or export it again."
        ) from None


def recording_files(file: Path) -> list[Path]:
    """A recording's or a sensor's file, and every other that is opened to read it."""
    others, suffix = _bids.sidecar_files(require_file(file)), suffix_of(file)
    with warnings.catch_warnings(action="ignore"), _explaining(file):
        if suffix == ".vhdr":
            others += brainvision_files(file).values()
        elif _READERS.get(suffix) is _read_with_mne:
            others += [Path(name) for name in _open_with_mne(file).filenames]
    if _bids.datatype(file) == "eeg":
        others += _bids.events_files(file)
    return [file, *(other for other in others if other.is_file() and not other.samefile(file))]


def microvolts(raw: mne.io.BaseRaw, channels: Sequence[str]) -> Array:
    """The named channels in microvolts, shape (channels, times)."""
    return raw.get_data(picks=[raw.ch_names.index(name) for name in channels]) * 1e6

"""XDF files from Lab Streaming Layer: EEG, markers and sensors, put on the EEG's clock.

That clock counts the EEG's samples at their nominal rate. An amplifier that really runs at
1000.012 Hz thus needs no resampling, and a marker an hour in still falls on its own sample.
"""

import logging
import warnings
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from gaitkit._arrays import Array
from gaitkit._errors import InputError, listing, suggest
from gaitkit.io._channels._electrodes import standard_name
from gaitkit.io._formats._timing import LONGEST_HARMLESS_S, Timing, steady_timing
from gaitkit.io._hints import Hints
from gaitkit.io._limits import RECORDING_BYTES, require_bytes
from gaitkit.io._markers._annotations import LABELS, holds_labels, label_runs, label_text
from gaitkit.io._raw_file import Marker, RawFile, from_numbers
from gaitkit.io._tables._cells import Table, table_of_numbers
from gaitkit.io._text import require_file

XDF_SUFFIXES = (".xdf", ".xdfz")
_KINDS = {"eog": "eog", "emg": "emg", "ecg": "ecg"} | dict.fromkeys(
    ("marker", "markers", "trigger", "stim"), "stim"
)
_NOMINAL_WITHIN = 0.01


@dataclass(frozen=True)
class _Stream:
    name: str
    kind: str
    nominal: float
    channels: list[dict[str, str]]
    """Each one's label, type and unit."""
    stamps: Array
    values: Any
    """Shape (times, channels): an array of numbers, or lists of text."""

    @property
    def is_markers(self) -> bool:
        irregular = not self.nominal and len(self.channels) == 1
        return isinstance(self.values, list) or irregular or "marker" in self.kind

    @property
    def labels(self) -> list[str]:
        return [each["label"] or f"Ch{n}" for n, each in enumerate(self.channels, 1)]


def read_xdf(file: Path, hints: Hints) -> RawFile:
    streams = _load(file)
    eeg = _eeg_among(streams, hints.stream, file)
    timing, sfreq = _clock_of(eeg, file)
    markers = [Marker((gap + 1) / sfreq, 0, "boundary") for gap in timing.gaps]
    for stream in (each for each in streams if each.is_markers):
        markers += _markers(stream, timing, sfreq)
    placed = [each for each in markers if np.isfinite(each.onset)]
    if unplaced := len(markers) - len(placed):
        warnings.warn(f"Left out {unplaced} markers that fall in the EEG's gaps.", stacklevel=4)
    kinds = [
        "stim" if LABELS.fullmatch(each["label"]) else _KINDS.get(each["type"].casefold(), "eeg")
        for each in eeg.channels
    ]
    return from_numbers(
        file,
        np.array(eeg.values.T, dtype=float, order="C"),
        sfreq,
        eeg.labels,
        kinds=kinds,
        units=[each["unit"] for each in eeg.channels],
        markers=placed,
        clock_start=float(timing.times[0]),
    )


def xdf_tables(file: Path, eeg_stream: str | None) -> dict[str, Table]:
    """Each stream of samples by name, the EEG's last, with a `time` column on the EEG's clock.

    A table's title is its stream's type.
    """
    streams = [each for each in _load(file) if not each.is_markers]
    has_eeg = eeg_stream is not None or any(map(_is_eeg, streams))
    eeg = _eeg_among(streams, eeg_stream, file) if has_eeg or not streams else streams[0]
    with warnings.catch_warnings(action="ignore"):  # reading the EEG gives them
        clock = _clock_of(eeg, file)
    tables: dict[str, Table] = {}
    for stream in sorted(streams, key=lambda each: each is eeg):
        if len(stream.stamps) > 1 and np.ptp(stream.stamps):
            stamps = stream.stamps
            if stream.nominal:
                stamps = steady_timing(stamps, stream.nominal).times
            times = _on_clock(stamps, *clock)
            kept = np.isfinite(times)
            names = [
                f"{label} ({each['unit']})" if "deg" in each["unit"].casefold() else label
                for label, each in zip(stream.labels, stream.channels, strict=True)
            ]
            name = stream.name if stream.name not in tables else f"{stream.name}{len(tables)}"
            columns = [times[kept], *stream.values[kept].T]
            table = table_of_numbers(file, ["time (s)", *names], columns)
            tables[name] = replace(table, preamble=stream.kind)
    if not tables:
        raise InputError(f"{file}: no stream of samples has a clock that advances.")
    return tables


def _load(file: Path) -> list[_Stream]:
    import pyxdf

    require_bytes(require_file(file), RECORDING_BYTES)
    logger, errors = logging.getLogger("pyxdf"), _Errors(logging.ERROR)
    logger.addHandler(errors)
    try:
        # Its own smoothing would spread a short dropout over the whole recording.
        found, _ = pyxdf.load_xdf(str(file), dejitter_timestamps=False)
    except Exception as error:  # a damaged file fails in many ways
        raise InputError(
            f"{file}: cannot be read as XDF ({error or type(error).__name__}). Check that it is "
            "whole."
        ) from None
    finally:
        logger.removeHandler(errors)
    if errors.seen:
        warnings.warn("It is damaged or cut short, so some samples are lost.", stacklevel=5)
    return [_stream(each) for each in found if len(each["time_stamps"])]


class _Errors(logging.Handler):
    seen = False

    def emit(self, record: logging.LogRecord) -> None:
        self.seen = True


def _stream(loaded: dict[str, Any]) -> _Stream:
    info, width = loaded["info"], len(loaded["time_series"][0])
    listed = (_first(_first(info, "desc"), "channels") or {}).get("channel", [])
    channels = [
        {key: str(_first(each, key) or "").strip() for key in ("label", "type", "unit")}
        for each in (listed if len(listed) == width else [None] * width)
    ]
    name, kind = (str(_first(info, key) or "") for key in ("name", "type"))
    nominal = float(str(_first(info, "nominal_srate") or 0).replace(",", "."))
    stamps, values = loaded["time_stamps"], loaded["time_series"]
    return _Stream(name, kind.casefold(), nominal, channels, stamps, values)


def _first(node: Any, key: str) -> Any:
    return (node.get(key) or [None])[0] if isinstance(node, dict) else None


def _is_eeg(stream: _Stream) -> bool:
    return stream.kind in ("eeg", "exg") or any(map(standard_name, stream.labels))


def _eeg_among(streams: list[_Stream], wanted: str | None, file: Path) -> _Stream:
    signals = [each for each in streams if not each.is_markers]
    names = [each.name for each in signals]
    if wanted is not None and wanted not in names:
        raise InputError(
            f"{file}: no stream of samples is named '{wanted}'. {suggest(wanted, names)}"
        )
    found = (
        [each for each in signals if each.name == wanted]
        or [each for each in signals if each.kind == "eeg"]
        or list(filter(_is_eeg, signals))
        or signals
    )
    if not found:
        raise InputError(
            f"{file}: it has no stream of samples, so no EEG. Its streams that are not empty: "
            f"{listing(each.name for each in streams)}."
        )
    if len(found) > 1:
        raise InputError(
            f"{file}: which of the streams {listing(each.name for each in found)} is the EEG? "
            "Name it, as in 'read: {stream: NAME}' in the manifest."
        )
    return found[0]


def _clock_of(eeg: _Stream, file: Path) -> tuple[Timing, float]:
    """The EEG's timing, with only the gaps that are cuts, and the rate to give it."""
    if len(eeg.stamps) < 2 or eeg.stamps[-1] <= eeg.stamps[0]:
        raise InputError(f"{file}: the clock of the stream {eeg.name} does not advance.")
    timing = steady_timing(eeg.stamps, eeg.nominal)
    lengths = np.diff(timing.times)[timing.gaps] - 1 / timing.sfreq
    cuts = timing.gaps[lengths > LONGEST_HARMLESS_S]
    if lengths.size:
        warnings.warn(
            f"The stream {eeg.name} lacks {lengths.sum():.2f} s in {lengths.size} gaps, which are "
            f"closed up. Those of over {LONGEST_HARMLESS_S:g} s are marked as cuts: {cuts.size}.",
            stacklevel=5,
        )
    timing = timing._replace(gaps=cuts)
    if abs(timing.sfreq - eeg.nominal) <= _NOMINAL_WITHIN * eeg.nominal:
        return timing, eeg.nominal
    warnings.warn(
        f"The stream {eeg.name} claims {eeg.nominal:g} Hz, but its time stamps give "
        f"{timing.sfreq:.2f} Hz, which is used.",
        stacklevel=5,
    )
    return timing, round(timing.sfreq, 2)


def _on_clock(stamps: Array, timing: Timing, sfreq: float) -> Array:
    """Seconds on the EEG's clock; NaN in its gaps."""
    times = timing.times
    beyond = stamps - stamps.clip(times[0], times[-1])
    seconds = np.interp(stamps, times, np.arange(len(times))) / sfreq + beyond
    before = np.searchsorted(times, stamps - 1e-9) - 1
    near = times[(before + 1).clip(max=len(times) - 1)] - stamps < 0.5 / sfreq
    return np.where(np.isin(before, timing.gaps) & ~near, np.nan, seconds.round(9))


def _markers(stream: _Stream, timing: Timing, sfreq: float) -> list[Marker]:
    """Those of every channel but the first are named after it as well, as in `side:left`."""
    onsets, markers = _on_clock(stream.stamps, timing, sfreq), []
    for index, label in enumerate(stream.labels):
        if not stream.nominal or isinstance(stream.values, list):
            names = [label_text(row[index]) for row in stream.values]
            own = [Marker(t, 0, name) for t, name in zip(onsets, names, strict=True) if name]
        elif index and not holds_labels(stream.values[:, index], stream.nominal):
            message = f"{label}, of the stream {stream.name}, changes too often to give markers."
            warnings.warn(message, stacklevel=5)
            continue
        else:  # a trigger line, sampled evenly
            runs = label_runs(stream.values[:, index], stream.nominal)
            own = [run._replace(onset=onsets[round(run.onset * stream.nominal)]) for run in runs]
        markers += [each._replace(name=f"{label}:{each.name}") if index else each for each in own]
    return markers

"""Signals such as insole pressure and EMG, from a table or a recording, at their own rate."""

import os
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from gaitkit._arrays import Array
from gaitkit._errors import InputError, listing, suggest
from gaitkit.io._channels._electrodes import standard_name
from gaitkit.io._channels._labels import channel_kinds
from gaitkit.io._formats._columns import has_electrodes
from gaitkit.io._formats._timing import sample_step
from gaitkit.io._hints import Hints
from gaitkit.io._recording import _listed
from gaitkit.io._sensors._sources import is_recording, sensor_recording, sensor_tables
from gaitkit.io._tables._cells import Table
from gaitkit.io._tables._clock import is_clock, sample_times, usable_rows


@dataclass(frozen=True)
class Sensor:
    """Evenly sampled `values`, shape (channels, times), in the file's own unit."""

    names: list[str]
    times: Array
    values: Array

    @property
    def sfreq(self) -> float:
        return float((len(self.times) - 1) / (self.times[-1] - self.times[0]))


def read_sensor(
    path: str | os.PathLike[str], channels: Sequence[str] = (), *, sfreq: float | None = None
) -> Sensor:
    """Read channels from a table with a header, or from any file that `read_recording` opens.

    Parameters
    ----------
    path : path
    channels : str, or sequence of str
        By default, every column of numbers but the clock, or all but electrodes and triggers.
    sfreq : float, optional
        A table's rows a second, if it does not give them. Dropped samples are interpolated.
    """
    return only_sensor(Path(path), sensors_in(Path(path), _listed(channels), sfreq, None))


def sensors_in(
    file: Path, channels: Sequence[str], sfreq: float | None, hints: Hints | None, like: str = ""
) -> list[Sensor]:
    """One sensor, or one for each stream that has the channels or else is described `like` this.

    `hints` are the EEG's, if it is in this file too.
    """
    if is_recording(file, hints):
        return [_from_recording(file, channels, hints)]

    def own(table: Table) -> list[str]:
        return [c for c in channels if c.casefold() in map(str.casefold, table.names)]

    def fits(table: Table) -> bool:
        return bool(own(table)) if channels else not has_electrodes(table)

    tables = sensor_tables(file, hints, fits)
    if len(tables) == 1:
        return [_from_table(table, channels, sfreq) for table in tables.values()]
    fitting = {name: table for name, table in tables.items() if fits(table)}
    said = {name: " ".join([name, t.preamble, *t.names]) for name, t in fitting.items()}
    found = [t for name, t in fitting.items() if channels or re.search(like, said[name], re.I)]
    found = found or list(fitting.values())[: len(fitting) == 1]
    if not found or set(channels) - {name for table in found for name in own(table)}:
        every = (name for table in tables.values() for name in table.names[1:])
        raise InputError(
            f"{file}: which channels of the streams {listing(tables)} are the sensor's? "
            f"Name some of: {listing(every)}."
        )
    return [_from_table(table, own(table), sfreq) for table in found]


def only_sensor(file: Path, sensors: list[Sensor]) -> Sensor:
    if len(sensors) > 1:
        names = listing(name for sensor in sensors for name in sensor.names)
        raise InputError(f"{file}: several streams could be meant. Name one's channels: {names}.")
    return sensors[0]


def _from_table(table: Table, channels: Sequence[str], sfreq: float | None) -> Sensor:
    file = table.file
    if not table.names:
        raise InputError(
            f"{file}: there is no header that fits its {table.width} columns. Add a line that "
            "names each, such as: time, left, right. A lone column needs decimal points."
        )
    signals = [
        n for i, n in enumerate(table.names) if table.has_numbers(i) and n and not is_clock(n)
    ]
    names = _choose(file, channels, table.names, signals)
    times = sample_times(table, sfreq, default_sfreq=None)
    values = np.column_stack([table.column(table.names.index(name)) for name in names])
    kept = usable_rows(table, listing(names), times, values, sfreq)
    times, values = times[kept], values[kept]
    step = sample_step(times, sfreq)
    grid = np.arange(times[0], times[-1] + step / 2, step)
    return Sensor(names, grid, np.array([np.interp(grid, times, column) for column in values.T]))


def _from_recording(file: Path, channels: Sequence[str], hints: Hints | None) -> Sensor:
    raw = sensor_recording(file, hints)
    kinds = channel_kinds(raw)
    signals = [name for name, kind in kinds.items() if not standard_name(name) and kind != "stim"]
    names = _choose(file, channels, raw.ch_names, signals)
    values = raw.get_data(picks=[raw.ch_names.index(name) for name in names])
    if not np.isfinite(values).all():
        raise InputError(f"{file}: NaN or infinite values in {listing(names)}. Fill them in.")
    return Sensor(names, raw.times, values)


def _choose(file: Path, wanted: Sequence[str], present: list[str], default: list[str]) -> list[str]:
    by_folded = {name.casefold(): name for name in present}
    names = []
    for name in wanted or default:
        found = name if name in present else by_folded.get((standard_name(name) or name).casefold())
        if found is None:
            raise InputError(f"{file}: there is no channel '{name}'. {suggest(name, present)}")
        if present.count(found) > 1:
            raise InputError(f"{file}: two columns are named '{found}'. Rename one.")
        names.append(found)
    if not names:
        raise InputError(f"{file}: no channel is plainly a sensor's. Name one: {listing(present)}.")
    return names

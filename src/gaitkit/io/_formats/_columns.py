"""EEG in a table: a column for each channel, and perhaps a clock and a column of labels."""

import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from gaitkit._arrays import Array
from gaitkit._errors import InputError, listing
from gaitkit.io._channels._electrodes import standard_name
from gaitkit.io._channels._labels import find_channel, kind_by_name
from gaitkit.io._channels._units import split_unit, voltage_unit
from gaitkit.io._formats._timing import (
    LONGEST_HARMLESS_S,
    RATE,
    bridged,
    require_seconds,
    sample_step,
    steady_timing,
)
from gaitkit.io._hints import Hints
from gaitkit.io._limits import require_shape
from gaitkit.io._markers._annotations import LABELS, holds_labels, label_runs, label_text, merged
from gaitkit.io._raw_file import RawFile, from_numbers
from gaitkit.io._tables import _clock
from gaitkit.io._tables._cells import Table, number
from gaitkit.io._tables._layout import choose_table

_EEG_HZ = (40, 20_000)
_SLOWEST_HZ, _FASTEST_HZ = 5, 100_000
_LONGEST_PACKET = 512  # rows
_GIVE_RATE = "give the rate, as in 'read: {sfreq: 500}' in the manifest"


def has_electrodes(table: Table) -> bool:
    return any(standard_name(split_unit(name)[0]) for name in table.names)


def read_columns(file: Path, pages: dict[str, list[str]], hints: Hints) -> RawFile:
    table = _named(choose_table(file, pages, has_electrodes, hints.sheet), hints)
    names, units = zip(*map(split_unit, table.names), strict=True)
    if len(table.lines) < 2:
        raise InputError(f"{file}: it has only one row of samples. Check the export.")
    table = _without_copies(table)
    sfreq, places, clock_start = _rate_and_places(table, hints.sfreq)

    others = [
        i
        for i, name in enumerate(names)
        if name and not (_clock.is_clock(name) or RATE.fullmatch(name))
    ]
    labels = _label_columns(table, others, hints, sfreq)
    others = [i for i in others if i not in labels]
    # A channel that holds words is an error; any other such column is a remark.
    signals = [
        i
        for i in others
        if table.has_numbers(i) or (kind_by_name(names[i]) and any(table.texts(i)))
    ]
    if empty := [names[i] for i in others if i not in signals and kind_by_name(names[i])]:
        warnings.warn(f"Left out, being empty: {listing(empty)}.", stacklevel=4)
    if not signals:
        raise InputError(f"{file}: there is no signal among its columns: {listing(names)}.")
    data = np.array([table.column(index) for index in signals])
    # A row with a time and no samples is a lost packet.
    arrived = np.isfinite(data[[bool(kind_by_name(names[i])) for i in signals]]).any(axis=0)
    arrived |= ~arrived.any()
    arrived[[0, -1]] = True
    require_shape(file, len(signals), places[-1])
    data, markers = bridged(data if arrived.all() else data[:, arrived], places[arrived], sfreq)

    held = np.searchsorted(places, np.arange(data.shape[1]), side="right") - 1
    markers += merged({names[i]: label_runs(_labels(table, i)[held], sfreq) for i in labels})
    titled = {voltage_unit(w) for w in table.preamble.replace(",", " ").replace(";", " ").split()}
    titled -= {None, "V"}  # a lone V in a title may mean anything
    default = titled.pop() if len(titled) == 1 else None
    raw_file = from_numbers(
        file,
        data,
        sfreq,
        [names[i] for i in signals],
        units=[units[i] or (kind_by_name(names[i]) and default) or "" for i in signals],
        markers=markers,
        clock_start=clock_start,
    )
    return replace(raw_file, is_hinted=True)


def _named(table: Table, hints: Hints) -> Table:
    """With the hint's names: for every column, or for those that are neither clock nor labels."""
    given, names = hints.ch_names, table.names
    if not names and (isinstance(given, dict) or len(given) != table.width):
        raise InputError(
            f"{table.file}: there is no header that names its {table.width} columns. Add one, or "
            f"list all {table.width} in the manifest, as in 'read: {{ch_names: [time, C3, Cz]}}'."
        )
    bare = [split_unit(name)[0] for name in names]
    if isinstance(given, dict):
        found = {find_channel(bare, old, "ch_names", table.file): new for old, new in given.items()}
        new = {i: found[name] for i, name in enumerate(bare) if name in found}
    elif len(given) in (0, table.width):
        new = dict(enumerate(given))
    else:
        apart = (_clock.is_clock, LABELS.fullmatch, hints.marker_channel.__contains__)
        signals = [i for i, name in enumerate(bare) if name and not any(f(name) for f in apart)]
        if len(given) != len(signals):
            raise InputError(
                f"{table.file}: ch_names has {len(given)} names for {table.width} columns, of "
                f"which {len(signals)} are signals: {listing(names)}. Name each."
            )
        new = dict(zip(signals, given, strict=True))
    old = names or [""] * table.width
    units = [f" ({unit})" if (unit := split_unit(name)[1]) else "" for name in old]
    return replace(table, names=[new[i] + units[i] if i in new else n for i, n in enumerate(old)])


def _label_columns(table: Table, others: list[int], hints: Hints, sfreq: float) -> list[int]:
    if hints.marker_channel:
        names = [
            find_channel(table.names, name, "marker_channel", table.file)
            for name in hints.marker_channel
        ]
        return [table.names.index(name) for name in names]
    others = [i for i in others if not kind_by_name(split_unit(table.names[i])[0])]
    others = [i for i in others if table.names[i] not in hints.ch_types]
    if named := [i for i in others if LABELS.fullmatch(table.names[i])]:
        return [
            i for i in named if table.numbers[i] is None or holds_labels(table.column(i), sfreq)
        ]
    return [
        i
        for i in others
        if not table.has_numbers(i)
        or (
            has_electrodes(table)
            and table.numbers[i] is not None
            and holds_labels(table.column(i), sfreq)
        )
    ]


def _labels(table: Table, index: int) -> Array:
    if table.numbers[index] is not None:
        return table.column(index)
    cells = table.texts(index)
    same = {cell: label_text(cell) if number(cell) is not None else cell for cell in set(cells)}
    return np.array([same[cell] for cell in cells], dtype=object)


def _without_copies(table: Table) -> Table:
    """Without the rows that were written twice, which would pass for a faster clock."""
    clock, counter = _clock.time_column(table.names), _clock.counter_column(table.names)
    if clock is not None:
        ticks = _clock.ticks_of(table, clock)
    elif counter is not None:
        ticks = _clock.counted(table, counter)
    else:
        return table
    n_repeats = (pd.Index(ticks).duplicated() & np.isfinite(ticks)).sum()
    if not n_repeats:
        return table
    columns = [
        table.texts(i) if table.numbers[i] is None else table.numbers[i]
        for i, name in enumerate(table.names)
        if name and not _clock.is_clock(name)
    ]
    are_copies = pd.DataFrame(dict(enumerate([ticks, *columns]))).duplicated().to_numpy()
    are_copies = are_copies & np.isfinite(ticks)
    # Where a coarse clock repeats itself, rows may be alike by chance.
    if are_copies.sum() < 0.9 * n_repeats or (~are_copies).sum() < 2:
        return table
    _, firsts, which = np.unique(ticks, return_index=True, return_inverse=True)
    if (np.arange(len(ticks)) - firsts[which])[are_copies].max() > _LONGEST_PACKET:
        return table  # a second recording, or a stretch of this one pasted in
    warnings.warn(
        f"Left out {are_copies.sum()} rows that repeat an earlier one, the first on line "
        f"{table.lines[int(are_copies.argmax())]}.",
        stacklevel=5,
    )
    kept = np.flatnonzero(~are_copies).tolist()
    return replace(
        table,
        rows=[table.rows[i] for i in kept],
        lines=[table.lines[i] for i in kept],
        numbers=[None if column is None else column[kept] for column in table.numbers],
    )


def _rate_and_places(table: Table, given: float | None) -> tuple[float, Array, float]:
    """The rate, the sample that each row is, and the clock's reading at the first."""
    titled = _clock.titled_rates(table.preamble, of_eeg=True)
    columns = (table.numbers[i] for i, name in enumerate(table.names) if RATE.fullmatch(name))
    rates = {c[0] for c in columns if c is not None and c[0] > 0 and np.nanmax(c) == np.nanmin(c)}
    rates |= {rate for rate in titled if rate == rate or not rates}
    is_clear = len(rates) == 1 and _SLOWEST_HZ <= min(rates) <= _FASTEST_HZ
    stated = given or (min(rates) if is_clear else None)
    index, rows = _clock.time_column(table.names), np.arange(len(table.lines))
    stamps = None if index is None else _seconds(table, index, stated)
    if stamps is None:
        if not stated:
            cause = "is unclear from its title or columns" if rates else "is not given"
            raise InputError(
                f"{table.file}: the sampling rate {cause}. Add a 'time' column in seconds, "
                f"or {_GIVE_RATE}."
            )
        counter = _clock.counter_column(table.names)
        counts = rows if counter is None else _clock.counted(table, counter)
        whole = np.isfinite(counts).all() and np.diff(counts).min() > 0
        places = counts.astype(int) if whole else rows
        if np.median(np.diff(places)) > 1:
            _require_most(table, np.diff(places), stated)
        return stated, places, 0.0

    sfreq, times, gaps, tick = steady_timing(stamps, stated)
    if stated and abs(sfreq / stated - 1) > 0.02:
        raise InputError(
            f"{table.file}: its clock runs at {sfreq:.5g} Hz, but its rate is given as "
            f"{stated:g} Hz. Correct one of them."
        )
    if tick and not stated and sfreq * tick > 0.9:
        warnings.warn(
            f"Its times are taken to be rounded to {tick:.2g} s, which gives {sfreq:.0f} Hz. If it "
            f"is {1 / tick:.0f} Hz with rows dropped evenly, {_GIVE_RATE}.",
            stacklevel=5,
        )
    steps = np.ones(len(rows) - 1, dtype=int)
    steps[gaps] = np.round(np.diff(times)[gaps] * sfreq)
    # A clock that is rounded, or that jitters, leaves the last digits in doubt.
    span = times[-1] - times[0]
    if min(abs(n - round(sfreq) * span) for n in (sfreq * span, steps.sum())) < 1 + 2e-3 * sfreq:
        sfreq = round(sfreq)
        steps[gaps] = np.round(np.diff(times)[gaps] * sfreq)
    _require_most(table, steps, sfreq)
    places = np.r_[0, np.cumsum(steps)]
    astray = np.abs(times - times[0] - places * span / places[-1])
    if (most := np.percentile(astray, 90)) > LONGEST_HARMLESS_S:
        warnings.warn(
            f"Its clock strays by {most:.2f} s from an even {sfreq:.5g} Hz, so rows may have been "
            "dropped unseen. Export the time with more digits, or a sample counter in its place.",
            stacklevel=5,
        )
    return stated or sfreq, places, float(stamps[0])


def _require_most(table: Table, steps: Array, sfreq: float) -> None:
    """`steps` are the samples from each row to the next."""
    n_rows = len(table.lines)
    if steps.sum() - steps.max() > 2 * n_rows:
        raise InputError(
            f"{table.file}: at {sfreq:.5g} Hz, most samples are missing: "
            f"{1 - n_rows / steps.sum():.0%} of its rows were dropped, too many to interpolate "
            "EEG. Export it again, or leave this trial out."
        )
    if steps.sum() > 2 * n_rows:
        raise InputError(
            f"{table.file}, line {table.lines[int(steps.argmax()) + 1]}: the clock jumps by "
            f"{steps.max() / sfreq:.1f} s, and most samples are missing. Keep one recording to a "
            "file."
        )


def _seconds(table: Table, index: int, stated: float | None) -> Array | None:
    """The time column in seconds. None if it only counts the rows."""
    name, ticks = table.names[index], _clock.ticks_of(table, index)
    known = np.flatnonzero(np.isfinite(ticks))
    if len(known) < 2 or ticks[known[-1]] <= ticks[known[0]]:
        return None
    step = float(np.ptp(ticks[known]) / np.ptp(known))
    rows = np.arange(len(ticks))
    beyond = rows - rows.clip(known[0], known[-1])
    ticks = np.interp(rows, known, ticks[known]) + beyond * step
    if np.diff(ticks).min() > 0 and (single := sample_step(ticks)) < step / 1.3:
        step = single  # many rows were dropped
    elif np.median(np.diff(ticks)) > step / 2:  # else it is too coarse, or comes in packets
        step = float(np.median(np.diff(ticks)))
    scale = _clock.tick_of(table, index)
    if scale is None:
        if step == 1 and not (ticks % 1).any() and stated != 1000:
            return None  # samples, or milliseconds at 1 kHz: only the rate can tell
        fitting = [s for s in (1, 1e-3, 1e-6, 1e-9) if _EEG_HZ[0] <= 1 / (step * s) <= _EEG_HZ[1]]
        scale = fitting[0] if fitting else 1.0
        if stated and 0.9 < 60 * step * stated < 1.1:
            scale = 60.0
        elif scale == 1 and not stated:
            how = "'read: {sfreq: 500}' in the manifest"
            require_seconds(table.file, name, sample_step(ticks), how)
        elif not stated:
            warnings.warn(
                f"'{name}' names no unit; taken in steps of {scale:g} s, it gives "
                f"{1 / (step * scale):.0f} Hz.",
                stacklevel=5,
            )
    if not _SLOWEST_HZ <= 1 / (step * scale) <= _EEG_HZ[1]:
        raise InputError(
            f"{table.file}: {name} advances by {step * scale:g} s a row, which is no rate for EEG. "
            "Put its unit in its name, as in time_ms or time_min."
        )
    if np.diff(ticks).min() * scale < -0.5:  # less is the jitter of a computer's stamps
        _clock.rising(table, index, ticks)
    return ticks * scale

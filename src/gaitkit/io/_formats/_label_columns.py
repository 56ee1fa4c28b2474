"""The markers in a table of EEG: in columns of labels, or in rows of their own."""

import numpy as np

from gaitkit._arrays import Array
from gaitkit.io._channels._electrodes import standard_name
from gaitkit.io._channels._labels import find_channel, kind_by_name
from gaitkit.io._channels._units import split_unit
from gaitkit.io._hints import Hints
from gaitkit.io._markers._annotations import LABELS, holds_labels, label_runs, label_text, merged
from gaitkit.io._raw_file import Marker
from gaitkit.io._tables import _clock
from gaitkit.io._tables._cells import Table, number
from gaitkit.io._tables._counters import counter_column

# By column: each event's line, its clock's reading, and its label.
EventRows = dict[int, list[tuple[int, float, str]]]


def has_electrodes(table: Table) -> bool:
    return any(standard_name(split_unit(name)[0]) for name in table.names)


def label_columns(table: Table, others: list[int], hints: Hints, sfreq: float) -> list[int]:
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


def column_markers(
    table: Table,
    labels: list[int],
    words: list[int],
    events: EventRows,
    places: Array,
    sfreq: float,
) -> list[Marker]:
    """Those of the columns of `labels`; and of other `words`, with their column's name in front.

    `places` are the samples that the rows are.
    """
    held = np.searchsorted(places, np.arange(places[-1] + 1), side="right") - 1
    found = {i: label_runs(_labels(table, i)[held], sfreq) for i in labels + words}
    for index in found.keys() & events.keys():
        found[index] += _placed(events[index], table, places, sfreq)
    return merged({table.names[i]: found[i] for i in labels}) + [
        each._replace(name=f"{table.names[i]}:{each.name}")
        for i in words
        if len(found[i]) < len(held) / 10  # else it is no marker, but a time or an address
        for each in found[i]
        if each.duration < (len(held) - 1) / sfreq
    ]


def without_other_rows(table: Table, eeg: list[int], hints: Hints) -> tuple[Table, EventRows]:
    """Without the rows of events and of other sensors, which a clock tells from lost samples."""
    clock = _clock.time_column(table)
    if not eeg or (clock is None and counter_column(table) is None):
        return table, {}
    is_empty = np.isnan(table.column(eeg[0]))
    if is_empty.any():
        is_empty = np.all([np.isnan(table.column(index)) for index in eeg], axis=0)
    if not is_empty.any() or is_empty.all():
        return table, {}
    ticks = _clock.ticks_of(table, clock) if clock is not None else np.zeros(len(is_empty))
    rows = np.arange(len(is_empty))
    sample_before = np.maximum.accumulate(np.where(is_empty, -1, rows))
    is_other = is_empty & (np.isnan(ticks) | (clock is not None and is_empty.mean() > 0.3))
    events = {}
    for index, name in enumerate(table.names):
        is_named = LABELS.fullmatch(name) or name in hints.marker_channel
        if is_named or (name and not _clock.is_clock(name) and not table.has_numbers(index)):
            labels = np.array([*map(label_text, _labels(table, index))], dtype=object)
            # A label that only goes on through a lost sample is no event.
            goes_on = np.where(sample_before < 0, "", labels[sample_before]) == labels
            is_event = is_empty & ~goes_on & (labels != "") & (labels != "0")
            events[index] = [(table.lines[r], ticks[r], labels[r]) for r in rows[is_event]]
            is_other |= is_event
    return table.take(rows[~is_other]), {index: own for index, own in events.items() if own}


def _placed(
    events: list[tuple[int, float, str]], table: Table, places: Array, sfreq: float
) -> list[Marker]:
    """Events at their own times; or, with none, at the sample that follows their row."""
    lines, ticks, labels = zip(*events, strict=True)
    at = places[np.searchsorted(table.lines, lines).clip(max=len(places) - 1)]
    if (clock := _clock.time_column(table)) is not None:
        own = _clock.ticks_of(table, clock)
        known = np.isfinite(own)
        timed = np.interp(ticks, np.maximum.accumulate(own[known]), places[known])
        at = np.where(np.isfinite(ticks), timed, at)
    return [Marker(place / sfreq, 0, label) for place, label in zip(at, labels, strict=True)]

"""The time of each row of a sensor's table."""

import re
import warnings

import numpy as np

from gaitkit._arrays import Array
from gaitkit._errors import InputError
from gaitkit.io._table import Table

_TIME = re.compile(r"(?:time(?:[\W_]*stamps?)?|t|seconds)(?:[\W_]*(?P<unit>[mµμu]?s|sec\w*))?\W*")
_COUNTER = re.compile(r"(?:packet|sample|frame)?[\W_]*(?:counter|count|index|number|no)?\W*")
_RATE = re.compile(
    r"(?:freq|rate|sampl|fs)[^\d\n]*(\d+(?:[.,]\d+)?)[\s\"]*hz"
    r"|(?:freq|rate|fs)[^\d\n]*hz[^\d\n]*(\d+(?:[.,]\d+)?)"
)
_SECONDS_IN = {"ms": 1e-3, "us": 1e-6, "µs": 1e-6, "μs": 1e-6}
_PLAUSIBLE_HZ = (5, 5000)
_DAY_S = 86_400
_HOW_TO_GIVE_RATE = "--sfreq on the command line, or motion_sfreq in the manifest"


def sample_times(table: Table, sfreq: float | None, default_sfreq: float | None) -> Array:
    """Seconds for each row: from a time column, else a packet counter, else the row's number.

    Both kinds of column keep later samples in their place when some were dropped.
    """
    if sfreq is not None and not 0 < sfreq < np.inf:
        raise InputError(f"The sampling rate is {sfreq}. Give it in hertz, above zero.")
    if title := _RATE.search(table.preamble.casefold()):
        sfreq = sfreq or float((title[1] or title[2]).replace(",", "."))

    # With no header, an odd column in front of the units' own is their clock.
    names = [name.casefold() for name in table.names] or ["time"] * (table.width % 19)
    for index, name in enumerate(names):
        if match := _TIME.fullmatch(name):
            return _from_clock(table, index, match["unit"], sfreq or default_sfreq)

    sfreq = sfreq or default_sfreq
    if not sfreq:
        raise InputError(
            f"{table.file}: the sampling rate is not given. Add a 'time' column in seconds, "
            f"or give the rate: {_HOW_TO_GIVE_RATE}."
        )
    for index, name in enumerate(names):
        if re.search("[a-z]", name) and _COUNTER.fullmatch(name):
            return _from_counter(table, index) / sfreq
    return np.arange(len(table.rows)) / sfreq


def _from_clock(table: Table, index: int, unit: str | None, sfreq: float | None) -> Array:
    ticks = table.column(index)
    known = _rising(table, index, ticks)
    step = (known[-1] - known[0]) / (len(known) - 1)
    scale = _SECONDS_IN.get(unit or "s", 1.0)
    if unit is None and sfreq and 1 / step < _PLAUSIBLE_HZ[0]:
        # Too slow for seconds: the rate tells milliseconds, microseconds and samples apart.
        fitting = [s for s in (1 / sfreq, 1e-3, 1e-6) if 0.95 < step * s * sfreq < 1.3]
        scale = fitting[0] if fitting else scale
    if not _PLAUSIBLE_HZ[0] <= 1 / (step * scale) <= _PLAUSIBLE_HZ[1]:
        raise InputError(
            f"{table.file}: the time column advances by {step:g} a row, which read as "
            f"{unit or 'seconds'} is no IMU's rate. Put the unit in its name, as in time_ms, "
            f"or give the rate: {_HOW_TO_GIVE_RATE}."
        )
    if np.mean(np.diff(known) == 0) > 0.5:
        raise InputError(
            f"{table.file}: most rows repeat the time of the row before. Export the time with more "
            f"digits, or remove the column and give the rate: {_HOW_TO_GIVE_RATE}."
        )
    if abs(known[0] * scale) > _DAY_S:
        warnings.warn(
            f"{table.file.name}: its times look like a date, so they count from its first row.",
            stacklevel=4,
        )
        ticks = ticks - known[0]
    return ticks * scale


def _from_counter(table: Table, index: int) -> Array:
    counts = table.column(index)
    known = np.isfinite(counts)
    for period in (2**8, 2**16):  # a counter of one or two bytes starts again at zero
        if known.any() and 0.9 * period < counts[known].max() < period:
            counts[known] = np.unwrap(counts[known], period=period)
    rising = _rising(table, index, counts)
    if (rising % 1).any() or np.median(np.diff(rising)) != 1:
        raise InputError(
            f"{table.file}: {table.names[index]} does not count the rows one by one. Write it in "
            "whole numbers with no separators, or rename it if it is no sample counter."
        )
    return counts - rising[0]


def _rising(table: Table, index: int, ticks: Array) -> Array:
    """The ticks that are present, checked never to run backwards."""
    rows = np.flatnonzero(np.isfinite(ticks))
    back = np.flatnonzero(np.diff(ticks[rows]) < 0)
    if back.size:
        before, row = rows[back[0]], rows[back[0] + 1]
        raise InputError(
            f"{table.file}, line {table.lines[row]}: the clock runs backwards, from "
            f"{table.rows[before][index]} to {table.rows[row][index]}. Keep one recording to a "
            "file, in order, and write numbers with no thousands separators."
        )
    if rows.size < 2 or ticks[rows[0]] == ticks[rows[-1]]:
        raise InputError(f"{table.file}: the clock in column {index + 1} does not advance.")
    return ticks[rows]

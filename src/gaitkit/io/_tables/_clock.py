"""The time of each row of a sensor's table."""

import re
import warnings
from collections.abc import Iterator

import numpy as np
import pandas as pd

from gaitkit._arrays import Array
from gaitkit._errors import InputError
from gaitkit.io._formats._timing import doubt_of_seconds, sample_step
from gaitkit.io._tables._cells import Table

_UNIT = r"(?:(?P<prefix>[mµμun]|milli|micro|nano)?(?:s|secs?|seconds?)|(?P<short>milli|micro)s)"
_LONG_UNIT = r"(?:(?P<minutes>min(?:ute)?s?)|(?P<hours>h|hrs?|hours?))"
_TIME = re.compile(
    r"(?:time(?:[\W_]*stamps?)?|t|(?:milli)?seconds|millis|minutes|zeit|temps|tiempo|tempo|tijd)"
    rf"(?:[\W_]*{_UNIT}|[\W_]+{_LONG_UNIT})?\W*"
)
CLOCK_FACE = re.compile(r"(?:(\d\d?):)?(\d+):([0-5]\d(?:[.,]\d+)?)")
_LIKE_TIME = re.compile(r"time|elapsed|date")
_ANY_UNIT = re.compile(rf"(?<![a-z]){_UNIT}(?![a-z])")
_ANY_LONG_UNIT = re.compile(rf"(?<![a-z:]){_LONG_UNIT}(?![a-z:])")
_COUNTER = re.compile(r"(?:packet|sample|frame)?[\W_]*(?:counter|count|index|number|no)?\W*")
_RATE = re.compile(
    r"(?:freq|rate|sampl|fs)[^\d\n]*(\d[\d.,]*)[\s\"]*k?hz"
    r"|(?:freq|rate|fs)[^\d\n]*hz[^\d\n]*(\d+(?:[.,]\d+)?)"
    r"|(?<![a-z])(?:fs|srate|sfreq|sampl\w+[ _]?(?:rate|freq\w*))\W+(\d+(?:[.,]\d+)?)[\s,;\"]*$"
)
_RESAMPLED = r"(?:(?:down|up|re|sub)-?sampl|decimat)\w+"
_FORMER_RATE = re.compile(rf"({_RESAMPLED})\W+from\W+\d[\d.,]*\s*(?:k?hz)?")
_FINAL_RATE = re.compile(rf"{_RESAMPLED}\W+(?:to|at)\W+(\d+(?:[.,]\d+)*)\s*(?:k?hz)?")
_BY_A_FACTOR = re.compile(rf"{_RESAMPLED}\W+(?:by|factor)\D*(?:[2-9]|1\d)")
_OF_NO_SIGNAL = "video|screen|refresh|display|audio|flicker|stimul|heart|original"
_OF_NO_EEG = (
    _OF_NO_SIGNAL + "|frame|camera|motion|mocap|force|insole|gyr|accel|(?<![a-z])(?:imu|emg|eye)"
)
_OF_A_FILTER = re.compile(r"filter|pass|cut|notch|mains|line freq")
_SECONDS_IN = {"": 1.0, "m": 1e-3, "milli": 1e-3, "n": 1e-9, "nano": 1e-9}  # the others are micro
_PLAUSIBLE_HZ = (5, 20_000)
LONGEST_GAP_S = 1.0
_SHORTEST_TRIAL_S = 15
_NOTED_LOSS = 0.1
_DAY_S = 86_400
_AS_A_DATE_S = 2 * _DAY_S
_HOW_TO_GIVE_RATE = "--sfreq, or motion_sfreq, insole_sfreq or emg_sfreq in a manifest"


def is_clock(name: str) -> bool:
    """Whether a column holds times or counts samples."""
    name = name.casefold()
    return bool(_TIME.fullmatch(name) or _LIKE_TIME.search(name) or _is_counter(name))


def _is_counter(name: str) -> bool:
    return bool(re.search("[a-z]", name) and _COUNTER.fullmatch(name))


def time_column(names: list[str]) -> int | None:
    plain = (i for i, name in enumerate(names) if _TIME.fullmatch(name.casefold()))
    likely = (i for i, name in enumerate(names) if _LIKE_TIME.search(name.casefold()))
    return next(plain, next(likely, None))


def counter_column(names: list[str]) -> int | None:
    return next((i for i, name in enumerate(names) if _is_counter(name.casefold())), None)


def sample_times(table: Table, sfreq: float | None, default_sfreq: float | None) -> Array:
    """Seconds for each row: from a time column, else a packet counter, else the row's number.

    Both kinds of column keep later samples in their place when some were dropped.
    """
    if sfreq is not None and not 0 < sfreq < np.inf:
        raise InputError(f"The sampling rate is {sfreq}. Give it in hertz, above zero.")
    clock, counter = time_column(table.names), counter_column(table.names)
    titled = titled_rates(table.preamble)
    rate = sfreq or (titled[0] if len(titled) == 1 else None if titled else default_sfreq)
    if rate and not sfreq and not _PLAUSIBLE_HZ[0] <= rate <= _PLAUSIBLE_HZ[1]:
        rate = None

    if clock is not None:
        name = table.names[clock].casefold()
        if _TIME.fullmatch(name) or counter is None or not rate:
            return _from_clock(table, clock, tick_of(table, clock), rate)
    if not rate:
        cause = "is unclear from its title" if titled else "is not given"
        raise InputError(
            f"{table.file}: the sampling rate {cause}. Add a 'time' column in seconds, "
            f"or give the rate: {_HOW_TO_GIVE_RATE}."
        )
    return (np.arange(len(table.lines)) if counter is None else counted(table, counter)) / rate


def titled_rates(preamble: str, *, of_eeg: bool = False) -> list[float]:
    """Each different rate above the header. One that is unclear, as 1,000 or 1.000 is, is NaN."""
    lines = (line for line in preamble.casefold().split("\n") if not _OF_A_FILTER.search(line))
    return list({rate for line in lines for rate in _rates_in(line, of_eeg)})


def _rates_in(line: str, of_eeg: bool) -> Iterator[float]:
    line = re.sub(r"(?<=\d)[ \xa0\u202f\u2009'\u2019](?=\d{3}(?!\d))", "", line)
    line = re.sub(r"(?<![a-z])(?:samples?(?:/| per )s(?:ec(?:ond)?)?|sps)\b", "hz", line)
    line = _FORMER_RATE.sub(r"\1 ", line)
    final = list(_FINAL_RATE.finditer(line))
    if not final and _BY_A_FACTOR.search(line):
        yield np.nan  # the title's rate may be the one before or after
    for found in final or _RATE.finditer(line):
        # The words around it say whose rate it is.
        before = re.split(r"[,;|\t\d]", line[: found.start()])[-1]
        after = re.split(r"[,;|\t)]", line[found.end() :])[0]
        label = " ".join(before.split(" ")[-3:]) + found[0]
        label += after if after.lstrip().startswith("(") else ""
        is_anothers = re.search(_OF_NO_EEG if of_eeg else _OF_NO_SIGNAL, label)
        if is_anothers and not (of_eeg and "eeg" in before + label):
            continue
        written, in_khz = next(filter(None, found.groups())), "khz" in found[0]
        if re.search(r"[.,].*[.,]", written) or (
            re.fullmatch(r"\d[.,]\d{3}", written) and not in_khz
        ):
            yield np.nan
        else:
            yield round(float(written.replace(",", ".")) * (1000 if in_khz else 1), 9)


def seconds_a_tick(name: str) -> float | None:
    name = re.sub(r"^time(?:stamps?)?", "", name.casefold())
    if unit := _ANY_UNIT.search(name):
        return _SECONDS_IN.get(unit["prefix"] or unit["short"] or "", 1e-6)
    unit = _ANY_LONG_UNIT.search(name)
    return (60.0 if unit["minutes"] else 3600.0) if unit else None


def tick_of(table: Table, index: int) -> float | None:
    """The seconds in each of `ticks_of`, if the column says."""
    return 1.0 if ":" in table.cell(0, index) else seconds_a_tick(table.names[index])


def face_seconds(cell: str) -> float:
    """`01:30.5` or `00:01:30.5` in seconds; NaN for anything else."""
    face = CLOCK_FACE.fullmatch(cell)
    if face is None:
        return np.nan
    return 3600 * int(face[1] or 0) + 60 * int(face[2]) + float(face[3].replace(",", "."))


def time_of_day(reading: float) -> float:
    """A clock's reading, without what `ticks_of` adds to a time of day."""
    return reading - _AS_A_DATE_S if 0 <= reading - _AS_A_DATE_S < _DAY_S else reading


def usable_rows(table: Table, name: str, times: Array, values: Array, sfreq: float | None) -> Array:
    """Which rows of `values` are whole and new, checked to leave no long gap."""
    kept = np.isfinite(values).all(axis=1) & np.isfinite(times)
    kept[1:] &= times[1:] != times[:-1]  # a packet that was sent twice
    if kept.sum() < 10:
        raise InputError(f"{table.file}: {name} has fewer than ten complete samples.")
    edges = np.r_[np.nanmin(times), times[kept], np.nanmax(times)]
    gap = np.diff(edges).argmax()
    if edges[gap + 1] - edges[gap] > LONGEST_GAP_S:
        raise InputError(
            f"{table.file}: {name} has no samples from {edges[gap]:.2f} to {edges[gap + 1]:.2f} s, "
            "so a start or stop there would be missed. Leave this sensor or this trial out."
        )
    n_samples = round(np.ptp(times[kept]) / sample_step(times[kept], sfreq)) + 1
    if (lost := 1 - kept.sum() / n_samples) > _NOTED_LOSS:
        warnings.warn(
            f"{table.file.name}: {lost:.0%} of the samples were dropped, and are interpolated.",
            stacklevel=4,
        )
    return kept


def _from_clock(table: Table, index: int, scale: float | None, sfreq: float | None) -> Array:
    ticks = ticks_of(table, index)
    known = rising(table, index, ticks)
    steps = np.diff(known)
    step = sample_step(known) if steps.all() else steps.mean()
    if scale is None and sfreq:
        # If it is too slow for seconds, the rate tells samples and the smaller units apart.
        units = (1 / sfreq, 1e-3, 1e-4, 1e-6, 1e-9) if 1 / step < _PLAUSIBLE_HZ[0] else (60,)
        fitting = [unit for unit in units if 0.95 < step * unit * sfreq < 1.3]
        scale = min(fitting, key=lambda unit: abs(step * unit * sfreq - 1), default=None)
    elif scale is None:
        slowest = _PLAUSIBLE_HZ[0] if np.ptp(known) < _SHORTEST_TRIAL_S else 120
        # Not refused, as EEG would be: EMG is often sampled at 1500 or 3000 Hz.
        if doubt := doubt_of_seconds(table.names[index], step, _HOW_TO_GIVE_RATE, slowest):
            warnings.warn(f"{table.file.name}: {doubt} It is read as seconds.", stacklevel=4)
    scale = scale or 1.0
    if not _PLAUSIBLE_HZ[0] <= 1 / (step * scale) <= _PLAUSIBLE_HZ[1]:
        raise InputError(
            f"{table.file}: {table.names[index]} advances by {step * scale:g} s a row, which is no "
            "sensor's rate. Put its unit in its name, as in time_ms or time_min, or rename "
            "it if it is no clock."
        )
    if np.mean(steps == 0) > 0.5:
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


def ticks_of(table: Table, index: int) -> Array:
    """A clock's column as numbers. Dates and times of day become seconds."""
    first = table.cell(0, index)
    if CLOCK_FACE.fullmatch(first):
        seconds = np.array([face_seconds(cell) for cell in table.texts(index)])
        # Past the first minute, it is the time of day, and counts from its first row as dates do.
        return seconds + (_AS_A_DATE_S if seconds[0] >= 60 else 0)
    if not re.match(r"\d{4}-\d\d-\d\d[T ]\d", first):
        return table.column(index)
    dates = pd.to_datetime(table.texts(index), format="ISO8601", utc=True, errors="coerce")
    return (dates - pd.Timestamp(0, tz="UTC")).total_seconds().to_numpy()


def counted(table: Table, index: int) -> Array:
    counts = table.column(index)
    known = np.isfinite(counts)
    if known.any() and (period := _period(counts[known])):
        counts[known] = np.unwrap(counts[known], period=period)
    known_counts = rising(table, index, counts)
    steps = np.diff(known_counts)
    # However many rows were dropped, some that are left are neighbours.
    if (known_counts % 1).any() or np.mean(steps == 1) < 0.1 or np.median(steps) == 0:
        raise InputError(
            f"{table.file}: {table.names[index]} does not count the rows one by one. Write it in "
            "whole numbers with no separators, or rename it if it is no sample counter, or if the "
            "export keeps only every other row or fewer."
        )
    return counts - known_counts[0]


def _period(counts: Array) -> float | None:
    """After how many samples a counter starts again, if it does."""
    for period in (2**8, 2**16):  # one byte or two
        if 0.9 * period < counts.max() < period:
            return period
    # A longer round, of another length, is more likely a second recording.
    is_short = counts.min() in (0, 1) and 15 <= counts.max() <= 2**8
    return np.ptp(counts) + 1 if is_short and (np.diff(counts) < 0).any() else None


def rising(table: Table, index: int, ticks: Array) -> Array:
    """The ticks that are present, checked never to run backwards."""
    rows = np.flatnonzero(np.isfinite(ticks))
    back = np.flatnonzero(np.diff(ticks[rows]) < 0)
    if back.size:
        before, row = rows[back[0]], rows[back[0] + 1]
        raise InputError(
            f"{table.file}, line {table.lines[row]}: the clock runs backwards, from "
            f"{table.cell(before, index)} to {table.cell(row, index)}. Keep one recording to a "
            "file, in order, and write numbers with no thousands separators."
        )
    if rows.size < 2 or ticks[rows[0]] == ticks[rows[-1]]:
        raise InputError(f"{table.file}: the clock in column {index + 1} does not advance.")
    return ticks[rows]

"""The sampling rate, as a table states it: above its header, or in a column."""

import re
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from gaitkit.io._formats._timing import RATE
from gaitkit.io._tables._cells import Table, cells_of

_RATE = re.compile(
    r"(?:freq|rate|sampl|fs)[^\d\n]*(\d[\d.,]*)[\s\"]*k?hz"
    r"|(?:freq|rate|fs)[^\d\n]*hz[^\d\n]*(\d+(?:[.,]\d+)?)"
    r"|(?<![a-z])(?:fs|srate|sfreq|sampl\w+[ _]?(?:rate|freq\w*))\W+(\d+(?:[.,]\d+)?)[\s,;\"]*$"
    r"|^\W*(?:frequency|(?:(?:data|output|update)[ _]?)?rate)\W+(\d+(?:[.,]\d+)?)[\s,;\"]*$"
)
_RESAMPLED = r"(?:(?:down|up|re|sub)-?sampl|decimat)\w+"
_FORMER_RATE = re.compile(rf"({_RESAMPLED})\W+from\W+\d[\d.,]*\s*(?:k?hz)?")
_FINAL_RATE = re.compile(rf"{_RESAMPLED}\W+(?:to|at)\W+(\d+(?:[.,]\d+)*)\s*(?:k?hz)?")
_BY_A_FACTOR = re.compile(rf"{_RESAMPLED}\W+(?:by|factor)\D*(?:[2-9]|1\d)")
_OF_NO_SIGNAL = "video|screen|refresh|display|audio|flicker|stimul|heart|original"
_OF_NO_EEG = (
    _OF_NO_SIGNAL + "|frame|camera|motion|mocap|force|insole|gyr|accel|(?<![a-z])(?:imu|emg|eye)"
)
_PERIOD = re.compile(
    r"sampl\w*[ _]?(?:interval|period)\W+(\d+(?:[.,]\d+)?) ?([m\u03bcu]?)s(?:ecs?)?\b"
)
_SECONDS_IN = {"": 1.0, "m": 1e-3, "u": 1e-6, "\u03bc": 1e-6}
_OF_A_FILTER = re.compile(r"filter|pass|cut|notch|mains|line freq")


def titled_rates(preamble: str, *, of_eeg: bool = False) -> list[float]:
    """Each different rate above the header. One that is unclear, as 1,000 or 1.000 is, is NaN."""
    every = preamble.casefold().split("\n")
    lines = [line for line in [*every, *_paired(every)] if not _OF_A_FILTER.search(line)]
    rates = {rate for line in lines for rate in _rates_in(line, of_eeg)}
    others = _OF_NO_EEG if of_eeg else _OF_NO_SIGNAL
    periods = (_PERIOD.search(line) for line in lines if not re.search(others, line))
    seconds = {float(p[1].replace(",", ".")) * _SECONDS_IN[p[2]] for p in periods if p}
    return list(rates or {round(1 / period, 6) for period in seconds if period})


def column_rates(table: Table) -> set[float]:
    """Those in columns such as `fs`, which hold the rate in every row."""
    columns = (table.numbers[i] for i, name in enumerate(table.names) if RATE.fullmatch(name))
    return {c[0] for c in columns if c is not None and c[0] > 0 and np.nanmax(c) == np.nanmin(c)}


def _paired(lines: list[str]) -> Iterator[str]:
    """Facts that stand as a row of keys above a row of values, each as `key: value`."""
    for keys, values in pairwise(map(cells_of, lines)):
        if len(keys) == len(values) > 1 and not any(re.search(r"\d", key) for key in keys):
            pairs = zip(keys, values, strict=True)
            yield from (f"{key}: {value}" for key, value in pairs if value[:1].isdigit())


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

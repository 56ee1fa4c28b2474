"""The sampling rate, as the lines above a table's header state it."""

import re
from collections.abc import Iterator

import numpy as np

_RATE = re.compile(
    r"(?:freq|rate|sampl|fs)[^\d\n]*(\d[\d.,]*)[\s\"]*k?hz"
    r"|(?:freq|rate|fs)[^\d\n]*hz[^\d\n]*(\d+(?:[.,]\d+)?)"
    r"|(?<![a-z])(?:fs|srate|sfreq|sampl\w+[ _]?(?:rate|freq\w*))\W+(\d+(?:[.,]\d+)?)[\s,;\"]*$"
    r"|^\W*(?:frequency|(?:data|output|update)[ _]?rate)\W+(\d+(?:[.,]\d+)?)[\s,;\"]*$"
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

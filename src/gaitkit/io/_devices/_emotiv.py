"""EmotivPRO's CSV. Contact quality, band powers and other results stand beside the EEG."""

import re
from dataclasses import replace
from pathlib import Path

from gaitkit.io._channels._electrodes import standard_name
from gaitkit.io._devices._device import Device
from gaitkit.io._tables._cells import Table
from gaitkit.io._tables._layout import samples_in

_NOT_SIGNALS = re.compile(r"(?:CQ|EQ|POW|PM|FE|MC|EEG)\.|Marker(?:Index|Type)|Original|MOT\.[CI]")


def _read(file: Path, lines: list[str]) -> Table:
    table, names = samples_in(file, lines), {}
    for index, name in enumerate(table.names):
        if electrode := standard_name(name):
            names[index] = f"{electrode} (uV)"
        elif name == "EEG.MarkerHardware":
            names[index] = "trigger"
        elif _NOT_SIGNALS.match(name):
            names[index] = ""
    rate = re.search(r"sampling rate:\s*(?:eeg_)?(\d+)", table.preamble)
    return replace(table.renamed(names), sfreq=float(rate[1]) if rate else None)


EMOTIV = Device("Emotiv", _read, r"EEG\.Counter,EEG\.Interpolated")

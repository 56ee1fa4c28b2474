"""Mind Monitor's CSV, from a Muse. Band powers stand beside the EEG, and events have own rows."""

import re
from pathlib import Path

from gaitkit.io._devices._device import Device
from gaitkit.io._tables._cells import Table
from gaitkit.io._tables._layout import samples_in

_NOT_SIGNALS = re.compile("(?:Delta|Theta|Alpha|Beta|Gamma|HSI)_|HeadBandOn|Battery")


def _read(file: Path, lines: list[str]) -> Table:
    table, names = samples_in(file, lines), {}
    for index, name in enumerate(table.names):
        if name.startswith("RAW_"):
            names[index] = f"{name.removeprefix('RAW_')} (uV)"
        elif name.startswith("Gyro_"):
            names[index] = f"{name} (deg/s)"
        elif name == "Elements":
            names[index] = "marker"
        elif _NOT_SIGNALS.match(name):
            names[index] = ""
    return table.renamed(names)


MIND_MONITOR = Device("Mind Monitor", _read, "^TimeStamp,.*RAW_TP9,RAW_AF7")

"""g.tec's Unicorn Recorder. Its cap has fixed places, and its rate is always 250 Hz."""

from dataclasses import replace
from pathlib import Path

from gaitkit.io._devices._device import Device
from gaitkit.io._tables._cells import Table
from gaitkit.io._tables._layout import samples_in

_ELECTRODES = ("Fz", "C3", "Cz", "C4", "Pz", "PO7", "Oz", "PO8")
_NAMES = {f"EEG {n}": f"{name} (uV)" for n, name in enumerate(_ELECTRODES, 1)}
_NAMES |= {f"Gyroscope {axis}": f"Gyroscope {axis} (deg/s)" for axis in "XYZ"}
_NAMES |= {"Battery Level": "", "Validation Indicator": ""}


def _read(file: Path, lines: list[str]) -> Table:
    table = samples_in(file, lines)
    names = {index: _NAMES.get(name, name) for index, name in enumerate(table.names)}
    return replace(table.renamed(names), sfreq=250.0)


UNICORN = Device("Unicorn", _read, "EEG 8,Accelerometer X,.*Counter,Validation Indicator")

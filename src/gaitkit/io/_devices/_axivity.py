"""Axivity's CSV, with no header: the date, the accelerometer, and on an AX6 the gyroscope."""

from pathlib import Path

import numpy as np

from gaitkit.io._devices._device import Device
from gaitkit.io._tables._cells import Table
from gaitkit.io._tables._layout import samples_in

_NAMES = ["time", *(f"Acc_{a} (g)" for a in "XYZ"), *(f"Gyr_{a} (deg/s)" for a in "XYZ")]


def _read(file: Path, lines: list[str]) -> Table:
    table = samples_in(file, lines)
    if table.names or table.width not in (4, 7):
        return table
    # Gravity shows that the first three are an accelerometer's.
    size = np.nanmedian(np.linalg.norm([table.column(index) for index in (1, 2, 3)], axis=0))
    return table.renamed(dict(enumerate(_NAMES))) if 0.8 < size < 1.5 else table


AXIVITY = Device("Axivity", _read, r"\A\d{4}-\d\d-\d\d \d\d:\d\d:\d\d\.\d+(?:,-?[\d.]+){3,6}$")

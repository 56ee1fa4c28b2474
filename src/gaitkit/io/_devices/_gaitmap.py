"""gaitmap's CSV: a row of sensors, a row of axes, and pandas' index in the first column."""

from pathlib import Path

import numpy as np

from gaitkit.io._devices._device import Device
from gaitkit.io._tables._cells import Table
from gaitkit.io._tables._layout import samples_in


def _read(file: Path, lines: list[str]) -> Table:
    table = samples_in(file, lines)
    names = {i: f"{name} (deg/s)" for i, name in enumerate(table.names) if "gyr_" in name}
    counts_rows = not (np.nan_to_num(table.column(0)) % 1).any()
    return table.renamed(names | {0: "sample" if counts_rows else "time (s)"})


GAITMAP = Device("gaitmap", _read, r"^sensor,.*\naxis,(?:acc|gyr)_x")

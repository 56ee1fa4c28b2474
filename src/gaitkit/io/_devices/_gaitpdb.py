"""PhysioNet's gaitpdb, with no header: the time, eight forces a foot, and each foot's total."""

from pathlib import Path

import numpy as np

from gaitkit.io._devices._device import Device
from gaitkit.io._tables._cells import Table
from gaitkit.io._tables._layout import samples_in

_FEET = ("left", "right")
_NAMES = [
    "time (s)",
    *(f"{foot} force {n} (N)" for foot in _FEET for n in range(1, 9)),
    *(f"{foot} total force (N)" for foot in _FEET),
]


def _read(file: Path, lines: list[str]) -> Table:
    table = samples_in(file, lines)
    if table.names or table.width != len(_NAMES):
        return table
    values = np.array([table.column(index) for index in range(1, table.width)])
    # The totals tell it from other tables of 19 columns.
    adds_up = np.isclose(values[:16].reshape(2, 8, -1).sum(axis=1), values[16:], 0.01, 0.1)
    return table.renamed(dict(enumerate(_NAMES))) if adds_up.mean() > 0.9 else table


GAITPDB = Device("gaitpdb", _read, r"\A(?:[\d.]+[, ]+){18,37}[\d.]+,*$")
